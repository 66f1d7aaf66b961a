"""The year that a report is about, with what its sections share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.analysis import Analysis, OpenQuestion, Total, questions_on, ranked_sites, total_of
from core.base import InputError, Question, listed
from core.change import Effect, Opening, Trend, effects, saved_forms, trend_of
from core.counts import Key
from core.project import Project
from core.summaries import breakdowns

from ..maps import backdrop
from ..maps.backdrop import Backdrop


def omitted_sections(report: Mapping[str, Any]) -> set[str]:
    """The sections that the report leaves out. The appendix is long, so it is there only when asked for."""
    return set(report.get("omit", ())) | (set() if report.get("with_working") else {"working"})


@dataclass(frozen=True, eq=False)
class Subject:
    project: Project
    analysis: Analysis
    year: int
    logo: bytes = b""
    streets: Callable[[], bytes] = bytes

    @property
    def title(self) -> str:
        choices = self.project.choices
        return str(choices.get("report", {}).get("title") or choices.get("name") or "Walking and cycling counts")

    @property
    def agency(self) -> str:
        return str(self.project.choices.get("report", {}).get("agency", ""))

    @property
    def in_full(self) -> str:
        return ", ".join(filter(None, [self.agency, self.title, self.analysis.area, str(self.year)]))

    @property
    def omitted(self) -> set[str]:
        return omitted_sections(self.project.choices.get("report", {}))

    def public_id(self, site: str) -> str:
        """The id under which a site is published.

        An id that no column of sites gave may be a file's name, which is private.
        """
        if site in self._listed_ids:
            return site
        name = self.analysis.sites.name(site)
        return f"{name} (by name)" if name in self._listed_ids else name

    @cached_property
    def _listed_ids(self) -> set[str]:
        return {
            site
            for source in self.project.sources
            if any(column.role.role == "site" for column in source.reading.columns)
            for site in source.counted_sites
        }

    @cached_property
    def backdrop(self) -> Backdrop:
        held = self.project.attachments.get("streets")
        return backdrop.around(pd.concat(self.figures.values()), (held[0], self.streets()) if held else None)

    @cached_property
    def keys(self) -> list[Key]:
        return [key for key in self.analysis.keys if key[2] == self.year]

    @cached_property
    def figures(self) -> dict[str, pd.DataFrame]:
        """The year's figures by mode, the busiest first."""
        modes = {key[1] for key in self.keys}
        return {mode: self.analysis.estimates.table(mode, self.year) for mode in self.analysis.modes if mode in modes}

    @cached_property
    def known(self) -> dict[str, pd.DataFrame]:
        """The `figures`, less the sites that have none, and less the legs of intersections that have one."""
        known = {mode: ranked_sites(self.analysis, mode, self.year) for mode in self.figures}
        return {mode: mode_figures for mode, mode_figures in known.items() if len(mode_figures)}

    @cached_property
    def every_year(self) -> pd.DataFrame:
        """The figures of every year, this one's first."""
        order = sorted({key[1:] for key in self.analysis.keys}, key=lambda its: (its[1] != self.year, -its[1], its[0]))
        return pd.concat([self.analysis.estimates.table(mode, year) for mode, year in order], ignore_index=True)

    @cached_property
    def long_counts(self) -> list[Key]:
        """The site, mode and year of each long count, in any year."""
        counts = self.analysis.counts
        return [key for key in self.analysis.keys if counts.is_usable(key) and len(counts.everything[key].dates) >= 28]

    @cached_property
    def counted_by_hand(self) -> set[str]:
        """The sites with no whole day, which nobody would put a machine out for."""
        series = self.analysis.counts.raw.series
        return {site for site, _ in series} - {site for (site, _), days in series.items() if days.is_whole.any()}

    @cached_property
    def sessions(self) -> pd.DataFrame:
        return breakdowns.sessions(self.analysis, self.year)

    @cached_property
    def trends(self) -> dict[str, Trend]:
        """The trend of each mode. One that lacks the chosen base year starts from its own first."""
        if len(self.analysis.years) < 2:
            return {}
        base, left_out = saved_forms.trend_choices(self.project, self.analysis)
        found = {
            mode: trend_of(self.analysis, mode, base, left_out) or trend_of(self.analysis, mode, None, left_out)
            for mode in self.analysis.modes
        }
        return {mode: index for mode, index in found.items() if index}

    @cached_property
    def opening(self) -> Opening | None:
        """The opening that the before-and-after form describes.

        None if there is none, or while the form has a fault.
        """
        try:
            return saved_forms.opening(self.project, self.analysis)
        except InputError:
            return None

    @cached_property
    def effects(self) -> tuple[list[Effect], list[Effect]]:
        """The effects at the project and nearby.

        There are none if it opened in a later year, or lies in another district.
        """
        shown = {key[0] for key in self.analysis.keys}
        if not (
            self.opening and self.opening.opened < np.datetime64(str(self.year + 1)) and shown & {*self.opening.sites}
        ):
            return [], []
        return effects(self.analysis, self.opening, self.analysis.modes)

    @cached_property
    def without_figure(self) -> list[str]:
        """The names of the sites that were counted, and are in no total."""
        keys = (key for key in self.keys if not self.analysis.estimates.shown(key).has_figure)
        return list(dict.fromkeys(self.analysis.sites.name(key[0]) for key in keys))

    @cached_property
    def totals(self) -> dict[str, Total]:
        """The total of each mode, even one whose sites have no figure in this year."""
        return {mode: total_of(self.analysis, mode, self.year) for mode in self.figures}

    @cached_property
    def questions(self) -> list[OpenQuestion]:
        """The open questions of every year, since the trend and the downloads cover them all."""
        return questions_on(self.analysis, self.analysis.keys)

    def before_publishing(self, ask: Callable[[Question], str]) -> list[str]:
        """A line for each open question."""
        name = self.analysis.sites.name
        return [
            f"A question is open at {listed(map(name, asked.sites), 3)}. {ask(asked.question)}"
            for asked in self.questions
        ]

    def named(self, table: pd.DataFrame, column: str = "site") -> pd.DataFrame:
        return table.assign(**{column: [self.analysis.sites.name(site) for site in table[column]]})
