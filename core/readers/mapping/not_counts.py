"""Columns of numbers that are not counts, known by their headings or by how the numbers behave."""

import re

import numpy as np

from ...tables import Floats
from .. import cells, words
from ..layout.tables import Table
from .headings import Role, describe
from .totals import far_exceeds

ABOUT_ELSE = ("measure", "summary", "year", "month", "day", "date", "time", "latitude", "longitude", "weather", "id")
_UNIT = re.compile(r"[%°]|[(\[](mm|cm|km/h|kph|mph|m/s|hpa|sec)[)\]]| \(s\)|(?<![a-z])v85", re.I)


def may_be_counts(table: Table, heading: str, kind: str) -> bool:
    tokens = words.split(heading)
    if kind == "text":  # so that a column of counts full of slips is reported, not passed over
        has_numbers = any(cells.kind(text) == "number" for text in table.sample(heading))
        is_named = has_numbers and (role := describe(heading)).mode and not role.site
        return bool(is_named) or (words.only(heading, "count") and not words.has(heading, "mode"))
    if kind not in ("number", "blank") or _UNIT.search(heading) or heading == "#" or tokens[-2:] == ("to", "date"):
        return False
    if words.only(heading, "count", beside=("id",)) and tokens[0] in words.HEADING["id"]:
        return True
    unitless = re.sub(r"\d+", "", heading) if words.has(heading, "measure", "id") else heading
    is_hour = re.fullmatch(r"\D+\d+", heading) and words.has(heading, "time")
    is_about_else = words.names_an_id(heading) or words.only(unitless, *ABOUT_ELSE)
    return not is_derived(heading) and (bool(is_hour) or not is_about_else)


def is_derived(heading: str) -> bool:
    """Whether a heading names an average, a speed or the like. "Peak Trail" does not."""
    return words.has(heading, "summary", "derived") and not words.has(heading, "place")


def unlike_counts(columns: dict[str, Role], values: dict[str, Floats]) -> list[str]:
    """Columns that are not headed as counts, and hold row numbers, codes, map coordinates or measurements."""
    known = {heading: values[heading][np.isfinite(values[heading])] for heading in columns}
    is_whole = {heading: (own % 1 == 0).mean() > 0.7 for heading, own in known.items() if len(own)}
    codes = [heading for heading in is_whole if is_code(known[heading])]
    found = []
    for heading in is_whole if len(is_whole) > 1 else ():
        own, role = known[heading], columns[heading]
        if role.mode or role.time or role.role == "total" or words.has(heading, "count"):
            continue
        steps = np.diff(own)
        is_unnamed = not role.direction and (not role.site or re.fullmatch(r"column \d+|X", heading))
        is_serial = is_unnamed and len(steps) and (steps > 0).all() and np.ptp(steps) == 0
        is_coordinate = own.min() > 100_000 and np.ptp(own) < own.min() / 10
        is_measure = not is_whole[heading] and any(is_whole.values())
        is_a_code = heading in codes and len(codes) < len(is_whole) and not words.has(heading, "place")
        if is_serial or is_coordinate or ((is_measure or is_a_code) and not role.direction):
            found.append(heading)
    return found


def is_code(values: Floats) -> bool:
    """Whether numbers stay the same for row after row, as a counter's own number does."""
    blocks = np.count_nonzero(np.diff(values)) + 1
    return bool(len(values) >= 10 * blocks and values.min() > 0 and blocks == len(np.unique(values)))


def sums_of_rows(table: Table, columns: dict[str, Role]) -> list[str]:
    """Columns that add up several rows of the others: running totals, and each hour's or day's total."""
    values = {heading: table.first_numbers(heading) for heading in columns}
    parts = [heading for heading, role in columns.items() if role.role == "count"]
    found = []
    for heading, role in columns.items():
        own, steps = values[heading], np.diff(values[heading])
        is_for_a_span = words.has(heading, "span") and (not role.site or words.only(role.site, "span"))
        if role.role == "total" and is_for_a_span and far_exceeds(own, [values[part] for part in parts]):
            found.append(heading)
        elif (steps > 0).sum() >= max(5, 4 * (steps < 0).sum()):
            others = [values[part] for part in parts if part != heading]
            addends = [*others, np.nansum(others, axis=0)] if others else []
            if np.ptp(steps[steps > 0]) and any((steps == add[1:])[steps > 0].mean() >= 0.9 for add in addends):
                found.append(heading)
    return found
