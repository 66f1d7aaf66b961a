"""What a counter would have counted on the days that it lacks: a guide, scaled to its own days nearby.

Every array runs over days that follow one another, and a counter has NaN where it has a gap.
"""

from typing import NamedTuple

import numpy as np

from ..base import Flags, Floats, mean_known, ratio

# A gap is filled from the weeks around it, which reach about this many days either way.
NEARBY_DAYS = 25
# What a day off weighs beside a working day, and the other way round.
OTHER_KIND_OF_DAY = 0.001
# What a day of another season weighs, when a counter's own seasons are learned from its other years.
OTHER_SEASON = 0.05
# Another counter is a guide only if it shares this many days with the site.
FEWEST_SHARED_DAYS = 28
# In logs: no guide is taken to follow a site more closely than this.
LEAST_VARIANCE = 0.01
# In logs: the site is taken to swing as its guide does, until the squares of the guide's swings add up to this.
SWINGS_TO_TELL = 5


def same_season(days: int, year: int, far_day: float) -> Floats:
    """What a day weighs at each number of days apart, where December is near January. `year` is a year's length."""
    apart = np.arange(days) % year
    apart = np.minimum(apart, year - apart)
    return np.exp(-0.5 * (apart / NEARBY_DAYS) ** 2) + far_day


def scaled(daily: Floats, guide: Floats, is_off: Flags, nearness: Floats) -> Floats:
    """The guide on each day, scaled as a counter ran against it on the days of that kind nearby.

        people = guide × Σ nearness × counted ÷ Σ nearness × guide, over the days that were counted

    `daily` is [day] or [counter, day]. `nearness` is what a day weighs at each number of days apart.

    >>> scaled(np.array([20, np.nan, 60]), np.array([1, 2, 3]), np.zeros(3, bool), np.ones(3)).round().tolist()
    [20.0, 40.0, 60.0]
    """

    def sums_nearby(values: Floats) -> Floats:
        days_off = _convolved(values * is_off, nearness)
        working_days = _convolved(values * ~is_off, nearness)
        same_kind = np.where(is_off, days_off, working_days)
        other_kind = np.where(is_off, working_days, days_off)
        return same_kind + OTHER_KIND_OF_DAY * other_kind

    return guide * ratio(sums_nearby(np.nan_to_num(daily)), sums_nearby(np.isfinite(daily) * guide))


def _convolved(values: Floats, nearness: Floats) -> Floats:
    """Each day's sum of all days' values, each times its nearness. A matrix would be too large for a long record."""
    days = len(nearness)
    both_ways = np.concatenate([nearness, [0], nearness[:0:-1]])
    sums = np.fft.irfft(np.fft.rfft(values, 2 * days) * np.fft.rfft(both_ways))
    return np.maximum(sums[..., :days], 0)


def filled(daily: Floats, guide: Floats, is_off: Flags) -> Floats:
    """Twelve months of `daily`, with the scaled guide in their gaps."""
    nearness = same_season(len(is_off), year=len(is_off), far_day=0.002)
    return np.where(np.isfinite(daily), daily, scaled(daily, guide, is_off, nearness))


class Expected(NamedTuple):
    """The people expected on each day of a record, and the weight of each other counter in that."""

    people: Floats
    weights: Floats


def expected(counted: Floats, others: Floats, usual: Floats, is_off: Flags) -> Expected:
    """What a site would count on each day of a record of any length.

    The guide from the other counters is scaled to the site's own seasons, and then to its nearest weeks.
    `others` is [counter, day], and `usual` stands in on the days that all of them lack.
    """
    guide, weights = _guide(counted, others, usual)
    in_its_seasons = scaled(counted, guide, is_off, same_season(len(counted), 365, OTHER_SEASON))
    nearest_weeks = (1 + np.arange(len(counted)) / NEARBY_DAYS) ** -3
    return Expected(np.nan_to_num(scaled(counted, in_its_seasons, is_off, nearest_weeks)), weights)


def _guide(counted: Floats, others: Floats, usual: Floats) -> Expected:
    """The other counters' mean in logs, at the site's level, with swings as large as the site's.

    weight = 1 ÷ the variance of log(site ÷ counter)
    """
    cushion = 0.03 * np.nanmean(counted) + 0.5  # so that a day of nobody has a log
    own = np.log(counted + cushion)

    def at_its_level(guides: Floats) -> Floats:
        is_shared = np.isfinite(guides * counted)
        scale = ratio(np.where(is_shared, counted, 0).sum(axis=1), np.where(is_shared, guides, 0).sum(axis=1))
        logs = np.log(guides * scale[:, None] + cushion)
        return np.asarray(logs + mean_known(own - logs, axis=1)[:, None])

    theirs = at_its_level(others)
    is_guide = np.isfinite(own - theirs).sum(axis=1) >= FEWEST_SHARED_DAYS
    weights = np.where(is_guide, 1 / (mean_known((own - theirs) ** 2, axis=1) + LEAST_VARIANCE), 0)
    logs = ratio(weights @ np.nan_to_num(theirs), weights @ np.isfinite(theirs))
    logs = np.where(np.isnan(logs), at_its_level(usual[None])[0], logs)

    swing = logs - logs[np.isfinite(own)].mean()
    further = np.nansum(swing * (own - logs)) / (np.sum(swing[np.isfinite(own)] ** 2) + SWINGS_TO_TELL)
    people = np.maximum(np.exp(logs + further * swing) - cushion, 0.001)  # a guide of nobody could not be scaled
    return Expected(people, np.nan_to_num(ratio(weights, weights.sum())))
