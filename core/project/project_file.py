"""A project on disk: one SQLite file, in which each change is one transaction. docs/projects.md has the format."""

import datetime as dt
import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, cast
from urllib.parse import quote

from ..base import InputError, Sites, naming
from ..methods import METHODS
from ..readers import SQLITE, ReadOptions, Source, typed_counts
from . import about, migrations
from .change import Change
from .contents import Project
from .damage import DAMAGED, HEADER_BYTES, check_length, check_whole, is_damaged_header
from .drafts import new_file
from .frozen import frozen_years
from .history import HistoryEntry, Tab
from .joining import lasting_key
from .saved_types import TYPED_COUNT, Choices
from .stored_sources import stored_source

APPLICATION_ID = b"SCLN"
FORMAT_VERSION = 3
WAIT_SECONDS = 60
TABLES = {
    "choices": "name TEXT PRIMARY KEY, value TEXT NOT NULL",
    "files": "id INTEGER PRIMARY KEY AUTOINCREMENT, digest TEXT NOT NULL, name TEXT NOT NULL, options TEXT NOT NULL, "
    "reading TEXT NOT NULL, counts BLOB NOT NULL, content BLOB NOT NULL, UNIQUE (digest, name)",
    "attachments": "role TEXT PRIMARY KEY, name TEXT NOT NULL, digest TEXT NOT NULL, content BLOB NOT NULL",
    "sites": "site TEXT, field TEXT, value TEXT NOT NULL, PRIMARY KEY (site, field)",
    "records": "id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, value TEXT NOT NULL",
    "history": "number INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, tab TEXT NOT NULL, words TEXT NOT NULL, "
    "steps TEXT NOT NULL, undoes TEXT NOT NULL",
    "removed": "digest TEXT PRIMARY KEY, content BLOB NOT NULL",
}
NOT_A_PROJECT = "It is not a Screenline project, and was left as it is. Choose a .screenline file."


def is_project(head: bytes) -> bool:
    return head.startswith(SQLITE) and head[68:72] == APPLICATION_ID


