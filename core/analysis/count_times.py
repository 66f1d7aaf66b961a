"""When in the week and the year a count was made, and what counting at other times does to a change.

Factors are right only for the usual site. At the same hours and season their error cancels from a change, and at other
times it passes for one.
"""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ..base import Flags, Floats
from ..counts import HourlyCounts
from ..methods import ranges
from ..profiles import DayTypes

# Each northern month's level at a site with marked seasons. It is only a scale for how far apart two dates are.
MARKED_SEASONS = 1 - 0.6 * np.cos(2 * np.pi * np.arange(12) / 12)
# In logs: the error in a change, for counts with no hour in common, and for each unit between their seasons.
OTHER_HOURS_ERROR, OTHER_SEASON_ERROR = 0.35, 0.5
# Further apart than the first, a change is never sure. Further than the second, there is no figure.
UNSURE_APART, MOST_APART = 0.4, 0.75
SAME_SEASON = 0.1
OTHER_HOURS, OTHER_SEASON = "at other hours or on other days of the week", "at another time of year"


class CountTimes(NamedTuple):
    """`hours` is the share of the count in each hour of a working day, and then of a day off.

    `season` is the log of its dates' level in MARKED_SEASONS: −0.9 for midwinter, 0 for a year, 0.5 for midsummer.
    """

    hours: Floats
    season: float


class Apart(NamedTuple):
    """How unlike two counts' times are. `hours` runs from 0 for the same hours to 1 for none in common."""

    hours: float
    season: float

    @property
    def error(self) -> float:
        """The standard error that it adds to a change, in logs."""
        return math.hypot(OTHER_HOURS_ERROR * self.hours, OTHER_SEASON_ERROR * self.season)

    @property
    def is_unsure(self) -> bool:
        return max(self.hours, self.season) > UNSURE_APART

    @property
    def is_too_far(self) -> bool:
        return max(self.hours, self.season) > MOST_APART

    @property
    def how(self) -> str:
        """It completes "was counted ..."."""
        return OTHER_HOURS if self.hours > self.season else OTHER_SEASON


@cache
def all_year() -> CountTimes:
    return CountTimes(np.outer([5 / 7, 2 / 7], ranges.ordinary_day()).ravel(), 0.0)


def times_of(days: HourlyCounts, day_types: DayTypes) -> CountTimes:
    """Each hour weighs by its usual share of a day's trips."""
    seen = days.cover * ranges.ordinary_day()
    hours = np.r_[seen[~day_types.is_off].sum(axis=0), seen[day_types.is_off].sum(axis=0)]
    level = np.average(day_types.months @ MARKED_SEASONS, weights=seen.sum(axis=1))
    return CountTimes(hours / hours.sum(), math.log(level))


def apart(one: CountTimes, other: CountTimes) -> Apart:
    return Apart(float(np.abs(one.hours - other.hours).sum() / 2), abs(one.season - other.season))


def mean_times(times: list[CountTimes], weights: list[float]) -> CountTimes:
    hours = np.average([each.hours for each in times], axis=0, weights=weights)
    return CountTimes(hours, float(np.average([each.season for each in times], weights=weights)))


def apart_by_year(times: list[list[CountTimes | None]], weights: Floats, base: int) -> list[Apart]:
    """How far each year's counts moved from the base year's, over all sites. `times` and `weights` are [site, year].

    They go through the same site and year effects as the index, so moves in opposite directions cancel as errors do.
    """
    known = [[each or all_year() for each in row] for row in times]
    traits = np.array([[np.r_[each.hours, each.season] for each in row] for row in known])
    by_site = weights / weights.sum(axis=1, keepdims=True)
    strayed = traits - np.einsum("sy,syt->st", by_site, traits)[:, None]
    to_years = np.linalg.pinv(np.diag(weights.sum(axis=0)) - by_site.T @ weights, rcond=1e-10)
    effects = to_years @ np.einsum("sy,syt->yt", weights, strayed)
    years = [CountTimes(effect[:-1], float(effect[-1])) for effect in effects]
    return [apart(year, years[base]) for year in years]


def _hours_counted(days: HourlyCounts, day_types: DayTypes) -> Flags:
    """[day off, hour]."""
    return np.array([days.cover[day_types.is_off == is_off].any(axis=0) for is_off in (False, True)])


def in_hours_of(days: HourlyCounts, day_types: DayTypes, other: HourlyCounts, other_types: DayTypes) -> HourlyCounts:
    """The part of a count in the hours that another has too. A total for several hours cannot be cut."""
    is_wanted = _hours_counted(other, other_types)[day_types.is_off.astype(int)]
    is_inside = (is_wanted | (days.cover == 0)).all(axis=1)
    can_be_cut = days.grain.max(axis=1) <= 60
    cut = replace(days, count=days.count * is_wanted, cover=days.cover * is_wanted, grain=days.grain * is_wanted)
    return cut.where((is_inside | can_be_cut) & cut.cover.any(axis=1))


def in_season_of(days: HourlyCounts, day_types: DayTypes, other_types: DayTypes) -> HourlyCounts:
    """The days of a count at times of year like those of another's."""
    seasons = np.log(day_types.months @ MARKED_SEASONS)
    others = np.unique(np.log(other_types.months @ MARKED_SEASONS).round(2))
    return days.where(np.abs(seasons[:, None] - others).min(axis=1) <= SAME_SEASON)
