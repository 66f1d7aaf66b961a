"""A project on disk: one SQLite file, in which each change is one transaction. docs/projects.md has the format."""

import hashlib
import io
import json
import os
import secrets
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from .. import about, frozen
from ..errors import Answer, InputError, NeedsAnswerError, naming
from ..methods import METHODS
from ..project import Project
from ..readers.accounts import Accounts, Entry
from ..readers.formats.geodata import SQLITE
from ..readers.options import ReadOptions
from ..readers.reading import Column, Reading
from ..readers.roles import Role
from ..readers.source import Source
from ..sites import Sites
from ..tables import as_counts

APPLICATION_ID = b"SCLN"
FORMAT_VERSION = 2
WAIT_SECONDS = 60
TABLES = (
    "CREATE TABLE choices (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "CREATE TABLE files (digest TEXT PRIMARY KEY, name TEXT NOT NULL, options TEXT NOT NULL, "
    "reading TEXT NOT NULL, counts BLOB NOT NULL, content BLOB NOT NULL)",
    "CREATE TABLE attachments (role TEXT PRIMARY KEY, name TEXT NOT NULL, digest TEXT NOT NULL, content BLOB NOT NULL)",
    "CREATE TABLE sites (site TEXT, field TEXT, value TEXT NOT NULL, PRIMARY KEY (site, field))",
    "CREATE TABLE records (id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, value TEXT NOT NULL)",
)
DAMAGED = "The project is damaged, and was left as it is. Open an earlier copy, or add its files to a new project."


def is_project(head: bytes) -> bool:
    return head.startswith(SQLITE) and head[68:72] == APPLICATION_ID


class ProjectFile:
    """Each change touches only its own rows, so two people editing at once lose nothing of each other's."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def _opened(self, begin: str, create: bool = False) -> Iterator[sqlite3.Connection]:
        # Slashes are escaped too, or SQLite would take a network drive's server for an authority and refuse it.
        address = f"file:{quote(os.fsencode(self.path.resolve()), safe='')}?mode={'rwc' if create else 'rw'}"
        with naming(self.path.name):
            try:
                with closing(sqlite3.connect(address, WAIT_SECONDS, isolation_level=None, uri=True)) as db:
                    db.execute("PRAGMA trusted_schema = OFF")
                    db.execute(begin)
                    _check_format(db, create)
                    yield db
                    db.execute("COMMIT")
            except sqlite3.Error as error:
                raise InputError(_explained(error)) from None

    @contextmanager
    def change(self, create: bool = False) -> Iterator["Change"]:
        """Everything done inside is saved together, or not at all."""
        with self._opened("BEGIN IMMEDIATE", create) as db:
            change = Change(db)
            _upgrade(change)
            yield change
            if db.total_changes:
                change.choose(revision=secrets.token_hex(8))

    def load(self, known: Project | None = None) -> Project:
        """The project as it stands. Whatever is unchanged since `known` is not read again."""
        with self._opened("BEGIN") as db:
            try:
                return _load(db, known or Project())
            except (ValueError, TypeError, KeyError, AttributeError, OSError):
                raise InputError(DAMAGED) from None

    def choices(self) -> dict[str, Any]:
        with self._opened("BEGIN") as db:
            return _choices(db)

    def content(self, digest: str) -> bytes:
        """A file's bytes as they were given."""
        with self._opened("BEGIN") as db:
            found = db.execute("SELECT content FROM files WHERE digest = ?", [digest]).fetchone()
        if found is None:
            raise InputError("That file has been removed from the project. Add it again.")
        return bytes(found[0])

    def attachment(self, role: str) -> bytes:
        """Empty if there is none."""
        with self._opened("BEGIN") as db:
            found = db.execute("SELECT content FROM attachments WHERE role = ?", [role]).fetchone()
        return bytes(found[0]) if found else b""

    def as_bytes(self) -> bytes:
        """A copy that holds nothing of what was removed."""
        with self._opened("BEGIN") as db, closing(sqlite3.connect(":memory:")) as copy:
            _check_whole(db)
            db.backup(copy)
            copy.execute("VACUUM")
            return copy.serialize()


class Change:
    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db

    def choose(self, **choices: Any) -> None:
        """None takes a choice back."""
        for name, value in choices.items():
            if value is None:
                self.db.execute("DELETE FROM choices WHERE name = ?", [name])
            else:
                self.db.execute("REPLACE INTO choices VALUES (?, ?)", [name, json.dumps(value)])

    def choose_within(self, name: str, part: str, value: Any) -> None:
        """Change one part of a choice as it stands now, so that another tab's change to the rest is kept."""
        self.choose(**{name: _choices(self.db).get(name, {}) | {part: value}})

    def has_file(self, digest: str) -> bool:
        return bool(self.db.execute("SELECT 1 FROM files WHERE digest = ?", [digest]).fetchone())

    def put_file(self, source: Source, content: bytes) -> None:
        """Add a file, or replace the reading of one that has the same bytes."""
        counts = source.reading.counts.to_parquet(compression="zstd", index=False)
        self.db.execute(
            "INSERT INTO files VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (digest) DO UPDATE "
            "SET options = excluded.options, reading = excluded.reading, counts = excluded.counts",
            [source.digest, source.name, json.dumps(source.options.given()), _reading_json(source), counts, content],
        )

    def remove_file(self, digest: str) -> None:
        self.db.execute("DELETE FROM files WHERE digest = ?", [digest])

    def attach(self, role: str, name: str, content: bytes) -> None:
        """Keep a file that holds no counts, such as the logo. It replaces the last one in that role."""
        digest = hashlib.sha256(content).hexdigest()
        self.db.execute("REPLACE INTO attachments VALUES (?, ?, ?, ?)", [role, name, digest, content])

    def detach(self, role: str) -> None:
        self.db.execute("DELETE FROM attachments WHERE role = ?", [role])

    def edit_sites(self, edits: Sites) -> None:
        """None hides a detail, even one that a file gives."""
        rows = [(site, name, json.dumps(value)) for site, own in edits.items() for name, value in own.items()]
        self.db.executemany("REPLACE INTO sites VALUES (?, ?, ?)", rows)

    def forget_sites(self, sites: Iterable[str]) -> None:
        """Take back every edit of some sites. One that no file names then leaves the project."""
        self.db.executemany("DELETE FROM sites WHERE site = ?", [(site,) for site in sites])

    def record(self, kind: str, value: dict[str, Any]) -> None:
        self.db.execute("INSERT INTO records (kind, value) VALUES (?, ?)", [kind, json.dumps(value, default=str)])

    def record_once(self, kind: str, value: dict[str, Any]) -> None:
        """As the latest of its kind, in place of the same one made by a second click or another tab."""
        self.db.execute("DELETE FROM records WHERE kind = ? AND value = ?", [kind, json.dumps(value, default=str)])
        self.record(kind, value)

    def undo(self, numbers: Iterable[int]) -> None:
        self.db.executemany("DELETE FROM records WHERE id = ?", [(number,) for number in numbers])


def _check_format(db: sqlite3.Connection, create: bool) -> None:
    identity, version = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
    kinds = {kind for (kind,) in db.execute("SELECT type FROM sqlite_master")}
    if create and not kinds and not identity:
        db.execute(f"PRAGMA application_id = {int.from_bytes(APPLICATION_ID)}")
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        for table in TABLES:
            db.execute(table)
    elif identity != int.from_bytes(APPLICATION_ID):
        raise InputError("It is not a Screenline project, and was left as it is. Choose a .screenline file.")
    elif version > FORMAT_VERSION:
        raise InputError(
            f"It was saved by a newer Screenline (format {version}; this one reads up to {FORMAT_VERSION}), "
            "and was left as it is. Upgrade Screenline to open it."
        )
    elif kinds - {"table", "index"}:  # a view or a trigger would run somebody else's SQL
        raise InputError(DAMAGED)


def _check_whole(db: sqlite3.Connection) -> None:
    if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
        raise InputError(DAMAGED)


def _explained(error: sqlite3.Error) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        return "The disk is full or failing, so nothing was changed. Free some space and try again."
    if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        return "Another program is writing to the project, so nothing was changed. Try again when it has finished."
    if name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_PERM")):
        return "The project cannot be opened or changed. Check that its folder exists and that you may write to it."
    if name.startswith("SQLITE_NOTADB"):
        return "It is not a Screenline project, and was left as it is. Choose a .screenline file."
    return DAMAGED


def _choices(db: sqlite3.Connection) -> dict[str, Any]:
    choices = {name: json.loads(value) for name, value in db.execute("SELECT name, value FROM choices")}
    # Format 1 saved the default country whenever a project was renamed, which would now overrule its coordinates.
    if _version(db) == 1 and choices.get("country") == "US":
        del choices["country"]
    return choices


def _version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def _upgrade(change: Change) -> None:
    """With the first change, so that reading a project never writes to it."""
    if _version(change.db) < FORMAT_VERSION:
        change.choose(country=_choices(change.db).get("country"))
        change.db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _load(db: sqlite3.Connection, known: Project) -> Project:
    choices = _choices(db)
    revision = choices.pop("revision", "")
    if revision and revision == known.revision:
        return known
    if choices.get("method", "best") not in METHODS:  # the file keeps it, for the Screenline that has it
        choices[about.UNKNOWN_METHOD] = choices.pop("method")
    if not known.revision:
        _check_whole(db)
    before = {(source.digest, source.name, repr(source.options)): source for source in known.sources}
    sources = []
    for digest, name, text in db.execute("SELECT digest, name, options FROM files ORDER BY rowid").fetchall():
        options = ReadOptions(**json.loads(text))
        sources.append(before.get((digest, name, repr(options))) or _source(db, digest, name, options))
    edits: Sites = {}
    for site, name, value in db.execute("SELECT site, field, value FROM sites"):
        edits.setdefault(site, {})[name] = json.loads(value)
    rows = db.execute("SELECT id, kind, value FROM records ORDER BY id")
    records = {number: (kind, json.loads(value)) for number, kind, value in rows}
    attached = {role: (name, digest) for role, name, digest in db.execute("SELECT role, name, digest FROM attachments")}
    project = Project(tuple(sources), choices, edits, records, revision, attached)
    _ = project.settings, project.decisions, project.adjustments, project.sites  # damage shows here, not later
    if not all(own.made_with["software"] for own in frozen.of(project)):
        raise InputError(DAMAGED)
    return project


def _reading_json(source: Source) -> str:
    reading, question = source.reading, source.reading.question
    return json.dumps(
        {
            "sites": reading.sites,
            "notes": reading.notes,
            "columns": [asdict(column) for column in reading.columns],
            "question": question and [str(question), question.option, question.about, *question.answers],
            "accounts": {account: asdict(entry) for account, entry in reading.accounts.items()},
            "volumes": reading.volumes,
            "channels": reading.channels,
            "sheets": reading.sheets,
            "area": source.area,
            "factors": source.factors,
        }
    )


def _source(db: sqlite3.Connection, digest: str, name: str, options: ReadOptions) -> Source:
    text, blob = db.execute("SELECT reading, counts FROM files WHERE digest = ?", [digest]).fetchone()
    held = json.loads(text)
    columns = [
        Column(
            own["heading"],
            Role(**{"evidence": ""} | own["role"]),
            tuple(own["first_values"]),
            own.get("table", ""),
            {text: Role(**role) for text, role in own.get("classes", {}).items()},
        )
        for own in held["columns"]
    ]
    asked = held["question"]
    question = NeedsAnswerError(*asked[:2], *(Answer(*own) for own in asked[3:]), about=asked[2]) if asked else None
    counts = as_counts(pd.read_parquet(io.BytesIO(blob)))
    accounts = Accounts({account: Entry(**entry) for account, entry in held.get("accounts", {}).items()})
    since_format_2 = {name: held[name] for name in ("volumes", "channels", "sheets") if name in held}
    reading = Reading(counts, held["sites"], held["notes"], columns, question, accounts, **since_format_2)
    return Source(name, digest, options, reading, held["area"], held["factors"])
