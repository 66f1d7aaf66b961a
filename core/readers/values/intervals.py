"""When each count starts and how long it lasts."""

import re

import numpy as np
import pandas as pd

from ...base import (
    Flags,
    Floats,
    InputError,
    constant,
    duration,
    joined,
    listed,
    note,
    per_label,
    quoted,
    relabel,
    used,
)
from .. import cells, words
from ..layout.tables import FileTable
from ..mapping import asking
from ..mapping.headings import describe, named_period
from ..options import ReadOptions
from ..questions import needs_answer
from ..roles import Mapping
from . import clocks, dates, lengths
from .problems import Problems

NO_COUNTS = "No column holds counts. Add one headed Count, Bicycles or Pedestrians, or say which column it is."


def place(
    long: pd.DataFrame, table: FileTable, mapping: Mapping, options: ReadOptions, problems: Problems
) -> tuple[Floats, Floats | None, bool]:
    """Each row's start in minutes since 1970, its length, and whether that is UTC. Passers-by have no length."""
    headings = {role: mapping.first(role) for role in ("date", "time", "day") if mapping.having(role)}
    said = " ".join(headings.values())
    says_ending = words.has(said, "end") and not words.has(said, "start")
    long = _as_headed(long, headings)
    day_texts, time_texts = _texts(long, options, problems)
    start = dates.day_numbers(day_texts, long, options, problems, mapping.first("weekday"))
    if "of_week" in long:  # the date is the week's first or last day, and day 0 was a Thursday
        ahead = (per_label(long["of_week"], cells.number) - start - 3) % 7
        start += np.where(says_ending & (ahead > 0), ahead - 7, ahead)
        said, says_ending = "", False
    start *= 1440
    has_clock = any(used(time_texts))
    read = clocks.read(time_texts, "time" in long)
    written = [time for text, time in read.items() if text]
    is_utc = bool(written) and all(time.is_utc or (words.has(said, "utc") and not time.has_zone) for time in written)
    if options.timezone and not is_utc and not any(time.has_zone for time in written):
        note("The times are not marked as UTC, so they were taken as local and not converted.")
    start += _of_day(long, start, time_texts, read, problems)
    has_one_date = "time" in headings and not headings.keys() & {"date", "day"}
    if has_one_date or ("time" in headings and (says_ending or options.period_ending)):
        start = clocks.past_midnight(start, long, not has_one_date)
    minutes = lengths.stated(long, start, time_texts, read, options, problems)
    is_range = minutes is not None and not lengths.UNITS.keys() & set(long.columns)
    # A whole timestamp with a padded hour was written by a machine.
    is_by_hand = ("time" in long and table.has_headings) or not all(re.match(r"\d\d", text) for text in read if text)
    if is_by_hand and not is_utc and has_clock:
        plain = {text for text, time in read.items() if time.has_half or time.start >= 780}
        plain |= {text for text in read if plain and text.startswith("0")}
        start += clocks.before_dawn(start, long, per_label(time_texts, plain.__contains__, bool), options.early_times)
    if {"dock_clock", "counter_clock"} <= set(long.columns):
        start += clocks.set_by_the_dock(long, options.clock)
    if mapping.having("meter") and not mapping.having("count"):
        return start, np.zeros(len(start)), is_utc
    if _lists_passers_by(long, mapping, start, has_clock, minutes is not None or options.minutes is not None):
        return start, None, is_utc
    np.round(start, out=start)
    if minutes is None:
        given = options.minutes or (7 * 1440 if "week" in words.split(said) and not has_clock else 0)
        if not (given or has_clock):
            _ask_unless_whole_days(table, mapping)
        given = given or _hours_among_blanks(start, problems.has_value)
        minutes = np.broadcast_to(float(given), len(long)) if given else lengths.from_steps(long, start)
    if not has_clock and (minutes < 1440).any():
        lasting = duration(np.nanmin(minutes))
        raise needs_answer(f"Its counts last {lasting}, but have no time of day. Give the start time.", "start")
    hours = {time.start for time in written}
    to_24 = 1440 in hours and 0 not in hours and len(hours) > 12
    if not is_range and (says_ending or to_24 if options.period_ending is None else options.period_ending):
        note("Each time was taken as the end of its interval.")
        start -= minutes if has_clock else minutes - 1440  # a last day is counted too
    return start, minutes, is_utc


