"""When each count starts and how long it lasts."""

import re

import numpy as np
import pandas as pd

from ..errors import InputError, NeedsAnswerError
from ..tables import Floats, constant, group_ids, per_label, relabel, run_starts, used
from ..text import clock as clock_text
from ..text import duration, listed, quoted
from . import cells, dates, limits
from .headings import named_period
from .melt import Problems, joined
from .options import ReadOptions

NO_CLOCK = cells.Clock(np.nan)


def place(
    long: pd.DataFrame, options: ReadOptions, says_ending: bool, problems: Problems, notes: list[str]
) -> tuple[Floats, Floats | None]:
    """Each row's start in minutes since 1970, and its length. The length is None for a list of passers-by."""
    day_texts, time_texts = _texts(long, options, problems, notes)
    start = 1440 * dates.day_numbers(day_texts, long, options, problems, notes)
    has_clock = any(used(time_texts))
    clocks = _clocks(time_texts, long, options, notes)
    of_day = per_label(time_texts, lambda text: clocks.get(text, NO_CLOCK).start)
    problems.add(np.isnan(of_day), time_texts, "is not a time of day. Write it like 16:00 or 4:00 PM.")
    if has_clock and not any(found.has_half for found in clocks.values()):
        of_day = _past_noon(of_day, start, notes)
    start += of_day
    if used(long["column"]) == [""] and not has_clock:
        raise InputError("No column holds counts. Add a column of numbers, headed Count, Bicycles or Pedestrians.")
    minutes = _stated_lengths(long, start, time_texts, clocks, options, problems)
    is_stated_range = minutes is not None and "minutes" not in long and "hours" not in long
    if minutes is None and (used(long["column"]) == [""] or (options.minutes is None and _is_irregular(start))):
        return _local(start, clocks, options, notes), None
    start = np.round(start)
    if minutes is None:
        minutes = np.full(len(long), float(options.minutes)) if options.minutes else _steps(long, start, notes)
    hours = {clocks[text].start for text in clocks if text}
    to_24 = 1440 in hours and 0 not in hours and len(hours) > 12
    is_ending = options.period_ending if options.period_ending is not None else has_clock and (says_ending or to_24)
    if is_ending and not is_stated_range:
        notes.append("Each time was taken as the end of its interval.")
        start = start - minutes
    return _local(start, clocks, options, notes), minutes


def _texts(
    long: pd.DataFrame, options: ReadOptions, problems: Problems, notes: list[str]
) -> tuple[pd.Series, pd.Series]:
    """The date and the time of day of each row, as text."""
    times = long["time"] if "time" in long else pd.Series(constant("", len(long)))
    if "minute" in long:
        times = joined(
            [relabel(times, dates.whole), relabel(long["minute"], lambda text: dates.whole(text).zfill(2))], ":"
        )
    days = None
    if "date" in long:
        stamps = {text: cells.split_stamp(dates.from_serial(text)) for text in long["date"].cat.categories.tolist()}
        days = relabel(long["date"], lambda text: stamps[text][0])
        if "time" not in long:
            times = relabel(long["date"], lambda text: stamps[text][1])
    elif "month" in long and "day" in long:
        days = dates.from_parts(long, options.year)
    elif options.date:
        days = pd.Series(constant(options.date, len(long)))
    if "period" in long and "time" in long and all(text.lower() in ("am", "pm") for text in used(long["period"])):
        times = joined([times, long["period"]])
    elif "period" in long and not any(used(times)):
        return _named_periods(long, days, options, problems, notes)
    if days is None and any(used(times)):
        raise NeedsAnswerError("It has times of day, but no date. Give the date of the count.", "date")
    if days is None:
        raise NeedsAnswerError("No column holds a date or a time. Add one, or say which column it is.", "columns")
    if not any(used(times)) and (options.start or "start" in long):
        times = pd.Series(constant(options.start, len(long))) if options.start else long["start"]
    return days, times


