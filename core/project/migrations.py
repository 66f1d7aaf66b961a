"""What earlier formats saved, as today's format has it. docs/projects.md lists the differences."""

import json
import re
import sqlite3
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pandas as pd

from ..base import Ints, Row
from ..base.notes import NoteKind
from ..checks import FAULTY, REAL
from ..checks.decisions import ANY_RULE
from ..counts import by_machine, ends
from ..readers import Source, typed_counts
from .contents import Project
from .joining import lasting_key
from .saved_types import ADJUSTMENT, CONFLICT, DECISION, TYPED_COUNT, Choices
from .stored_values import StoredValues

Record = dict[str, Any]
# In format 2, a file carried on a counter's record if it started within this time of that record's end.
CARRIES_ON = pd.Timedelta(days=31)
# Format 1 kept the rows being typed under this choice, and made a file of them when they were added.
TYPED_DRAFT = "typed"
TYPED_FILE = re.compile(r"Typed counts \d+\.csv")


def upgraded_choices(choices: dict[str, Any], version: int) -> dict[str, Any]:
    """Format 1 saved the default country whenever a project was renamed, which would overrule its coordinates."""
    if version == 1 and choices.get("country") == "US":
        return {name: value for name, value in choices.items() if name != "country"}
    return choices


def note_kinds(notes: list[str]) -> list[NoteKind]:
    """The kinds of a reading's notes, of which formats 1 and 2 saved only the words."""
    return ["assumed-mode" if "mode is not stated" in text else "remark" for text in notes]


def upgraded_record(kind: str, record: Record, project: Project) -> Record:
    """A record of format 1 or 2, in the light of the project's files."""
    if kind == DECISION and record["reason"] in (REAL, FAULTY):  # the reasons of an answer to a finding
        return record | {"rule": ANY_RULE}
    if kind == ADJUSTMENT:
        kept = {field: record[field] for field in ("kind", "site", "mode", "value", "other_site")}
        return kept | {"periods": _periods_of(record, project)} if record["kind"] == "correct" else kept
    return record


def _periods_of(correction: Record, project: Project) -> list[list[str | None]]:
    """A correction named its counter's files, or its first day. It now covers all time but the other machines'."""
    rows = project.counts_as_read(project.counter_name(correction["site"]), correction["mode"])
    rows = rows[by_machine(rows)]
    spans = rows.assign(end=ends(rows)).groupby("file", observed=True).agg(start=("start", "min"), end=("end", "max"))
    spans = spans.sort_values("start")

    is_own = ~spans.index.isin(correction.get("other_files", []))
    if correction.get("since"):
        is_own &= spans["end"].to_numpy() > pd.Timestamp(correction["since"])
    named = spans.index.isin(correction.get("files", []))
    if named.any():
        first = spans["start"][named].min()
        last = spans["end"][named].max()
        for row, (start, end) in enumerate(zip(spans["start"], spans["end"], strict=True)):
            is_own[row] &= named[row] or (end > first and start <= last + CARRIES_ON)
            last = max(last, end) if is_own[row] else last

    periods: list[list[str | None]] = []
    since: str | None = None
    is_in_force = True
    for start, its_own in zip(spans["start"], is_own, strict=True):
        if its_own and not is_in_force:
            since = str(start)
        elif is_in_force and not its_own and start > spans["start"].min() and since != str(start):
            periods.append([since, str(start)])
        is_in_force = bool(its_own)
    if is_in_force:
        periods.append([since, None])
    return periods or [[str(spans["end"].max()), None]]


def with_typed_rows(db: sqlite3.Connection, project: Project, version: int) -> Project:
    """The project with format 1's typed counts as rows of today's table. No figure changes.

    A draft that was never added becomes rows that are marked as drafts. Counts that were added had become files.
    """
    choices = dict(project.choices)
    drafts = [_as_draft(row) for row in cast(list[Row], choices.pop(TYPED_DRAFT, [])) if row]
    if TYPED_DRAFT in project.choices:
        project = _with_rows(db, replace(project, choices=cast(Choices, choices)), drafts)

    files = [source for source in project.sources if version < 3 and _can_become_rows(db, source, project, version)]
    if not files:
        return project
    others = tuple(source for source in project.sources if source not in files)
    moved = _with_rows(db, replace(project, sources=others), [row for file in files for row in _rows_of(file)])
    is_unchanged = _same_counts(project.combined.counts, moved.combined.counts)
    return moved if is_unchanged and _faults(moved) == _faults(project) else project


