"""A counter whose clock is wrong for a time."""

from collections.abc import Iterator

import numpy as np

from ...base import Floats, plural, runs
from ...profiles import library
from ..finding import FLAGGED, Finding
from .episodes import episodes, finding_on_days
from .panel import Panel, median_known

LAGS = np.arange(-11, 13)
FEWEST_WEEKDAYS = 15
# People in a day, below which its shape is mostly chance.
FEWEST_PEOPLE = 100
FAR_BETTER = 0.4
TOTALS_ONLY = "Only the totals of these days are used."


def _misfits(profiles: Floats, usual: Floats) -> Floats:
    """How badly each daily shape fits the usual one when that is moved by each lag, as [lag, shape].

    Shapes are square roots of shares, so that the quiet hours count too.
    """
    return np.asarray(((profiles - usual[(np.arange(24) - LAGS[:, None]) % 24][:, None]) ** 2).sum(axis=2))


def _when(lag: int) -> str:
    return f"The daily pattern comes {plural(abs(lag), 'hour')} {'later' if lag > 0 else 'earlier'} than"


def wrong_clock(panel: Panel) -> Iterator[Finding]:
    """A finding for a whole record whose hours seem to be shifted, as when a counter is left on UTC.

    Its weekday is like none in the library until it is moved by two hours or more.
    """
    if not panel.is_hourly or len(panel.dates) < FEWEST_WEEKDAYS:
        return
    hours = panel.shape[~panel.is_weekend][0]
    if np.nansum(panel.values) < 10 * FEWEST_PEOPLE or not np.isfinite(panel.values).all(axis=1).any():
        return
    known = library.built_in().fitted
    profiles = np.sqrt(known.hours[known.has_hours, :, 0].reshape(-1, 24))
    misfit = _misfits(profiles, np.sqrt(hours / hours.sum())).min(axis=1)
    lag = -int(LAGS[misfit.argmin()])
    if abs(lag) > 1 and misfit.min() < FAR_BETTER * misfit[LAGS == 0][0]:
        message = f"{_when(lag)} at any counter in the library, so the clock may be wrong. {TOTALS_ONLY}"
        panel.explained.append((0, panel.flat.size))
        panel.has_wrong_clock = True
        yield finding_on_days(panel, 0, len(panel.dates), "clock-shift", FLAGGED, message)


def clock_shifts(panel: Panel) -> Iterator[Finding]:
    """Findings for runs of weekdays that fit the usual shape far better when moved by some hours."""
    if not panel.is_hourly or len(panel.dates) < FEWEST_WEEKDAYS or panel.has_wrong_clock:
        return
    totals = panel.values.sum(axis=1)
    weekdays = np.flatnonzero(~panel.is_weekend & (totals >= FEWEST_PEOPLE))
    if len(weekdays) < FEWEST_WEEKDAYS:
        return
    profiles = np.sqrt(panel.values[weekdays] / totals[weekdays, None])
    misfit = _misfits(profiles, median_known(profiles))
    best = np.where(misfit.min(axis=0) < FAR_BETTER * misfit[LAGS == 0][0], LAGS[misfit.argmin(axis=0)], 0)
    for lag in np.unique(best[best != 0]).tolist():
        for first, stop in episodes(runs(best == lag), 10):
            if (best[first:stop] == lag).sum() >= max(5, (stop - first) / 2):
                message = (
                    f"{_when(lag)} in the rest of the record. The counter's clock may be wrong"
                    f"{', or ignore daylight saving' if abs(lag) == 1 else ''}. {TOTALS_ONLY}"
                )
                start = int(weekdays[first])
                end = int(weekdays[stop - 1]) + 1
                if abs(lag) > 1:  # It moves busy hours into the night, on the weekends at either end too.
                    panel.explained.append((24 * (start - 2), 24 * (end + 2)))
                yield finding_on_days(panel, start, end, "clock-shift", FLAGGED, message)
