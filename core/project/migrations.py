"""What earlier formats saved, as today's format has it. docs/projects.md lists the differences."""

import json
import sqlite3
from typing import Any

import pandas as pd

from ..base.notes import NoteKind
from ..checks import FAULTY, REAL
from ..checks.decisions import ANY_RULE
from ..counts import by_machine, ends
from .contents import Project
from .saved_types import ADJUSTMENT, DECISION

Record = dict[str, Any]
# In format 2, a file carried on a counter's record if it started within this time of that record's end.
CARRIES_ON = pd.Timedelta(days=31)


def upgraded_choices(choices: dict[str, Any], version: int) -> dict[str, Any]:
    """Format 1 saved the default country whenever a project was renamed, which would overrule its coordinates."""
    if version == 1 and choices.get("country") == "US":
        return {name: value for name, value in choices.items() if name != "country"}
    return choices


def note_kinds(notes: list[str]) -> list[NoteKind]:
    """The kinds of a reading's notes, of which formats 1 and 2 saved only the words."""
    return ["assumed-mode" if "The mode is not stated" in text else "remark" for text in notes]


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
        first, last = spans["start"][named].min(), spans["end"][named].max()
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


def rewrite_records(db: sqlite3.Connection, project: Project) -> None:
    """Save the records in today's format, and those in the history too, so that they can still be undone."""
    for number, (_, record) in project.records.items():
        db.execute("UPDATE records SET value = ? WHERE id = ?", [json.dumps(record), number])
    for number, text in db.execute("SELECT number, steps FROM history").fetchall():
        steps = json.loads(text)
        for address, *values in steps:
            for value in filter(None, values) if address[0] == "records" else ():
                value["value"] = upgraded_record(value["kind"], value["value"], project)
        db.execute("UPDATE history SET steps = ? WHERE number = ?", [json.dumps(steps), number])
