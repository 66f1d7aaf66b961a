"""Which columns of numbers hold counts, going by their headings and by how the numbers behave."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base import Floats
from .. import cells, words
from ..layout.tables import FileTable, as_numbers
from ..options import ReadOptions
from ..questions import needs_answer
from ..roles import CLASS_ROLES, COUNTED, PROVED, TOLD, TWICE, WHEN_ROLES, Mapping, Role
from . import asking
from .headings import calendar_parts, describe, numbered_times, years_across
from .totals import Values, splits

ABOUT_ELSE = ("measure", "summary", "year", "month", "day", "date", "time", "latitude", "longitude", "weather", "id")
_UNIT = re.compile(r"[%°]|[(\[](mm|cm|km/h|kph|mph|m/s|hpa|sec)[)\]]| \(s\)|(?<![a-z])v85", re.I)


def describe_numbers(table: FileTable, free: list[str], mapping: Mapping, options: ReadOptions) -> None:
    """Give each column that may hold counts the role that its heading names. Unknown words are left in `site`."""
    told = [heading for heading in free if mapping.columns[heading].evidence == TOLD]
    numeric = [heading for heading in free if table.kind(heading) in ("number", "blank")]
    likely = [heading for heading in free if heading in told or may_be_counts(table, heading)]
    is_undated = set(mapping.having(*WHEN_ROLES)) <= set(mapping.having("year")) and "date" not in table.facts
    timed = calendar_parts(numeric, bool(mapping.having("month"))) or numbered_times(likely)
    if is_undated:
        likely = [heading for heading in numeric if words.has(heading, "annual")] or likely
        timed = timed if mapping.having("year") else years_across(likely) or timed
    columns = {h: describe(*timed[h][::-1]) if h in timed else describe(h) for h in free if h in likely or h in timed}
    if not columns:
        columns = {h: replace(describe(h), role="meter", site="") for h in numeric if words.has(h, "meter")}
    if mapping.having("mode") and [role.mode for role in columns.values()] == ["vehicle"]:
        columns = {h: replace(role, mode="") for h, role in columns.items()}  # bicycles are vehicles to an engineer
    if mapping.having("date"):  # then a date in a heading is part of a name
        columns |= {h: Role("count", h) for h, role in columns.items() if re.search(r"\d{4}$|^\d{4}-", role.time)}
    if not table.has_headings:
        counted = [h for h in columns if np.nansum(as_numbers(table.body[h])) > 0] or list(columns)[:1]
        columns = {
            heading: Role("count", direction=f"channel {n}" if len(counted) > 1 else "")
            for n, heading in enumerate(counted, 1)
        }
    elif sum(bool(role.time) for role in columns.values()) > 1:
        columns = {h: role if role.time else replace(role, role="breakdown") for h, role in columns.items()}
        columns = {h: role for h, role in columns.items() if role.time or not role.site}
    elif any(words.has(h, "passing") for h in mapping.columns):  # each row is someone, and these are measurements
        columns = {h: role for h, role in columns.items() if role.mode or words.has(h, "count")}
    for heading in columns.keys() | told:
        role = columns.get(heading) or describe(heading)
        if heading in told:
            mode = options.columns[heading].get("mode") or role.mode
            mapping.columns[heading] = replace(role, role=mapping.columns[heading].role, mode=mode, evidence=TOLD)
        elif table.kind(heading) != "blank" or role.time or role.direction:
            mapping.columns[heading] = role


def may_be_counts(table: FileTable, heading: str) -> bool:
    tokens = words.split(heading)
    kind = table.kind(heading)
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
    is_derived = words.has(heading, "summary", "derived") and not words.has(heading, "place")  # unlike "Peak Trail"
    return not is_derived and (bool(is_hour) or not is_about_else)


def is_named(heading: str, role: Role) -> bool:
    """Whether a heading says that it is of people, or of some of them."""
    return bool(splits(role) or role.time or role.role == "total" or words.has(heading, "count", "annual"))


def has_plain_count(mapping: Mapping) -> bool:
    """Whether some heading names a count and no place, so that the unknown ones beside it are no places either."""
    return any(
        is_named(h, column_role) and not column_role.site
        for h in mapping.having(*COUNTED)
        if (column_role := mapping.columns[h])
    )


def drop_by_behaviour(table: FileTable, rows: pd.DataFrame, mapping: Mapping) -> None:
    """Take out the columns whose numbers show them to be codes, measurements, or sums of several rows."""
    roles = {heading: mapping.columns[heading] for heading in mapping.having(*COUNTED, *TWICE)}
    known = {heading: (numbers := as_numbers(rows[heading]))[np.isfinite(numbers)] for heading in roles}
    first = {heading: as_numbers(table.body[heading].iloc[:200]) for heading in roles}
    sites = mapping.having("site")
    has_named = has_plain_count(mapping) or (sites and any(is_named(*heading_role) for heading_role in roles.items()))
    has_whole = any(len(numbers) and not is_measured(numbers) for numbers in known.values())

    def is_no_count(heading: str, role: Role) -> bool:
        values = known[heading]
        if role.mode or role.role == "total":
            return False
        if is_coordinate(values) and not words.has(heading, "count"):
            return True
        if has_named and role.site and not splits(role) and not any(map(cells.number, table.sample(heading))):
            return True
        if is_named(heading, role) or words.has(heading, "place"):
            return False
        if has_named and words.has(heading, "measure", "weather"):
            return True
        is_suspect = (
            has_named
            or (len(values) >= 5 and words.has(heading, *ABOUT_ELSE))
            or re.fullmatch(r"column \d+|X", heading)
            or (len(values) >= 5 and values.min() > 5)
        )
        is_of_the_site = (
            sites and len(rows.drop_duplicates([*sites, heading])) == len(rows.drop_duplicates(sites)) <= len(rows) / 2
        )
        is_code = is_suspect and (is_of_the_site or is_steady(first[heading][np.isfinite(first[heading])]))
        return bool(is_code or (has_whole and is_measured(values)))

    dropped = {}
    for heading, role in roles.items():
        if role.evidence == TOLD or role.time or not len(known[heading]):
            continue
        if len(roles) < 50 and adds_up_rows(first[heading], [first[h] for h in roles if h != heading]):
            dropped[heading] = role.proved("breakdown")
        elif is_no_count(heading, role):
            dropped[heading] = Role(evidence=PROVED)
    mapping.columns |= dropped if len(dropped) < len(roles) else {}


def ask_about_other_places(table: FileTable, mapping: Mapping) -> None:
    """Ask about a doubtful column among columns of places: "Pikes Peak" may be one more place, and not a peak."""
    counts = [mapping.columns[heading] for heading in mapping.having(*COUNTED)]
    if len(counts) < 2 or not all(role.site and not splits(role) for role in counts):
        return
    doubtful = [
        heading
        for heading in mapping.having("ignore")
        if mapping.columns[heading].evidence != TOLD
        and heading not in table.beside
        and table.kind(heading) == "number"
        and re.fullmatch(r"[A-Z][a-z]+( [A-Z][a-z]+)*", heading)
        and not all(map(words.is_known, words.split(heading)))
        and not words.has(heading, "derived", *(kind for kind in ABOUT_ELSE if kind != "summary"))
        and not is_steady(as_numbers(table.body[heading].iloc[:200]))
    ]
    if doubtful:
        raise needs_answer(
            f"The other columns are sites. What are the numbers under {asking.named(doubtful)}?",
            "columns",
            asking.that_columns_are("Counts at a site", "count", doubtful),
            asking.that_columns_are("Something else", "ignore", doubtful),
            about=doubtful,
        )


def ask_about_meters(rows: pd.DataFrame, mapping: Mapping, values: Values) -> None:
    labels = rows[mapping.having(*CLASS_ROLES)]
    first_series = (labels == labels.iloc[0]).all(axis="columns").to_numpy() if len(rows) else np.zeros(0, bool)
    counts = [h for h in mapping.having("count") if mapping.columns[h].evidence != TOLD and not mapping.columns[h].time]

    def is_meter(heading: str) -> bool:
        readings = values[heading][first_series]
        return runs_on(readings) or (words.has(heading, "reading") and not (np.diff(readings) < 0).any())

    if meters := list(filter(is_meter, counts)):
        raise needs_answer(
            f"The numbers under {asking.named(meters)} keep rising, as a running meter's do. What are they?",
            "columns",
            asking.that_columns_are("A meter's readings", "meter", meters),
            asking.that_columns_are("The count in each interval", "count", meters),
            about=meters,
        )


def is_coordinate(values: Floats) -> bool:
    """Whether numbers are large and close together, as those of a survey grid are."""
    return bool(values.min() > 100_000 and np.ptp(values) < values.min() / 10)


def is_measured(values: Floats) -> bool:
    """Whether numbers are mostly fractions, or fall below zero by other than a code for no data."""
    return bool((values % 1 > 0).mean() >= 0.3 or len(np.unique(values[values < 0])) > 2)


def is_steady(values: Floats) -> bool:
    """Whether numbers stay the same or rise evenly from row to row, as codes, dates and row numbers do."""
    above_zero = values[values != 0]
    if len(above_zero) < 3:
        return len(values) > 1 and not np.ptp(np.diff(values) if len(values) > 2 else values)
    return bool(np.unique(np.diff(above_zero), return_counts=True)[1].max() >= 0.7 * (len(above_zero) - 1))


def runs_on(values: Floats) -> bool:
    """Whether numbers rise unevenly and fall only to start again, as a meter's do. Counts do not for long."""
    known = values[np.isfinite(values)]
    if len(known) >= 10 and 0 < 20 * np.ptp(known) < known[0] and not (np.diff(known) < 0).any():
        return True  # a meter that is seldom read
    for ordered in (known, known[::-1]):
        steps = np.diff(ordered)
        rises = steps[steps > 0]
        falls = np.flatnonzero(steps < 0)
        if len(rises) < 5 * len(falls) + 4 or not np.ptp(rises) or (ordered[falls + 1] > ordered[falls] / 2).any():
            continue
        if len(rises) >= 10 or (not len(falls) and ordered[0] > 20 * rises.mean()):
            return True
    return False


def adds_up_rows(values: Floats, others: list[Floats]) -> bool:
    """Whether a column is a running total of others, or their total for each hour or day."""
    steps = np.diff(values)
    addends = [*others, np.nansum(others, axis=0)] if others else []
    is_rising = (steps > 0).sum() >= max(5, 4 * (steps < 0).sum()) and np.ptp(steps[steps > 0])
    if is_rising and any((steps == addend[1:])[steps > 0].mean() >= 0.9 for addend in addends):
        return True
    # The total of some rows stands on each of them, on the first alone, or on the last alone.
    is_given = np.isfinite(values)
    begins = [np.r_[True, steps != 0]] if is_given.all() else [is_given, np.r_[True, is_given[:-1]]]
    for block in (np.cumsum(begin) - begin[0] for begin in begins):
        stated = pd.Series(values).groupby(block).max().to_numpy()
        sums = [np.bincount(block, np.nan_to_num(addend)) for addend in addends if len(stated) <= len(values) / 3]
        if np.nansum(stated) > 20 and any((column_sums == stated)[stated > 0].mean() >= 0.8 for column_sums in sums):
            return True
    return False