def _hours_among_blanks(start: Floats, has_value: Flags) -> int:
    """60 if only the rows on the hour have counts, as when a counter's hours are exported by the quarter hour."""
    if has_value.all() or has_value.sum() < 6:
        return 0
    counted = start[has_value]
    only_on_the_hour = not (counted % 60).any() and (start % 60).any()
    return 60 if only_on_the_hour and (np.diff(np.unique(counted)) == 60).any() else 0


def _of_day(
    long: pd.DataFrame,
    days: Floats,
    times: pd.Series,
    read: dict[str, cells.Clock],
    problems: Problems,
) -> Floats:
    of_day = per_label(times, lambda text: read.get(text, clocks.NO_CLOCK).start, np.float32)
    problems.add(np.isnan(of_day), times, "is not a time of day. Write it like 16:00 or 4:00 PM.")
    if "time" not in long:
        return of_day
    if any(time.has_half for time in read.values()):
        return clocks.beside_pm(of_day, clocks.site_days(long, days), times, read)
    is_padded = any(text.startswith("0") or cells.kind(text) == "number" for text in read)
    return clocks.past_noon(of_day, days, is_padded)


def _ask_unless_whole_days(table: FileTable, mapping: Mapping) -> None:
    """Ask for the length of counts that have only dates, if something in the table speaks of evenings or weeks."""
    rows = len(table.body) / max((len(used(table.body[heading])) for heading in mapping.having("site")), default=1)
    if rows > 6 or not mapping.having("date") or any(role.time for role in mapping.columns.values()):
        return
    texts = [*table.titles, *(text for heading in mapping.having("ignore") for text in table.sample(heading)[:9])]
    hints = [text for text in texts if words.has(text, "partial") and not words.has(text, "printing", "place")]
    if rows <= 2 and all(cells.first_of_month(text) == text for text in table.sample(mapping.first("date"))):
        hints += [heading for heading in mapping.having("count", "total") if words.has(heading, "longer")]
    if hints:
        message = f"It has dates but no times, and {quoted(hints[0])} suggests that the counts are not of one day."
        raise needs_answer(f"{message} Give the length in minutes.", "minutes")


