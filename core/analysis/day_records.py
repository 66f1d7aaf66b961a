"""Each site's days on a calendar without gaps, with what is usual for them and the counters around it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base import Dates, Floats, Surroundings, calendar, kilometres
from ..counts import HourlyCounts
from ..factors import ReferenceData, SiteYear, site_year_of
from ..profiles import DayTypes, day_types_of
from .expected_days import FEWEST_SHARED_DAYS

MOST_NEIGHBOURS = 30


class UsualDays(NamedTuple):
    """By the library: each date over the average day, and each hour's share of its date."""

    day_types: DayTypes
    levels: Floats
    hours: Floats


def whole_days(days: HourlyCounts, dates: Dates) -> Floats:
    """The total of each of some consecutive dates, and NaN unless it was counted whole."""
    totals, within = np.full(len(dates), np.nan), days.between(dates)
    totals[(within.dates - dates[0]).astype(int)] = np.where(within.is_whole, within.totals, np.nan)
    return totals


def days_between(first: np.datetime64, last: np.datetime64) -> Dates:
    return np.arange(first, last + np.timedelta64(1, "D"), dtype="datetime64[D]")


class DayRecords:
    """Only the periods that nothing doubts are lent from one site to another."""

    def __init__(self, reference: ReferenceData) -> None:
        self.reference, self.places = reference, reference.places

    def site_year(self, days: HourlyCounts, year: int) -> SiteYear:
        return site_year_of(days, year, self.places, "unknown")

    def usual(self, site_year: SiteYear, dates: Dates) -> UsualDays:
        settings, profile = site_year.settings, self.reference.library_at(site_year).usual
        day_types = day_types_of(dates, settings.calendar, settings.value("hemisphere"))
        levels = profile.season_on(day_types) * profile.day_on(day_types)
        return UsualDays(day_types, levels[0], profile.hours_on(day_types)[0])

    def with_weather(self, days: HourlyCounts, dates: Dates) -> UsualDays:
        """For consecutive dates, with each one's weather where it is known."""
        reference, years = self.reference, calendar.year(dates)
        usual = self.usual(self.site_year(days, int(years[0])), dates)
        for year in np.unique(years).tolist():
            if weather := reference.weather.year_at(self.site_year(days, year), self.places, reference.library):
                usual.levels[years == year] *= weather.levels[np.isin(calendar.days_of(year), dates)]
        return usual

    @cached_property
    def _counters(self) -> dict[str, list[HourlyCounts]]:
        by_mode: dict[str, list[HourlyCounts]] = {}
        for days in self.reference.series.values():
            if days.is_whole.sum() >= FEWEST_SHARED_DAYS and days.totals.any() and not self.reference.is_leg(days):
                by_mode.setdefault(days.mode, []).append(days)
        return by_mode

    @cached_property
    def _surroundings(self) -> dict[str, Surroundings]:
        return {
            mode: self.places.surroundings([days.site for days in series]) for mode, series in self._counters.items()
        }

    def neighbours(self, site: str, mode: str) -> list[HourlyCounts]:
        """The other counters of its town, the nearest first."""
        if mode not in self._counters:
            return []
        where, position = self._surroundings[mode], self.places.of(site).position
        rows = np.flatnonzero(where.near(self.places.of(site), self.places.settings_at(site)))
        rows = rows[np.argsort(kilometres(position, where.positions[rows]), kind="stable")]
        family = site, self.places.sites.get(site, {}).get("parent")
        return [days for row in rows if (days := self._counters[mode][row]).site not in family]


def laid_out(series: list[HourlyCounts], dates: Dates) -> Floats:
    """[site, date], of whole days."""
    return np.array([whole_days(days, dates) for days in series]).reshape(-1, len(dates))
