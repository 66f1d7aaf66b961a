"""A counter whose clock is wrong for a time."""

from collections.abc import Iterator

import numpy as np

from ..tables import runs
from ..text import plural
from .finding import Finding, episodes, found_days
from .panel import Panel, median_known

LAGS = np.arange(-11, 13)
FEWEST_WEEKDAYS = 15
# People in a day, below which its shape is mostly chance.
FEWEST_PEOPLE = 100


def clock_shifts(panel: Panel) -> Iterator[Finding]:
    """Weekdays whose shape fits the usual one far better when it is moved by some hours."""
    if not panel.is_hourly or len(panel.dates) < FEWEST_WEEKDAYS:
        return
    totals = panel.values.sum(axis=1)
    weekdays = np.flatnonzero(~panel.is_weekend & (totals >= FEWEST_PEOPLE))
    if len(weekdays) < FEWEST_WEEKDAYS:
        return
    shapes = np.sqrt(panel.values[weekdays] / totals[weekdays, None])
    usual = median_known(shapes)
    misfit = ((shapes - usual[(np.arange(24) - LAGS[:, None]) % 24][:, None]) ** 2).sum(axis=2)
    best = np.where(misfit.min(axis=0) < 0.4 * misfit[LAGS == 0][0], LAGS[misfit.argmin(axis=0)], 0)
    for lag in np.unique(best[best != 0]).tolist():
        for first, stop in episodes(runs(best == lag), 10):
            if (best[first:stop] == lag).sum() >= max(5, (stop - first) / 2):
                message = (
                    f"The daily pattern comes {plural(abs(lag), 'hour')} {'later' if lag > 0 else 'earlier'} than in "
                    f"the rest of the record. The counter's clock may be wrong"
                    f"{', or ignore daylight saving' if abs(lag) == 1 else ''}. Daily totals hardly change."
                )
                start, end = int(weekdays[first]), int(weekdays[stop - 1]) + 1
                if abs(lag) > 1:  # It moves busy hours into the night, on the weekends at either end too.
                    panel.explained.append((24 * (start - 2), 24 * (end + 2)))
                yield found_days(panel, start, end, "clock-shift", message)
