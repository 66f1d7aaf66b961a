"""A count program: what the user entered, the sites drawn, and each year's schedule."""

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import pandas as pd

from ..analysis import Analysis
from ..base import Entries, InputError, Row, Sites, entries, plural, quoted
from ..counts import Series, Span
from ..project import PROGRAM_FORM, Project, about, of_drawn_sites
from . import permanent, schedule, tracking
from .draw import Hat, Planned
from .frame import Frame, Stratum, stratum_named
from .schedule import BY_HAND, BY_MACHINE, Slot
from .size import CYCLE_YEARS, METHOD, Size, size

SITE_LIST = "site-list"  # the attachment that lists places
DRAW_OPTIONS = {"seed", "first_year", "strata"}
MOST_SITES = 5000


class Swap(NamedTuple):
    old: str
    key: str
    new: str
    reason: str


@dataclass(frozen=True)
class Plan:
    """`added` are the sites that are in the project only because they were drawn."""

    sites: list[Planned] = field(default_factory=list)
    seed: int = 0
    source: str = ""
    swaps: list[Swap] = field(default_factory=list)
    added: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, saved: Row) -> "Plan":
        parts = {
            "sites": [Planned(**site) for site in saved["sites"]],
            "swaps": [Swap(**swap) for swap in saved["swaps"]],
        }
        return cls(**{**saved, **parts})

    def renamed(self, name: Callable[[str], str]) -> "Plan":
        """The plan after merges of sites. Two that became one keep the first one's place."""
        sites: dict[str, Planned] = {}
        for site in self.sites:
            sites.setdefault(name(site.site), site._replace(site=name(site.site)))
        return replace(self, sites=list(sites.values()), added=list(map(name, self.added)))

    def written(self) -> dict[str, Any]:
        return vars(self) | {name: [item._asdict() for item in vars(self)[name]] for name in ("sites", "swaps")}


class Outcome(NamedTuple):
    """Of a draw or a swap: the form's new values, the sites to add to the project, and those to take out."""

    fields: dict[str, Any]
    sites: Sites
    dropped: list[str]


