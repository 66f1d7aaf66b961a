"""One direction that has died, and two that have changed places."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...base import Floats, Question, codes, duration, quoted, ratio, rounded
from ...counts import rows_by_series
from ..finding import EXCLUDED, FLAGGED, Finding
from .episodes import episodes, finding_in, finding_on_days
from .panel import Panel, median_known
from .zeros import sums_over, zero_runs

MOST_DIRECTIONS = 4
MISSED_PEOPLE = 100
# Evidence of a swap, in log odds: the most that one day can give, and what a finding needs.
ONE_DAY = 4
SWAPPED = 11
# The square of the standard errors by which the rest of the record must lean.
CLEAR_LEAN = 25
QUESTION = Question("Was that way closed, or was its sensor out?")


def lay_out(everyone: list[Panel], counts: pd.DataFrame) -> None:
    """Give each panel its directions, cell by cell."""
    names = counts["direction"].cat.categories.tolist()
    if len(names) < 2 or not everyone:
        return
    positions = rows_by_series(counts)
    ways = codes(counts["direction"])
    starts = counts["start"].to_numpy()
    lengths = counts["minutes"].to_numpy()
    values = counts["count"].to_numpy()
    for panel in everyone:
        rows = positions[panel.site, panel.mode]
        named = [way for way in np.flatnonzero(np.bincount(ways[rows])).tolist() if names[way]]
        if not 2 <= len(named) <= MOST_DIRECTIONS:
            continue
        step = 1440 // panel.width
        size = panel.values.size
        middles = (starts[rows] - panel.dates[0]).astype("timedelta64[s]", copy=False).view(np.int64)
        middles += 30 * lengths[rows].astype(np.int64) - 1
        # One spare cell at each end takes whatever lies outside the panel.
        cells = np.minimum(np.maximum(middles // (60 * step) + 1, 0), size + 1)
        for way in named:
            is_way = ways[rows] == way
            total = np.bincount(cells[is_way], values[rows][is_way], size + 2)[1:-1]
            cover = np.bincount(cells[is_way], lengths[rows][is_way], size + 2)[1:-1]
            is_whole = (cover == step) & np.isfinite(panel.flat)
            panel.directions[names[way]] = np.where(is_whole, total, np.nan).reshape(-1, panel.width)


def _usual_share(panel: Panel, by_hour: Floats) -> Floats:
    """A direction's usual share of the count in each cell. Weekdays and weekends each have their own."""
    is_alive = (np.nansum(by_hour, axis=1) > 0)[:, None] & np.isfinite(by_hour + panel.values)
    counts = np.where(is_alive, by_hour, 0)
    totals = np.where(is_alive, panel.values, 0)
    overall = (counts.sum() + 0.5) / (totals.sum() + 1)
    kinds = (~panel.is_weekend, panel.is_weekend)
    shares = np.array([(counts[rows].sum(axis=0) + 10 * overall) / (totals[rows].sum(axis=0) + 10) for rows in kinds])
    return np.asarray(shares[panel.is_weekend.astype(int)])


