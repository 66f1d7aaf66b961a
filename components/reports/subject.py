"""The year that a report is about, with what its sections share."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from core.analysis import Analysis, Effect, Opening, Trend, breakdowns, effects, ranked_sites, saved_forms, trend_of
from core.base import InputError
from core.counts import Key
from core.project import Project


@dataclass(frozen=True, eq=False)
class Subject:
    project: Project
    analysis: Analysis
    year: int
    logo: bytes = b""

    @cached_property
    def keys(self) -> list[Key]:
        return [key for key in self.analysis.keys if key[2] == self.year]

    @cached_property
    def figures(self) -> dict[str, pd.DataFrame]:
        """By mode, busiest first."""
        modes = {key[1] for key in self.keys}
        return {mode: self.analysis.estimates.table(mode, self.year) for mode in self.analysis.modes if mode in modes}

    @cached_property
    def known(self) -> dict[str, pd.DataFrame]:
        """The same, less the sites that have no figure, and the legs of intersections that have one."""
        known = {mode: ranked_sites(self.analysis, mode, self.year) for mode in self.figures}
        return {mode: mode_figures for mode, mode_figures in known.items() if len(mode_figures)}

    @cached_property
    def sessions(self) -> pd.DataFrame:
        return breakdowns.sessions(self.analysis, self.year)

    @cached_property
    def trends(self) -> dict[str, Trend]:
        """By mode. One that lacks the chosen base year starts from its own first."""
        base, left_out = saved_forms.trend_choices(self.project, self.analysis)
        found = {
            mode: trend_of(self.analysis, mode, base, left_out) or trend_of(self.analysis, mode, None, left_out)
            for mode in self.analysis.modes
        }
        return {mode: index for mode, index in found.items() if index} if len(self.analysis.years) > 1 else {}

    @cached_property
    def opening(self) -> Opening | None:
        """None too while its form has a fault, which its own page shows."""
        try:
            return saved_forms.opening(self.project, self.analysis)
        except InputError:
            return None

    @cached_property
    def effects(self) -> tuple[list[Effect], list[Effect]]:
        return effects(self.analysis, self.opening, self.analysis.modes) if self.opening else ([], [])

    def named(self, table: pd.DataFrame, column: str = "site") -> pd.DataFrame:
        return table.assign(**{column: [self.analysis.sites.name(site) for site in table[column]]})
