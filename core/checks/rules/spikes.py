"""Counts far above anything usual: spikes, days without a night, and surges in the night."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...base import Floats, Question, duration, figure, ratio, rounded, runs
from ..finding import EXCLUDED, FLAGGED, Finding
from .episodes import episodes, finding_in, finding_on_days, overlaps_any
from .panel import LONG, Panel, median_known

NIGHT = slice(0, 5)
FEWEST_DAYS = 5
# Times what is usual just then.
ODD_FOR_THE_TIME = 4
IMPOSSIBLE_FOR_THE_TIME = 10
# Times the site's busy hour or day.
ODD = 3
ODD_IN_A_SHORT_COUNT = 5
DOUBTFUL = 4.5
IMPOSSIBLE_AT_NIGHT = 6
IMPOSSIBLE_IF_SUDDEN = 10
BEYOND_ANY_EVENT = 25
# A club ride can bring a group past the quietest counter, and a race or a parade a crowd.
A_GROUP = 40
A_CROWD = 1000
NEW_YEAR = (1, 1)
# An event is part of a year's travel. In a shorter record it would stand for more days than it has.
MOST_OF_A_YEAR = 300
# No real day's quietest four hours hold this share of its mean four hours.
RESTLESS = 0.5
# The most days between spikes that are one finding, where they are kept and where they are left out.
KEPT_APART = 7
LEFT_OUT_APART = 2
QUESTION = Question("Is it real, and usual enough to count towards an average day?")


def spikes(panel: Panel) -> Iterator[Finding]:
    """Findings for hours or days far above both the site's busy ones and what is usual just then."""
    if len(panel.dates) < FEWEST_DAYS:
        return
    peaks = np.fmax.reduce(panel.values, axis=1)
    peaks = np.sort(peaks[peaks > 0])
    if len(peaks) < FEWEST_DAYS:
        return
    is_long = len(peaks) >= LONG
    busy_quantile = 0.9 if is_long else 0.7
    busy = max(float(peaks[int(busy_quantile * (len(peaks) - 1))]), A_GROUP / ODD)
    # A week says little about how busy a site can be.
    least = ODD * busy if is_long else max(ODD_IN_A_SHORT_COUNT * busy, 3 * A_GROUP)
    if peaks[-1] <= least:
        return
    values = panel.flat
    is_odd = (values > least) & (values > ODD_FOR_THE_TIME * panel.usual.ravel())
    spans = episodes(runs(is_odd), 2 if panel.is_hourly else 0)
    impossible = [span for span in spans if _is_impossible(panel, *span, busy)]
    # A counter that runs wild stays high between its peaks.
    sure = episodes(impossible, 3 * panel.width, lambda first, stop: not (values[first:stop] < busy).mean() > 0.5)
    for first, stop in sure:
        message = f"{_describe(panel, first, stop, busy)} That is a fault."
        yield finding_in(panel, first, stop, "spike", EXCLUDED, message)
    doubtful = episodes([_with_shoulders(panel, *span, busy) for span in spans if not overlaps_any(*span, sure)], 0)
    panel.explained += sure + doubtful
    yield from _events_or_faults(panel, doubtful, sure, busy)


def _events_or_faults(
    panel: Panel, doubtful: list[tuple[int, int]], sure: list[tuple[int, int]], busy: float
) -> Iterator[Finding]:
    """The spikes to ask about. A festival's days, or a sensor's bad week, are one question."""
    kept = [span for span in doubtful if _is_part_of_the_year(panel, *span, busy)]
    left_out = [span for span in doubtful if span not in kept]

    def has_no_spike(first: int, stop: int) -> bool:
        return not overlaps_any(first, stop, doubtful + sure)

    # A short count cannot spare the sound days between two spikes.
    left_out_apart = LEFT_OUT_APART if len(panel.dates) >= LONG else 0
    for action, spans, days_apart in ((FLAGGED, kept, KEPT_APART), (EXCLUDED, left_out, left_out_apart)):
        for first, stop in episodes(spans, days_apart * panel.width, has_no_spike):
            message = f"{_describe(panel, first, stop, busy)} It may be an event, or a fault."
            yield finding_in(panel, first, stop, "spike", action, message, QUESTION)


def _with_shoulders(panel: Panel, first: int, stop: int, busy: float) -> tuple[int, int]:
    """A spike's span, widened to the busy hours in which it built up and ebbed away."""
    while panel.is_hourly and first > 0 and panel.flat[first - 1] > busy:
        first -= 1
    while panel.is_hourly and stop < panel.flat.size and panel.flat[stop] > busy:
        stop += 1
    return first, stop


def _is_part_of_the_year(panel: Panel, first: int, stop: int, busy: float) -> bool:
    """Whether a spike stays in a year's record while its question is open.

    It does if it is modest, or if it looks like an event: it builds up over hours, or fills the neighbours too.
    """
    if len(panel.dates) < MOST_OF_A_YEAR:
        return False
    day = first // panel.width
    is_built_up = panel.is_hourly and 3 <= stop - first <= 18
    is_shared = panel.weather[day] > 2.5 or panel.falls_on(NEW_YEAR)[day]
    return bool(np.nanmax(panel.flat[first:stop]) < DOUBTFUL * busy or is_built_up or is_shared)


