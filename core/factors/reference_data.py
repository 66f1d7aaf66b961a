"""What the methods learn from: counters, sampled sites, an agency's factors and the library, each fitted once."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..base import FARTHEST_KM, Flags, Places, Question, listed, quoted, wording
from ..checks import Decision
from ..counts import HourlyCounts, Series
from ..profiles import Library, LocalLibrary, library
from . import annual, counter_year, counters, factor_groups, samples
from .counter_year import CounterFits, CounterYear, group_name
from .daily_weather import DailyWeather
from .factor_groups import Group
from .samples import Samples
from .site_year import SiteYear


class ReferenceData:
    """`series` holds no period that is in doubt. `kept` are the periods that the user said are real.

    `fits` are from the same counts under other settings.
    """

    def __init__(
        self,
        series: Series,
        places: Places,
        agency_factors: Sequence[dict[str, Any]] = (),
        other_library: Library | None = None,
        kept: Sequence[Decision] = (),
        weather: DailyWeather | None = None,
        fits: CounterFits | None = None,
    ) -> None:
        self._fits = {} if fits is None else fits
        self.kept = kept
        self.weather = weather or DailyWeather()
        self._all = series
        self.places = places
        self.agency_factors = agency_factors
        self.series = {key: days for key, days in series.items() if len(days.dates) >= annual.CELLS}
        self.library = other_library or library.built_in()
        self._towns: dict[tuple[str, int], list[CounterYear]] = {}
        self._groups: dict[tuple[CounterYear, str, bytes], Group] = {}
        self._samples: dict[tuple[str, str, str], Samples | None] = {}

    @cached_property
    def inputs(self) -> object:
        """All that it reads besides the counts. While this stays the same, so does all that was fitted."""
        places = self.places
        details = [(days, places.sites.get(days.site)) for days in (*self.series.values(), *self._sampled)]
        return self.agency_factors, self.weather.records, places.settings, places.unplaced, places.is_one_town, details

    def without(self, sites: set[str]) -> "ReferenceData":
        series = {key: days for key, days in self._all.items() if days.site not in sites}
        return ReferenceData(series, self.places, self.agency_factors, self.library, self.kept, self.weather)

    def library_at(self, site_year: SiteYear) -> LocalLibrary:
        return self.library.at(site_year.place, site_year.settings, site_year.days.mode)

    def is_leg(self, days: HourlyCounts) -> bool:
        """An intersection's legs are not further evidence."""
        return (self.places.sites.get(days.site, {}).get("parent"), days.mode) in self._all

    @cached_property
    def _sampled(self) -> list[HourlyCounts]:
        return [
            days
            for days in self._all.values()
            if days.hours_counted >= 24
            and all(counters.twelve_months([days], year) is None for year in days.by_year)
            and samples.keeps_usual_hours(days)
            and not self.is_leg(days)
        ]

    def samples(self, site_year: SiteYear) -> Samples | None:
        key = mode, country, hemisphere = (
            site_year.days.mode,
            site_year.settings.calendar,
            site_year.settings.value("hemisphere"),
        )
        if key not in self._samples:
            series = [days for days in self._sampled if days.mode == mode]
            where = self.places.surroundings([days.site for days in series])
            usual = self.library.at(self.places.unplaced, self.places.settings, mode).usual
            self._samples[key] = samples.gather(series, where, usual, country, hemisphere) if series else None
        return self._samples[key]

    def years(self, mode: str) -> list[int]:
        return [year for counted_mode, year in self._modes_and_years if counted_mode == mode]

    @cached_property
    def _modes_and_years(self) -> list[tuple[str, int]]:
        return sorted({(mode, year) for (_, mode), days in self.series.items() for year in days.by_year})

    def towns(self, mode: str, year: int) -> list[CounterYear]:
        """The counters of each town that has any. Towns far apart share neither their weather nor their seasons."""
        if (mode, year) not in self._towns:
            series = [days for days in self.series.values() if days.mode == mode and not self.is_leg(days)]
            gathered = (
                counter_year.gather(town_series, year, self.places, self.library, self._fits)
                for town_series in counter_year.by_town(series, self.places)
            )
            self._towns[mode, year] = list(filter(None, gathered))
        return self._towns[mode, year]

    def _by_year(self, site_year: SiteYear) -> Iterator[list[CounterYear]]:
        for year in sorted(self.years(site_year.days.mode), key=lambda year: (abs(year - site_year.year), -year)):
            yield self.towns(site_year.days.mode, year)

    def nearest(self, site_year: SiteYear) -> CounterYear | None:
        """The counters that a count may lean on: of its year, or else of the nearest year that has any."""
        for towns in self._by_year(site_year):
            if any(sizes := [np.count_nonzero(town.usable(site_year)) for town in towns]):
                return towns[int(np.argmax(sizes))]
        return None

    def without_counters(self, site_year: SiteYear) -> tuple[str, list[Question]]:
        """Why `nearest` found none, and what to ask if coordinates would settle it."""
        mode = site_year.days.mode
        towns = [town for of_year in self._by_year(site_year) for town in of_year]
        counter = f"{mode} counter" if mode in ("bicycle", "pedestrian") else f"counter of {wording(mode).lower()}"

        def named(flags: list[Flags]) -> str:
            sites = (np.array(town.counters.sites)[rows].tolist() for town, rows in zip(towns, flags, strict=True))
            return listed(dict.fromkeys(quoted(site) for part in sites for site in part), 3)

        if unsound := named([town.near(site_year) for town in towns]):
            return f"No {counter} can be used: the level at {unsound} jumps, or it closes for weeks.", []
        if unplaced := named([town.where.may_be_near(site_year.place) & town.others(site_year) for town in towns]):
            lacking = unplaced if site_year.place.whereabouts else quoted(site_year.days.site)
            return (
                f"No {counter} is known to be near, for want of coordinates.",
                [Question(f"In which town is {lacking}?", is_about_place=True)],
            )
        if any(town.others(site_year).any() for town in towns):
            return f"No {counter} is within {FARTHEST_KM} km.", []
        if any(series_mode == mode and site != site_year.days.site for site, series_mode in self.series):
            return f"No {counter} has {counters.FEWEST_DAYS} days in a year that the checks pass.", []
        return f"No {counter} is in the project.", []

    def is_kept(self, site: str, site_year: SiteYear) -> bool:
        """Whether the user has said that a counter's counts are real on the days of a count."""
        first, last = site_year.days.dates[[0, -1]]
        return any(
            (decision.site, decision.mode) == (site, site_year.days.mode)
            and decision.start <= first
            and last < decision.end
            for decision in self.kept
        )

    def group(self, town: CounterYear, name: str, members: Flags) -> Group:
        """Counters with a measured average stand alone where there are any."""
        members = members & town.counters.is_measured if (members & town.counters.is_measured).any() else members
        return self._groups.setdefault((town, name, members.tobytes()), Group(name, town.counters, members))

    def groups(self, mode: str, year: int) -> list[Group]:
        """Of the counters that are sound. Where there are several towns, each group's name has its town's."""
        groups = []
        towns = self.towns(mode, year)
        for town in towns:
            is_sound = np.where(town.counters.is_closed, town.is_named, town.counters.is_steady)
            for name in sorted(set(np.array(town.groups)[is_sound].tolist())):
                label = f"{name} ({town.town})" if len(towns) > 1 else name
                groups.append(self.group(town, label, (np.array(town.groups) == name) & is_sound))
        return groups

    def group_for(self, site_year: SiteYear, town: CounterYear, suitable: Flags) -> tuple[Group, list[str]] | None:
        """The site's own factor group, or the nearest thing to it among the suitable counters, with notes."""
        usable = town.usable(site_year) & suitable
        name = site_year.group or group_name(site_year.settings.region, site_year.pattern)
        in_region = np.array([region == site_year.settings.region for region in town.regions])
        why = "The pattern is not known" if name.endswith("unknown") else f"No counter is in the group {name}"
        for members, label, notes in (
            (np.array(town.groups) == name, name, []),
            (in_region & bool(site_year.settings.region), "the whole region", [f"{why}, so the region's were pooled."]),
            (usable, "all counters", [f"{why}, so all counters were pooled."]),
        ):
            if (members & usable).any():
                group = self.group(town, label, members & usable)
                return group, [*town.caveats(site_year), *notes, *filter(None, [group.advice])]
        return None

    def all_groups(self) -> Iterator[tuple[str, int, Group]]:
        for mode in sorted({mode for _, mode in self.series}):
            for year in self.years(mode):
                yield from ((mode, year, group) for group in self.groups(mode, year))

    def factor_table(self, kinds: Sequence[str] = factor_groups.KINDS) -> pd.DataFrame:
        tables = [
            group.table(kind).assign(group=group.name, mode=mode, year=year)
            for mode, year, group in self.all_groups()
            for kind in kinds
        ]
        return (
            pd.concat(tables, ignore_index=True)[factor_groups.COLUMNS]
            if tables
            else pd.DataFrame(columns=factor_groups.COLUMNS)
        )
