"""An index of travel over the years, from permanent counters and short counts together."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..analysis import count_times
from ..analysis.count_times import Apart
from ..analysis.levels import Level, YearLevel
from ..analysis.open_questions import FARTHEST_APART
from ..analysis.stages import Analysis
from ..analysis.totals import in_totals
from ..analysis.years import runs_over
from ..base import Flags, Floats, listed, mean_known, ratio
from ..checks.finding import WORTH_ASKING
from ..methods import Z
from . import site_and_year
from .site_and_year import SiteYears
from .year_change import DRIFT, least_sure

# A counter's year that is this many times off what the other sites imply is taken for a fault, given enough of them.
ODD_YEAR, FEWEST_TO_JUDGE = 2.5, 4
# Short counts show the change in their own season and hours, which is not quite the year's.
OTHER_SEASONS = 0.04
DOUBTED, ODD = "its counts wait on a question", "it is far from what the other sites imply"
UNUSABLE = "too little of that year can be used"
PART_HOLIDAY = "only part of a holiday was counted"
MOST_NAMED = 8
NO_LEVEL = (math.nan,) * 4
COLUMNS = ["mode", "year", "index", "low", "high", "sites"]
IN_ORDINARY_WEATHER = ["ordinary", "ordinary_low", "ordinary_high"]
Levels = dict[tuple[str, int], YearLevel]  # by site and year


@dataclass(frozen=True, eq=False)
class Trend:
    """`years` has COLUMNS, IN_ORDINARY_WEATHER and a verdict, where `base` is 100. An unlinked year has no index.

    `sites` has each one's level in each year: as counted, and as the index takes it. `left_out` says which and why.
    `without` has the names of the sites that the user left out. `questioned` are the years at single sites that stay
    in while a question is open, and `moved` says how the counts' times changed in a year. A year in `held` has no
    index, since the answers to its questions give those two.
    """

    mode: str
    base: int
    years: pd.DataFrame
    sites: pd.DataFrame
    left_out: list[tuple[str, int, str]]
    without: list[str]
    questioned: list[tuple[str, int]]
    moved: dict[int, str]
    held: dict[int, tuple[float, float]]

    @property
    def latest(self) -> pd.Series:
        return self.years.dropna(subset="index").iloc[-1]

    @property
    def chosen_out(self) -> str:
        """A sentence that names every site that the user left out. It is empty if there is none."""
        return f"Left out of this trend by choice: {listed(self.without, len(self.without))}." if self.without else ""

    def notes(self, name: Callable[[str], str]) -> list[str]:
        notes = [self.chosen_out] if self.without else []
        for year, (least, most) in self.held.items():
            notes.append(
                f"There is no {self.mode} index for {year} until its questions are answered: "
                f"it could be {least:.0f} or {most:.0f}."
            )
        unknown = self.years.loc[self.years["index"].isna(), "year"]
        if unlinked := [year for year in unknown if year not in self.held]:
            notes.append(
                f"There is no {self.mode} index for {listed(unlinked, 8)}: no usable site links it to the base year."
            )
        notes += [f"{name(site)} is left out for {year}, as {why}." for site, year, why in self.left_out[:MOST_NAMED]]
        if len(self.left_out) > MOST_NAMED:
            notes.append(f"So are {len(self.left_out) - MOST_NAMED:,} more years at single sites.")
        if self.questioned:
            years = listed((f"{name(site)} in {year}" for site, year in self.questioned), MOST_NAMED)
            notes.append(f"A question is open about {years}, so the range allows for each answer.")
        notes += [f"Much of {year} was counted {how}, so its change is not sure." for year, how in self.moved.items()]
        return notes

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
    keys = [key for key in in_totals(analysis, analysis.keys) if key[1] == mode]
    chosen_out = sorted({analysis.sites.name(site) for site, _, _ in keys if site in without})
    recorded = {(key[0], key[2]): analysis.levels.of(key) for key in keys if key[0] not in without}
    at_other_times = _at_other_times(recorded, base)
    levels = recorded | dict.fromkeys(at_other_times, YearLevel(None, None))
    names = sorted({site for site, _ in levels})
    years = sorted({year for _, year in levels})
    grid = [[levels.get((site, year), YearLevel(None, None)) for year in years] for site in names]
    if not any(each.level for (_, year), each in levels.items() if base in (None, year)):
        return None
    undoubted = _laid_out([[each.level for each in row] for row in grid])
    at = years.index(base) if base else _first_linked(np.isfinite(undoubted.people))
    is_odd = _odd_years(undoubted, at)
    sound = _without(undoubted, is_odd)
    every = _laid_out([[each.if_real for each in row] for row in grid])
    is_out = np.isfinite(every.people) & np.isnan(sound.people)

    index, error, people = _index(sound, years, at)
    as_counted = np.where(np.isnan(sound.people) | np.isnan(people), people, sound.people)
    plain = _as_index(as_counted, as_counted, at)
    if _are_annual_volumes(grid):
        index, people = plain, as_counted
    moves = _moves(grid, sound, at)
    error = np.hypot(error, [move.error for move in moves])
    least, most = _under_each_answer(grid, as_counted, ratio(index, plain), at)
    is_held = (most > FARTHEST_APART * least) & (np.arange(len(years)) != at)
    index = np.where(is_held, np.nan, index)
    readings = np.array([index, least, most])
    if is_out.any():
        readings = np.vstack([readings, _index(every, years, at)[0]])
    readings[:, at] = 100
    # The range also holds the plain total of what was counted, with only the missing years imputed.
    low = np.minimum(readings.min(axis=0) * np.exp(-Z * error), plain)
    high = np.maximum(readings.max(axis=0) * np.exp(Z * error), plain)

    table = pd.DataFrame({"mode": mode, "year": years, "index": index, "low": low, "high": high})
    table["sites"] = np.isfinite(sound.people).sum(axis=0)
    weather = mean_known(np.array([[each.of_weather for each in row] for row in grid]))
    table[IN_ORDINARY_WEATHER] = np.column_stack([index, low, high]) * (weather[at] / weather)[:, None]
    table["verdict"] = [_verdict(*row) for row in zip(readings.T, error, moves, strict=True)]
    by_site = pd.DataFrame(
        {"counted": sound.people.ravel(), "people": people.ravel()},
        pd.MultiIndex.from_product([names, years], names=["site", "year"]),
    )
    left_out = []
    rows = {site: row for row, site in enumerate(names)}
    for site, year in levels:
        cell = rows[site], years.index(year)
        if np.isnan(sound.people[cell]) and not runs_over(analysis.counts, (site, mode, year)):
            why = at_other_times.get((site, year)) or _why_out(levels[site, year], is_odd[cell])
            left_out.append((site, year, why))
    questioned = [site_year for site_year, each in levels.items() if _is_questioned(each)]
    moved = {year: move.how for year, move in zip(years, moves, strict=True) if move.is_unsure}
    sites = by_site.dropna(subset="people").reset_index()
    held = {years[n]: (float(least[n]), float(most[n])) for n in np.flatnonzero(is_held)}
    return Trend(mode, years[at], table, sites, left_out, chosen_out, questioned, moved, held)


def _laid_out(levels: list[list[Level | None]]) -> SiteYears:
    cells = np.array([[level or NO_LEVEL for level in row] for row in levels], float)
    people, variance, weather, week = np.moveaxis(cells, 2, 0)
    return SiteYears(people, variance, weather, np.nan_to_num(week).astype(np.int64))


def _why_out(level: YearLevel, is_odd: bool) -> str:
    if is_odd:
        return ODD
    if level.if_real:
        return DOUBTED
    return PART_HOLIDAY if level.is_part_holiday else UNUSABLE


def _is_questioned(year: YearLevel) -> bool:
    level = year.level
    return level is not None and any(abs(people / level.people - 1) > WORTH_ASKING for people in year.answers)


def _at_other_times(levels: Levels, base: int | None) -> dict[tuple[str, int], str]:
    """Each site keeps the most years that were counted at like times. These are its others, and why.

    If that would leave a chosen base year with no site, each keeps the years that are like the base year instead.
    """
    by_site: dict[str, dict[int, count_times.CountTimes]] = {}
    for (site, year), each in sorted(levels.items()):
        if each.level and each.times:
            by_site.setdefault(site, {})[year] = each.times
    unlike = {site: _unlike_years(times, list(times)) for site, times in by_site.items()}
    if not any(base in times and base not in unlike[site] for site, times in by_site.items()):
        unlike |= {site: _unlike_years(times, [base]) for site, times in by_site.items() if base in times}
    return {
        (site, year): f"it was counted {apart.how} than in the site's other years"
        for site, years in unlike.items()
        for year, apart in years.items()
    }


def _unlike_years(times: dict[int, count_times.CountTimes], models: list[int]) -> dict[int, Apart]:
    """The years that are too unlike the one of `models` that leaves out the fewest."""
    options = []
    for model in models:
        aparts = {year: count_times.apart(times[model], each) for year, each in times.items()}
        options.append({year: apart for year, apart in aparts.items() if apart.is_too_far})
    return min(options, key=len)


def _are_annual_volumes(grid: list[list[YearLevel]]) -> bool:
    """Whether files gave the levels ready made, beside any counters' years. Nothing in those is to be smoothed."""
    known = [(each.is_given, each.level.week < 0) for row in grid for each in row if each.level]
    return any(is_given for is_given, _ in known) and all(is_given or is_counter for is_given, is_counter in known)