def _as_headed(long: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    """Read "Jan-23" under "Month" as a month, and "4:15" under "Time (PM)" as afternoon."""
    if words.only(headings.get("date", ""), "month", beside=("year",)):
        long = long.assign(date=relabel(long["date"], lambda text: re.sub(r"^(\D{3,})-(\d\d)$", r"\1 20\2", text)))
    if {"am", "pm"} & set(words.split(headings.get("time", ""))) == {"pm"} and "period" not in long:
        long = long.assign(time=relabel(long["time"], lambda text: f"{text} PM" if text[-1:].isdigit() else text))
    return long


def _lists_passers_by(long: pd.DataFrame, mapping: Mapping, start: Floats, has_clock: bool, has_length: bool) -> bool:
    """Whether these are the moments at which people passed, rather than the starts of intervals."""
    some = start[:5000][np.isfinite(start[:5000])]
    moments = np.unique(some)
    steps = np.round(np.diff(moments))
    is_on_grid = not len(moments) or np.mean(np.round(moments) % 5 == 0) >= 0.6
    if used(long["column"]) == [""]:
        # Evenly spaced times with nothing about a person are a counter's rows, whose counts were not found.
        is_personal = any(name in long for name in ("mode", "gender", "helmet"))
        is_ticked = "mode" not in long and any(describe(heading).mode for heading in mapping.having("ignore"))
        if not has_clock or is_ticked or (is_on_grid and not is_personal and not (moments % 1).any()):
            has_averages = any(words.has(heading, "average") for heading in mapping.columns)
            raise needs_answer(f"Averages are not counts. {NO_COUNTS}" if has_averages else NO_COUNTS, "columns")
        return True
    if has_length or is_on_grid or len(steps) < (2 if (moments % 1).any() else 5):
        return False
    sizes = per_label(long["value"].iloc[:5000], cells.number)
    if np.mean(np.diff(sizes) == 1) > 0.9:
        headings = used(long["column"])
        answer = asking.that_columns_are("It numbers them, and each row is one person", "ignore", headings)
        message = f"{asking.named(headings)} rises by one in each row. Does it only number the passers-by?"
        raise needs_answer(message, "columns", answer, about=headings)
    return bool(np.unique(steps, return_counts=True)[1].max() < 0.6 * len(steps) and np.mean(sizes > 5) < 0.5)


def _texts(long: pd.DataFrame, options: ReadOptions, problems: Problems) -> tuple[pd.Series, pd.Series]:
    """The date and the time of day of each row, as text."""
    times = long["time"] if "time" in long else pd.Series(constant("", len(long)))
    if "minute" in long:
        times = joined(
            [relabel(times, dates.whole), relabel(long["minute"], lambda text: dates.whole(text).zfill(2))], ":"
        )
    days = None
    if "date" in long:
        stamps = {text: cells.split_stamp(cells.from_serial(text)) for text in long["date"].cat.categories.tolist()}
        plain = {day: cells.first_of_month(day) for day in {day for day, _ in stamps.values()}}
        days = relabel(long["date"], lambda text: plain[stamps[text][0]])
        if "time" not in long:
            times = relabel(long["date"], lambda text: stamps[text][1])
    elif "month" in long and ("day" in long or not {"time", "period"} & set(long.columns)):
        days = dates.from_parts(long, options.year)
    elif "year" in long and options.figures == "counts":
        days = dates.in_each_year(long["year"], options)
    elif options.date:
        days = pd.Series(constant(options.date, len(long)))
    if "period" in long and "time" in long and all(text.lower() in ("am", "pm") for text in used(long["period"])):
        times = joined([times, long["period"]])
    elif "period" in long and not any(used(times)):
        return _named_periods(long, days, options, problems)
    if days is None and any(used(times)):
        raise needs_answer("It has times of day, but no date. Give the date of the count.", "date")
    if days is None:
        raise needs_answer("No column holds a date or a time. Add one, or say which column it is.", "columns")
    is_stamp = "time" not in long and any(used(times))
    return days, times if is_stamp else clocks.from_start(times, long, options.start)


def _named_periods(
    long: pd.DataFrame, days: pd.Series | None, options: ReadOptions, problems: Problems
) -> tuple[pd.Series, pd.Series]:
    """Dates and hours for periods that the file only names, such as "2024 AM"."""
    labels = joined(
        [long[name] for name in ("year", "month", "period") if name in long and (days is None or name == "period")]
    )
    periods = {label: named_period(label) or ("", label) for label in labels.cat.categories.tolist()}
    asked = tuple(" ".join(periods[label]).strip() for label in pd.unique(labels).tolist())

    def date(label: str) -> str:
        occasion, part = periods[label]
        return dates.given_date(f"{occasion} {part}".strip(), options) or dates.given_date(occasion, options)

    times = relabel(labels, lambda label: options.hours.get(periods[label][1], ""))
    for part, text in options.hours.items():
        hours = cells.clock(text)
        if hours and part in ("AM", "PM") and (hours.start >= 720) != (part == "PM"):
            raise InputError(f'The hours {quoted(text)} are not {part}. Use the 24-hour clock, as in "16:00-18:00".')
    is_dated = days is not None
    days = relabel(labels, date) if days is None else days
    known = per_label(times, bool, bool) & per_label(days, bool, bool)
    if not known.any():
        wanted = "hours" if is_dated else "date and the hours"
        message = f"It names periods ({listed(asked, 3)}) but not when they were. Give the {wanted} of each."
        raise needs_answer(message, "hours" if is_dated else "dates", about=asked)
    if not known.all():
        note(f"Left out for want of a date or hours: {listed(used(labels[~known]))}.")
        problems.bad |= ~known
    return days, times
