"""Each site's days on a calendar without gaps, with what is usual for them and the counters around it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base import Dates, Floats, Ints, Surroundings, calendar, kilometres
from ..counts import HourlyCounts
from ..factors import ReferenceData, SiteYear, site_year_of
from ..factors.gaps import FEWEST_SHARED_DAYS
from ..profiles import DayTypes, day_types_of

MOST_NEIGHBOURS = 30


class UsualYear(NamedTuple):
    """The library's usual travel on every date of one year at one place.

    `months` is each northern month over the year, `day` [date] is each date over its month, and `hours` [date, hour]
    is each hour's share of its date.
    """

    day_types: DayTypes
    months: Floats
    day: Floats
    hours: Floats

    @property
    def levels(self) -> Floats:
        """Each date's trips over the average day's."""
        return (self.day_types.months @ self.months) * self.day


def day_of_year(dates: Dates) -> Ints:
    """Each date's row in its own year, where 1 January is 0."""
    return np.asarray(dates - dates.astype("datetime64[Y]"), np.int64)


def days_between(first: np.datetime64, last: np.datetime64) -> Dates:
    return np.arange(first, last + np.timedelta64(1, "D"), dtype="datetime64[D]")


def whole_days(days: HourlyCounts, dates: Dates) -> Floats:
    """The total on each of some dates, which are in order. It is NaN unless that date was counted whole."""
    totals = np.full(len(dates), np.nan)
    is_wanted = days.is_whole & np.isin(days.dates.view(np.int64), dates.view(np.int64))
    totals[dates.searchsorted(days.dates[is_wanted])] = days.totals[is_wanted]
    return totals


def laid_out(series: list[HourlyCounts], dates: Dates) -> Floats:
    """[site, date]: the `whole_days` of several sites."""
    return np.array([whole_days(days, dates) for days in series]).reshape(-1, len(dates))


class DayRecords:
    """What is known of a site's days besides its own counts. Only periods that nothing doubts are lent to it."""

    def __init__(self, reference: ReferenceData) -> None:
        self.reference = reference
        self.places = reference.places
        self._usual: dict[object, UsualYear] = {}

    def site_year(self, days: HourlyCounts, year: int) -> SiteYear:
        return site_year_of(days, year, self.places, "unknown")

    def usual(self, site_year: SiteYear) -> UsualYear:
        settings = site_year.settings
        key = site_year.place.climate, settings, site_year.days.mode, site_year.year
        if key not in self._usual:
            profile = self.reference.library_at(site_year).usual
            day_types = day_types_of(calendar.days_of(site_year.year), settings.calendar, settings.value("hemisphere"))
            self._usual[key] = UsualYear(
                day_types, profile.months[0], profile.day_on(day_types)[0], profile.hours_on(day_types)[0]
            )
        return self._usual[key]

    def day_types(self, days: HourlyCounts, dates: Dates) -> DayTypes:
        """What some dates are at a site."""
        settings = self.places.settings_at(days.site, days.mode)
        return day_types_of(dates, settings.calendar, settings.value("hemisphere"))

    def usual_in_its_weather(self, days: HourlyCounts, dates: Dates) -> Floats:
        """The usual trips on some dates at a site, over its average day, with each date's weather where it is known."""
        years = calendar.year(dates)
        parts = []
        for year in np.unique(years).tolist():
            site_year = self.site_year(days, year)
            levels = self.usual(site_year).levels
            if weather := self.reference.weather.year_at(site_year, self.places, self.reference.library):
                levels = levels * weather.levels
            parts.append(levels[day_of_year(dates[years == year])])
        return np.concatenate(parts)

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
        """The nearest of the other counters in a site's town, the nearest first."""
        if mode not in self._counters:
            return []
        where = self._surroundings[mode]
        place = self.places.of(site)
        rows = np.flatnonzero(where.near(place, self.places.settings_at(site)))
        rows = rows[np.argsort(kilometres(place.position, where.positions[rows]), kind="stable")]
        family = site, self.places.sites.get(site, {}).get("parent")
        in_town = [self._counters[mode][row] for row in rows]
        return [days for days in in_town if days.site not in family][:MOST_NEIGHBOURS]
