"""Counts far above anything usual: spikes, and surges in the night."""

from collections.abc import Iterator

import numpy as np

from ..days import ratio
from ..tables import runs
from ..text import figure, rounded
from .finding import EXCLUDED, FLAGGED, Finding, episodes, found
from .panel import Panel, median_known

NIGHT = slice(0, 5)
# Times the site's busy hour or day, and times what is usual just then.
ODD, ODD_FOR_THE_TIME = 3, 4
IMPOSSIBLE, IMPOSSIBLE_FOR_THE_TIME = 6, 10
BEYOND_ANY_EVENT = 25
# A club ride or a school outing can bring this many past the quietest counter.
A_GROUP = 40


def spikes(panel: Panel) -> Iterator[Finding]:
    values, usual = panel.flat, panel.usual.ravel()
    lived = panel.values[panel.day_totals() > 0]
    if len(lived) < 5:
        return
    busy = max(float(np.quantile(np.nanmax(lived, axis=1), 0.9 if len(lived) >= 28 else 0.5)), A_GROUP / ODD)
    is_odd = (values > ODD * busy) & (values > ODD_FOR_THE_TIME * usual)
    for first, stop in episodes(runs(is_odd), 2 if panel.is_hourly else 0):
        at = first + int(np.nanargmax(values[first:stop]))
        peak = values[at]
        # An event builds up and ebbs away. A fault comes out of nothing.
        around = np.r_[values[max(first - 1, 0) : first], values[stop : stop + 1]]
        is_sudden = stop - first <= 2 and not (around > max(peak / 5, 1.5 * busy)).any()
        is_night = panel.is_hourly and at % 24 < NIGHT.stop
        is_shared = panel.weather[at // panel.values.shape[1]] > 2
        limit = IMPOSSIBLE * (1 if panel.is_hourly else 1.5) if is_sudden or is_night else BEYOND_ANY_EVENT
        is_sure = peak > max(limit * busy, 3 * A_GROUP) and peak > IMPOSSIBLE_FOR_THE_TIME * usual[at] and not is_shared
        unit = "hour" if panel.is_hourly else "day"
        message = (
            f"{figure(peak)} in one {unit}, "
            f"when about {rounded(usual[at])} is usual and a busy {unit} has {rounded(busy)}."
        )
        verdict = "That is almost surely a fault." if is_sure else "It may be an event, or a fault."
        yield found(panel, first, stop, "spike", EXCLUDED if is_sure else FLAGGED, f"{message} {verdict}")


def _night_against_usual(panel: Panel) -> np.ndarray:
    return ratio(panel.values[:, NIGHT].sum(axis=1), panel.usual[:, NIGHT].sum(axis=1) + 3)


def night_surges(panel: Panel) -> Iterator[Finding]:
    if not panel.is_hourly or len(panel.dates) < 5:
        return
    night = panel.values[:, NIGHT].sum(axis=1)
    beside = [panel.on_my_dates(other, _night_against_usual(other)) for other in panel.neighbours if other.is_hourly]
    shared = np.fmax(median_known(np.array(beside)), 1) if beside else 1  # as on New Year's Eve
    is_surge = (_night_against_usual(panel) > 8 * shared) & (night > A_GROUP) & (night > panel.level / 5)
    for first, stop in episodes(runs(is_surge), 3):
        worst = first + int(np.nanargmax(night[first:stop]))
        message = (
            f"Up to {figure(night[worst])} between midnight and 5 am, "
            f"when about {rounded(panel.usual[worst, NIGHT].sum())} "
            "is usual. Rain, insects or animals can set a sensor off."
        )
        yield found(panel, 24 * first, 24 * (stop - 1) + NIGHT.stop, "night-surge", FLAGGED, message)
