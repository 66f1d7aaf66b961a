"""What the rest of a record says of a step in its level: whether it is the season, and whether it lasts."""

import numpy as np

from ...base import Flags, Floats
from .panel import Panel, median_known
from .seasons import DESERTED, FEW
from .steps import FAR, GROSS, NEAR, LevelStep

YEAR = 365
# The fewest days over which a record's last weeks are in much the same season as its first.
NEARLY_A_YEAR = 330
# A share of the high season's volume.
LOW_SEASON = 0.25
# Days by which a season's turn may move from one year to the next.
EARLY_OR_LATE = 21


def _known(residual: Floats, first: int, stop: int) -> Floats:
    """The residuals that are known from one day until another."""
    days = residual[max(first, 0) : max(stop, 0)]
    return np.asarray(days[np.isfinite(days)])


def _change_across(residual: Floats, day: int) -> float:
    """The change, in logs, from some weeks before a day to some weeks after it. NaN if either has few counts."""
    before = _known(residual, day - 7 - FAR, day - 7)
    after = _known(residual, day + 7, day + 7 + FAR)
    if min(len(before), len(after)) < NEAR:
        return np.nan
    return float(np.median(after) - np.median(before))


def comes_back(residual: Floats, step: LevelStep, every: list[LevelStep]) -> bool:
    """Whether another year has the same step, as at a university or on a path that all but closes each winter."""
    for other in every:
        years, days_apart = divmod(abs(other.day - step.day) + EARLY_OR_LATE, YEAR)
        if years == 1 and days_apart <= 2 * EARLY_OR_LATE and 0.5 < other.size / step.size < 2:
            return True
    # A turn that is sudden in one year may take a month in the next.
    sign = np.sign(step.size)
    here = np.fmax(sign * _change_across(residual, step.day), abs(step.size))
    same_dates = [day for day in range(step.day % YEAR, len(residual), YEAR) if day != step.day]
    return any(sign * _change_across(residual, day) > here / 2 for day in same_dates)


def is_deserted(panel: Panel) -> Flags:
    """Which days are out of season, with so few people that their level means nothing."""
    return np.asarray((panel.season < DESERTED) & (panel.level < FEW))


def town_season(panel: Panel, has_neighbours: bool) -> Floats:
    """Each day's usual total as a share of the high season's: at the neighbours, or else at this counter."""
    if not has_neighbours:
        return panel.season
    return median_known(np.array([panel.on_my_dates(other, other.season) for other in panel.neighbours]))


def is_winter(season: Floats, step: LevelStep) -> bool:
    """Whether a step only leads into or out of a long winter."""
    sides = step.either_side(season)
    return bool(sides.min() < LOW_SEASON and sides.max() < 2.5 * LOW_SEASON and abs(step.size) < 1.5 * GROSS)


def support_for_lasting(residual: Floats, step: LevelStep) -> float:
    """How well a step shows between the days after it and the same season before it, in squared scatters.

    It must show both early and late in the following year. The support is negative if the days are alike, and 0 if
    the record has no such days.
    """
    if len(residual) < NEARLY_A_YEAR:
        return 0.0
    lag = min(YEAR, len(residual) - FAR)
    days = np.arange(max(step.day, lag), min(step.day + lag, len(residual)))
    changes = residual[days] - residual[days - lag]
    changes = changes[np.isfinite(changes)]
    if len(changes) < NEAR:
        return 0.0
    supports = []
    for half_year in (changes[: YEAR // 2], changes[-YEAR // 2 :]):
        scatter = half_year.std() / np.sqrt(2) + 0.1
        supports.append(LevelStep(step.day, float(np.median(half_year)), float(scatter)).support_for(step.size))
    return min(supports)
