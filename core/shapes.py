"""The usual shape of travel at a place: by hour, by kind of day and by month. Counters and the library share it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from . import calendar
from .calendar import Dates
from .days import mean_by, ratio
from .patterns import MIDDAY, MORNING, pattern_of
from .tables import Flags, Floats, Ints

SEASONS = ("winter", "between", "summer")
SEASON_OF_MONTH = np.array([0, 0, 1, 1, 2, 2, 2, 2, 2, 1, 0, 0])  # north of the equator
DAY_KINDS = (*calendar.WEEKDAYS, "Holiday", "Year's end", "Christmas Day")
HOLIDAY, YEARS_END, CHRISTMAS = 7, 8, 9
# No hour is ever quite empty, so a count at any hour can be expanded.
LEAST_HOUR_SHARE = 0.0005
FEWEST_TIMED_DAYS = 28


@dataclass(frozen=True)
class Almanac:
    """What the calendar says of some dates. `months` spreads each date over its two nearest northern months."""

    kind: Ints
    season: Ints
    is_off: Flags
    month: Ints
    months: Floats

    def __getitem__(self, rows: Ints | Flags) -> "Almanac":
        return Almanac(self.kind[rows], self.season[rows], self.is_off[rows], self.month[rows], self.months[rows])


@lru_cache(256)
def _almanac_of(year: int, country: str, hemisphere: str) -> Almanac:
    dates = calendar.days_of(year)
    weekday, until_end = calendar.weekday(dates), np.arange(len(dates))[::-1]
    is_holiday = calendar.is_holiday(dates, country)
    kind = np.where(is_holiday & (weekday < 5), HOLIDAY, weekday)
    kind[(until_end < 8) | (until_end == len(dates) - 1)] = YEARS_END
    kind[until_end == 6] = CHRISTMAS
    month = calendar.northern_month(calendar.month(dates), hemisphere)
    at = (np.arange(len(dates)) + 0.5) * 12 / len(dates) - 0.5 + (6 if hemisphere == "south" else 0)
    months = np.maximum(0, 1 - np.abs((at[:, None] - np.arange(12) + 6) % 12 - 6))
    return Almanac(kind, SEASON_OF_MONTH[month], is_holiday | (weekday >= 5), month, months)


def almanac(dates: Dates, country: str, hemisphere: str) -> Almanac:
    """For dates in order."""
    years = calendar.year(dates)
    into_year = (dates - dates.astype("datetime64[Y]")).astype(np.int64)
    parts = [_almanac_of(y, country, hemisphere)[into_year[years == y]] for y in range(years[0], years[-1] + 1)]
    return (
        parts[0]
        if len(parts) == 1
        else Almanac(*map(np.concatenate, zip(*(vars(p).values() for p in parts), strict=True)))
    )


@dataclass(frozen=True)
class Shapes:
    """The shapes of several places, one along the first axis of each array.

    `hours` [place, season, day off, hour] is each hour's share of its day; NaN where only days were counted.
    `days` [place, season, kind] is a middling day of each kind over the average day of its month.
    `months` [place, northern month] is the month's average day over the year's.
    """

    hours: Floats
    days: Floats
    months: Floats

    def __getitem__(self, rows: Ints | Flags) -> "Shapes":
        return Shapes(self.hours[rows], self.days[rows], self.months[rows])

    def season_on(self, when: Almanac) -> Floats:
        return np.asarray(self.months @ when.months.T)

    def day_on(self, when: Almanac) -> Floats:
        return self.days[:, when.season, when.kind]

    def hours_on(self, when: Almanac) -> Floats:
        return self.hours[:, when.season, when.is_off.astype(int)]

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


def joined(shapes: Sequence[Shapes]) -> Shapes:
    return Shapes(*map(np.concatenate, zip(*((own.hours, own.days, own.months) for own in shapes), strict=True)))


def fit(hourly: Floats, when: Almanac, relative: Floats) -> Shapes:
    """One counter's shape. `relative` is each day's total over the annual average."""
    months = np.maximum(mean_by(when.month, relative, 12), 0.01)
    of_month = relative / (when.months @ months)
    # A kind of day seen seldom or never in a season leans on the whole year, and that on Sunday or the average day.
    overall = _leaning(when.kind, of_month, np.ones(len(DAY_KINDS)), 0.01)
    overall[HOLIDAY:] = _leaning(when.kind, of_month, np.full(len(DAY_KINDS), overall[6]), 0.5)[HOLIDAY:]
    kinds = _leaning(len(DAY_KINDS) * when.season + when.kind, of_month, np.tile(overall, 3), 4).reshape(3, -1)
    kinds = np.maximum(kinds, 0.01)
    # Rain pulls the mean below the day that a count most likely fell on.
    left = of_month / kinds[when.season, when.kind]
    kinds *= np.array([[max(np.nanmedian(left[when.season == season]), 0.5)] for season in range(3)])
    return Shapes(_hour_shares(hourly, when)[None], kinds[None], months[None])


def _leaning(groups: Ints, values: Floats, towards: Floats, days_worth: float) -> Floats:
    known = np.isfinite(values)
    sums, sizes = (np.bincount(groups[known], own, len(towards)) for own in (values[known], None))
    return np.asarray((sums + days_worth * towards) / (sizes + days_worth))


def _hour_shares(hourly: Floats, when: Almanac) -> Floats:
    is_timed = np.isfinite(hourly).all(axis=1)
    cell = 2 * when.season + when.is_off
    sums = np.array([hourly[is_timed & (cell == n)].sum(axis=0) for n in range(6)]).reshape(3, 2, 24)
    year_round = sums.sum(axis=0)
    sums = sums + 100 * ratio(year_round, year_round.sum(axis=1, keepdims=True))
    shares = np.maximum(ratio(sums, sums.sum(axis=2, keepdims=True)), LEAST_HOUR_SHARE)
    return (
        np.asarray(shares / shares.sum(axis=2, keepdims=True))
        if is_timed.sum() >= FEWEST_TIMED_DAYS
        else shares * np.nan
    )
