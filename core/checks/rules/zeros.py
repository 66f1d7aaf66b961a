"""Outages stored as zeros."""

from collections.abc import Iterator

import numpy as np

from ...base import Floats, Ints, Question, duration, ratio, rounded
from ..finding import EXCLUDED, FLAGGED, Finding
from .episodes import episodes, finding_in, overlaps_any
from .panel import LONG, Panel
from .seasons import CLOSED, MAYBE_CLOSED, out_of_season

# People expected even on a very poor day. Chance gives none of 12 once in 160,000 times.
SURE = 12
LIKELY = 6
# Shares of the usual volume.
POOR_DAY = 0.1
POOR_BESIDE_OTHERS = 0.35
STORM = 0.05
STORM_UNSEEN_NEARBY = 0.2
WORST_WEATHER = 0.02
SEEN_BLIZZARD = 0.005
SPUTTERING = 0.25
SHUT_DAYS = ((12, 24), (12, 25), (12, 26), (1, 1))
CLOSURE_DAYS = 5
QUESTION = Question("Did nobody pass, as when a way is closed, or was the counter out?")
VERDICTS = {
    "sure": (EXCLUDED, "The counter was out, unless the way was closed."),
    "likely": (FLAGGED, "It may be an outage, or real."),
    CLOSED: (FLAGGED, "The way is closed or deserted for the season."),
    MAYBE_CLOSED: (EXCLUDED, "The way may be closed for the season."),
}


def zero_runs(values: Floats, longest_gap: int) -> Ints:
    """The start and stop of each stretch with nothing but zeros. A short gap in the record does not end one."""
    known = np.flatnonzero(np.isfinite(values))
    is_first = values[known] == 0
    is_last = is_first.copy()
    is_break = ~(is_first[1:] & is_first[:-1] & (known[1:] - known[:-1] <= longest_gap + 1))
    is_first[1:] &= is_break
    is_last[:-1] &= is_break
    return np.array([known[is_first], known[is_last] + 1]).T


def sums_over(values: Floats, spans: Ints) -> Floats:
    """The sum of the known values in each span."""
    before = np.concatenate([[0], np.nancumsum(values)])
    return np.asarray(before[spans[:, 1]] - before[spans[:, 0]])


def outages(panel: Panel) -> Iterator[Finding]:
    """Findings for runs of zeros at times when people would have been expected."""
    width = panel.width
    is_zero = panel.values == 0
    if not (panel.values > 0).any():
        if is_zero.any():
            yield finding_in(panel, 0, panel.flat.size, "outage", EXCLUDED, "Every count is zero.", QUESTION)
        return
    if not is_zero.any() or np.isfinite(panel.flat).sum() <= width:  # one day has no other to be judged against
        return
    if len(panel.dates) < LONG and not _has_zeros_in_busy_hours(panel):  # most short counts need no closer look
        return
    spans = _by_verdict(panel)
    # A failing counter may give a few counts between its zeros. They belong to the same outage.
    sure = episodes(spans["sure"], 3 * width, lambda *lull: _share_of_usual(panel, *lull) < SPUTTERING)
    closed = episodes(spans[CLOSED], 30 * width)
    maybe = episodes(spans[MAYBE_CLOSED], 30 * width)
    likely = episodes([span for span in spans["likely"] if not overlaps_any(*span, sure + closed + maybe)], width)
    for verdict, chosen in (("sure", sure), (CLOSED, closed), (MAYBE_CLOSED, maybe), ("likely", likely)):
        for first, stop in chosen:
            panel.explained.append((first, stop))
            yield _finding(panel, first, stop, verdict)


def _has_zeros_in_busy_hours(panel: Panel) -> bool:
    """Whether any run of zeros lasts a day, or falls in hours that are busy on another day."""
    spans = zero_runs(panel.flat, panel.width)
    if (spans[:, 1] - spans[:, 0] >= panel.width).any():
        return True
    busiest = np.fmax.reduce(panel.values)
    most = np.tile(busiest * _trust(busiest / np.nansum(busiest)), len(panel.dates))
    return bool((POOR_BESIDE_OTHERS * sums_over(most, spans) >= LIKELY).any())


def _trust(shares: Floats) -> Floats:
    """How much a zero means in each hour, from 0 to 1. The night counts for less, as it varies far more."""
    return np.asarray(np.sqrt(np.minimum(1, 24 * shares)))


