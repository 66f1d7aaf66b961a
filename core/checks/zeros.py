"""Outages stored as zeros."""

from collections.abc import Iterator

import numpy as np

from ..days import ratio
from ..tables import Floats
from ..text import duration, rounded
from .finding import EXCLUDED, FLAGGED, Finding, episodes, found
from .panel import Panel

# People expected even on a very poor day. Chance gives none of 12 once in 160,000 times.
SURE, LIKELY = 12, 6
POOR_DAY = 0.1
POOR_BESIDE_NEIGHBOURS = 0.35
WORST_WEATHER = 0.02


def zero_runs(values: Floats, longest_gap: int) -> list[tuple[int, int]]:
    """Stretches with nothing but zeros. A short gap in the record does not end one."""
    known = np.flatnonzero(np.isfinite(values))
    is_zero = values[known] == 0
    joins = is_zero[1:] & is_zero[:-1] & (np.diff(known) <= longest_gap + 1)
    firsts, lasts = known[is_zero & ~np.r_[False, joins]], known[is_zero & ~np.r_[joins, False]]
    return list(zip(firsts.tolist(), (lasts + 1).tolist(), strict=True))


def sums_over(values: Floats, spans: list[tuple[int, int]]) -> Floats:
    before = np.r_[0, np.nancumsum(values)]
    firsts, stops = np.array(spans, int).reshape(-1, 2).T
    return np.asarray(before[stops] - before[firsts])


def _least_expected(panel: Panel) -> Floats:
    """What each cell would hold on a very poor day, given what the neighbours saw."""
    lived = panel.busyness[panel.busyness > 0]
    poor = np.clip(np.quantile(lived, 0.01), 0.03, 3 * POOR_DAY) if len(lived) >= 100 else POOR_DAY
    # Bad weather empties one place far more than another, so the neighbours' fall counts twice over.
    beside = POOR_BESIDE_NEIGHBOURS * np.clip(panel.weather, 0, 1) ** 2
    day = np.maximum(np.where(np.isnan(beside), poor, beside), WORST_WEATHER)
    if not panel.is_hourly:
        return day[:, None] * panel.usual
    # The day's other hours are evidence too. The night is left out of it, as it varies far more than the day.
    counted = panel.values > 0
    rest = ratio(np.nansum(panel.values, axis=1), (panel.usual * counted).sum(axis=1))
    day = np.where(counted.sum(axis=1) >= 6, np.fmin(day, POOR_BESIDE_NEIGHBOURS * rest), day)
    return np.asarray(day[:, None] * panel.usual * np.minimum(1, panel.shape * 24) ** 0.5)


def outages(panel: Panel) -> Iterator[Finding]:
    width = panel.values.shape[1]
    if not np.nansum(panel.flat):
        if len(panel.dates) > 1:
            yield found(
                panel, 0, panel.flat.size, "outage", FLAGGED, "Every count is zero. Check that the counter worked."
            )
        return
    spans = zero_runs(panel.flat, width)
    is_counted = np.isfinite(panel.flat)
    expected = sums_over(_least_expected(panel).ravel() * is_counted, spans)
    # A short run must be that much surer: a closed gate or a downpour can empty an hour or two.
    lengths = sums_over(is_counted.astype(float), spans)
    expected *= np.minimum(1, lengths / 4) ** 2 if panel.is_hourly else 1
    sure = [span for span, people in zip(spans, expected, strict=True) if people >= SURE]
    likely = [
        span
        for span, people, n in zip(spans, expected, lengths, strict=True)
        if LIKELY <= people < SURE and n >= width / 4
    ]
    for action, chosen in ((EXCLUDED, episodes(sure, width // 8)), (FLAGGED, likely)):
        for first, stop in chosen:
            usual = np.nansum(panel.usual.ravel()[first:stop] * is_counted[first:stop])
            verdict = "The counter was almost surely out." if action == EXCLUDED else "It may be an outage, or real."
            length = duration((stop - first) * 1440 / width)
            yield found(
                panel,
                first,
                stop,
                "outage",
                action,
                f"Zeros for {length}, when about {rounded(usual)} usually pass. {verdict}",
            )
