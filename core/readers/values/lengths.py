"""How long each count lasted: as the file states it, or else from the spacing of its times."""

import re

import numpy as np
import pandas as pd

from ...base import (
    Floats,
    Ints,
    collected_notes,
    duration,
    group_ids,
    listed,
    note,
    per_label,
    relabel,
    run_starts,
    used,
)
from .. import cells, limits
from ..options import ReadOptions
from ..questions import needs_answer
from . import dates
from .clocks import NO_CLOCK, numbered_hours
from .problems import Problems

USUAL_STEPS = (1, 5, 10, 15, 20, 30, 60, 1440)
UNITS = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60, "days": 1440.0}


def length_in_minutes(text: str, unit: float) -> float:
    if length_match := re.fullmatch(r"(\d+):(\d\d)(?::00)?", text, re.A):
        return 60.0 * int(length_match[1]) + int(length_match[2])
    if length_match := re.fullmatch(r"(?:pt)?([\d.,]+) ?(m|h|d)[a-z]*\.?", text.lower()):
        return cells.number(length_match[1]) * {"m": 1, "h": 60, "d": 1440}[length_match[2]]
    return cells.number(text, mark_groups=not text.endswith("000") and unit == 1) * unit


def stated(
    long: pd.DataFrame,
    start: Floats,
    times: pd.Series,
    clocks: dict[str, cells.Clock],
    options: ReadOptions,
    problems: Problems,
) -> Floats | None:
    if named := [name for name in UNITS if name in long]:
        texts, unit = long[named[0]], UNITS[named[0]]
        minutes = per_label(texts, lambda text: length_in_minutes(text, unit) if text else options.minutes or np.nan)
        if not any(fix.get("role") in UNITS for fix in options.columns.values()):
            _ask_if_overlapping(long.iloc[:5000], start[:5000], minutes[:5000])
    elif "end" in long:
        texts = long["end"]
        texts = texts.cat.remove_unused_categories()
        stamps = {text: cells.split_stamp(cells.from_serial(text)) for text in texts.cat.categories.tolist()}
        ends = {t: cells.Clock(0) for t, (day, time) in stamps.items() if not time and cells.date_parts(day)}
        ends |= {t: end_time for t, (_, time) in stamps.items() if (end_time := cells.clock(time or t, True))}
        ends |= numbered_hours(used(texts))
        minutes = per_label(texts, lambda text: ends.get(text, NO_CLOCK).start if text else np.nan) - start % 1440
        if all(any(clock.utc_offset for clock in side.values()) for side in (clocks, ends)):  # clocks change mid-count
            minutes += per_label(times, lambda text: clocks.get(text, NO_CLOCK).utc_offset)
            minutes -= per_label(texts, lambda text: ends.get(text, NO_CLOCK).utc_offset)
        if any(cells.date_parts(day) for day, _ in stamps.values()):
            days = relabel(texts, lambda text: stamps[text][0])
            with collected_notes():  # the start dates have said the same
                minutes += 1440 * (dates.day_numbers(days, long, options, problems) - start // 1440)
            # A last day is counted too, unless it is the day on which the next count starts.
            runs_on = (minutes > 0).all() and np.isin(start + minutes, start).mean() >= 0.5
            minutes += 0 if any(used(times)) or runs_on else 1440
        else:
            # Without AM or PM, an end at 1:00 follows a start at 12:45 or 11:00.
            is_bare = not any(end.has_half or end.start >= 780 for end in ends.values())
            minutes = np.where(minutes < 0, minutes % (720 if is_bare else 1440), minutes)
            minutes = np.where((minutes == 0) & (start % 1440 == 0), 1440, minutes)
        minutes = np.where(np.floor(minutes) % 5 == 4, np.floor(minutes) + 1, minutes)  # "6:00" to "6:59"
    elif any(clock.end > 0 for clock in clocks.values()):
        texts = times
        minutes = per_label(times, lambda text: clocks.get(text, NO_CLOCK).end - clocks.get(text, NO_CLOCK).start)
    else:
        return None
    minutes = np.round(minutes)
    is_plausible = (minutes >= 1) & (minutes <= limits.LONGEST_MINUTES)
    problems.add(~is_plausible, texts, "does not give a plausible length. A count lasts from 1 minute to a year.")
    return np.where(is_plausible, minutes, np.nan)


def _ask_if_overlapping(long: pd.DataFrame, start: Floats, minutes: Floats) -> None:
    """Ask about lengths that run past the next row's start, which are probably that of the whole study."""
    ids = group_ids(long, [name for name in ("column", "site", "mode", "direction") if name in long])
    steps = pd.Series(start).groupby(ids).diff().abs().to_numpy()
    overlaps = (steps < minutes - 1)[steps > 0]
    if len(overlaps) > 2 and overlaps.mean() > 0.5:
        message = "Its rows are closer together than the length that they give. Say to ignore the column of lengths"
        raise needs_answer(f"{message}, or confirm its role.", "columns")


def from_steps(long: pd.DataFrame, start: Floats) -> Floats:
    """Lengths from the spacing of the times: each site's usual step, or a day's own where a counter was reset."""
    known = np.isfinite(start)
    if not known.any():
        return start
    if (months := _whole_months(start, _names_months(long))) is not None:
        note("Each count was taken as a whole month's.")
        return months
    origin = np.nanmin(start) // 1440 * 1440
    span = int(np.nanmax(start) - origin) // 1440 * 1440 + 2880

    def on_one_line() -> Ints:
        """Each row's place on a line of time in which each series has a stretch of its own."""
        keys = group_ids(long, [name for name in ("site", "mode") if name in long])
        keys *= span
        keys -= int(origin)
        return np.add(keys, start, out=keys, where=known, casting="unsafe")

    moments = on_one_line() if known.all() else on_one_line()[known]
    moments.sort(kind="stable")  # quick on runs that are already in order
    moments = moments[np.r_[True, moments[1:] != moments[:-1]]]
    firsts = np.unique(np.searchsorted(moments, np.arange(0, moments[-1] + 1, span)))
    steps = np.zeros(len(moments), np.int32)
    np.subtract(moments[1:], moments[:-1], out=steps[:-1], casting="unsafe")
    steps[firsts - 1] = 0
    overall = _usual_step(steps, moments)
    owns = [
        _commonest(site_steps)
        if len(site_steps) > 8 or set(site_steps[(site_steps > 0) & (site_steps < 720)]) == {60}
        else 0
        for site_steps in np.split(steps, firsts[1:])
    ]
    day_firsts = run_starts(moments // 1440)
    usual = np.where(np.isin(owns, USUAL_STEPS), owns, overall)[np.searchsorted(firsts, day_firsts, side="right") - 1]
    within = steps.astype(np.float32)
    within[steps == 0] = within[day_firsts - 1] = np.nan
    least = np.fmin.reduceat(within, day_firsts)
    most = np.fmax.reduceat(within, day_firsts)
    sizes = np.diff(day_firsts, append=len(moments))
    is_own = (least == most) & ((sizes * least == 1440) | ((sizes >= 6) & (least <= 60)))
    is_finer = (least < usual) & (sizes > 1440 / usual)
    by_day: Floats = np.where(is_own | is_finer, least, usual).astype(float)
    if len(set(by_day.tolist())) == 1:
        return np.broadcast_to(by_day[0], len(start))
    note(f"The intervals vary: {listed(map(duration, sorted(set(by_day.tolist()))))}.")
    days = np.searchsorted(moments[day_firsts] // 1440, on_one_line() // 1440, side="right") - 1
    return by_day[np.maximum(days, 0)]


def _names_months(long: pd.DataFrame) -> bool:
    if "date" in long:
        return all(cells.first_of_month(text) != text for text in long["date"].iloc[:100].tolist() if text)
    return "month" in long and "day" not in long


def _whole_months(start: Floats, is_stated: bool) -> Floats | None:
    """The length of each month, if the counts all start on the first and follow each other month by month."""
    if (start[:100] % 1440 > 0).any():
        return None
    moments = np.where(np.isfinite(start), start, np.nanmin(start)).astype("datetime64[m]")
    months = moments.astype("datetime64[M]")
    if (months != moments).any() or not (is_stated or (np.diff(np.unique(months)).astype(int) == 1).sum() >= 2):
        return None
    return np.asarray(((months + np.timedelta64(1, "M")).astype("datetime64[m]") - moments).astype(float))


def _commonest(steps: np.ndarray) -> int:
    some = steps[:: len(steps) // 100_000 + 1]
    values, counts = np.unique(some[some > 0], return_counts=True)
    return int(values[counts.argmax()]) if len(values) else 0


def _may_be_periods(days_apart: np.ndarray) -> bool:
    """Whether dates are spaced as weeks, months or years are, though a few may be missing."""
    if len(days_apart) < 2 or days_apart.min() < 7:
        return False
    return bool((days_apart <= days_apart.min() + 3).mean() > 0.7)


def _usual_step(steps: np.ndarray, moments: np.ndarray) -> int:
    step = _commonest(steps)
    if (moments % 1440 == 0).all():
        if not _may_be_periods(steps[steps > 0] // 1440):
            if step != 1440:
                note("There are dates but no times, so each count was taken as a whole day.")
            return 1440
    elif step == 1440 and (((moments + 120) % 1440 < 480).all() or (steps == 1440).sum() >= 28):
        return 1440  # days that begin at night, as another zone's midnight does
    elif (
        step
        and 1440 % step == 0
        and not (len(steps) < 200 and 0 < ((steps > 0) & (steps < step - 1)).sum() <= 3)  # rows may have been left out
        and (step <= 60 or (step < 1440 and np.mean(steps[steps > 0] == step) > 0.9 and (steps > 0).sum() > 1))
    ):
        return step
    raise needs_answer(
        "It does not say how long each count lasted, and its times do not show it. Give the length in minutes.",
        "minutes",
    )