def _by_verdict(panel: Panel) -> dict[str, list[tuple[int, int]]]:
    """The runs of zeros that are worth reporting, under each of the VERDICTS."""
    width = panel.width
    is_counted = np.isfinite(panel.flat)
    spans = zero_runs(panel.flat, width)
    expected = sums_over(_least_expected(panel).ravel() * is_counted, spans)
    lengths = sums_over(is_counted * 1.0, spans)
    if panel.is_hourly:  # A short run must be that much surer: a closed gate or a downpour can empty an hour or two.
        expected *= np.minimum(1, lengths / 4) ** 2
    judged: dict[str, list[tuple[int, int]]] = {verdict: [] for verdict in VERDICTS}
    for n in np.flatnonzero(expected >= LIKELY):
        first, stop = spans[n].tolist()
        people = min(expected[n], POOR_BESIDE_OTHERS * _seen_at_like_times(panel, first, stop))
        if people < LIKELY:
            continue
        verdict = out_of_season(panel, first // width, (stop - 1) // width + 1)
        if verdict:
            judged[verdict].append((first, stop))
        elif people >= SURE and not _may_be_a_storm(panel, first, stop):
            judged["sure"].append((first, stop))
        elif lengths[n] >= width / 4:
            judged["likely"].append((first, stop))
    return judged


def _least_expected(panel: Panel) -> Floats:
    """What each cell would hold on a very poor day, given what the neighbours saw."""
    lived = panel.busyness[panel.busyness > 0]
    poor = np.clip(np.quantile(lived, 0.01), 0.03, 3 * POOR_DAY) if len(lived) >= 100 else POOR_DAY
    # Bad weather empties one place far more than another, so the neighbours' fall counts twice over.
    beside = POOR_BESIDE_OTHERS * np.clip(panel.weather, 0, 1) ** 2
    # A trickle at the neighbours is weather. Nobody at all may be a fault that they share.
    day = np.maximum(np.where(np.isnan(beside), poor, beside), np.where(beside > 0, SEEN_BLIZZARD, WORST_WEATHER))
    day[panel.falls_on(*SHUT_DAYS)] = SEEN_BLIZZARD
    if not panel.is_hourly:
        return np.asarray(day[:, None] * panel.usual)
    # The day's other hours are evidence too.
    counted = panel.values > 0
    rest = ratio(np.nansum(panel.values, axis=1), (panel.usual * counted).sum(axis=1))
    day = np.where(counted.sum(axis=1) >= 6, np.fmin(day, POOR_BESIDE_OTHERS * rest), day)
    return np.asarray(day[:, None] * panel.usual * _trust(panel.shape))


def _seen_at_like_times(panel: Panel, first: int, stop: int) -> float:
    """The people usually counted in these hours on nearby days, or on these days in nearby weeks.

    A gate may shut at dusk, or on Sundays. It is infinite where there is nothing to compare with.
    """
    seen = [np.inf]
    for days, reach in ((1, 7), (7, 4)):
        step = days * panel.width
        if stop - first > 0.8 * step:
            continue
        cells = np.arange(first, stop) + step * np.r_[-reach:0, 1 : reach + 1][:, None]
        cells = cells[(cells[:, 0] >= 0) & (cells[:, -1] < panel.flat.size)]
        # Zeros that go on for a whole step are another outage, not a habit.
        is_alive = sums_over(panel.flat, np.minimum(cells[:, :1] + [0, step], panel.flat.size)) > 0
        totals = panel.flat[cells[is_alive]].sum(axis=1)
        if np.isfinite(totals).sum() >= 3:
            seen.append(float(np.nanquantile(totals, 0.4)))
    return min(seen)


def _may_be_a_storm(panel: Panel, first: int, stop: int) -> bool:
    """Whether zeros are short enough, at a site that is quiet enough, for a storm to explain them."""
    share = STORM if np.isnan(panel.weather[first // panel.width]) else STORM_UNSEEN_NEARBY
    return stop - first <= 2.5 * panel.width and bool(share * panel.usual.ravel()[first:stop].sum() < SURE)


def _share_of_usual(panel: Panel, first: int, stop: int) -> float:
    """The count in some cells as a share of the usual."""
    values = panel.flat[first:stop]
    return float(np.nansum(values) / (panel.usual.ravel()[first:stop][np.isfinite(values)].sum() + 1))


def _finding(panel: Panel, first: int, stop: int, verdict: str) -> Finding:
    values = panel.flat[first:stop]
    length = duration((stop - first) * 1440 / panel.width)
    message = f"Zeros {'on and off ' if (values > 0).any() else ''}for {length}"
    if verdict not in (CLOSED, MAYBE_CLOSED):
        message += f", when about {rounded(panel.usual.ravel()[first:stop][values == 0].sum())} would usually pass"
    # Zeros at either end of a record are a counter not yet fitted, or since removed. No works last under a few days.
    may_be_works = first > 0 and stop < panel.flat.size and stop - first >= CLOSURE_DAYS * panel.width
    is_open = may_be_works if verdict == "sure" else verdict != CLOSED
    action, reason = VERDICTS[verdict]
    return finding_in(panel, first, stop, "outage", action, f"{message}. {reason}", QUESTION if is_open else None)
