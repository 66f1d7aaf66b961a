"""One change to a project. Each thing that it touches is checked against what its tab saw, and goes in the history."""

import datetime as dt
import json
import secrets
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from ..base import InputError, Sites
from ..readers import Source
from . import history_words
from .history import Address, ClashError, Tab, ValueChange, both_rows, difference, reconciled
from .saved_types import COVERED, RENAME, RecordKind
from .stored_sources import reading_json
from .stored_values import StoredValues

T = TypeVar("T")
Record = dict[str, Any]
Row = dict[str, str]
# The fields that say what a record is about. A later record about the same thing takes the earlier one's place.
SUBJECTS = {
    "decision": ("site", "mode", "start", "end"),
    "conflict": ("tables",),
    "merge": ("site",),
    "apart": ("sites",),
}
ERASED = "Erased what had been removed. Earlier changes can no longer be undone."
BOTH_KEPT = "Another tab had changed this too. Both versions are kept: look them over, and delete what you do not want."


class Change:
    """`notices` are for the user. `words` describe the change, where its steps alone would not."""

    def __init__(self, db: sqlite3.Connection, tab: Tab) -> None:
        self.db = db
        self.tab = tab
        self.values = StoredValues(db)
        self.steps: dict[Address, ValueChange] = {}
        self.notices: list[str] = []
        self.words = ""
        self.number = 0
        self._undoes = list[int]()
        since = "SELECT words, steps FROM history WHERE number > ? AND tab != ? ORDER BY number DESC"
        unseen = db.execute(since, [tab.seen, tab.token]).fetchall()  # no number is above NULL
        self._as_seen = {step.address: step.before for _, text in unseen for step in _steps(text)}
        # What was erased may have touched anything.
        self._has_seen_nothing = any(words == ERASED for words, _ in unseen)

    def _set(self, address: Address, value: Any) -> None:
        value = json.loads(json.dumps(value, default=str))
        current = self.values.get(address)
        if address in self._as_seen or (self._has_seen_nothing and address[0] != "files" and value is not None):
            wanted = value
            value = reconciled(ValueChange(address, self._as_seen.pop(address, None), value), current)
            if value not in (wanted, current) and address[1] != "report":
                self.notices.append(BOTH_KEPT)
        if value != current:
            self.values.put(address, value)
            before = self.steps[address].before if address in self.steps else current
            self.steps[address] = ValueChange(address, before, value)

    def finish(self) -> None:
        """Write the history's entry, if anything was done."""
        steps = [step for step in self.steps.values() if step.before != step.after]
        if steps or self.words:
            self.words = self.words or history_words.describe(steps, self.tab.site_names)
            now = dt.datetime.now(dt.UTC).isoformat(timespec="seconds")
            row = [now, self.tab.token, self.words, json.dumps(steps), json.dumps(self._undoes)]
            self.number = self.db.execute("INSERT INTO history VALUES (NULL, ?, ?, ?, ?, ?)", row).lastrowid or 0
            self.values.put(("choices", "revision"), secrets.token_hex(8))

    def choose(self, **choices: Any) -> None:
        """None takes a choice back."""
        for name, value in choices.items():
            self._set(("choices", name), value)

    def choose_within(self, name: str, part: str, value: Any) -> None:
        self._set(("choices", name, part), value)

    def put_file(self, source: Source, content: bytes) -> None:
        """Add a file, or replace its reading. A new sites table covers what was typed or clicked before it."""
        address = "files", source.digest, source.name
        held = self.values.get(address)
        self.values.hold(content)
        counts = source.reading.counts.to_parquet(compression="zstd", index=False, write_page_checksum=True)
        reading = {
            "id": held["id"] if held else self.values.next_number("files"),
            "options": json.dumps(source.options.given()),
            "reading": self.values.hold(reading_json(source).encode()),
            "counts": self.values.hold(counts),
        }
        self._set(address, reading)
        if not held and source.is_sites_table:
            self._cover_edits(source)

    def _cover_edits(self, table: Source) -> None:
        """Put the edits that a new sites table covers beneath it, from where they return if it is removed."""
        covered: Sites = {}
        for site, field, value in self.db.execute("SELECT site, field, value FROM sites").fetchall():
            if field in table.reading.sites.get(site, {}):
                covered.setdefault(site, {})[field] = json.loads(value)
                self._set(("sites", site, field), None)
        if covered:
            earlier = self.db.execute("SELECT DISTINCT digest FROM files WHERE digest != ?", [table.digest])
            self.record(COVERED, {"sites": covered, "over": [digest for (digest,) in earlier]})

    def remove_file(self, source: Source) -> None:
        self._set(("files", source.digest, source.name), None)

    def attach(self, role: str, name: str, content: bytes) -> None:
        """Keep a file that holds no counts, such as the logo. It replaces the last one in that role."""
        self._set(("attachments", role), {"name": name, "digest": self.values.hold(content)})

    def detach(self, role: str) -> None:
        self._set(("attachments", role), None)

    def edit_sites(self, edits: Sites) -> None:
        """None hides a detail, even one that a file gives."""
        for site, details in edits.items():
            for field, value in details.items():
                self._set(("sites", site, field), json.dumps(value))

    def forget_sites(self, sites: Iterable[str]) -> None:
        """Take back every edit of some sites."""
        for site in sites:
            for (field,) in self.db.execute("SELECT field FROM sites WHERE site = ?", [site]).fetchall():
                self._set(("sites", site, field), None)

    def recorded(self, kind: RecordKind[T]) -> dict[int, T]:
        rows = self.db.execute("SELECT id, value FROM records WHERE kind = ? ORDER BY id", [kind])
        return {number: json.loads(value) for number, value in rows}

    def record(self, kind: str, record: Mapping[str, Any]) -> None:
        record = json.loads(json.dumps(record, default=str))
        address = ("records", self.values.next_number("records"))
        value = {"kind": kind, "value": record}
        for number, earlier in self.recorded(RecordKind[Record](kind)).items() if kind in SUBJECTS else ():
            if all(earlier[field] == record[field] for field in SUBJECTS[kind]):
                if ("records", number) in self._as_seen and earlier != record:
                    raise ClashError(
                        ValueChange(address, None, value), ValueChange(address, None, {"kind": kind, "value": earlier})
                    )
                self._as_seen.pop(("records", number), None)
                self.remove_records([number])
        self._set(address, value)

    def remove_records(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            self._set(("records", number), None)

    def edit_rows(self, kind: RecordKind[Row], seen: Sequence[Row], rows: Sequence[Row]) -> None:
        """Make a grid's edit to the records that are its rows, cell by cell where another tab has edited them too."""
        saved = self.recorded(kind)
        (gone, new) = difference(list(seen), list(rows))
        for row in gone:
            number = next((number for number in saved if saved[number] == row), None) or self._formerly(row, saved)
            if number is None:
                continue
            current = saved.pop(number)
            edited = new.pop(0) if new else None
            self._as_seen.pop(("records", number), None)
            if edited is None and current != row:
                self.notices.append("Another tab has changed that row, so it was not deleted. Look it over first.")
            else:
                self._set(("records", number), edited and {"kind": kind, "value": both_rows(row, edited, current)})
        for row in new:
            self.record(kind, row)

    def _formerly(self, row: Row, saved: dict[int, Row]) -> int | None:
        """The record that was this row before a recent change."""
        for (text,) in self.db.execute("SELECT steps FROM history ORDER BY number DESC LIMIT 500"):
            for (table, *key), before, _ in _steps(text):
                if table == "records" and key[0] in saved and before and before["value"] == row:
                    return int(key[0])
        return None

    def rename_site(self, site: str, name: str) -> None:
        """Give all that was said of a site to its new name. Its edits stay behind if that has some of its own."""
        self.record(RENAME, {"site": site, "to": name})
        edits = "SELECT field, value FROM sites WHERE site = ?"
        if not self.db.execute(edits, [name]).fetchone():
            self.edit_sites({name: {field: json.loads(value) for field, value in self.db.execute(edits, [site])}})
            self.forget_sites([site])

    def undo(self, number: int) -> None:
        """Take back one change, and leave those since."""
        self._as_seen, self._has_seen_nothing = {}, False  # each step names the value that it expects
        for words, text in self.db.execute("SELECT words, steps FROM history WHERE number = ?", [number]).fetchall():
            for address, before, after in reversed(_steps(text)):
                try:
                    self._set(address, reconciled(ValueChange(address, after, before), self.values.get(address), False))
                except ClashError:
                    raise InputError("That has been changed again since. Undo the later change first.") from None
            if not self.steps:
                raise InputError("That has been undone already.")
            self.words, self._undoes = f"Undid change {number}: {words}", [number]

    def go_back(self, number: int) -> None:
        """Take back a change and all that followed it, except the counts that volunteers sent."""
        if self._as_seen:
            raise InputError(
                "Another tab has made more changes. Look them over, and then go back if you still want to."
            )
        later = self.db.execute("SELECT number, steps FROM history WHERE number >= ? ORDER BY number DESC", [number])
        for undone, text in later.fetchall():
            steps = _steps(text)
            if steps and not (
                steps[-1].address[0] == "records" and (steps[-1].after or {}).get("kind") == "submission"
            ):
                self._undoes.append(undone)
                for address, before, _ in reversed(steps):
                    self._set(address, before)
        self.words = f"Went back to before change {number}."

    def forget_removed(self) -> None:
        """The history keeps its words, but nothing that was removed or replaced."""
        self.db.execute("DELETE FROM removed")
        self.db.execute("UPDATE history SET steps = '[]'")
        self.words = ERASED


def _steps(text: str) -> list[ValueChange]:
    return [ValueChange(tuple(address), before, after) for address, before, after in json.loads(text)]
