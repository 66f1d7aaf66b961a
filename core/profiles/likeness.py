"""How alike a count and some other places are, judged on what the count itself shows."""

import numpy as np

from ..base import Floats
from ..counts import TIMED_MINUTES, HourlyCounts
from .day_types import DayTypes


def _misfit(counted: Floats, expected: Floats, slack: float) -> Floats:
    """Squared differences of shape in logs, each over what chance and ordinary variety would give."""
    if len(counted) < 2:
        return np.zeros(len(expected))
    scaled = expected * (counted.sum() / expected.sum(axis=1, keepdims=True)) + 0.5
    return np.asarray((np.log((counted + 0.5) / scaled) ** 2 / (slack**2 + 2 / (scaled + counted + 0.5))).sum(axis=1))


def _misfit_by(groups: np.ndarray, counted: Floats, expected: Floats) -> Floats:
    """The same, between groups of days."""
    parts = groups[:, None] == np.array(sorted(set(groups.tolist())))
    return _misfit(counted @ parts, expected @ parts, 0.15)


def shape_likeness(days: HourlyCounts, day_types: DayTypes, expected: Floats) -> tuple[Floats, Floats]:
    """From 0 to 1: in the hours, the weekend and from day to day; and from month to month.

    `expected` [place, date, hour] is what each place would have counted, on any scale.
    """
    is_timed, totals = (days.cover > 0) & (days.grain <= TIMED_MINUTES), expected.sum(axis=2)
    hours, daily = np.zeros(len(expected)), np.zeros(len(expected))
    for rows in (~day_types.is_off, day_types.is_off):
        seen = is_timed[rows].any(axis=0)
        if seen.sum() > 1:
            theirs = np.einsum("pdh,dh->ph", expected[:, rows], is_timed[rows].astype(float))
            hours += _misfit((days.count * is_timed)[rows].sum(axis=0)[seen], theirs[:, seen], 0.15)
        daily += _misfit(days.totals[rows], totals[:, rows], 0.1)
    weekend = _misfit_by(day_types.is_off, days.totals, totals)
    within_weeks = 1 / (1 + hours / 16) / (1 + weekend / 4) / np.sqrt(1 + daily / 3)
    # Two months a few days apart say nothing of the season.
    if days.dates[-1] - days.dates[0] <= np.timedelta64(40, "D"):
        return within_weeks, np.ones(len(expected))
    return within_weeks, (1 + _misfit_by(day_types.month, days.totals, totals)) ** -1.5