def dead_directions(panel: Panel) -> Iterator[Finding]:
    """Findings for stretches in which one direction counts nobody while the others go on counting."""
    width = panel.width
    for name, values in panel.directions.items():
        # No direction is taken to miss more than twice what the others count.
        beside = panel.values[values == 0]
        if beside.size < width / 3 or 2 * np.nansum(beside) < MISSED_PEOPLE:
            continue
        others = panel.values - values
        is_alive = np.nansum(values, axis=1) > 0
        if np.nansum(values) <= 0.05 * np.nansum(panel.values[is_alive]):  # a one-way street, or a turn that few make
            continue
        share = _usual_share(panel, values)
        missed = (others * np.minimum(share / (1 - share), 2)).ravel()
        spans = zero_runs(np.where(np.isnan(others), np.nan, values).ravel(), width)
        spans = spans[(spans[:, 1] - spans[:, 0] >= width / 3) & (sums_over(missed, spans) >= MISSED_PEOPLE)]
        for first, stop in episodes(spans.tolist(), width // 8):
            message = (
                f"Direction {quoted(name)} counts nobody for {duration((stop - first) * 1440 / width)} while "
                f"counting goes on, and misses about {rounded(np.nansum(missed[first:stop]))} people."
            )
            yield finding_in(panel, first, stop, "dead-direction", EXCLUDED, message, QUESTION)


def swapped_directions(panel: Panel) -> Iterator[Finding]:
    """Findings for days on which two directions seem to have changed places.

    On such days, the busier direction in each hour is the opposite of the usual one.
    """
    if len(panel.directions) != 2 or len(panel.dates) < 14:
        return
    (one, first_way), (other, second_way) = panel.directions.items()
    is_known = np.isfinite(first_way + second_way + panel.values)
    is_known &= ((np.nansum(first_way, axis=1) > 0) & (np.nansum(second_way, axis=1) > 0))[:, None]
    excess = np.where(is_known, first_way - second_way, 0)
    people = np.where(is_known, first_way + second_way, 0)
    is_sound = np.asarray(is_known.any(axis=1))
    if is_sound.sum() < 10:
        return
    # Swapped days blur the usual lean, so it is found again without the days that look swapped at first.
    evidence, _ = _evidence_of_swap(panel, excess, people, is_sound)
    for first, stop in _heaviest(evidence, ONE_DAY):
        is_sound[first:stop] = False
    evidence, clarity = _evidence_of_swap(panel, excess, people, is_sound)
    if clarity < CLEAR_LEAN:
        return
    for first, stop in _heaviest(evidence, SWAPPED):
        message = (
            f"Directions {quoted(one)} and {quoted(other)} seem to have changed places, against the rest of the "
            "record. The total is not affected."
        )
        yield finding_on_days(panel, first, stop, "swapped-direction", FLAGGED, message)


def _evidence_of_swap(panel: Panel, excess: Floats, people: Floats, is_sound: np.ndarray) -> tuple[Floats, float]:
    """Each day's log odds of being swapped, and how clearly the sound days lean at all."""
    lean = np.zeros(excess.shape)
    for days in (~panel.is_weekend, panel.is_weekend):
        lean[days] = _usual_lean(excess[days & is_sound], people[days & is_sound])
    seen = (lean * excess).sum(axis=1)
    expected = (lean**2 * people).sum(axis=1)
    telling = is_sound & (expected > 0)
    if not telling.any():
        return np.zeros(len(seen)), 0
    # People come in groups, so days scatter more than chance would have it. 0.455 is the median of chi-squared.
    scatter = max(1, float(median_known(ratio((np.abs(seen) - expected) ** 2, expected)[telling])) / 0.455)
    return np.clip(-2 * seen / scatter, -ONE_DAY, ONE_DAY), float(expected[telling].sum() / scatter)


def _usual_lean(excess: Floats, people: Floats) -> Floats:
    """How far each hour usually favors the first direction, as a share of its people.

    Each hour is pulled toward the whole day's share, by as much as chance could explain their difference.
    """
    sums = excess.sum(axis=0)
    sizes = people.sum(axis=0) + 1
    overall = sums.sum() / sizes.sum()
    apart = ((sums - overall * sizes) ** 2 / sizes).mean()
    return np.asarray(overall + (sums / sizes - overall) * (1 - 2 / max(apart, 2)))


def _heaviest(evidence: Floats, least: float) -> list[tuple[int, int]]:
    """The spans of days whose evidence adds up to `least`. A span ends where enough evidence points the other way."""
    spans = []
    first = 0
    stop = 0
    total = 0.0
    best = 0.0
    for day, value in enumerate([*evidence.tolist(), -np.inf]):
        total += value
        if total > best:
            best = total
            stop = day + 1
        if total <= max(0, best - SWAPPED):
            if best >= least:
                spans.append((first, stop))
            first = day + 1
            total = 0
            best = 0
    return spans