def _named_periods(
    long: pd.DataFrame, days: pd.Series | None, options: ReadOptions, problems: Problems, notes: list[str]
) -> tuple[pd.Series, pd.Series]:
    """Dates and hours for periods that the file only names, such as "2024 AM"."""
    labels = joined(
        [long[name] for name in ("year", "month", "period") if name in long and (days is None or name == "period")]
    )
    periods = {label: named_period(label) or ("", label) for label in labels.cat.categories.tolist()}
    asked = tuple(" ".join(periods[label]).strip() for label in pd.unique(labels).tolist())

    def date(label: str) -> str:
        occasion, part = periods[label]
        return options.dates.get(f"{occasion} {part}".strip()) or options.dates.get(occasion, "")

    times = relabel(labels, lambda label: options.hours.get(periods[label][1], ""))
    is_dated = days is not None
    days = relabel(labels, date) if days is None else days
    known = per_label(times, bool, bool) & per_label(days, bool, bool)
    if not known.any():
        wanted = "hours" if is_dated else "date and the hours"
        message = f"It names periods ({listed(asked, 3)}) but not when they were. Give the {wanted} of each."
        raise NeedsAnswerError(message, "hours" if is_dated else "dates", asked)
    if not known.all():
        notes.append(f"Left out for want of a date or hours: {listed(used(labels[~known]))}.")
        problems.bad |= ~known
    return days, times


