"""A project worked out. The dashboard, the command line and the reports all read their figures from here."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd

from . import annual, directions_apart, doubts, estimates
from .adjustments import in_force
from .checked import Checked
from .checks.finding import EXCLUDED
from .days import Days
from .decisions import Decision
from .errors import InputError
from .estimates import GIVEN, MEASURED, Estimate
from .evidence import Evidence
from .methods import METHODS
from .patterns import Classification, classify
from .places import Places
from .project import Project
from .questions import Question
from .ranges import Range
from .settings import PATTERNS, Settings
from .sites import Sites, merged, unique_names, with_inherited
from .survey import Survey
from .tables import MODES
from .text import duration, listed, quoted
from .working import Case

Key = tuple[str, str, int]  # site, mode and year


class Study:
    """Each figure is worked out when first asked for, and kept. `counters` lend factors without being reported.

    `given` are annual averages from files, which stand where there are no counts.
    """

    def __init__(
        self,
        checked: Checked,
        sites: Sites,
        settings: Settings,
        method: str = "best",
        agency_factors: Sequence[dict[str, Any]] = (),
        counters: Checked | None = None,
        given: Mapping[Key, float] | None = None,
    ) -> None:
        if method not in METHODS:
            raise InputError(f"The method {quoted(method)} is not known. Use {listed(METHODS, 9, last='or')}.")
        self.checked, self.method = checked, method
        self.sites = with_inherited(merged(checked.survey.sites, sites))
        self.settings = settings
        self.given = {key: aadt for key, aadt in (given or {}).items() if key not in checked.everything}
        self._agency_factors, self._counters = agency_factors, counters
        self._classified: dict[tuple[str, str, str], Classification] = {}
        self._figures: dict[tuple[str, int], pd.DataFrame] = {}
        self._estimates: dict[tuple[Key, str], Estimate] = {}

    @classmethod
    def of(
        cls, project: Project, survey: Survey, earlier: "Study | None" = None, lender: "Study | None" = None
    ) -> "Study":
        """`earlier` is the same project before a change. `lender` has counters that are not the project's own."""
        rulings = list(project.decisions.values()), in_force(project.adjustments.values())
        held = earlier.checked if earlier else None
        is_same = held and held.survey is survey and (held.decisions, held.adjustments) == rulings
        checked = held if held and is_same else Checked(survey, *rulings)
        sites, counters = (merged(lender.sites, project.sites), lender.checked) if lender else (project.sites, None)
        study = cls(checked, sites, project.settings, project.method, project.factors, counters, project.given_volumes)
        if earlier and is_same:
            study._take_over(earlier)
        return study

    def _take_over(self, earlier: "Study") -> None:
        """Keep what was worked out on the same checked counts, wherever nothing that it read has changed."""
        self.keys, self._classified = earlier.keys, earlier._classified
        if earlier.evidence.given == self.evidence.given:
            self.evidence = earlier.evidence
            # A copy, as another visitor may be adding to it.
            for (key, method), found in earlier._estimates.copy().items():
                if self.sites.get(key[0]) == earlier.sites.get(key[0]):
                    self._estimates[key, method] = found

    @cached_property
    def places(self) -> Places:
        lent = (site for site, _ in self._counters.series) if self._counters else ()
        return Places(self.sites, self.settings, [*self.site_ids, *lent])

    @property
    def calendar(self) -> str:
        """Whose holidays apply to the project as a whole."""
        return self.places.settings_for({}).calendar

    @cached_property
    def evidence(self) -> Evidence:
        series = self.checked.certain | (self._counters.certain if self._counters else {})
        decisions = [*self.checked.decisions, *(self._counters.decisions if self._counters else ())]
        return Evidence(series, self.places, self._agency_factors, kept=[own for own in decisions if not own.exclude])

    @cached_property
    def keys(self) -> list[Key]:
        """Everything counted, even where all of it has been left out."""
        return sorted([*self.checked.everything, *self.given])

    @cached_property
    def site_ids(self) -> list[str]:
        return list(dict.fromkeys(site for site, _, _ in self.keys))

    @cached_property
    def years(self) -> list[int]:
        return sorted({year for _, _, year in self.keys})

    @cached_property
    def modes(self) -> list[str]:
        return sorted({key[1] for key in self.keys}, key=MODES.index)

    @cached_property
    def longest(self) -> Key:
        """The latest of the counts with the most days."""
        series = self.checked.series
        return max(
            self.keys,
            key=lambda key: (len(series[key[:2]].by_year[key[2]].dates) if self.is_usable(key) else 0, key[2]),
        )

    @cached_property
    def _names(self) -> dict[str, str]:
        return unique_names(self.sites, self.site_ids)

    def name(self, site: str) -> str:
        return self._names.get(site, site)

    def runs_over(self, key: Key) -> bool:
        """Whether this is only the first few days of a year, run on from a count of the year before."""
        days = self.checked.series.get(key[:2])
        if not (days and self.is_usable(key) and key[2] - 1 in days.by_year):
            return False
        new_year, (before, own) = np.datetime64(f"{key[2]}-01-01"), (days.by_year[key[2] - n] for n in (1, 0))
        return bool(
            before.dates[-1] >= new_year - np.timedelta64(7, "D") and own.dates[-1] < new_year + np.timedelta64(14, "D")
        )

    def main_year(self, keys: Iterable[Key]) -> int:
        """The year to show first: the latest with a fair share of the counts, so that one stray count hides nothing."""
        keys = list(keys)
        sizes = Counter(key[2] for key in keys if not self.runs_over(key)) or Counter(key[2] for key in keys)
        return max(year for year, size in sizes.items() if 3 * size >= max(sizes.values()))

    def classification(self, site: str, mode: str) -> Classification:
        """From all of a site's years together."""
        key = site, mode, self.places.settings_at(site).calendar
        if key not in self._classified:
            days = self.checked.series.get((site, mode))
            self._classified[key] = classify(days, key[2]) if days else Classification.none()
        return self._classified[key]

    def pattern(self, site: str, mode: str) -> str:
        """The user's choice, or else what the counts show, or else the project's default."""
        settings = self.settings.at(self.sites.get(site, {}), mode)
        pattern = settings.pattern or self.classification(site, mode).pattern
        return pattern if pattern in PATTERNS else settings.default_pattern or pattern

    def overruled(self, site: str, mode: str) -> str:
        """A note where the user's choice of pattern stands against the one that the counts show."""
        chosen = self.settings.at(self.sites.get(site, {}), mode).pattern
        if chosen and (shown := self.classification(site, mode).pattern) in PATTERNS and shown != chosen:
            return f"The pattern was chosen as {chosen}, though the counts show {shown}."
        return ""

    def case(self, key: Key) -> Case:
        site, mode, year = key
        days = Days.none(site, mode) if key in self.given else self.checked.everything[key]
        return estimates.case_of(days, year, self.places, self.classification(site, mode).pattern)

    def is_usable(self, key: Key) -> bool:
        return key[:2] in self.checked.series and key[2] in self.checked.series[key[:2]].by_year

    def by_method(self, key: Key, method: str) -> Estimate:
        """What one method makes of a count, even where the year was measured."""
        if (key, method) not in self._estimates:
            found = self._worked_out(key, method)
            found.working.notes += filter(None, [*self._changes_made(key), self.overruled(*key[:2])])
            # A year that cannot be measured falls to a method, which asks the questions.
            if (found.has_figure or method != MEASURED) and (open_doubts := self.checked.doubts(*key)):
                found = doubts.with_doubts(found, open_doubts, partial(self._supposing, found))
            self._estimates[key, method] = found
        return self._estimates[key, method]

    def estimate(self, key: Key, method: str | None = None) -> Estimate:
        """The measured average where there is one, and else the method's figure."""
        is_long = self.is_usable(key) and len(self.checked.series[key[:2]].dates) >= annual.CELLS
        if is_long and (measured := self.by_method(key, MEASURED)).has_figure:
            return measured
        return self.by_method(key, method or self.method)

    def shown(self, key: Key) -> Estimate:
        """As `estimate`, but Screenline's own method stands in where the chosen one does not apply."""
        chosen = self.estimate(key)
        return chosen if chosen.has_figure else self.by_method(key, "best")

    def still_to_do(self) -> list[Key]:
        """The keys whose figure has not been worked out yet."""
        done = {key for key, method in self._estimates.copy() if method in (self.method, MEASURED)}
        return [key for key in self.keys if key not in done]

    def in_totals(self, keys: Iterable[Key]) -> list[Key]:
        """Leave out an intersection's legs where it is there itself, or the same people would count twice."""
        present = {key: self.sites.get(key[0], {}) for key in keys}
        with_intersection = {key[1:] for key, own in present.items() if own.get("kind") == "intersection"}

        def is_within(key: Key, own: dict[str, Any]) -> bool:
            if "parent" in own:
                return (own["parent"], *key[1:]) in present
            return own.get("kind") == "leg" and key[1:] in with_intersection  # it may be a leg of any of them

        return [key for key, own in present.items() if not is_within(key, own)]

    def total(self, keys: Iterable[Key]) -> Range:
        return estimates.total(map(self.shown, self.in_totals(keys)))

    def patterns_table(self) -> pd.DataFrame:
        rows = []
        for site, mode in dict.fromkeys(key[:2] for key in self.keys):
            found, pattern = self.classification(site, mode), self.pattern(site, mode)
            note = found.note if pattern == found.pattern else f"Chosen by the user. The counts give: {found.pattern}."
            rows.append((site, mode, found.weekend_ratio, found.morning_ratio, pattern, note))
        return pd.DataFrame(rows, columns=["site", "mode", "weekend_ratio", "morning_ratio", "pattern", "note"])

    def estimates_table(self, ask: Callable[[Question], str] = attrgetter("text")) -> pd.DataFrame:
        table = estimates.as_table(map(self.estimate, self.keys), ask)
        table.loc[table["method"] == GIVEN, ["low", "high"]] = math.nan
        return table

    def annual_table(self, ask: Callable[[Question], str] = attrgetter("text")) -> pd.DataFrame:
        """Every site, mode and year in which a whole day was counted, even if it was then left out."""
        rows = []
        for key in sorted(self.checked.everything):
            days, counted = self.checked.everything[key], self.checked.survey.series.get(key[:2])
            if days.is_whole.any() or (
                counted and key[2] in counted.by_year and counted.by_year[key[2]].is_whole.any()
            ):
                row = annual.row(days if self.is_usable(key) else days.where(slice(0)), key[2])
                found = self.estimate(key, "best")
                reach = found.range if math.isfinite(row["aadt"]) else Range(math.nan, math.nan, math.nan)
                asked = [ask(own) for own in found.working.questions if own.is_about_counts]
                notes = [row["note"], *self._changes_made(key), *asked]
                rows.append(row | {"note": " ".join(notes).strip(), "low": reach.low, "high": reach.high})
        return pd.DataFrame(rows, columns=[*annual.COLUMNS, "low", "high"])

    def figures(self, mode: str, year: int) -> pd.DataFrame:
        """The figures shown for one mode and year, busiest first, with each site's name and position."""
        if (mode, year) not in self._figures:
            self._figures[mode, year] = self._ranked(mode, year)
        return self._figures[mode, year]

    def ranked_sites(self, mode: str, year: int) -> pd.DataFrame:
        """Those of `figures` that have a figure and enter the total."""
        known = self.figures(mode, year).dropna(subset="aadt")
        once = [key[0] for key in self.in_totals((site, mode, year) for site in known["site"])]
        return pd.DataFrame(known[known["site"].isin(once)]).reset_index(drop=True)

    def _ranked(self, mode: str, year: int) -> pd.DataFrame:
        table = estimates.as_table(self.shown(key) for key in self.keys if key[1:] == (mode, year))
        details = [self.sites.get(site, {}) for site in table["site"]]
        table.insert(1, "name", [self.name(site) for site in table["site"]])
        for field in ("latitude", "longitude"):
            table[field] = [float(own.get(field, math.nan)) for own in details]
        return table.sort_values("aadt", ascending=False, kind="stable", ignore_index=True)

    def _worked_out(self, key: Key, method: str) -> Estimate:
        case = self.case(key)
        if key in self.given:
            return estimates.given(case, self.given[key])
        if self.is_usable(key) and method == MEASURED:
            return self._measured(case, self.checked.series[key[:2]])
        if self.is_usable(key):
            return estimates.estimate(case, method, self.evidence)
        if (counted := self.checked.survey.series.get(key[:2])) and key[2] in counted.by_year:
            findings = self.checked.findings_at(*key[:2])
            sure = [own.message for own in findings if own.action == EXCLUDED and not own.question]
            return estimates.none(case, method, " ".join(["All of its counts were left out.", *sure[:1]]))
        expand = partial(estimates.estimate, method=method, evidence=self.evidence)
        return directions_apart.estimate(case, method, self.checked, expand)

    def _supposing(self, now: Estimate, decisions: Sequence[Decision]) -> Range:
        """The same site's figure, were some periods decided otherwise."""
        days = self.checked.supposing(now.case.days.site, now.case.days.mode, decisions)
        if days is None or now.case.year not in days.by_year:
            return estimates.none(now.case, now.method).range
        case = replace(now.case, days=days.by_year[now.case.year])
        if (found := self._measured(case, days)).has_figure:
            return found.range
        return estimates.estimate(case, "best" if now.method == MEASURED else now.method, self.evidence).range

    def _measured(self, case: Case, every_year: Days) -> Estimate:
        """A counter's own year or, while that is still running, its own latest twelve months."""
        days = case.days
        if (
            len(every_year.dates) >= annual.CELLS
            and not self.runs_over((days.site, days.mode, case.year))
            and math.isnan(annual.average(days))
        ):
            for local in self.evidence.towns(days.mode, case.year):
                if days.site in local.counters.sites and not local.counters.is_calendar_year and local.covers(case):
                    return estimates.measured(case, every_year.between(local.counters.dates), local.caveats(case))
        return estimates.measured(case, days)

    def _changes_made(self, key: Key) -> list[str]:
        minutes = self.checked.minutes_left_out.get(key)
        notes = [f"Left out: {duration(minutes)} of counts."] if minutes and self.is_usable(key) else []
        return notes + [
            change.describe()
            for change in self.checked.adjustments
            if change.site == key[0] and (change.mode == key[1] or change.mode == "combined")
        ]