class ProjectFile:
    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def _opened(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            with closing(_connect(self.path, "rw")) as db:
                db.execute("PRAGMA trusted_schema = OFF")
                db.execute(begin)
                with naming(self.path.name):
                    _check_format(db, self.path)
                yield db
                db.execute("COMMIT")
        except sqlite3.Error as error:
            raise InputError(f"{self.path.name}: {_explained(error, self.path)}") from None

    @contextmanager
    def _made(self) -> Iterator[sqlite3.Connection]:
        """A new project, which is filled in memory and appears on the disk only once it is whole."""
        try:
            with closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
                db.execute(f"PRAGMA application_id = {int.from_bytes(APPLICATION_ID)}")
                _create_tables(db)
                yield db
                with new_file(self.path.resolve()) as draft, closing(_connect(draft, "rwc")) as saved:
                    db.backup(saved)
                    if not self.path.exists():
                        # SQLite would play the journal of a deleted namesake back into the new project.
                        Path(f"{self.path.resolve()}-journal").unlink(missing_ok=True)
        except sqlite3.Error as error:
            raise InputError(f"{self.path.name}: {_explained(error, self.path)}") from None

    @contextmanager
    def change(self, tab: Tab | None = None, create: bool = False) -> Iterator[Change]:
        """Everything done inside is saved together, or not at all.

        `create` makes the project if need be, and raises FileExistsError if another program makes it meanwhile.
        """
        is_new = create and not self.path.exists()
        with self._made() if is_new else self._opened("BEGIN IMMEDIATE") as db:
            _upgrade(db)
            change = Change(db, tab or Tab())
            yield change
            change.finish()

    def load(self, known: Project | None = None) -> Project:
        """The project as it stands. Whatever is unchanged since `known` is not read again."""
        with self._opened("BEGIN") as db, naming(self.path.name):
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
            row = db.execute("SELECT content FROM files WHERE digest = ?", [digest]).fetchone()
        if row is None:
            raise InputError("That file has been removed from the project. Add it again.")
        return bytes(row[0])

    def attachment(self, role: str) -> bytes:
        """Empty if there is none."""
        with self._opened("BEGIN") as db:
            row = db.execute("SELECT content FROM attachments WHERE role = ?", [role]).fetchone()
        return bytes(row[0]) if row else b""

    def history(self) -> list[HistoryEntry]:
        """The latest change comes first."""
        with self._opened("BEGIN") as db:
            query = "SELECT number, time, words, steps != '[]', undoes FROM history ORDER BY number DESC"
            rows = db.execute(query).fetchall() if _version(db) > 1 else []
        entries, undone = [], set[int]()
        for number, time, words, has_steps, undoes in rows:
            is_undone = number in undone
            undone |= set() if is_undone else set(json.loads(undoes))
            entries.append(HistoryEntry(number, dt.datetime.fromisoformat(time), words, bool(has_steps), is_undone))
        return entries

    def as_bytes(self) -> bytes:
        """A copy to pass on. It has the history's words, and nothing else of what was removed."""
        with self._opened("BEGIN") as db, closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
            check_whole(db)
            db.backup(copy)
            if _version(copy) > 1:
                copy.execute("DELETE FROM removed")
                copy.execute("UPDATE history SET steps = '[]'")
            copy.execute("VACUUM")
            return copy.serialize()

    def shrink(self) -> None:
        """Give back the room of what was erased, and leave no trace of it."""
        with self._opened("BEGIN") as db:
            db.execute("COMMIT")
            db.execute("VACUUM")
            db.execute("BEGIN")


def _connect(path: Path, mode: str) -> sqlite3.Connection:
    # Slashes are escaped too, or SQLite would take a network drive's server for an authority and refuse it.
    address = f"file:{quote(os.fsencode(path.resolve()), safe='')}?mode={mode}"
    return sqlite3.connect(address, timeout=WAIT_SECONDS, isolation_level=None, uri=True)


def _check_format(db: sqlite3.Connection, path: Path) -> None:
    identity, version = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
    kinds = {kind for (kind,) in db.execute("SELECT type FROM sqlite_master")}
    check_length(db, path)  # only now, since the first reading takes back a change that was killed halfway
    if identity != int.from_bytes(APPLICATION_ID):
        raise InputError(NOT_A_PROJECT)
    if version > FORMAT_VERSION:
        raise InputError(
            f"It was saved by a newer Screenline (format {version}; this one reads up to {FORMAT_VERSION}), "
            "and was left as it is. Upgrade Screenline to open it."
        )
    if kinds - {"table", "index"}:  # a view or a trigger would run somebody else's SQL
        raise InputError(DAMAGED)


def _explained(error: sqlite3.Error, path: Path) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        return "The disk is full or failing, so nothing was changed. Free some space and try again."
    if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        return "Another program is writing to the project, so nothing was changed. Try again when it has finished."
    if name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_PERM")):
        return "The project cannot be opened or changed. Check that its folder exists and that you may write to it."
    if name.startswith("SQLITE_NOTADB"):
        with path.open("rb") as file:
            head = file.read(HEADER_BYTES)
        if not (is_project(head) or is_damaged_header(head)):
            return NOT_A_PROJECT
    return DAMAGED


def _choices(db: sqlite3.Connection) -> dict[str, Any]:
    choices = {name: json.loads(value) for name, value in db.execute("SELECT name, value FROM choices")}
    return migrations.upgraded_choices(choices, _version(db))


def _version(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def _create_tables(db: sqlite3.Connection) -> None:
    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    for table, columns in TABLES.items():
        db.execute(f"CREATE TABLE IF NOT EXISTS {table} ({columns})")


def _upgrade(db: sqlite3.Connection) -> None:
    """With the first change, so that reading a project never writes to it."""
    version = _version(db)
    if version == FORMAT_VERSION and not migrations.has_draft(db):
        return
    project = _load(db, Project())
    if version == 1:
        if "country" not in _choices(db):
            db.execute("DELETE FROM choices WHERE name = 'country'")
        db.execute("ALTER TABLE files RENAME TO files_of_format_1")
        _create_tables(db)
        db.execute("INSERT INTO files SELECT rowid, * FROM files_of_format_1")
        db.execute("DROP TABLE files_of_format_1")
    if version < FORMAT_VERSION:
        migrations.rewrite_records(db, project)
    migrations.write_typed_rows(db, project)
    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _load(db: sqlite3.Connection, known: Project) -> Project:
    choices = _choices(db)
    revision = choices.pop("revision", "")
    if revision and revision == known.revision:
        return known
    if choices.get("method", "best") not in METHODS:  # the file keeps it, for the Screenline that has it
        choices[about.UNKNOWN_METHOD] = choices.pop("method")
    if not known.revision:
        check_whole(db)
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
    if typed := [record for kind, record in records.values() if kind == TYPED_COUNT]:
        sources.append(typed_counts.as_source(typed))
    last = db.execute("SELECT max(number) FROM history").fetchone()[0] if _version(db) > 1 else 0
    project = Project(tuple(sources), cast(Choices, choices), edits, records, revision, attached, last_change=last or 0)
    project = replace(project, saved_files=frozenset(map(lasting_key, sources)))
    if _version(db) < FORMAT_VERSION:
        records = {
            number: (kind, migrations.upgraded_record(kind, record, project))
            for number, (kind, record) in records.items()
        }
        project = replace(project, records=records)
    project = migrations.with_typed_rows(db, project, _version(db))
    _ = project.settings, project.decisions, project.adjustments, project.sites  # damage shows here, not later
    if not all(frozen_year.made_with["software"] for frozen_year in frozen_years(project)):
        raise InputError(DAMAGED)
    return project


def _source(db: sqlite3.Connection, digest: str, name: str, options: ReadOptions) -> Source:
    row = db.execute("SELECT reading, counts FROM files WHERE digest = ? AND name = ?", [digest, name]).fetchone()
    return stored_source(digest, name, options, *row)
