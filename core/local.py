"""One town's permanent counters over twelve months, and which of them a count may lean on."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from . import calendar, counters, shapes
from .counters import Counters
from .days import Days
from .library import Library
from .patterns import classify
from .places import Places, Surroundings
from .settings import wording
from .shapes import Almanac
from .tables import Flags
from .text import day
from .working import Basis, Case


def group_name(region: str | None, pattern: str) -> str:
    return f"{wording(region)} {pattern}" if region else pattern


@dataclass(frozen=True, eq=False)
class Local:
    """`town` names it where a project has several. The lists have an entry for each counter."""

    town: str
    counters: Counters
    hemisphere: str
    where: Surroundings
    patterns: list[str]
    regions: list[str | None]
    groups: list[str]
    is_named: Flags  # whether the user named its group

    def covers(self, case: Case) -> bool:
        ours, theirs = self.counters.dates, case.days.dates
        return bool(theirs.searchsorted(ours[0]) < theirs.searchsorted(ours[-1], "right"))

    def others(self, case: Case) -> Flags:
        """A site never supplies its own factors for the days being expanded."""
        return ~(np.isin(self.counters.sites, (case.days.site, case.parent)) & self.covers(case))

    def near(self, case: Case) -> Flags:
        """Known to be near, or put in the site's group by the user."""
        return np.asarray(
            self.where.near(case.place.position, case.settings) | self.is_vouched_for(case)
        ) & self.others(case)

    def in_group(self, case: Case) -> Flags:
        return np.asarray(np.array(self.groups) == case.group)

    def is_vouched_for(self, case: Case) -> Flags:
        return self.in_group(case) & self.is_named & (self.hemisphere == case.settings.value("hemisphere"))

    def usable(self, case: Case) -> Flags:
        """A counter that closes for a season stands only for the sites that the user grouped with it."""
        return self.near(case) & np.where(self.counters.is_closed, self.is_vouched_for(case), self.counters.is_steady)

    def when(self, case: Case) -> Almanac:
        """The count's dates, with the holidays as these counters saw them."""
        when = shapes.almanac(case.days.dates, case.settings.calendar, self.hemisphere)
        rows, is_covered = self.counters.rows_of(case.days.dates)
        seen = self.counters.when[rows]
        is_seen = is_covered & (seen.doubt > 0)
        return replace(when, off=np.where(is_seen, seen.off, when.off), doubt=np.where(is_seen, seen.doubt, when.doubt))

    def basis(self, case: Case, size: int, sees_weather: bool = True) -> Basis:
        """A figure that takes no account of the day's weather is as unsure as this town's days are changeable."""
        covers = self.covers(case)
        weather = 0 if covers and sees_weather else self.counters.weather_variance(case.days, case.when.is_off[0])
        is_provisional = covers and not self.counters.is_calendar_year
        of_its_year = float(np.mean(calendar.year(self.counters.dates) == case.year)) if is_provisional else 1.0
        return Basis(size, not covers, is_provisional, weather=weather, of_its_year=of_its_year)

    def caveats(self, case: Case) -> list[str]:
        if self.covers(case) and self.counters.is_calendar_year:
            return []
        last = day(pd.Timestamp(self.counters.dates[-1]))
        if not self.covers(case):
            return [f"No counter covers these dates, so their usual seasons in the year to {last} were used."]
        return [f"Provisional: it rests on the counters' latest twelve months, to {last}."]


def by_town(series: Sequence[Days], places: Places) -> list[list[Days]]:
    """A counter joins the town of the first before it that is near, or that the user put in its group."""
    sites = [days.site for days in series]
    where, groups = places.surroundings(sites), np.array([places.sites.get(site, {}).get("group") for site in sites])
    labels, towns = list[int](), dict[int, list[Days]]()
    for n, site in enumerate(sites):
        is_linked = where.near(places.of(site).position, places.settings_at(site))
        if groups[n]:
            is_linked |= (groups == groups[n]) & (where.hemispheres == where.hemispheres[n])
        labels.append(labels[int(is_linked.argmax())] if is_linked[:n].any() else n)
        towns.setdefault(labels[n], []).append(series[n])
    return list(towns.values())


def gather(series: Sequence[Days], year: int, places: Places, library: Library) -> Local | None:
    """None if no site of this town counted enough of that year."""
    dates = counters.twelve_months(series, year)
    if dates is None:
        return None
    series = [days for days in series if counters.is_counter(days, dates)]
    mode, sites = series[0].mode, [days.site for days in series]
    settings = [places.settings_at(site, mode) for site in sites]
    country, hemisphere = Counter((own.calendar, own.value("hemisphere")) for own in settings).most_common(1)[0][0]
    when = shapes.almanac(dates, country, hemisphere)
    weight = np.mean([library.relevance(mode, own.value("climate"), own.value("facility")) for own in settings], axis=0)
    usual = weight @ (library.shapes.season_on(when) * library.shapes.day_on(when))
    found = counters.gather(series, dates, when, usual, library.shapes.months)
    patterns = [own.pattern or classify(days, own.calendar).pattern for days, own in zip(series, settings, strict=True)]
    first = places.of(sites[0])
    return Local(
        first.town.name if first.town and first.position else sites[0],
        replace(
            found,
            shapes=library.with_hours(found.shapes, [mode] * len(series), [own.value("facility") for own in settings]),
        ),
        hemisphere,
        places.surroundings(sites),
        patterns,
        [own.region for own in settings],
        [
            places.sites.get(site, {}).get("group") or group_name(own.region, pattern)
            for site, own, pattern in zip(sites, settings, patterns, strict=True)
        ],
        np.array(["group" in places.sites.get(site, {}) for site in sites]),
    )
