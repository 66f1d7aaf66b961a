"""What the methods learn from: counters, sampled sites, an agency's factors and the library, each fitted once."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from . import annual, counters, factors, library, samples, shapes
from .counters import Counters
from .days import Days, Series
from .factors import Group
from .library import Library
from .likeness import FARTHEST_KM, kilometres
from .patterns import classify
from .samples import Samples
from .settings import Settings, wording
from .sites import Sites, position_of
from .tables import Flags, Floats
from .text import day
from .working import Basis, Case


@dataclass(frozen=True, eq=False)
class Local:
    """Twelve months of counters, with what is known of each. `positions` is NaN where it is not known."""

    counters: Counters
    hemisphere: str
    positions: Floats
    is_south: Flags
    patterns: list[str]
    regions: list[str | None]
    groups: list[str]

    def covers(self, case: Case) -> bool:
        ours, theirs = self.counters.dates, case.days.dates
        return bool(theirs.searchsorted(ours[0]) < theirs.searchsorted(ours[-1], "right"))

    def usable(self, case: Case) -> Flags:
        """A site never supplies its own factors for the days being expanded, nor does the other hemisphere."""
        is_usable: Flags = self.is_south == (case.settings.hemisphere == "south")
        if not is_usable.all():
            is_usable |= kilometres(case.position, self.positions) <= FARTHEST_KM
        for site in (case.days.site, case.parent):
            if site in self.counters.sites and self.covers(case):
                is_usable[self.counters.sites.index(site)] = False
        return is_usable

    def basis(self, case: Case, size: int) -> Basis:
        covers = self.covers(case)
        return Basis(size, other_dates=not covers, provisional=covers and not self.counters.is_calendar_year)

    def caveats(self, case: Case) -> list[str]:
        if self.covers(case) and self.counters.is_calendar_year:
            return []
        last = day(pd.Timestamp(self.counters.dates[-1]))
        if not self.covers(case):
            return [f"No counter covers these dates, so their usual seasons in the year to {last} were used."]
        return [f"Provisional: it rests on the counters' latest twelve months, to {last}."]


def group_name(region: str | None, pattern: str) -> str:
    return f"{wording(region)} {pattern}" if region else pattern


class Evidence:
    def __init__(
        self,
        series: Series,
        sites: Sites,
        settings: Settings,
        agency_factors: Sequence[dict[str, Any]] = (),
        profiles: Library | None = None,
    ) -> None:
        self._all, self.sites, self.settings, self.agency_factors = series, sites, settings, agency_factors
        self.series = {key: days for key, days in series.items() if len(days.dates) >= annual.CELLS}
        self.library = profiles or library.built_in()
        self._locals: dict[tuple[str, int], Local | None] = {}
        self._groups: dict[tuple[Local, str, bytes], Group] = {}
        self._samples: dict[tuple[str, str], Samples | None] = {}

    @cached_property
    def given(self) -> object:
        """All that it reads besides the counts. While this stays the same, so does all that was fitted."""
        of_counters = [self.sites.get(site) for site, _ in self.series]
        of_samples = [(days, position_of(self.sites.get(days.site, {}))) for days in self._sampled]
        return self.agency_factors, self.settings, of_counters, of_samples

    def without(self, sites: set[str]) -> "Evidence":
        series = {key: days for key, days in self._all.items() if days.site not in sites}
        return Evidence(series, self.sites, self.settings, self.agency_factors, self.library)

    def is_leg(self, days: Days) -> bool:
        """An intersection's legs are not further evidence."""
        return (self.sites.get(days.site, {}).get("parent"), days.mode) in self._all

    @cached_property
    def _sampled(self) -> list[Days]:
        return [
            days
            for days in self._all.values()
            if days.hours_counted >= 24
            and all(counters.twelve_months([days], year) is None for year in days.by_year)
            and samples.keeps_usual_hours(days)
            and not self.is_leg(days)
        ]

    def samples(self, mode: str, hemisphere: str) -> Samples | None:
        if (mode, hemisphere) not in self._samples:
            series = [days for days in self._sampled if days.mode == mode]
            usual, country = self.library.usual(mode), self.settings.country
            found = samples.gather(series, self._positions(series), usual, country, hemisphere) if series else None
            self._samples[mode, hemisphere] = found
        return self._samples[mode, hemisphere]

    def _positions(self, series: Sequence[Days]) -> Floats:
        return np.array([position_of(self.sites.get(days.site, {})) or (np.nan, np.nan) for days in series])

    def years(self, mode: str) -> list[int]:
        return sorted({year for (_, own), days in self.series.items() if own == mode for year in days.by_year})

    def local(self, mode: str, year: int) -> Local | None:
        if (mode, year) not in self._locals:
            self._locals[mode, year] = self._gather(mode, year)
        return self._locals[mode, year]

    def nearest(self, case: Case, suitable: Callable[[Case, Local], Flags] | None = None) -> Local | None:
        """The counters of the case's year, or else of the nearest year that has any."""
        years = sorted(self.years(case.days.mode), key=lambda year: (abs(year - case.year), -year))
        found = (self.local(case.days.mode, year) for year in years)
        return next(
            (local for local in found if local and (suitable(case, local) if suitable else local.usable(case)).any()),
            None,
        )

    def group(self, local: Local, name: str, members: Flags) -> Group:
        """Steady counters stand alone where there are any, and of those the ones with a measured average."""
        for is_better in (local.counters.is_steady, local.counters.is_measured):
            members = members & is_better if (members & is_better).any() else members
        return self._groups.setdefault((local, name, members.tobytes()), Group(name, local.counters, members))

    def groups(self, local: Local) -> list[Group]:
        return [self.group(local, name, np.array(local.groups) == name) for name in sorted(set(local.groups))]

    def group_for(self, case: Case, local: Local, suitable: Flags) -> tuple[Group, list[str]] | None:
        """The case's own factor group, or the nearest thing to it among the suitable counters, with notes."""
        usable, name = local.usable(case) & suitable, case.group or group_name(case.settings.region, case.pattern)
        in_region = np.array([region == case.settings.region for region in local.regions])
        why = "The pattern is not known" if name.endswith("unknown") else f"No counter is in the group {name}"
        for members, label, notes in (
            (np.array(local.groups) == name, name, []),
            (in_region & bool(case.settings.region), "the whole region", [f"{why}, so the region's were pooled."]),
            (usable, "all counters", [f"{why}, so all counters were pooled."]),
        ):
            if (members & usable).any():
                group = self.group(local, label, members & usable)
                return group, [*local.caveats(case), *notes, *filter(None, [group.warning])]
        return None

    def all_groups(self) -> Iterator[tuple[str, int, Group]]:
        for mode in sorted({mode for _, mode in self.series}):
            for year in self.years(mode):
                if local := self.local(mode, year):
                    yield from ((mode, year, group) for group in self.groups(local))

    def factor_table(self, kinds: Sequence[str] = factors.KINDS) -> pd.DataFrame:
        tables = [
            group.table(kind).assign(group=group.name, mode=mode, year=year)
            for mode, year, group in self.all_groups()
            for kind in kinds
        ]
        return (
            pd.concat(tables, ignore_index=True)[factors.COLUMNS] if tables else pd.DataFrame(columns=factors.COLUMNS)
        )

    def _gather(self, mode: str, year: int) -> Local | None:
        series = [days for days in self.series.values() if days.mode == mode and not self.is_leg(days)]
        dates = counters.twelve_months(series, year)
        if dates is None:
            return None
        series = [days for days in series if counters.is_counter(days, dates)]
        details = [self.sites.get(days.site, {}) for days in series]
        settings = [self.settings.at(site, mode) for site in details]
        is_south = np.array([own.hemisphere == "south" for own in settings])
        hemisphere = "south" if is_south.any() else "north"
        when = shapes.almanac(dates, self.settings.country, hemisphere)
        weight = self.library.relevance(mode, settings[0].value("climate"), settings[0].value("facility"))
        usual = weight @ (self.library.shapes.season_on(when) * self.library.shapes.day_on(when))
        found = counters.gather(series, dates, when, usual)
        patterns = [
            own.pattern or classify(days, own.country).pattern for days, own in zip(series, settings, strict=True)
        ]
        return Local(
            replace(found, shapes=self.library.with_hours(found.shapes, [mode] * len(series))),
            hemisphere,
            self._positions(series),
            is_south,
            patterns,
            [own.region for own in settings],
            [
                site.get("group") or group_name(own.region, pattern)
                for site, own, pattern in zip(details, settings, patterns, strict=True)
            ],
        )