def _is_impossible(panel: Panel, first: int, stop: int, busy: float) -> bool:
    """Whether a spike is too high, for its time of day and how suddenly it came, to be an event."""
    values = panel.flat
    at = first + int(np.nanargmax(values[first:stop]))
    peak = values[at]
    day = at // panel.width
    if peak <= IMPOSSIBLE_FOR_THE_TIME * panel.usual.ravel()[at] or panel.weather[day] > 2:
        return False
    if panel.is_hourly and at % 24 < NIGHT.stop and not panel.falls_on(NEW_YEAR)[day]:
        return bool(peak > max(IMPOSSIBLE_AT_NIGHT * busy, 3 * A_GROUP))
    # An event builds up and ebbs away. A fault comes out of nothing.
    around = np.r_[values[max(first - 1, 0) : first], values[stop : stop + 1]]
    is_sudden = stop - first == 1 and not (around > max(peak / 10, 1.5 * busy)).any()
    limit = IMPOSSIBLE_IF_SUDDEN if is_sudden else BEYOND_ANY_EVENT
    if panel.is_hourly:
        return bool(peak > max(limit * busy, A_CROWD))
    # A day's total cannot show how it built up, and a race takes some hours.
    return bool(peak > max(1.5 * limit * busy, 3 * A_CROWD))


def _describe(panel: Panel, first: int, stop: int, busy: float) -> str:
    """A sentence on a spike's height, beside what is usual."""
    at = first + int(np.nanargmax(panel.flat[first:stop]))
    unit = "hour" if panel.is_hourly else "day"
    return (
        f"A spike of {'up to ' if stop - first > 1 else ''}{figure(panel.flat[at])} in one {unit}, when about "
        f"{rounded(max(panel.usual.ravel()[at], 1))} is usual and a busy {unit} has {rounded(busy)}."
    )


def wild_days(panel: Panel) -> Iterator[Finding]:
    """Findings for days that are as busy by night as by day, as when a sensor fires by itself.

    They are not compared with the usual day, since a long fault becomes the usual.
    """
    if not panel.is_hourly:
        return
    totals = panel.values.sum(axis=1)
    is_wild = (totals > A_CROWD / 2) & (panel.values[:, 1:5].sum(axis=1) > RESTLESS * totals / 6)
    if not is_wild.any():
        return
    quietest = sliding_window_view(np.tile(panel.values, 2)[:, :27], 4, axis=1).sum(axis=2).min(axis=1)
    is_wild &= (quietest > RESTLESS * totals / 6) & (np.ptp(panel.values, axis=1) > 0)
    for first, stop in episodes(runs(is_wild), 2):
        if is_wild[first:stop].sum() > 1:
            message = f"The sensor runs wild for {duration(1440 * (stop - first))}: it is as busy by night as by day."
            question = Question("Are these real counts?") if 2 * (stop - first) > len(totals) else None
            yield finding_on_days(panel, first, stop, "wild", EXCLUDED, message, question)


def _night_against_usual(panel: Panel) -> Floats:
    """Each night's count as a multiple of the usual."""
    return ratio(panel.values[:, NIGHT].sum(axis=1), panel.usual[:, NIGHT].sum(axis=1) + 3)


def night_surges(panel: Panel) -> Iterator[Finding]:
    """Findings for nights with many times the usual count, unless the neighbours saw the same."""
    if not panel.is_hourly or len(panel.dates) < FEWEST_DAYS:
        return
    night = panel.values[:, NIGHT].sum(axis=1)
    if not (night > max(A_GROUP, 2 * np.fmin.reduce(night))).any():
        return
    is_surge = (_night_against_usual(panel) > 8) & (night > A_GROUP) & (night > panel.level / 5)
    if not is_surge.any():
        return
    beside = [
        panel.on_my_dates(neighbour, _night_against_usual(neighbour))
        for neighbour in panel.neighbours
        if neighbour.is_hourly
    ]
    if beside:
        is_surge &= ~(_night_against_usual(panel) < 8 * median_known(np.array(beside)))
    for day in np.flatnonzero(is_surge).tolist():
        is_surge[day] = not overlaps_any(24 * day, 24 * day + NIGHT.stop, panel.explained)
    for first, stop in runs(is_surge & ~panel.falls_on(NEW_YEAR)):
        worst = first + int(np.nanargmax(night[first:stop]))
        message = (
            f"{'Up to ' if stop - first > 1 else ''}{figure(night[worst])} between midnight and 5 am, when about "
            f"{rounded(max(panel.usual[worst, NIGHT].sum(), 1))} is usual. "
            "Rain, insects or animals can set a sensor off."
        )
        yield finding_in(panel, 24 * first, 24 * (stop - 1) + NIGHT.stop, "night-surge", EXCLUDED, message, QUESTION)
