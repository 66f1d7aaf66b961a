"""The usual shape of travel at a place: by hour, by kind of day and by month. Counters and the library share it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache

import numpy as np

from . import calendar, days_off
from .calendar import Dates
from .days import mean_by, ratio
from .days_off import SATURDAY, TAKEN_OFF, WORKED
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
    """What the calendar says of some dates. `weekday`, `off` and `doubt` are as in `WorkingYear`.

    `feast` is the kind of a day at the year's end, and otherwise 0. `months` spreads each date over its two nearest
    northern months.
    """

    weekday: Ints
    off: Floats
    doubt: Floats
    feast: Ints
    season: Ints
    month: Ints
    months: Floats

    def __getitem__(self, rows: Ints | Flags) -> "Almanac":
        return Almanac(*(getattr(self, part.name)[rows] for part in fields(self)))

    @property
    def is_off(self) -> Flags:
        return self.off >= 0.5

    @property
    def kind(self) -> Ints:
        """Each date's place in DAY_KINDS."""
        is_holiday = (self.weekday < SATURDAY) & (self.off >= WORKED)
        return np.where(self.feast > 0, self.feast, np.where(is_holiday, HOLIDAY, self.weekday))

    @property
    def is_half_off(self) -> Flags:
        return (self.off >= WORKED) & (self.off < TAKEN_OFF)


@lru_cache(256)
def _almanac_of(year: int, country: str, hemisphere: str) -> Almanac:
    dates = calendar.days_of(year)
    feast = np.zeros(len(dates), np.int64)
    if dt.date(year, 12, 25) in days_off.holiday_names(country, year):
        feast[-8:], feast[0], feast[-7] = YEARS_END, YEARS_END, CHRISTMAS
    month = calendar.northern_month(calendar.month(dates), hemisphere)
    at = (np.arange(len(dates)) + 0.5) * 12 / len(dates) - 0.5 + (6 if hemisphere == "south" else 0)
    months = np.maximum(0, 1 - np.abs((at[:, None] - np.arange(12) + 6) % 12 - 6))
    return Almanac(*days_off.working_year(country, year), feast, SEASON_OF_MONTH[month], month, months)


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
    `days` [place, season, kind] is a middling day of each kind over the average day of its month. Monday stands for
    the first working day of the week, whichever that is.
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
        """A holiday lies between its weekday and a day off."""
        off = when.off * (when.weekday < SATURDAY) * (when.feast == 0)
        plain = self.days[:, when.season, np.where(when.feast > 0, when.feast, when.weekday)]
        return np.asarray((1 - off) * plain + off * self.days[:, when.season, HOLIDAY]) if off.any() else plain

    def hours_on(self, when: Almanac) -> Floats:
        hours = self.hours[:, when.season, when.is_off.astype(int)]
        if len(rows := np.flatnonzero(when.off % 1)):
            working, resting = (self.hours[:, when.season[rows], side] for side in (0, 1))
            hours[:, rows] = working + when.off[rows, None] * (resting - working)
        return hours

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
    of_month = np.where(when.is_half_off & (when.feast == 0), np.nan, relative / (when.months @ months))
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
    is_timed = np.isfinite(hourly).all(axis=1) & ~when.is_half_off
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
