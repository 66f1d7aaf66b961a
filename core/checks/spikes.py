"""Counts far above anything usual: spikes, and surges in the night."""

from collections.abc import Iterator

import numpy as np

from ..days import ratio
from ..tables import Floats, runs
from ..text import figure, rounded
from .finding import EXCLUDED, FLAGGED, Finding, episodes, found, overlaps_any
from .panel import LONG, Panel, median_known

NIGHT = slice(0, 5)
FEWEST_DAYS = 5
# Times what is usual just then.
ODD_FOR_THE_TIME, IMPOSSIBLE_FOR_THE_TIME = 4, 10
# Times the site's busy hour or day.
ODD, ODD_IN_A_SHORT_COUNT = 3, 6
IMPOSSIBLE_AT_NIGHT, IMPOSSIBLE_IF_SUDDEN, BEYOND_ANY_EVENT = 6, 10, 25
# A club ride can bring a group past the quietest counter, and a race or a parade a crowd.
A_GROUP, A_CROWD = 40, 1000
NEW_YEAR = (1, 1)


def spikes(panel: Panel) -> Iterator[Finding]:
    if len(panel.dates) < FEWEST_DAYS:
        return
    values, width = panel.flat, panel.width
    peaks = np.fmax.reduce(panel.values, axis=1)
    peaks = np.sort(peaks[peaks > 0])
    if len(peaks) < FEWEST_DAYS:
        return
    busy = max(float(peaks[int((0.9 if len(peaks) >= LONG else 0.7) * (len(peaks) - 1))]), A_GROUP / ODD)
    # A week says little about how busy a site can be.
    least = ODD * busy if len(peaks) >= LONG else max(ODD_IN_A_SHORT_COUNT * busy, 3 * A_GROUP)
    if peaks[-1] <= least:
        return
    is_odd = (values > least) & (values > ODD_FOR_THE_TIME * panel.usual.ravel())
    spans = episodes(runs(is_odd), 2 if panel.is_hourly else 0)
    impossible = [span for span in spans if _is_impossible(panel, *span, busy)]
    # A counter that runs wild stays high between its peaks.
    sure = episodes(impossible, 3 * width, lambda first, stop: not (values[first:stop] < busy).mean() > 0.5)
    odd = episodes([span for span in spans if not overlaps_any(*span, sure)], 3 * width)
    for action, chosen in ((EXCLUDED, sure), (FLAGGED, odd)):
        for first, stop in chosen:
            panel.explained.append((first, stop))
            yield found(panel, first, stop, "spike", action, _describe(panel, first, stop, busy, action, sure))


def _is_impossible(panel: Panel, first: int, stop: int, busy: float) -> bool:
    values = panel.flat
    at = first + int(np.nanargmax(values[first:stop]))
    peak, day = values[at], at // panel.width
    if peak <= IMPOSSIBLE_FOR_THE_TIME * panel.usual.ravel()[at] or panel.weather[day] > 2:
        return False
    if panel.is_hourly and at % 24 < NIGHT.stop and not panel.falls_on(NEW_YEAR)[day]:
        return bool(peak > max(IMPOSSIBLE_AT_NIGHT * busy, 3 * A_GROUP))
    # An event builds up and ebbs away. A fault comes out of nothing.
    around = np.r_[values[max(first - 1, 0) : first], values[stop : stop + 1]]
    is_sudden = stop - first == 1 and not (around > max(peak / 10, 1.5 * busy)).any()
    limit = IMPOSSIBLE_IF_SUDDEN if is_sudden else BEYOND_ANY_EVENT
    # A day's total cannot show how it built up, and a race takes some hours.
    return bool(peak > (max(limit * busy, A_CROWD) if panel.is_hourly else max(1.5 * limit * busy, 3 * A_CROWD)))


def _describe(panel: Panel, first: int, stop: int, busy: float, action: str, sure: list[tuple[int, int]]) -> str:
    values = panel.flat[first:stop].copy()
    for start, end in sure if action == FLAGGED else ():
        values[max(start - first, 0) : max(end - first, 0)] = np.nan
    at, unit = int(np.nanargmax(values)), "hour" if panel.is_hourly else "day"
    return (
        f"{'Up to ' if stop - first > 1 else ''}{figure(values[at])} in one {unit}, when about "
        f"{rounded(max(panel.usual.ravel()[first + at], 1))} is usual and a busy {unit} has {rounded(busy)}. "
        f"{'That is almost surely a fault.' if action == EXCLUDED else 'It may be an event, or a fault.'}"
    )


def _night_against_usual(panel: Panel) -> Floats:
    return ratio(panel.values[:, NIGHT].sum(axis=1), panel.usual[:, NIGHT].sum(axis=1) + 3)


def night_surges(panel: Panel) -> Iterator[Finding]:
    if not panel.is_hourly or len(panel.dates) < FEWEST_DAYS:
        return
    night = panel.values[:, NIGHT].sum(axis=1)
    if not (night > max(A_GROUP, 2 * np.fmin.reduce(night))).any():
        return
    is_surge = (_night_against_usual(panel) > 8) & (night > A_GROUP) & (night > panel.level / 5)
    if not is_surge.any():
        return
    if beside := [panel.on_my_dates(own, _night_against_usual(own)) for own in panel.neighbours if own.is_hourly]:
        is_surge &= ~(_night_against_usual(panel) < 8 * median_known(np.array(beside)))
    for day in np.flatnonzero(is_surge).tolist():
        is_surge[day] = not overlaps_any(24 * day, 24 * day + NIGHT.stop, panel.explained)
    for first, stop in episodes(runs(is_surge & ~panel.falls_on(NEW_YEAR)), 7):
        worst = first + int(np.nanargmax(night[first:stop]))
        message = (
            f"{'Up to ' if stop - first > 1 else ''}{figure(night[worst])} between midnight and 5 am, when about "
            f"{rounded(max(panel.usual[worst, NIGHT].sum(), 1))} is usual. "
            "Rain, insects or animals can set a sensor off."
        )
        yield found(panel, 24 * first, 24 * (stop - 1) + NIGHT.stop, "night-surge", FLAGGED, message)