def _clocks(times: pd.Series, long: pd.DataFrame, options: ReadOptions, notes: list[str]) -> dict[str, cells.Clock]:
    """Each distinct time that can be read. An empty one is midnight where it was part of a timestamp."""
    texts = [text for text in used(times) if text]
    if texts and all(cells.kind(text) == "number" for text in texts[: len(texts) // 2 + 1]) and "time" in long:
        return _numbered_hours(texts)
    begins = options.start or (used(long["start"])[-1] if "start" in long else "")
    first = cells.clock(begins) if begins else None
    if begins and first is None:
        raise InputError(f"The start {quoted(begins)} is not a time of day. Write it like 16:00 or 4:00 PM.")
    counted_from_zero = {text: found for text in texts if (found := cells.elapsed(text))}
    if any(found.start == 0 for found in counted_from_zero.values()) and (first or not all(map(cells.clock, texts))):
        if first is None:
            raise NeedsAnswerError(
                f"Its rows, such as {quoted(texts[0])}, count from a start that it does not give. Give the start time.",
                "start",
            )
        if "start" in long and len(used(long["start"])) > 1:
            raise InputError("It holds several forms with different start times. Put each on a sheet of its own.")
        return {
            text: cells.Clock(first.start + a, first.start + b, has_half=True)
            for text, (a, b, *_) in counted_from_zero.items()
        }
    clocks = {text: found for text in texts if (found := cells.clock(text, True))}
    if len({found.end for found in clocks.values()}) <= 2 < len(clocks) and all(
        re.fullmatch(r"\d\d:\d\d-\d\d:00", text) for text in clocks
    ):
        clocks = {text: cells.Clock(found.start, has_zone=True) for text, found in clocks.items()}  # offsets, not ends
    if first and first.start >= 780 and clocks and min(found.start for found in clocks.values()) == first.start - 720:
        notes.append(f"The times were taken as afternoon, since the count starts at {clock_text(first.start)}.")
        clocks = {text: cells.Clock(a + 720, b + 720, has_half=True) for text, (a, b, *_) in clocks.items()}
    return clocks if "time" in long and texts else clocks | {"": cells.Clock(0)}


def _numbered_hours(texts: list[str]) -> dict[str, cells.Clock]:
    """Times written as 16, 16.5, 16.30, 1630 or a spreadsheet's fraction of a day."""
    values = {text: value for text in texts if 0 <= (value := cells.number(text)) <= 2400}
    fractions = {round(value % 1, 2) for value in values.values()}
    if sum(value >= 100 for value in values.values()) > len(values) / 2:
        minutes = {text: value // 100 * 60 + value % 100 for text, value in values.items() if value % 100 < 60}
    elif fractions != {0} and max(values.values(), default=0) <= 1:
        minutes = {text: round(value * 1440) for text, value in values.items()}
    elif fractions <= {0, 0.15, 0.3, 0.45}:
        minutes = {text: value // 1 * 60 + round(value % 1 * 100) for text, value in values.items()}
    else:
        minutes = {text: value * 60 for text, value in values.items() if value % 0.25 == 0}
    return {text: cells.Clock(start) for text, start in minutes.items() if start <= 1440}


def _past_noon(of_day: Floats, day: Floats, notes: list[str]) -> Floats:
    """A sheet that runs 12:45, 1:00, 1:15 has gone on into the afternoon."""
    if not np.nanmax(of_day, initial=0) < 780 or (of_day < 60).any():
        return of_day
    of_day = of_day.copy()
    turns = np.flatnonzero((of_day[:-1] >= 720) & (of_day[1:] < 420) & (day[:-1] == day[1:])) + 1
    for at in turns:
        while at < len(of_day) and day[at] == day[at - 1] and of_day[at] < 720 and of_day[at] + 720 > of_day[at - 1]:
            if of_day[at] + 720 - of_day[at - 1] > 300:
                break
            of_day[at] += 720
            at += 1
    if len(turns):
        notes.append("Times that follow 12 noon without AM or PM were taken as afternoon.")
    return of_day


def _length(text: str, unit: int) -> float:
    if found := re.fullmatch(r"(\d+):(\d\d)(?::00)?", text, re.A):
        return 60.0 * int(found[1]) + int(found[2])
    if found := re.fullmatch(r"(?:pt)?([\d.,]+) ?(m|h|d)[a-z]*\.?", text.lower()):
        return cells.number(found[1]) * {"m": 1, "h": 60, "d": 1440}[found[2]]
    return cells.number(text, mark_groups=not text.endswith("000") and unit == 1) * unit


def _stated_lengths(
    long: pd.DataFrame,
    start: Floats,
    times: pd.Series,
    clocks: dict[str, cells.Clock],
    options: ReadOptions,
    problems: Problems,
) -> Floats | None:
    if "minutes" in long or "hours" in long:
        texts, unit = (long["minutes"], 1) if "minutes" in long else (long["hours"], 60)
        minutes = per_label(texts, lambda text: _length(text, unit) if text else options.minutes or np.nan)
    elif "end" in long:
        texts = long["end"]
        stamps = {text: cells.split_stamp(text) for text in texts.cat.categories.tolist()}
        ends = _numbered_hours(used(texts)) or {
            t: cells.clock(time or t, True) or cells.Clock(0) for t, (_, time) in stamps.items()
        }
        minutes = per_label(texts, lambda text: ends.get(text, NO_CLOCK).start if text else np.nan) - start % 1440
        if any(cells.date_parts(day) for day, _ in stamps.values()):
            days = relabel(texts, lambda text: stamps[text][0])
            minutes += 1440 * (dates.day_numbers(days, long, options, problems, []) - start // 1440)
            minutes += 0 if any(used(times)) else 1440  # a last day is counted too
        else:
            minutes = np.where(minutes <= 0, minutes + 1440, minutes)
        minutes = np.where(np.floor(minutes) % 5 == 4, np.floor(minutes) + 1, minutes)  # "6:00" to "6:59"
    elif any(found.end > 0 for found in clocks.values()):
        texts = times
        minutes = per_label(times, lambda text: clocks.get(text, NO_CLOCK).end - clocks.get(text, NO_CLOCK).start)
    else:
        return None
    minutes = np.round(minutes)
    is_plausible = (minutes >= 1) & (minutes <= limits.LONGEST_MINUTES)
    problems.add(~is_plausible, texts, "does not give a plausible length. A count lasts from 1 minute to a year.")
    return np.where(is_plausible, minutes, np.nan)


def _is_irregular(start: Floats) -> bool:
    """Whether these are the moments at which people passed, rather than the starts of intervals."""
    moments = np.unique(start[:5000][np.isfinite(start[:5000])])
    steps = np.round(np.diff(moments))
    on_the_grid = np.mean(np.round(moments) % 5 == 0) if len(moments) else 1
    return len(steps) >= 5 and on_the_grid < 0.6 and np.unique(steps, return_counts=True)[1].max() < 0.6 * len(steps)


def _steps(long: pd.DataFrame, start: Floats, notes: list[str]) -> Floats:
    """Lengths from the spacing of the times: each site's usual step, or a day's own where a counter was reset."""
    known = np.isfinite(start)
    if not known.any():
        return start
    span = int(np.nanmax(start) - (origin := np.nanmin(start) // 1440 * 1440)) // 1440 * 1440 + 2880
    series = group_ids(long, [name for name in ("site", "mode") if name in long])
    keys = series * span + np.where(known, start - origin, 0).astype(np.int64)
    moments = np.sort(keys[known])
    moments = moments[run_starts(moments)]
    steps = np.diff(moments, append=moments[-1] + 2 * span)
    steps[np.r_[moments[1:] // span != moments[:-1] // span, True]] = 0
    overall = _usual_step(steps, moments, notes)
    usual = np.empty(len(moments))
    firsts = run_starts(moments // span)
    for first, stop in zip(firsts, [*firsts[1:], len(moments)], strict=True):
        own = _commonest(steps[first:stop])
        usual[first:stop] = own if stop - first > 8 and own in (1, 5, 10, 15, 20, 30, 60, 1440) else overall
    day_firsts = run_starts(moments // 1440)
    within = np.where((steps > 0) & (moments % 1440 + steps < 1440), steps, np.nan)
    least, most = np.fmin.reduceat(within, day_firsts), np.fmax.reduceat(within, day_firsts)
    sizes = np.diff(day_firsts, append=len(moments))
    is_own = (least == most) & ((sizes * least == 1440) | ((sizes >= 6) & (least <= 60)))
    is_finer = (least < usual[day_firsts]) & (sizes > 1440 / usual[day_firsts])
    by_day = np.where(is_own | is_finer, least, usual[day_firsts])
    if len(set(by_day.tolist())) == 1:
        return np.full(len(start), by_day[0])
    notes.append(f"The intervals vary: {listed(map(duration, sorted(set(by_day.tolist()))))}.")
    return by_day[np.maximum(np.searchsorted(moments[day_firsts] // 1440, keys // 1440, side="right") - 1, 0)]


def _commonest(steps: np.ndarray) -> int:
    values, counts = np.unique(steps[steps > 0], return_counts=True)
    return int(values[counts.argmax()]) if len(values) else 0


def _usual_step(steps: np.ndarray, moments: np.ndarray, notes: list[str]) -> int:
    step = _commonest(steps)
    if (moments % 1440 == 0).all():
        is_periodic = (
            (steps > 0).sum() >= 2 and steps[steps > 0].min() >= 7 * 1440 and np.ptp(steps[steps > 0]) <= 3 * 1440
        )
        if not is_periodic:
            if step != 1440:
                notes.append("There are dates but no times, so each count was taken as a whole day.")
            return 1440
    elif (
        step
        and 1440 % step == 0
        and (step <= 60 or (step < 1440 and np.mean(steps[steps > 0] == step) > 0.9 and (steps > 0).sum() > 1))
    ):
        return step
    raise NeedsAnswerError(
        "It does not say how long each count lasted, and its times do not show it. Give the length in minutes.",
        "minutes",
    )


def _local(start: Floats, clocks: dict[str, cells.Clock], options: ReadOptions, notes: list[str]) -> Floats:
    """Convert a file that is wholly in UTC. Any other time is the wall clock as written."""
    written = [found for text, found in clocks.items() if text]
    if not written or not all(found.is_utc for found in written):
        if options.timezone and not any(found.has_zone for found in written):
            notes.append("The times are not marked as UTC, so they were taken as local and not converted.")
        return start
    if options.timezone is None:
        notes.append("The times are in UTC, and were left so. Give the time zone to turn them into local time.")
        return start
    instants = pd.to_datetime(np.round(start * 60), unit="s", utc=True)
    local = instants.tz_convert(options.timezone).tz_localize(None)
    return np.asarray((local - pd.Timestamp(0)) / pd.Timedelta(minutes=1), float)
