"""An index of travel over the years, from permanent counters and short counts together."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from ..analysis.project_estimates import Estimates
from ..analysis.stages import Analysis
from ..analysis.totals import in_totals
from ..analysis.years import runs_over
from ..base import Flags, Floats, listed, ratio
from ..checks.finding import WORTH_ASKING
from ..counts import Key
from ..methods import FARTHEST_APART, Z
from . import count_times, site_and_year
from .count_times import Apart
from .rates import Rate
from .site_and_year import Rates, linked_to
from .site_years import YearRate, at_like_times, year_rate
from .year_change import DRIFT, least_sure

MOST_NAMED = 8
COLUMNS = ["mode", "year", "index", "low", "high", "sites"]
IN_ORDINARY_WEATHER = ["ordinary", "ordinary_low", "ordinary_high"]
NOT_COUNTED = YearRate(None)
NO_RATE = Rate(math.nan)
Sites = dict[str, dict[int, YearRate]]  # by site and year
Grid = list[list[YearRate]]  # [site, year]


@dataclass(frozen=True, eq=False)
class Trend:
    """`years` has COLUMNS, IN_ORDINARY_WEATHER and a verdict, where `base` is 100. An unlinked year has no index.

    `sites` has each site's `points` of each year's index, and whether it `is_counted` in that year.
    `left_out` are the years at single sites that are not used, and why. `without` names the sites that the user left
    out. `questioned` are the years at single sites that stay in while a question is open. `moved` says how the counts'
    times changed in a year. A year in `held` has no index, since the answers to its questions give those two.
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
    estimates: Estimates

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
        unlinked = [year for year in unknown if year not in self.held]
        if unlinked:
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
        """Each site's `part` in the change from the base year, as a fraction of the base year's total.

        `before` and `after` are its own figures for those two years, and NaN where it has none.
        """
        points = self.sites.pivot(index="site", columns="year", values="points")
        known = set(self.estimates.keys)
        table = pd.DataFrame(index=points.index)
        for column, its_year in (("before", self.base), ("after", year)):
            keys = [(site, self.mode, its_year) for site in points.index]
            table[column] = [self.estimates.shown(key).aadt if key in known else math.nan for key in keys]
        table["part"] = (points[year] - points[self.base]) / 100
        table["years"] = self.sites.groupby("site")["is_counted"].sum()
        return table.sort_values("part", key=abs, ascending=False).reset_index()


def trend_of(analysis: Analysis, mode: str, base: int | None = None, without: Collection[str] = ()) -> Trend | None:
    """The total over the same sites in each year, where the base year's is 100. None if that year has no usable count.

    docs/change.md gives the method and its measured error.
    """
    every_key = [key for key in in_totals(analysis, analysis.keys) if key[1] == mode]
    keys = [key for key in every_key if key[0] not in without and not runs_over(analysis.counts, key)]
    sites: Sites = {}
    for key in keys:
        sites.setdefault(key[0], {})[key[2]] = year_rate(analysis, key)
    sites = at_like_times(sites, base)
    cells = [(site, year, each) for site, its_years in sites.items() for year, each in its_years.items()]
    if not any(each.rate for _, year, each in cells if base in (None, year)):
        return None

    every_year = sorted({year for site, _, year in every_key if site not in without})
    is_known = np.array([[bool(its.get(year, NOT_COUNTED).rate) for year in every_year] for its in sites.values()])
    base = base or every_year[_first_of_longest_chain(is_known)]
    is_linked_site, is_linked_year = linked_to(is_known, every_year.index(base))
    names = list(compress(sites, is_linked_site))
    years = list(compress(every_year, is_linked_year))
    grid = [[sites[site].get(year, NOT_COUNTED) for year in years] for site in names]
    index, points = _index(grid, years, years.index(base))

    table = index.reindex(pd.Index(every_year, name="year")).fillna({"verdict": ""})
    table = table.assign(mode=mode, sites=is_known.sum(axis=0))
    weather = _weather_of_years(analysis, keys).reindex(every_year)
    table[IN_ORDINARY_WEATHER] = table[["index", "low", "high"]].mul(weather[base] / weather, axis=0)
    by_site = pd.DataFrame(
        {"points": points.ravel(), "is_counted": is_known[np.ix_(is_linked_site, is_linked_year)].ravel()},
        pd.MultiIndex.from_product([names, years], names=["site", "year"]),
    )
    held = index[index["index"].isna()]
    return Trend(
        mode,
        base,
        years=table.reset_index()[[*COLUMNS, *IN_ORDINARY_WEATHER, "verdict"]],
        sites=by_site.reset_index(),
        left_out=[(site, year, each.left_out) for site, year, each in cells if each.left_out],
        without=sorted({analysis.sites.name(site) for site, _, _ in every_key if site in without}),
        questioned=[(site, year) for site, year, each in cells if _is_questioned(each)],
        moved={year: move.how for year, move in zip(years, index["move"], strict=True) if move.is_unsure},
        held={year: (held["least"][year], held["most"][year]) for year in held.index},
        estimates=analysis.estimates,
    )