class Program(Entries):
    """`measured` is the street layer's centerline miles, which stand in where none are typed."""

    def __init__(self, project: Project, analysis: Analysis, measured: float | None = None) -> None:
        super().__init__(project.choices.get(PROGRAM_FORM, {}))
        self.project, self.analysis = project, analysis
        self.plan = Plan.read(self.saved["plan"]).renamed(project.merged_name) if self.saved.get("plan") else Plan()
        self.by_machine = list(dict.fromkeys(map(project.merged_name, self.saved.get("by_machine") or [])))
        typed = self.read("miles", entries.positive, "Centerline miles")
        self.miles = None if "miles" in self.faults else typed or measured
        self.population = self.read("population", entries.at_least_one, "Population")
        seed = self.read("seed", entries.whole, "The seed")
        self.seed = 1 if seed is None else seed
        self.first_year = self.read("first_year", entries.year, "The first year")
        self.strata = self.rows("strata", _stratum)
        self.each_week = self.read("each_week", entries.at_least_one, "Sites a week")
        self.machines = self.read("machines", entries.at_least_one, "Machines")
        self.avoid = self.read("avoid", _dates, "A day to avoid") or []

    @property
    def size(self) -> Size:
        return size(self.miles, self.population)

    @property
    def total(self) -> int:
        """The number of sites over the cycle: by miles, or else NBPD's number in each year."""
        return self.size.sites_per_cycle or CYCLE_YEARS * (self.size.nbpd_sites or 0)

    @cached_property
    def waiting(self) -> Series:
        return tracking.waiting_counts(self.project)

    @cached_property
    def _uncounted(self) -> set[str]:
        """The sites that a new draw may take out of the project again."""
        return set(self.plan.added) - {*self.analysis.sites.counted, *(site for site, _ in self.waiting)}

    @cached_property
    def existing(self) -> list[str]:
        """The project's own sites, less its permanent counters and the legs of its intersections."""
        analysis = self.analysis
        legs = {site for site, details in analysis.sites.details.items() if details.get("kind") == "leg"}
        counters = {site for site, _ in permanent.counters(analysis)}
        return sorted({*analysis.sites.counted, *analysis.sites.details} - legs - counters - self._uncounted)

    def _hat(self, frame: Frame, seed: int, known: Sites) -> Hat:
        return Hat(frame, seed, self.strata, {site: {} for site in self.analysis.sites.counted} | known)

    def drawn(self, frame: Frame, today: dt.date) -> Outcome:
        if faults := [self.faults[faulty_field] for faulty_field in self.faults.keys() & {"miles", *DRAW_OPTIONS}]:
            raise InputError(" ".join(sorted(faults)))
        if not self.total:
            raise InputError("The number of sites is not known. Give the centerline miles or the population.")
        if (most := max(self.total, sum(stratum.sites or 0 for stratum in self.strata))) > MOST_SITES:
            raise InputError(f"{most:,} sites is over the limit of {MOST_SITES:,}. Plan one district at a time.")
        hat = self._hat(
            frame,
            self.seed,
            {s: details for s, details in self.analysis.sites.details.items() if s not in self._uncounted},
        )
        sites = hat.draw(self.total, self.existing if self.saved.get("keep", True) else [])
        if not sites:
            raise InputError("There is nothing to draw from. Add a street layer or a list of places.")
        plan = Plan(sites, self.seed, frame.source, [], list(hat.details))
        fields = {"plan": plan.written(), "spread": True} | self._start(today, self._hemisphere(sites, hat.details))
        dropped = sorted(self._uncounted - {site.site for site in sites})
        return Outcome(fields, self._road_classes(self._uncounted) | hat.details, dropped)

    def _road_classes(self, leaving: set[str]) -> Sites:
        """The road classes of the drawn sites that stay in the project. They keep them when they leave the plan."""
        drawn = map(self.project.merged_name, of_drawn_sites(self.project.choices, self.project.site_edits))
        classes = {
            site: self.analysis.sites.details.get(site, {}).get("road_class") for site in drawn if site not in leaving
        }
        return {site: {"road_class": road_class} for site, road_class in classes.items() if road_class}

    def _start(self, today: dt.date, hemisphere: str) -> dict[str, Any]:
        """The fields that say when the schedule starts.

        They are saved with the draw, so that dates do not drift as days pass. A season with under a month left is
        skipped.
        """
        seasons = {year: schedule.usual_season(year, hemisphere) for year in range(today.year - 1, today.year + 2)}
        year = next(year for year, season in seasons.items() if (season.last - today).days > 30)
        fields: dict[str, Any] = {"first_year": self.first_year or year}
        if not self.first_year and seasons[year].first < today:
            fields[f"first_day {year}"] = today.isoformat()
        return fields

    def swapped(self, frame: Frame, site: str, reason: str) -> Outcome:
        plan = self.plan
        if "strata" in self.faults:
            raise InputError(self.faults["strata"])
        old = next((planned for planned in plan.sites if planned.site == site), None)
        if old is None:
            raise InputError(f"{quoted(site)} is no longer in the plan. Choose another site.")
        hat = self._hat(frame, plan.seed, self.analysis.sites.details)
        new = hat.swap(old, {site.key for site in plan.sites} | {swap.key for swap in plan.swaps})
        sites = [new if site is old else site for site in plan.sites]
        added = [*(added_site for added_site in plan.added if added_site != site), *hat.details]
        after = Plan(sites, plan.seed, plan.source, [*plan.swaps, Swap(site, old.key, new.site, reason)], added)
        by_machine = [new.site if machine_site == site else machine_site for machine_site in self.by_machine]
        fields = {"plan": after.written(), "by_machine": by_machine}
        return Outcome(fields, self._road_classes(self._uncounted) | hat.details, sorted(self._uncounted & {site}))

    def _hemisphere(self, sites: list[Planned], new: Sites) -> str:
        details = (new.get(site.site) or self.analysis.sites.details.get(site.site, {}) for site in sites)
        return self.analysis.sites.places.settings_for(
            next((detail for detail in details if "latitude" in detail), {})
        ).value("hemisphere")

    @property
    def years(self) -> list[int]:
        return list(range(self.first_year, self.first_year + CYCLE_YEARS)) if self.first_year else []

    def sites_table(self) -> pd.DataFrame:
        rows = [
            {"site": site.site, "name": self.analysis.sites.name(site.site), "stratum": site.stratum}
            | {"year": (self.first_year or 1) + site.turn, "source": "existing" if site.is_kept else "drawn"}
            | {name: self.analysis.sites.details.get(site.site, {}).get(name) for name in ("latitude", "longitude")}
            for site in sorted(self.plan.sites, key=lambda planned: planned.turn)
        ]
        table = pd.DataFrame(rows, columns=["site", "name", "stratum", "year", "source", "latitude", "longitude"])
        return table.astype({"latitude": float, "longitude": float})

    def usual_season(self, year: int) -> Span:
        return schedule.usual_season(year, self._hemisphere(self.plan.sites, {}))

    def season(self, year: int) -> Span:
        first, last = (
            self.read(f"{end}_day {year}", entries.date, f"The season's {end} day") or usual
            for end, usual in zip(("first", "last"), self.usual_season(year), strict=True)
        )
        return Span(first, last)

    def _weeks(self, year: int) -> list[dt.date]:
        season = self.season(year)
        if not 0 <= (season.last - season.first).days <= 366:
            raise InputError(f"A season cannot run from {season}. End it after it starts, and within a year.")
        if season.first.year not in (year, self.usual_season(year).last.year):
            raise InputError(f"The season of {year} cannot run from {season}. Correct the year.")
        weeks = schedule.clear_weeks(season, self._calendar(year), self.avoid)
        if len(weeks) < 2:
            has = plural(len(weeks), "whole week")
            raise InputError(f"The season has {has} clear of holidays. Give two or more, to leave a rain date.")
        return weeks

    def is_spread(self, year: int) -> bool:
        """Whether the counts are spread over the season.

        A plan that was saved with its counts in the first weeks may be on paper, so it changes only when asked.
        """
        return bool(self.saved.get("spread") or self.saved.get(f"spread {year}"))

    def _calendar(self, year: int) -> str:
        """The code of the holidays that the schedule avoids.

        Dates that may be on paper keep the holidays that they were set by, whatever the sites' place says.
        """
        if not self.is_spread(year):
            return self.analysis.sites.places.settings.calendar
        placed = (site.site for site in self.plan.sites if self.analysis.sites.places.of(site.site).whereabouts)
        return self.analysis.sites.places.settings_at(next(placed, "")).calendar

    def slots(self, year: int) -> list[Slot]:
        """A year's counts, in order of time. There are none while a field that they rest on has a fault."""
        sites = [site.site for site in self.plan.sites if self.years[site.turn] == year]
        by_machine = set(self.by_machine)
        slots = []
        with self.checking(f"last_day {year}"):
            weeks = self._weeks(year)
            dated = partial(schedule.slots, weeks=weeks, is_spread=self.is_spread(year))
            with self.checking("each_week"):
                slots += dated([site for site in sites if site not in by_machine], BY_HAND, each_week=self.each_week)
            with self.checking("machines"):
                slots += dated([site for site in sites if site in by_machine], [BY_MACHINE], each_week=self.machines)
        is_sound = not self.faults.keys() & {f"first_day {year}", f"last_day {year}", "each_week", "machines", "avoid"}
        return sorted(slots, key=lambda slot: slot.start) if is_sound else []

    def schedule_table(self, year: int) -> pd.DataFrame:
        slots = self.slots(year)
        # A count from before the season was cut short still counts.
        usual = self.usual_season(year)
        season = self.season(year)
        whole = Span(min(usual.first, season.first), max(usual.last, season.last))
        states = tracking.states(
            slots, whole, self.analysis.sites.places.calendar, self.analysis.counts.series, self.waiting
        )
        rows = [
            (slot.date, slot.period.times, slot.site, slot.period.name, slot.rain_date, state, "")
            for slot, state in zip(slots, states, strict=True)
        ]
        return pd.DataFrame(rows, columns=["date", "times", "site", "period", "rain_date", "state", "volunteer"])

    def made_with(self, year: int) -> dict[str, str]:
        plan = self.plan
        settings = {
            "seed": plan.seed,
            "sites in the cycle": len(plan.sites),
            "swaps": len(plan.swaps),
            "season": self.season(year),
            "holidays": self._calendar(year),
            "days avoided": ", ".join(map(str, self.avoid)) or "none",
        }
        made = about.made_with(self.project)
        return made | {
            "method": METHOD,
            "settings": "; ".join(f"{name}: {value}" for name, value in settings.items()),
            "files": "; ".join(filter(None, [plan.source, made["files"]])),
        }


def _stratum(row: Row) -> Stratum:
    streets = tuple(filter(None, (" ".join(street.split()) for street in (row.get("streets") or "").split(";"))))
    sites = entries.whole(row["sites"], "Sites") if row.get("sites") else None
    name = stratum_named(entries.filled(row.get("stratum"), "Stratum"))
    if not streets and sites is None:
        raise InputError(f"{quoted(name)} has neither streets nor a number of sites. Give one, or both.")
    return Stratum(name, streets, sites)


def _dates(value: Any, label: str) -> list[dt.date]:
    return [entries.date(part, label) for part in re.split(r"[,;\s]+", str(value)) if part]
