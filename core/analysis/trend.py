"""An index of travel over the years, from permanent counters and short counts together."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base import Flags, Floats, listed, mean_known, ratio
from ..methods import Z
from . import site_and_year
from .site_and_year import SiteYears
from .stages import Analysis
from .totals import in_totals
from .year_change import DRIFT, verdict_on
from .years import runs_over

# A counter's year that is this many times off what the other sites imply is taken for a fault, given enough of them.
ODD_YEAR, FEWEST_TO_JUDGE = 2.5, 4
# Short counts show the change in their own season and hours, which is not quite the year's.
OTHER_SEASONS = 0.04
DOUBTED, ODD = "its counts wait on a question", "it is far from what the other sites imply"
UNUSABLE = "too little of that year can be used"
MOST_NAMED = 8
NO_LEVEL = (math.nan,) * 4
COLUMNS = ["mode", "year", "index", "low", "high", "sites"]
IN_ORDINARY_WEATHER = ["ordinary", "ordinary_low", "ordinary_high"]


@dataclass(frozen=True, eq=False)
class Trend:
    """`years` has COLUMNS, IN_ORDINARY_WEATHER and a verdict, where `base` is 100. An unlinked year has no index.

    `sites` has each one's level in each year: as counted, and as the index takes it. `left_out` says which and why.
    """

    mode: str
    base: int
    years: pd.DataFrame
    sites: pd.DataFrame
    left_out: list[tuple[str, int, str]]

    @property
    def latest(self) -> pd.Series:
        return self.years.dropna(subset="index").iloc[-1]

    def notes(self, name: Callable[[str], str]) -> list[str]:
        unlinked = list(self.years.loc[self.years["index"].isna(), "year"])
        notes = [
            f"There is no {self.mode} index for {listed(unlinked, 8)}: no usable site links it to the base year."
        ] * bool(unlinked)
        notes += [f"{name(site)} is left out for {year}, as {why}." for site, year, why in self.left_out[:MOST_NAMED]]
        return notes + [f"So are {len(self.left_out) - MOST_NAMED:,} more years at single sites."] * (
            len(self.left_out) > MOST_NAMED
        )

    def drivers(self, year: int) -> pd.DataFrame:
        """Each site's part in the change from the base year, as a fraction of the base year's total."""
        people = self.sites.pivot(index="site", columns="year", values="people")
        counted = self.sites.dropna(subset="counted").groupby("site")["year"].nunique()
        before, after = people[self.base], people[year]
        table = pd.DataFrame(
            {"before": before, "after": after, "part": (after - before) / before.sum(), "years": counted}
        )
        return table.sort_values("part", key=abs, ascending=False).reset_index()


def trend_of(analysis: Analysis, mode: str, base: int | None = None, without: Collection[str] = ()) -> Trend | None:
    """The total over the sites in each year, where the base year's is 100. None if that year has no counts.

        index = 100 × the year's total ÷ the base year's, with each site's missing years imputed by the model

    docs/change.md gives the method and its measured error.
    """
    keys = [key for key in in_totals(analysis, analysis.keys) if key[1] == mode and key[0] not in without]
    levels = {(key[0], key[2]): analysis.levels.of(key) for key in keys}
    names, years = sorted({site for site, _ in levels}), sorted({year for _, year in levels})
    rows, columns = {name: n for n, name in enumerate(names)}, {year: n for n, year in enumerate(years)}
    laid, of_weather = np.full((2, 4, len(names), len(years)), np.nan), np.full((len(names), len(years)), np.nan)
    for (site, year), (level, level_if_real, weather) in levels.items():
        laid[:, :, rows[site], columns[year]] = level or NO_LEVEL, level_if_real or NO_LEVEL
        of_weather[rows[site], columns[year]] = weather
    undoubted, every = (SiteYears(part[0], part[1], part[2], np.nan_to_num(part[3]).astype(np.int64)) for part in laid)
    has_level = np.isfinite(undoubted.people)
    if not has_level[:, [columns[year] for year in years if base in (None, year)]].any():
        return None
    at = columns[base] if base else _first_linked(has_level)
    is_odd = _odd_years(undoubted, at)
    sound = _without(undoubted, is_odd)
    index, error, people = _index(sound, years, at)
    is_out = np.isfinite(every.people) & np.isnan(sound.people)
    if_real = _index(every, years, at)[0] if is_out.any() else index
    low, high = np.minimum(index, if_real) * np.exp(-Z * error), np.maximum(index, if_real) * np.exp(Z * error)
    # The range also holds the plain total of what was counted, with only the missing years imputed.
    plain = np.nansum(np.where(np.isnan(sound.people) | np.isnan(people), people, sound.people), axis=0)
    low, high = np.minimum(low, 100 * plain / plain[at]), np.maximum(high, 100 * plain / plain[at])
    by_year = mean_known(of_weather)
    table = pd.DataFrame({"mode": mode, "year": years, "index": index, "low": low, "high": high})
    table["sites"] = np.isfinite(sound.people).sum(axis=0)
    table[IN_ORDINARY_WEATHER] = np.column_stack([index, low, high]) * (by_year[at] / by_year)[:, None]
    table["verdict"] = [_verdict(*row) for row in zip(index, if_real, error, strict=True)]
    by_site = pd.DataFrame(
        {"counted": sound.people.ravel(), "people": people.ravel()},
        pd.MultiIndex.from_product([names, years], names=["site", "year"]),
    )
    left_out = [
        (site, year, ODD if is_odd[cell] else DOUBTED if is_out[cell] else UNUSABLE)
        for site, year in levels
        if np.isnan(sound.people[cell := (rows[site], columns[year])])
        and not runs_over(analysis.counts, (site, mode, year))
    ]
    return Trend(mode, years[at], table, by_site.dropna(subset="people").reset_index(), left_out)


def _verdict(index: float, if_real: float, error: float) -> str:
    """The less sure of the two readings."""
    if not (index > 0 and if_real > 0 and error):
        return ""
    changes = math.log(index / 100), math.log(if_real / 100)
    return verdict_on(min(map(abs, changes)) * (changes[0] * changes[1] > 0), error)


def _without(cells: SiteYears, is_out: Flags) -> SiteYears:
    return cells._replace(people=np.where(is_out, np.nan, cells.people))


def _joined_to(is_known: Flags, year: int) -> tuple[Flags, Flags]:
    """The sites and the years that a chain of recounted sites links to one year."""
    years = np.arange(is_known.shape[1]) == year
    for _ in years:
        sites = is_known[:, years].any(axis=1)
        years = years | is_known[sites].any(axis=0)
    return np.asarray(sites), years


def _first_linked(is_known: Flags) -> int:
    """The first year of the longest chain."""
    return int(
        np.argmax([_joined_to(is_known, year)[1].sum() * is_known[:, year].any() for year in range(is_known.shape[1])])
    )


def _index(cells: SiteYears, every_year: list[int], base: int) -> tuple[Floats, Floats, Floats]:
    """Each year's index, its standard error in logs, and each site's people."""
    sites, years = _joined_to(np.isfinite(cells.people), base)
    linked, at = cells.where(sites, years), int(years[:base].sum())
    fitted = site_and_year.fit(linked)
    totals, draws = np.maximum(fitted.people.sum(axis=0), 1e-9), site_and_year.errors(linked, fitted)
    changes, apart = np.log(totals / totals[at]), draws - draws[:, [at]]
    smooth, variance = site_and_year.smoothed(
        changes, np.array(every_year)[years], at, apart.T @ apart / len(draws), fitted.disagreement / fitted.dispersion
    )
    of_short_counts = 1 - (fitted.weights * (linked.week < 0)).sum(axis=0) / fitted.weights.sum(axis=0)
    unseen = OTHER_SEASONS * np.maximum(of_short_counts, of_short_counts[at])
    (index, error), people = np.full((2, len(years)), np.nan), np.full(cells.people.shape, np.nan)
    index[years], error[years] = 100 * np.exp(smooth), np.sqrt(variance + DRIFT**2 + unseen**2)
    index[base], error[base] = 100, 0
    people[np.ix_(sites, years)] = fitted.people * np.exp(smooth - changes)
    return index, error, people


def _odd_years(cells: SiteYears, base: int) -> Flags:
    """Counters' years that are far from what the others imply. Of a site's only two years, the lower is the odd one."""
    is_odd = np.zeros(cells.people.shape, bool)
    while True:
        is_known = np.isfinite(cells.people) & ~is_odd
        sites, years = _joined_to(is_known, base)
        if sites.sum() < FEWEST_TO_JUDGE:
            return is_odd
        linked = _without(cells, is_odd).where(sites, years)
        times = np.isfinite(linked.people).sum(axis=1, keepdims=True)
        strayed = np.log((linked.people + 1) / (site_and_year.fit(linked).expected + 1)) * ratio(times, times - 1)
        is_judged = (
            (linked.week < 0) & ((np.isfinite(strayed)).sum(axis=0) >= FEWEST_TO_JUDGE) & ((times > 2) | (strayed < 0))
        )
        size = np.where(is_judged, np.nan_to_num(np.abs(strayed)), 0)
        if size.max() < math.log(ODD_YEAR):
            return is_odd
        is_odd[np.ix_(sites, years)] |= (size == size.max(axis=1, keepdims=True)) & (
            size >= max(0.8 * size.max(), math.log(ODD_YEAR))
        )


def as_table(trends: Iterable[Trend | None]) -> pd.DataFrame:
    """The columns for ordinary weather are there only where weather was given."""
    tables = [trend.years for trend in trends if trend]
    table = (
        pd.concat(tables, ignore_index=True)
        if tables
        else pd.DataFrame(columns=[*COLUMNS, *IN_ORDINARY_WEATHER, "verdict"])
    )
    return table if table["ordinary"].notna().any() else table.drop(columns=IN_ORDINARY_WEATHER)