def _index(grid: Grid, years: list[int], base: int) -> tuple[pd.DataFrame, Floats]:
    """Each year's index with its range and verdict, and each site's points of it. `base` is a column of the grid."""
    fields = np.array([[each.rate or NO_RATE for each in row] for row in grid], float)
    rates = Rates(*np.moveaxis(fields, 2, 0))
    fitted = site_and_year.fit(rates, np.array(years), base)
    points = 100 * ratio(fitted.people, fitted.people[:, base].sum())
    moves = _moves(grid, rates.weights, base)
    of_moves = np.array([move.error for move in moves])
    error = np.sqrt(fitted.error**2 + of_moves**2 + DRIFT**2)

    index = _as_index(fitted.people, fitted.people, base)
    as_counted = np.where(np.isnan(rates.people), fitted.people, rates.people)
    plain = _as_index(as_counted, as_counted, base)
    lowest, highest = _under_each_answer(grid, as_counted, base) * np.nan_to_num(ratio(index, plain), nan=1)

    table = pd.DataFrame({"index": index, "least": lowest, "most": highest, "move": moves}, years)
    # The range holds each answer to every question, and also the plain total of what was counted.
    table["low"] = np.minimum(lowest * np.exp(-Z * error), plain)
    table["high"] = np.maximum(highest * np.exp(Z * error), plain)
    table["verdict"] = [_verdict(*year) for year in zip(lowest, highest, error, moves, strict=True)]
    is_held = table["most"] > FARTHEST_APART * table["least"]
    is_base = table.index == years[base]
    table.loc[is_held, ["index", "low", "high"]] = math.nan
    table.loc[is_base, ["index", "low", "high"]] = 100
    table.loc[is_held | is_base, "verdict"] = ""
    return table, points


def _under_each_answer(grid: Grid, people: Floats, base: int) -> Floats:
    """[lowest or highest, year]: the indices that the answers to the open questions could give."""
    fewest = np.minimum(people, [[min(each.answers, default=math.inf) for each in row] for row in grid])
    most = np.maximum(people, [[max(each.answers, default=0) for each in row] for row in grid])
    return np.array([_as_index(fewest, most, base), _as_index(most, fewest, base)])


def _as_index(people: Floats, in_base: Floats, base: int) -> Floats:
    """Each year's total of `people`, where the base year's total of `in_base` is 100. Both are [site, year]."""
    return np.asarray(100 * people.sum(axis=0) / max(in_base[:, base].sum(), 1e-9))


def _moves(grid: Grid, weights: Floats, base: int) -> list[Apart]:
    """How far each year's counts are from the base year's, in their hours and their season.

    The times go through the same model as the rates, so moves in opposite directions cancel as their errors do.
    """
    times = np.array([[each.times for each in row] for row in grid])
    by_year = site_and_year.year_effects(np.moveaxis(times, 2, 0), weights).T
    return [count_times.apart(year, by_year[base]) for year in by_year]


def _verdict(lowest: float, highest: float, error: float, move: Apart) -> str:
    if lowest <= 0:
        return ""
    return least_sure([math.log(lowest / 100), math.log(highest / 100)], error, move.is_unsure)


def _first_of_longest_chain(is_known: Flags) -> int:
    """The column of the first year among the most years that are linked."""
    counted_years = np.flatnonzero(is_known.any(axis=0)).tolist()
    return max(counted_years, key=lambda year: int(linked_to(is_known, year)[1].sum()))


def _is_questioned(year: YearRate) -> bool:
    if year.rate is None:
        return False
    return any(abs(answer - year.rate.people) > WORTH_ASKING * year.rate.people for answer in year.answers)


def _weather_of_years(analysis: Analysis, keys: list[Key]) -> pd.Series:
    """By year: the trips that its weather brought at the sites, where 1 is usual. It needs a whole year's weather."""
    reference = analysis.reference
    levels: dict[int, list[float]] = {}
    if reference.weather.records:
        for key in filter(analysis.counts.is_usable, keys):
            site_year = analysis.filling.records.site_year(analysis.counts.everything[key], key[2])
            weather = reference.weather.year_at(site_year, reference.places, reference.library)
            if weather and weather.is_whole:
                levels.setdefault(key[2], []).append(weather.level)
    return pd.Series({year: np.mean(at_sites) for year, at_sites in levels.items()}, dtype=float)


def as_table(trends: Iterable[Trend | None]) -> pd.DataFrame:
    """A row for each mode and year. Ordinary weather and `left_out` have columns only where there are any."""
    known = [trend for trend in trends if trend]
    if not known:
        types = {"mode": "str", "year": "int64", "sites": "int64", "verdict": "str"}
        return pd.DataFrame(columns=[*COLUMNS, "verdict"], dtype=float).astype(types)
    tables = [trend.years for trend in known]
    if any(trend.without for trend in known):
        tables = [trend.years.assign(left_out="; ".join(trend.without)) for trend in known]
    table = pd.concat(tables, ignore_index=True)
    return table if table["ordinary"].notna().any() else table.drop(columns=IN_ORDINARY_WEATHER)
