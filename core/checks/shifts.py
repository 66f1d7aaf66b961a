"""A lasting change in a counter's level, or in its clock."""

from collections.abc import Iterator

import numpy as np

from .. import calendar
from ..days import ratio
from ..tables import Floats, runs
from ..text import plural
from .finding import Finding, episodes, found_days
from .panel import Panel, median_known, windows

NEAR, FAR = 14, 35  # days compared on each side of a step
LEAST_STEP = np.log(1.4)


def _logs(panel: Panel) -> Floats:
    totals = panel.day_totals()
    return np.log(np.where((totals > 0) & (panel.level >= 10), totals, np.nan))


def _beside_neighbours(panel: Panel) -> tuple[Floats, bool]:
    """The log of each day's total, less what the neighbours and the day of the week explain."""
    own = _logs(panel)
    theirs = np.array([panel.on_my_dates(other, _logs(other)) for other in panel.neighbours]).reshape(-1, len(own))
    theirs -= median_known(theirs - own, 1)[:, None]
    common = median_known(theirs) if len(theirs) else own * np.nan
    both = np.isfinite(own + common)
    has_neighbours = bool(both.sum() > 0.7 * np.isfinite(own).sum() > 0)
    if has_neighbours:
        # Weather and season move some sites more than others. Weekly changes measure that, and hardly show a step.
        mine, yours = own[7:] - own[:-7], common[7:] - common[:-7]
        known = np.isfinite(mine + yours)
        own = own - common * np.clip(mine[known] @ yours[known] / (yours[known] @ yours[known] + 1e-9), 0.5, 1.5)
    weekday = calendar.weekday(panel.dates)
    local = own - median_known(windows(own, NEAR, NEAR), 1)
    return own - median_known(np.where(weekday[:, None] == np.arange(7), local[:, None], np.nan))[
        weekday
    ], has_neighbours


def _step(values: Floats, reach: int) -> Floats:
    """The median from each position on, less the median before it."""
    before, after = windows(values, reach, 0)[:, :-1], windows(values, 0, reach - 1)
    is_enough = np.minimum(np.isfinite(before).sum(axis=1), np.isfinite(after).sum(axis=1)) >= NEAR
    return np.where(is_enough, median_known(after, 1) - median_known(before, 1), 0)


def level_shifts(panel: Panel) -> Iterator[Finding]:
    if len(panel.dates) < 3 * NEAR:
        return
    residual, has_neighbours = _beside_neighbours(panel)
    known = np.flatnonzero(np.isfinite(residual))
    if len(known) < 3 * NEAR:
        return
    values = residual[known]
    near, far = _step(values, NEAR), _step(values, FAR)
    noise = median_known(np.abs(windows(np.r_[np.nan, np.diff(values)], FAR, FAR)), 1)
    # A season comes on gradually, so its near step is small beside its far one.
    size = np.where(near * far > 0, np.minimum(np.abs(near), np.abs(far)), 0)
    is_step = (size > np.maximum(LEAST_STEP if has_neighbours else np.log(2), 2 * noise)) & (
        np.abs(near) > 0.7 * np.abs(far)
    )
    places = [_sharpest(values, first, stop) for first, stop in episodes(runs(is_step), NEAR // 2)]
    steps = [(at, float(far[at])) for at in dict.fromkeys(places) if abs(far[at]) > LEAST_STEP]
    while steps:
        at, change = steps.pop(0)
        returns = bool(steps) and abs(steps[0][1] + change) < abs(change) / 2
        stop = int(known[steps[0][0]]) if steps else len(panel.dates)
        steps = steps[1:] if returns else steps
        message = (
            f"Counts {'rise' if change > 0 else 'fall'} to about {np.exp(change):.0%} of their level"
            f"{', beside other counters,' if has_neighbours else ''} and "
            f"{'later return' if returns else 'stay there'}. "
            "The sensor may have moved or been blocked, or the route may really have changed."
        )
        yield found_days(panel, int(known[at]), stop, "level-shift", message)


def _sharpest(values: Floats, first: int, stop: int) -> int:
    """The position that best parts the values around a step into two levels."""
    low = max(first - NEAR, 0)
    part = values[low : stop + NEAR]
    part = np.clip(part, *np.quantile(part, [0.1, 0.9]))
    before = np.arange(1, len(part))
    gain = np.cumsum(part - part.mean())[:-1] ** 2 / (before * (len(part) - before))
    return low + 1 + int(gain.argmax())


def clock_shifts(panel: Panel) -> Iterator[Finding]:
    totals = panel.values.sum(axis=1)
    weekdays = np.flatnonzero(~panel.is_weekend & (totals >= 100))
    if not panel.is_hourly or len(weekdays) < 15:
        return
    shapes = np.sqrt(ratio(panel.values[weekdays], totals[weekdays, None]))
    usual = median_known(shapes)
    lags = np.arange(-11, 13)
    misfit = np.array([((shapes - np.roll(usual, lag)) ** 2).sum(axis=1) for lag in lags])
    best = np.where(misfit.min(axis=0) < 0.4 * misfit[lags == 0][0], lags[misfit.argmin(axis=0)], 0)
    for lag in np.unique(best[best != 0]):
        for first, stop in episodes(runs(best == lag), 10):
            if (best[first:stop] == lag).sum() >= max(5, (stop - first) / 2):
                message = (
                    f"The daily pattern comes {plural(abs(int(lag)), 'hour')} {'later' if lag > 0 else 'earlier'} "
                    "than in the "
                    "rest of the record. The counter's clock may be wrong, or ignore daylight saving. "
                    "Daily totals hardly change."
                )
                yield found_days(panel, weekdays[first], weekdays[stop - 1] + 1, "clock-shift", message)
