"""Counts typed into a table. A row is used as soon as it is whole and plain, and otherwise says what it lacks."""

import datetime as dt
import hashlib
import json
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..base import MODES, InputError, Row, entries, listed, quoted, written_date
from ..counts import as_counts
from . import accounts, cells, limits, words
from .options import ReadOptions
from .reading import Reading
from .source import Source
from .values.lengths import length_in_minutes

TYPED = "Typed counts"
BOTH = " | "  # between what two tabs typed into one cell
DRAFT = "(draft)"  # after a count, it keeps the row out of use
FIELDS = {"site": "site", "mode": "mode", "date": "date", "time": "start", "minutes": "length", "count": "count"}
# A bare length up to this may be meant as hours.
MOST_HOURS = 12


class TypedCount(NamedTuple):
    site: str
    mode: str
    start: dt.datetime
    minutes: int
    people: int


def read(rows: Sequence[Row]) -> tuple[list[TypedCount], dict[int, str]]:
    """The counts that can be used, and by position what is wrong with each other row."""
    counts, faults = {}, {}
    for position, row in enumerate(rows):
        try:
            counts[position] = _count(row)
        except InputError as error:
            faults[position] = str(error)
    latest: dict[tuple[str, str], tuple[dt.datetime, int]] = {}
    for position, count in sorted(counts.items(), key=lambda numbered: numbered[1]):
        end, earlier = latest.get(count[:2], (count.start, position))
        if end > count.start:
            for one, other in ((position, earlier), (earlier, position)):
                faults[one] = f"Row {other + 1} counts the same place and time. Correct or delete one of the two."
        latest[count[:2]] = max((end, earlier), (count.start + dt.timedelta(minutes=count.minutes), position))
    return [count for position, count in counts.items() if position not in faults], dict(sorted(faults.items()))


def as_source(rows: Sequence[Row]) -> Source:
    counts, faults = read(rows)
    table = pd.DataFrame(counts, columns=["site", "mode", "start", "minutes", "count"]).assign(file=TYPED)
    notes = [f"{TYPED}, row {position + 1}, is not used. {fault}" for position, fault in faults.items()]
    reading = Reading(as_counts(table), notes=notes)
    reading.accounts.post(accounts.COUNTED, reading.counts["count"].to_numpy(), "count")
    return Source(TYPED, hashlib.sha256(json.dumps(rows).encode()).hexdigest(), ReadOptions(), reading, is_typed=True)


def _count(row: Row) -> TypedCount:
    texts = {field: " ".join(str(row.get(field) or "").split()) for field in FIELDS}
    if twofold := [text for text in texts.values() if BOTH in text]:
        raise InputError(f"Two tabs typed into the same cell, which now holds {quoted(twofold[0])}. Keep one.")
    if texts["count"].endswith(DRAFT):
        raise InputError(f"It is a draft. To use it, delete {DRAFT} from its count.")
    if lacking := [FIELDS[field] for field, text in texts.items() if not text]:
        raise InputError(f"Give its {listed(lacking, 6)}.")
    typed = entries.Entries(texts)
    parsers: dict[str, Callable[[str], Any]] = {
        "mode": _mode,
        "date": _date,
        "time": _start,
        "minutes": _minutes,
        "count": _people,
    }
    values = []
    for field, parse in parsers.items():
        with typed.checking(field):
            values.append(parse(texts[field]))
    if typed.faults:
        raise InputError(" ".join(typed.faults.values()))
    mode, date, start, minutes, people = values
    return TypedCount(
        texts["site"], mode, dt.datetime.combine(date, dt.time()) + dt.timedelta(minutes=start), minutes, people
    )


def _people(text: str) -> int:
    if (people := entries.whole(text, "The count")) > limits.LARGEST_COUNT:
        raise InputError(f"The count cannot be {people:,}. Give one of at most {limits.LARGEST_COUNT:,}.")
    return people


def _mode(text: str) -> str:
    mode = words.mode_in_cell(text).replace("total", "combined")
    if mode not in MODES:
        raise InputError(f"The mode {quoted(text)} is not known. Write bicycle, pedestrian, other or all users.")
    return mode


def _date(text: str) -> dt.date:
    parts = cells.date_parts(text)
    readings = [cells.calendar_date(parts, order) for order in ("month-first", "day-first")] if parts else []
    dates = sorted(set(filter(None, readings)))
    if len(dates) > 1:
        raise InputError(
            f"{quoted(text)} could be {listed(map(written_date, dates), last='or')}. "
            f"Put the year first, as in {dates[0]}."
        )
    if not dates or not limits.FIRST_YEAR <= dates[0].year <= dt.date.today().year + 1:
        raise InputError(f"The date cannot be {quoted(text)}. Write it like 2025-09-17.")
    return dates[0]


def _start(text: str) -> float:
    start_time = cells.clock(text)
    if start_time is None or start_time.start >= 1440:
        raise InputError(f"The start cannot be {quoted(text)}. Write it like 16:00 or 4 pm.")
    if 60 <= start_time.start < 420 and not start_time.has_half and not text.startswith("0"):
        raise InputError(f"Is {text} in the morning or the afternoon? Add am or pm.")
    return round(start_time.start)


def _minutes(text: str) -> int:
    minutes = length_in_minutes(text, 1)
    if re.fullmatch(r"[\d.,]+", text) and (0 < minutes <= MOST_HOURS or minutes == 24):
        raise InputError(f'Is the length {text} hours or {text} minutes? Write "{text} hours" or "{text} min".')
    if not 1 <= minutes <= limits.LONGEST_MINUTES:
        raise InputError(f'The length cannot be {quoted(text)}. Write it like "2 hours" or "15 min".')
    return round(minutes)
