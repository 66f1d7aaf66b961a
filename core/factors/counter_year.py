"""One town's permanent counters over twelve months, and which of them a count may lean on."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..base import Dates, Flags, Places, Surroundings, calendar, wording, written_date
from ..counts import HourlyCounts, classify
from ..profiles import DayTypes, Library, day_types_of
from . import counters
from .counters import Counters
from .site_year import SiteYear
from .working import Basis

# By a town's first counter and the year: all that went into the fit, which most settings leave alone, and its result.
CounterFits = dict[tuple[HourlyCounts, int], tuple[object, Counters]]


def group_name(region: str | None, pattern: str) -> str:
    return f"{wording(region)} {pattern}" if region else pattern


@dataclass(frozen=True, eq=False)
class CounterYear:
    """`town` names it where a project has several. The lists have an entry for each counter."""

    town: str
    counters: Counters
    hemisphere: str
    where: Surroundings
    patterns: list[str]
    regions: list[str | None]
    groups: list[str]
    is_named: Flags  # whether the user named its group

    @cached_property
    def _sites(self) -> np.ndarray:
        return np.array(self.counters.sites)

    @cached_property
    def doubted_dates(self) -> frozenset[dt.date]:
        """The dates that the counters show to be holidays, or that may be."""
        return frozenset(self.counters.dates[self.counters.day_types.doubt > 0].tolist())

    def covers(self, site_year: SiteYear) -> bool:
        ours, theirs = self.counters.dates, site_year.days.dates
        return bool(theirs.searchsorted(ours[0]) < theirs.searchsorted(ours[-1], "right"))

    def others(self, site_year: SiteYear) -> Flags:
        """A site never supplies its own factors for the days being expanded."""
        is_own = (self._sites == site_year.days.site) | (self._sites == site_year.parent)
        return np.asarray(~(is_own & self.covers(site_year)) if is_own.any() else ~is_own)

    def near(self, site_year: SiteYear) -> Flags:
        """Known to be near, or put in the site's group by the user."""
        near = self.where.near(site_year.place, site_year.settings) | self.is_vouched_for(site_year)
        return near & self.others(site_year) if near.any() else near

    def in_group(self, site_year: SiteYear) -> Flags:
        return np.asarray(np.array(self.groups) == site_year.group)

    def is_vouched_for(self, site_year: SiteYear) -> Flags:
        if site_year.group is None or self.hemisphere != site_year.settings.value("hemisphere"):
            return np.zeros(len(self.is_named), bool)
        return self.in_group(site_year) & self.is_named

    def usable(self, site_year: SiteYear) -> Flags:
        """A counter that closes for a season stands only for the sites that the user grouped with it."""
        if not (near := self.near(site_year)).any():
            return near
        return near & np.where(self.counters.is_closed, self.is_vouched_for(site_year), self.counters.is_steady)

    def day_types(self, dates: Dates, country: str) -> DayTypes:
        """Some dates, with their holidays as these counters saw them."""
        day_types = day_types_of(dates, country, self.hemisphere)
        rows, is_covered = self.counters.rows_of(dates)
        seen = self.counters.day_types
        is_seen = is_covered & (seen.doubt[rows] > 0)
        return replace(
            day_types,
            off=np.where(is_seen, seen.off[rows], day_types.off),
            doubt=np.where(is_seen, seen.doubt[rows], day_types.doubt),
        )

    def basis(self, site_year: SiteYear, size: int) -> Basis:
        """What a figure rests on, if it leans on that many of these counters."""
        if not self.covers(site_year):
            return Basis(size, other_dates=True)
        if self.counters.is_calendar_year:
            return Basis(size)
        of_its_year = float(np.mean(calendar.year(self.counters.dates) == site_year.year))
        return Basis(size, provisional=True, of_its_year=of_its_year)

    def caveats(self, site_year: SiteYear) -> list[str]:
        if self.covers(site_year) and self.counters.is_calendar_year:
            return []
        last = written_date(pd.Timestamp(self.counters.dates[-1]))
        if not self.covers(site_year):
            return [f"No counter covers these dates, so their usual seasons in the year to {last} were used."]
        return [f"Provisional: it rests on the counters' latest twelve months, to {last}."]


def by_town(series: Sequence[HourlyCounts], places: Places) -> list[list[HourlyCounts]]:
    """A counter joins the town of the first before it that is near, or that the user put in its group."""
    sites = [days.site for days in series]
    where = places.surroundings(sites)
    groups = np.array([places.sites.get(site, {}).get("group") for site in sites])
    labels = list[int]()
    towns = dict[int, list[HourlyCounts]]()
    for n, site in enumerate(sites):
        is_linked = where.near(places.of(site), places.settings_at(site))
        if groups[n]:
            is_linked |= (groups == groups[n]) & (where.hemispheres == where.hemispheres[n])
        labels.append(labels[int(is_linked.argmax())] if is_linked[:n].any() else n)
        towns.setdefault(labels[n], []).append(series[n])
    return list(towns.values())


def gather(
    series: Sequence[HourlyCounts], year: int, places: Places, library: Library, fits: CounterFits
) -> CounterYear | None:
    """None if no site of this town counted enough of that year."""
    dates = counters.twelve_months(series, year)
    if dates is None:
        return None
    series = [days for days in series if counters.is_counter(days, dates)]
    mode, sites = series[0].mode, [days.site for days in series]
    settings = [places.settings_at(site, mode) for site in sites]
    country, hemisphere = Counter((setting.calendar, setting.value("hemisphere")) for setting in settings).most_common(
        1
    )[0][0]
    day_types = day_types_of(dates, country, hemisphere)
    first = places.of(sites[0])
    profiles, relevance, *_ = library.at(first, settings[0], mode)
    usual = relevance @ (profiles.season_on(day_types) * profiles.day_on(day_types))
    given = series, country, hemisphere, usual.tobytes()
    if (held := fits.get((series[0], year))) is None or held[0] != given:
        held = fits[series[0], year] = given, counters.gather(series, dates, day_types, usual, library.profiles.months)
    fitted_counters = held[1]
    patterns = [
        site_settings.pattern or classify(days, site_settings.calendar).pattern
        for days, site_settings in zip(series, settings, strict=True)
    ]
    return CounterYear(
        first.town.name if first.town and first.whereabouts else sites[0],
        replace(
            fitted_counters,
            profiles=library.with_hours(
                fitted_counters.profiles, [mode] * len(series), [setting.value("facility") for setting in settings]
            ),
        ),
        hemisphere,
        places.surroundings(sites),
        patterns,
        [setting.region for setting in settings],
        [
            places.sites.get(site, {}).get("group") or group_name(site_settings.region, pattern)
            for site, site_settings, pattern in zip(sites, settings, patterns, strict=True)
        ],
        np.array(["group" in places.sites.get(site, {}) for site in sites]),
    )
