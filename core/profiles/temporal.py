"""The usual shape of travel at a place: by hour, by kind of day and by month. Counters and the library share it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base import Flags, Floats, Ints, mean_by, ratio
from ..counts import MIDDAY, MORNING, pattern_of
from .day_types import DAY_KINDS, HOLIDAY, DayTypes

# No hour is ever quite empty, so a count at any hour can be expanded.
LEAST_HOUR_SHARE = 0.0005
FEWEST_TIMED_DAYS = 28


@dataclass(frozen=True)
class TemporalProfiles:
    """The profiles of several places, one along the first axis of each array.

    `hours` [place, season, day off, hour] is each hour's share of its day; NaN where only days were counted.
    `days` [place, season, kind] is a middling day of each kind over the average day of its month. Monday stands for
    the first working day of the week, whichever that is.
    `months` [place, northern month] is the month's average day over the year's.
    """

    hours: Floats
    days: Floats
    months: Floats

    def __getitem__(self, rows: Ints | Flags) -> "TemporalProfiles":
        return TemporalProfiles(self.hours[rows], self.days[rows], self.months[rows])

    def mean(self, weights: Floats) -> "TemporalProfiles":
        """The one profile that is the places' weighted mean. The weights add up to 1."""
        return TemporalProfiles(
            *(np.tensordot(weights, part, 1)[None] for part in (self.hours, self.days, self.months))
        )

    def season_on(self, day_types: DayTypes) -> Floats:
        return np.asarray(self.months @ day_types.months.T)

    def day_on(self, day_types: DayTypes) -> Floats:
        return np.asarray(self.days.reshape(len(self.days), -1) @ day_types.day_mix.T)

    def hours_on(self, day_types: DayTypes) -> Floats:
        return np.asarray(day_types.hour_mix @ self.hours.reshape(len(self.hours), -1, 24))

    @property
    def has_hours(self) -> Flags:
        return np.asarray(np.isfinite(self.hours).all(axis=(1, 2, 3)))

    @cached_property
    def patterns(self) -> list[str]:
        """The travel pattern of each place in summer."""
        weekday = self.hours[:, 2, 0] * self.days[:, 2, :5].mean(axis=1, keepdims=True)
        weekend = self.hours[:, 2, 1] * self.days[:, 2, 5:7].mean(axis=1, keepdims=True)
        morning = weekday[:, MORNING].mean(axis=1) / weekday[:, MIDDAY].mean(axis=1)
        return list(map(pattern_of, (weekend.max(axis=1) / weekday.max(axis=1)).tolist(), morning.tolist()))

    @property
    def weekend_level(self) -> Floats:
        """The log of a weekend day over a weekday."""
        return np.asarray(np.log(self.days[:, :, 5:7].mean(axis=(1, 2)) / self.days[:, :, :5].mean(axis=(1, 2))))


def joined(profiles: Sequence[TemporalProfiles]) -> TemporalProfiles:
    return TemporalProfiles(
        *map(np.concatenate, zip(*((profile.hours, profile.days, profile.months) for profile in profiles), strict=True))
    )


def fit(hourly: Floats, day_types: DayTypes, relative: Floats) -> TemporalProfiles:
    """One counter's shape. `relative` is each day's total over the annual average."""
    months = np.maximum(mean_by(day_types.month, relative, 12), 0.01)
    of_month = np.where(day_types.is_half_off & (day_types.feast == 0), np.nan, relative / (day_types.months @ months))
    # A kind of day seen seldom or never in a season leans on the whole year, and that on Sunday or the average day.
    overall = _leaning(day_types.kind, of_month, np.ones(len(DAY_KINDS)), 0.01)
    overall[HOLIDAY:] = _leaning(day_types.kind, of_month, np.full(len(DAY_KINDS), overall[6]), 0.5)[HOLIDAY:]
    kinds = _leaning(len(DAY_KINDS) * day_types.season + day_types.kind, of_month, np.tile(overall, 3), 4).reshape(
        3, -1
    )
    kinds = np.maximum(kinds, 0.01)
    # Rain pulls the mean below the day that a count most likely fell on.
    left = of_month / kinds[day_types.season, day_types.kind]
    kinds *= np.array([[max(np.nanmedian(left[day_types.season == season]), 0.5)] for season in range(3)])
    return TemporalProfiles(_hour_shares(hourly, day_types)[None], kinds[None], months[None])


def _leaning(groups: Ints, values: Floats, towards: Floats, days_worth: float) -> Floats:
    known = np.isfinite(values)
    sums, sizes = (np.bincount(groups[known], known_values, len(towards)) for known_values in (values[known], None))
    return np.asarray((sums + days_worth * towards) / (sizes + days_worth))


def _hour_shares(hourly: Floats, day_types: DayTypes) -> Floats:
    is_timed = np.isfinite(hourly).all(axis=1) & ~day_types.is_half_off
    cell = 2 * day_types.season + day_types.is_off
    sums = np.array([hourly[is_timed & (cell == n)].sum(axis=0) for n in range(6)]).reshape(3, 2, 24)
    year_round = sums.sum(axis=0)
    sums = sums + 100 * ratio(year_round, year_round.sum(axis=1, keepdims=True))
    shares = np.maximum(ratio(sums, sums.sum(axis=2, keepdims=True)), LEAST_HOUR_SHARE)
    return (
        np.asarray(shares / shares.sum(axis=2, keepdims=True))
        if is_timed.sum() >= FEWEST_TIMED_DAYS
        else shares * np.nan
    )
