"""The year that a report is about, with what its sections share."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from core import breakdowns
from core.project import Project
from core.study import Key, Study


@dataclass(frozen=True, eq=False)
class Subject:
    project: Project
    study: Study
    year: int

    @cached_property
    def keys(self) -> list[Key]:
        return [key for key in self.study.keys if key[2] == self.year]

    @cached_property
    def figures(self) -> dict[str, pd.DataFrame]:
        """By mode, busiest first."""
        modes = {key[1] for key in self.keys}
        return {mode: self.study.figures(mode, self.year) for mode in self.study.modes if mode in modes}

    @cached_property
    def known(self) -> dict[str, pd.DataFrame]:
        """The same, less the sites that have no figure, and the legs of intersections that have one."""
        known = {mode: self.study.ranked_sites(mode, self.year) for mode in self.figures}
        return {mode: own for mode, own in known.items() if len(own)}

    @cached_property
    def sessions(self) -> pd.DataFrame:
        return breakdowns.sessions(self.study, self.year)

    def named(self, table: pd.DataFrame, column: str = "site") -> pd.DataFrame:
        return table.assign(**{column: [self.study.name(site) for site in table[column]]})
