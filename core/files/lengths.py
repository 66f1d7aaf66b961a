"""How long each count lasted: as the file states it, or else from the spacing of its times."""

import re

import numpy as np
import pandas as pd

from ..errors import NeedsAnswerError
from ..tables import Floats, group_ids, per_label, relabel, run_starts, used
from ..text import duration, listed
from . import cells, dates, limits
from .clocks import NO_CLOCK, numbered_hours
from .melt import Problems
from .options import ReadOptions

UNITS = {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60}


def _length(text: str, unit: float) -> float:
    if found := re.fullmatch(r"(\d+):(\d\d)(?::00)?", text, re.A):
        return 60.0 * int(found[1]) + int(found[2])
    if found := re.fullmatch(r"(?:pt)?([\d.,]+) ?(m|h|d)[a-z]*\.?", text.lower()):
        return cells.number(found[1]) * {"m": 1, "h": 60, "d": 1440}[found[2]]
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
        minutes = per_label(texts, lambda text: _length(text, unit) if text else options.minutes or np.nan)
    elif "end" in long:
        texts = long["end"]
        stamps = {text: cells.split_stamp(cells.from_serial(text)) for text in texts.cat.categories.tolist()}
        ends = {t: cells.Clock(0) for t, (day, time) in stamps.items() if not time and cells.date_parts(day)}
        ends |= {t: found for t, (_, time) in stamps.items() if (found := cells.clock(time or t, True))}
        ends |= numbered_hours(used(texts))
        minutes = per_label(texts, lambda text: ends.get(text, NO_CLOCK).start if text else np.nan) - start % 1440
        if any(cells.date_parts(day) for day, _ in stamps.values()):
            days = relabel(texts, lambda text: stamps[text][0])
            minutes += 1440 * (dates.day_numbers(days, long, options, problems, []) - start // 1440)
            minutes += 0 if any(used(times)) else 1440  # a last day is counted too
        else:
            # Without AM or PM, an end at 1:00 follows a start at 12:45 or 11:00.
            is_bare = not any(found.has_half or found.start >= 780 for found in ends.values())
            minutes = np.where(minutes < 0, minutes % (720 if is_bare else 1440), minutes)
            minutes = np.where((minutes == 0) & (start % 1440 == 0), 1440, minutes)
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


def from_steps(long: pd.DataFrame, start: Floats, notes: list[str]) -> Floats:
    """Lengths from the spacing of the times: each site's usual step, or a day's own where a counter was reset."""
    known = np.isfinite(start)
    if not known.any():
        return start
    if (months := _whole_months(start, "month" in long and "day" not in long and "date" not in long)) is not None:
        notes.append("Each count was taken as a whole month's.")
        return months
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


def _whole_months(start: Floats, is_stated: bool) -> Floats | None:
    """The length of each month, if the counts all start on the first and follow each other month by month."""
    if (start[:100] % 1440 > 0).any():
        return None
    moments = np.where(np.isfinite(start), start, np.nanmin(start)).astype("datetime64[m]")
    months = moments.astype("datetime64[M]")
    if (months != moments).any() or not (is_stated or (np.diff(np.unique(months)).astype(int) == 1).sum() >= 2):
        return None
    return np.asarray(((months + 1).astype("datetime64[m]") - moments).astype(float))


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