def _as_draft(row: Row) -> Row:
    cells = {field: str(row[field]) for field in typed_counts.FIELDS if row.get(field) is not None}
    return cells | {"count": f"{cells.get('count', '')} {typed_counts.DRAFT}".strip()}


def _can_become_rows(db: sqlite3.Connection, source: Source, project: Project, version: int) -> bool:
    """Whether a file holds typed counts that rows can say exactly, and nothing else in the project leans on it."""
    if not TYPED_FILE.fullmatch(source.name) or source.reading.counts.empty:
        return False
    if version > 1 and db.execute("SELECT 1 FROM history WHERE instr(steps, ?)", [source.digest]).fetchone():
        return False
    if any(source.digest in json.dumps(record) for record in project.recorded(CONFLICT).values()):
        return False
    # A correction spares hand counts, which it knows by how long each file's spells of counting are.
    corrected = {project.merged_name(adjustment.site) for adjustment in project.adjustments.values()}
    if corrected & set(map(project.merged_name, source.counted_sites)):
        return False
    return _same_counts(source.reading.counts, typed_counts.as_source(_rows_of(source)).reading.counts)


def _rows_of(source: Source) -> list[Row]:
    return [
        {
            "site": count["site"],
            "mode": count["mode"],
            "date": f"{count['start']:%Y-%m-%d}",
            "time": f"{count['start']:%H:%M}",
            "minutes": f"{count['minutes']} min",
            "count": f"{count['count']:.0f}",
        }
        for count in source.reading.counts.to_dict("records")
    ]


def _with_rows(db: sqlite3.Connection, project: Project, rows: list[Row]) -> Project:
    """The project with more typed rows, under the numbers that they will have once they are saved."""
    first = max(StoredValues(db).next_number("records"), max(project.records, default=0) + 1)
    records = project.records | {number: (str(TYPED_COUNT), dict(row)) for number, row in enumerate(rows, first)}
    typed = [record for kind, record in records.values() if kind == TYPED_COUNT]
    sources = [source for source in project.sources if not source.is_typed]
    if typed:
        sources.append(typed_counts.as_source(typed))
    return replace(project, sources=tuple(sources), records=records, saved_files=frozenset(map(lasting_key, sources)))


def _same_counts(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Whether two tables hold the same counts, in whatever order and from whichever files."""

    def fingerprints(counts: pd.DataFrame) -> Ints:
        return np.sort(pd.util.hash_pandas_object(counts.drop(columns="file"), index=False))

    return np.array_equal(fingerprints(one), fingerprints(other))


def _faults(project: Project) -> tuple[int, int]:
    """How many typed rows are not in use, and how many pairs of files disagree."""
    unused = sum(len(source.reading.notes) for source in project.sources if source.is_typed)
    return unused, len(project.combined.disagreements)


def has_draft(db: sqlite3.Connection) -> bool:
    """Whether a draft is saved. Undoing a change that format 2 made can bring one back."""
    return bool(StoredValues(db).get(("choices", TYPED_DRAFT)))


def write_typed_rows(db: sqlite3.Connection, project: Project) -> None:
    """Save what `with_typed_rows` made. The bytes of the files that became rows go to the table `removed`."""
    values = StoredValues(db)
    for number, row in project.recorded(TYPED_COUNT).items():
        values.put(("records", number), {"kind": TYPED_COUNT, "value": row})
    values.put(("choices", TYPED_DRAFT), None)
    kept = {(source.digest, source.name) for source in project.sources}
    for digest, name in db.execute("SELECT digest, name FROM files").fetchall():
        if (digest, name) not in kept:
            values.put(("files", digest, name), None)


def rewrite_records(db: sqlite3.Connection, project: Project) -> None:
    """Save the records in today's format, and those in the history too, so that they can still be undone."""
    for number, (_, record) in project.records.items():
        db.execute("UPDATE records SET value = ? WHERE id = ?", [json.dumps(record), number])
    for number, text in db.execute("SELECT number, steps FROM history").fetchall():
        steps = json.loads(text)
        for address, *values in steps:
            if address[0] != "records":
                continue
            for value in filter(None, values):
                value["value"] = upgraded_record(value["kind"], value["value"], project)
        db.execute("UPDATE history SET steps = ? WHERE number = ?", [json.dumps(steps), number])
