"""When in the week and the year a count was made, and what counting at other times does to a change.

Factors are right only for the usual site. At the same hours and season their error cancels from a change, and at other
times it passes for one.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base import Flags, Floats
from ..counts import HourlyCounts
from ..profiles import DayTypes

# These two are only scales for how far apart two counts are. The hours from 9 pm to 7 am hardly matter, and each
# northern month has its level at a site with marked seasons.
HOUR_WEIGHTS = np.repeat([0.2, 1, 0.2], [7, 14, 3])
MARKED_SEASONS = 1 - 0.6 * np.cos(2 * np.pi * np.arange(12) / 12)
# In logs: the error in a change, for counts with no hour in common, and for each unit between their seasons.
OTHER_HOURS_ERROR = 0.35
OTHER_SEASON_ERROR = 0.5
# Further apart than the first, a change is never sure. Further than the second, there is no figure.
UNSURE_APART = 0.4
MOST_APART = 0.75
SAME_SEASON = 0.1

# A count's times are 49 numbers: its share in each hour of a working day, the same for a day off, and then its season.
# The season is the log of its dates' level in MARKED_SEASONS: −0.9 for midwinter, 0 for a year, 0.5 for midsummer.
CountTimes = Floats
ALL_YEAR: CountTimes = np.append(np.outer([5 / 7, 2 / 7], HOUR_WEIGHTS / HOUR_WEIGHTS.sum()), 0)


class Apart(NamedTuple):
    """How unlike two counts' times are. `hours` runs from 0 for the same hours to 1 for none in common."""

    hours: float = 0.0
    season: float = 0.0

    @property
    def error(self) -> float:
        """The standard error that it adds to a change, in logs."""
        return math.hypot(OTHER_HOURS_ERROR * self.hours, OTHER_SEASON_ERROR * self.season)

    @property
    def is_unsure(self) -> bool:
        return max(self) > UNSURE_APART

    @property
    def is_too_far(self) -> bool:
        return max(self) > MOST_APART

    @property
    def how(self) -> str:
        """Words that complete "was counted ..."."""
        if self.hours > self.season:
            return "at other hours or on other days of the week"
        return "at another time of year"


def times_of(days: HourlyCounts, day_types: DayTypes) -> CountTimes:
    seen = days.cover * HOUR_WEIGHTS
    seen /= seen.sum()
    level = seen.sum(axis=1) @ day_types.months @ MARKED_SEASONS
    is_off = day_types.is_off
    return np.concatenate([~is_off @ seen, is_off @ seen, [math.log(level)]])


def apart(one: CountTimes, other: CountTimes) -> Apart:
    differences = np.abs(one - other)
    return Apart(float(differences[:-1].sum() / 2), float(differences[-1]))


def hours_counted(days: HourlyCounts, day_types: DayTypes) -> Flags:
    """[day off, hour]: whether that hour was ever counted."""
    return np.array([days.cover[day_types.is_off == is_off].any(axis=0) for is_off in (False, True)])


def in_hours_of(days: HourlyCounts, day_types: DayTypes, other: HourlyCounts, other_types: DayTypes) -> HourlyCounts:
    """The part of a count in the hours that another has too. A total for several hours cannot be cut."""
    is_wanted = hours_counted(other, other_types)[day_types.is_off.astype(int)]
    is_inside = (is_wanted | (days.cover == 0)).all(axis=1)
    can_be_cut = days.grain.max(axis=1) <= 60
    cut = replace(days, count=days.count * is_wanted, cover=days.cover * is_wanted, grain=days.grain * is_wanted)
    return cut.where((is_inside | can_be_cut) & cut.cover.any(axis=1))


def in_season_of(days: HourlyCounts, day_types: DayTypes, other_types: DayTypes) -> HourlyCounts:
    """The days of a count at times of year like those of another's."""
    seasons = np.log(day_types.months @ MARKED_SEASONS)
    others = np.unique(np.log(other_types.months @ MARKED_SEASONS).round(2))
    return days.where(np.abs(seasons[:, None] - others).min(axis=1) <= SAME_SEASON)
