"""Every site's figures, each worked out when it is first asked for."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from ..checks import CleanCounts
from ..counts import Key
from ..factors import ReferenceData, annual
from ..methods import MEASURED, Estimate, estimates
from ..project import SiteDoubts
from .filling import Filling
from .open_questions import with_site_doubts
from .site_directory import SiteDirectory, overruled_pattern, site_year_at
from .site_estimate import estimate_sites

ONE_AT_A_TIME = 8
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
    _asked: Counter[str] = field(default_factory=Counter)

    def shown(self, key: Key) -> Estimate:
        """As `chosen`, but Screenline's own method stands in where the project's does not apply."""
        chosen = self.chosen(key)
        return chosen if chosen.has_figure or chosen.is_held else self.by_method(key, "best")

    def chosen(self, key: Key, method: str | None = None) -> Estimate:
        """The measured average where there is one, and else the method's figure."""
        return self._measured(key) or self.by_method(key, method or self.method)

    def by_method(self, key: Key, method: str) -> Estimate:
        """What one method makes of a count, even where the year was measured."""
        slot = self._slot(key, method)
        if slot not in self.memo:
            self._asked[method] += 1
            # Whoever has asked for more than a few will want the rest, which is far quicker all at once.
            keys = [key]
            if self._asked[method] > ONE_AT_A_TIME and method in ("best", self.method):
                still_to_do = (other for other in self._expanded if self._slot(other, method) not in self.memo)
                keys += [other for other in still_to_do if other != key]
            self._work_out(keys, method)
        return self.memo[slot]

    @cached_property
    def _expanded(self) -> list[Key]:
        """The keys that have no measured average."""
        return [key for key in self.keys if not self._measured(key)]

    def _measured(self, key: Key) -> Estimate | None:
        if not self.counts.is_usable(key) or len(self.counts.series[key[:2]].dates) < annual.CELLS:
            return None
        measured = self.by_method(key, MEASURED)
        return measured if measured.has_figure or measured.is_held else None

    def _work_out(self, keys: list[Key], method: str) -> None:
        site_years = {key: site_year_at(self.counts, self.sites, key) for key in keys}
        counted = {key: site_year for key, site_year in site_years.items() if key not in self.given}
        figures = estimate_sites(list(counted.values()), method, self.counts, self.reference)
        by_key = dict(zip(counted, figures, strict=True))
        for key, site_year in site_years.items():
            estimate = by_key.get(key) or estimates.given(site_year, self.given[key])
            # A counter's year has one total, wherever it is shown.
            if method in (MEASURED, "best") and estimate.has_figure and (total := self.filling.annual_total(key)) >= 0:
                estimate = replace(estimate, working=replace(estimate.working, annual=total))
            if overruled := overruled_pattern(self.counts, self.sites, *key[:2]):
                estimate = estimate.with_notes([overruled])
            self.memo[self._slot(key, method)] = with_site_doubts(estimate, self.doubts)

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
