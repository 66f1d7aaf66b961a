"""Every site's figures, each worked out when it is first asked for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from ..checks import CleanCounts
from ..counts import Key
from ..factors import ReferenceData, annual
from ..methods import MEASURED, Estimate, estimates
from ..project import SiteDoubts
from .filling import Filling
from .open_questions import with_site_doubts
from .site_directory import SiteDirectory, overruled_pattern, site_year_at
from .site_estimate import estimate_site

# By key, method and the site's details. It holds for as long as the reference data does.
Memo = dict[tuple[Key, str, str], Estimate]


@dataclass(frozen=True, eq=False)
class Estimates:
    """`method` is the project's. `given` are the annual averages that files gave ready made."""

    method: str
    keys: list[Key]
    given: Mapping[Key, float]
    doubts: SiteDoubts
    counts: CleanCounts
    sites: SiteDirectory
    reference: ReferenceData
    filling: Filling
    memo: Memo
    _tables: dict[tuple[str, int], pd.DataFrame] = field(default_factory=dict)

    def shown(self, key: Key) -> Estimate:
        """As `chosen`, but Screenline's own method stands in where the project's does not apply."""
        chosen = self.chosen(key)
        return chosen if chosen.has_figure or chosen.is_held else self.by_method(key, "best")

    def chosen(self, key: Key, method: str | None = None) -> Estimate:
        """The measured average where there is one, and else the method's figure."""
        is_long = self.counts.is_usable(key) and len(self.counts.series[key[:2]].dates) >= annual.CELLS
        if is_long:
            measured = self.by_method(key, MEASURED)
            if measured.has_figure or measured.is_held:
                return measured
        return self.by_method(key, method or self.method)

    def by_method(self, key: Key, method: str) -> Estimate:
        """What one method makes of a count, even where the year was measured."""
        if (slot := self._slot(key, method)) not in self.memo:
            site_year = site_year_at(self.counts, self.sites, key)
            if key in self.given:
                estimate = estimates.given(site_year, self.given[key])
            else:
                estimate = estimate_site(site_year, method, self.counts, self.reference)
            if method in (MEASURED, "best") and estimate.has_figure and (total := self.filling.annual_total(key)) >= 0:
                estimate.working.annual = total  # so that a counter's year has one total, wherever it is shown
            estimate.working.notes += filter(None, [overruled_pattern(self.counts, self.sites, *key[:2])])
            self.memo[slot] = with_site_doubts(estimate, self.doubts)
        return self.memo[slot]

    def still_to_do(self) -> list[Key]:
        return [
            key
            for key in self.keys
            if self._slot(key, self.method) not in self.memo and self._slot(key, MEASURED) not in self.memo
        ]

    def table(self, mode: str, year: int) -> pd.DataFrame:
        """The figures shown for one mode and year, busiest first, with each site's name and position."""
        if (mode, year) not in self._tables:
            table = estimates.as_table(self.shown(key) for key in self.keys if key[1:] == (mode, year))
            details = [self.sites.details.get(site, {}) for site in table["site"]]
            table.insert(1, "name", [self.sites.name(site) for site in table["site"]])
            for axis in ("latitude", "longitude"):
                table[axis] = [float(site.get(axis, math.nan)) for site in details]
            self._tables[mode, year] = table.sort_values("aadt", ascending=False, kind="stable", ignore_index=True)
        return self._tables[mode, year]

    def _slot(self, key: Key, method: str) -> tuple[Key, str, str]:
        return key, method, repr(self.sites.details.get(key[0]))
