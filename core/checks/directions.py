"""One direction that has died, and two that have changed places."""

from collections.abc import Iterator

import numpy as np

from ..days import ratio
from ..tables import Floats, runs
from ..text import duration, quoted, rounded
from .finding import EXCLUDED, Finding, episodes, found, found_days
from .panel import Panel, median_known
from .zeros import sums_over, zero_runs

MISSED_PEOPLE = 100


def _usual_share(panel: Panel, own: Floats) -> Floats:
    """A direction's usual share of each hour's count, on weekdays and at weekends."""
    is_alive = (np.nansum(own, axis=1) > 0)[:, None] & np.isfinite(own + panel.values)
    counts, totals = np.where(is_alive, own, 0), np.where(is_alive, panel.values, 0)
    overall = (counts.sum() + 0.5) / (totals.sum() + 1)
    kinds = (~panel.is_weekend, panel.is_weekend)
    shares = np.array([(counts[rows].sum(axis=0) + 10 * overall) / (totals[rows].sum(axis=0) + 10) for rows in kinds])
    return np.asarray(shares[panel.is_weekend.astype(int)])


def dead_directions(panel: Panel) -> Iterator[Finding]:
    width = panel.values.shape[1]
    for name, own in panel.directions.items():
        share = _usual_share(panel, own)
        if np.nansum(own) < 0.05 * np.nansum(panel.values):  # a one-way street, or a turn that few make
            continue
        missed = ((panel.values - own) * np.minimum(share / (1 - share), 2)).ravel()
        spans = [span for span in zero_runs(own.ravel(), width) if span[1] - span[0] >= width / 3]
        dead = [span for span, people in zip(spans, sums_over(missed, spans), strict=True) if people >= MISSED_PEOPLE]
        for first, stop in episodes(dead, width // 8):
            message = (
                f"Direction {quoted(name)} counts nobody for {duration((stop - first) * 1440 / width)} while the "
                "rest go "
                f"on, and misses about {rounded(np.nansum(missed[first:stop]))}. If that way was closed, "
                "keep the period."
            )
            yield found(panel, first, stop, "dead-direction", EXCLUDED, message)


def swapped_directions(panel: Panel) -> Iterator[Finding]:
    if len(panel.directions) != 2 or len(panel.dates) < 14:
        return
    (one, first_way), (other, second_way) = panel.directions.items()
    is_usable = (np.nansum(first_way, axis=1) > 0) & (np.nansum(second_way, axis=1) > 0)
    lean = np.nan_to_num((first_way - second_way) / np.sqrt(panel.values + 1)) * is_usable[:, None]
    # Each day's lean between the directions, along the axis on which days differ most from no lean at all.
    score = np.full(len(lean), np.nan)
    for rows in (~panel.is_weekend & is_usable, panel.is_weekend & is_usable):
        if rows.sum() >= 4:
            axis = np.linalg.eigh(lean[rows].T @ lean[rows])[1][:, -1]
            along = lean[rows] @ axis
            along *= 1 if (along > 0).mean() >= 0.5 else -1
            score[rows] = np.where(np.abs(along) > 2, along, np.nan)
    if np.isfinite(score).sum() < 10 or median_known(np.abs(score)) < 2.5:
        return
    known = np.flatnonzero(np.isfinite(score))
    spans = episodes(runs(score[known] < 0), 1)
    # Where days often lean the other way by themselves, a run must be longer to mean anything.
    flips = float(ratio(np.sum([stop - first <= 2 for first, stop in spans]), np.array(len(known))))
    for first, stop in spans:
        if (score[known[first:stop]] < 0).sum() >= 3 + 60 * flips:
            message = (
                f"Directions {quoted(one)} and {quoted(other)} seem to have changed places, against the rest of the "
                "record. The total is not affected."
            )
            yield found_days(panel, known[first], known[stop - 1] + 1, "swapped-direction", message)