def _as_index(people: Floats, in_base: Floats, base: int) -> Floats:
    """Each year's total of `people` against the base year's of `in_base`. Both are [site, year]."""
    totals = np.where(np.isfinite(people).any(axis=0), np.nansum(people, axis=0), np.nan)
    return 100 * ratio(totals, np.nansum(in_base, axis=0)[[base]])


def _under_each_answer(grid: list[list[YearLevel]], people: Floats, smoothing: Floats, base: int) -> list[Floats]:
    """The lowest index and the highest that the answers to the open questions could give."""
    least = np.minimum(people, [[min(each.answers, default=math.inf) for each in row] for row in grid])
    most = np.maximum(people, [[max(each.answers, default=0) for each in row] for row in grid])
    return [smoothing * _as_index(least, most, base), smoothing * _as_index(most, least, base)]


def _moves(grid: list[list[YearLevel]], cells: SiteYears, base: int) -> list[Apart]:
    """How far each year's counts are from the base year's, in their hours and their season."""
    sites, years = _joined_to(np.isfinite(cells.people), base)
    times = [[grid[site][year].times for year in np.flatnonzero(years)] for site in np.flatnonzero(sites)]
    weights = site_and_year.fit(cells.where(sites, years)).weights
    linked = iter(count_times.apart_by_year(times, weights, int(years[:base].sum())))
    return [next(linked) if is_linked else Apart(0, 0) for is_linked in years]


def _verdict(readings: Floats, error: float, move: Apart) -> str:
    """The base year, and one with no index, have none."""
    if not ((readings > 0).all() and error):
        return ""
    return least_sure(np.log(readings / 100).tolist(), error, is_unsure=move.is_unsure)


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
    """The columns for ordinary weather are there only where weather was given, and `left_out` where sites were."""
    known = [trend for trend in trends if trend]
    if not known:
        types = {"mode": "str", "year": "int64", "sites": "int64", "verdict": "str"}
        return pd.DataFrame(columns=[*COLUMNS, "verdict"], dtype=float).astype(types)
    tables = [trend.years for trend in known]
    if any(trend.without for trend in known):
        tables = [trend.years.assign(left_out="; ".join(trend.without)) for trend in known]
    table = pd.concat(tables, ignore_index=True)
    return table if table["ordinary"].notna().any() else table.drop(columns=IN_ORDINARY_WEATHER)
