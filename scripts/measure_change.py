"""Measure the trend, a project's effect and filled totals on real counters, where the answer is known.

    python scripts/measure_change.py [DESIGN ...]

Each trial takes two successive years of a town's sound counters, hides some of their days, and drops trips at random to
make a change of known size. The groups of towns are dealt into two halves. The method and its constants are chosen on
the first half, so the second half is the better guide to another town.
"""

import sys
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shared_data

from core.analysis import Analysis, AnalysisInputs, analyse
from core.change import Opening, effects, trend_of
from core.change.year_change import REAL
from core.checks import RawCounts
from core.counts import as_counts
from core.summaries.period_totals import totals_in

DRAWS = 6
FEWEST_COUNTERS = 5


class TwoYears(NamedTuple):
    """`days` has a row for each date and a column for each counter."""

    group: str
    mode: str
    days: pd.DataFrame


class Trial(NamedTuple):
    """`days` is what Screenline is given. `site` and `date` say where and when a project opened, or a month is lost."""

    days: pd.DataFrame
    truth: float
    site: str = ""
    date: pd.Timestamp = pd.Timestamp(0)


def towns() -> Iterator[TwoYears]:
    years = sorted(shared_data.years(), key=lambda place: (place.folder, place.mode, place.year))
    for first, second in pairwise(years):
        if (first.folder, first.mode, first.year + 1) != (second.folder, second.mode, second.year):
            continue
        sites = first.truth.index.intersection(second.truth.index)
        if len(sites) >= FEWEST_COUNTERS:
            days = pd.concat([shared_data.whole_days(place.counts)[sites] for place in (first, second)])
            days.columns = days.columns.astype(str)
            yield TwoYears(first.group, first.mode, days.asfreq("D"))


def _thinned(days: pd.DataFrame, kept: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    thinned = rng.binomial(days.fillna(0).astype(int), kept)
    return pd.DataFrame(thinned, days.index, days.columns).where(days.notna())


def _years(days: pd.DataFrame) -> np.ndarray:
    return pd.DatetimeIndex(days.index).year.to_numpy()


def _with_a_trend(town: TwoYears, rng: np.random.Generator) -> Trial:
    """One year loses up to a fifth of its trips, and then every third site loses one of its years."""
    years = _years(town.days)
    kept = np.where(years == rng.choice(years), rng.uniform(0.8, 1), 1)
    days = _thinned(town.days, kept[:, None], rng)
    dates = pd.DatetimeIndex(days.index)
    totals = days.groupby([years, dates.month, dates.day_of_week]).mean().groupby(level=0).mean().sum(axis=1)
    for site in rng.permutation(days.columns)[2::3]:
        days.loc[years == rng.choice(years), site] = np.nan
    return Trial(days, totals.iloc[1] / totals.iloc[0] - 1)


def counters(town: TwoYears, rng: np.random.Generator) -> Trial:
    """Each counter loses two to five months."""
    trial = _with_a_trend(town, rng)
    for column in range(trial.days.shape[1]):
        first = rng.integers(len(trial.days) - 60)
        trial.days.iloc[first : first + rng.integers(60, 150), column] = np.nan
    return trial


def weeks(town: TwoYears, rng: np.random.Generator) -> Trial:
    """Each site keeps one week of each year, between May and September."""
    trial = _with_a_trend(town, rng)
    is_kept = pd.DataFrame(False, trial.days.index, trial.days.columns)
    for site in trial.days.columns:
        for year in np.unique(_years(trial.days)):
            first = pd.Timestamp(year, 5, 1) + pd.Timedelta(days=rng.integers(146))
            is_kept.loc[first : first + pd.Timedelta(days=6), site] = True
    return trial._replace(days=trial.days.where(is_kept))


def effect(town: TwoYears, rng: np.random.Generator) -> Trial:
    """Half of the projects bring 15 to 50% more trips, and the rest change nothing."""
    site = rng.choice(town.days.columns)
    opened = town.days.index[int(rng.integers(300, 500))]
    change = rng.choice([0, rng.uniform(0.15, 0.5)])
    is_before = np.outer(town.days.index < opened, town.days.columns == site)
    return Trial(_thinned(town.days, np.where(is_before, 1 / (1 + change), 1), rng), change, site, opened)


def totals(town: TwoYears, rng: np.random.Generator) -> Trial:
    """One counter loses the first thirty days of a month."""
    months = town.days.resample("MS")
    is_whole = months.count().eq(months.size(), axis=0)
    site = rng.choice(town.days.columns[is_whole.any()])
    month = pd.Timestamp(rng.choice(is_whole.index[is_whole[site]]))
    days = town.days.copy()
    days.loc[month : month + pd.Timedelta(days=29), site] = np.nan
    return Trial(days, months.sum()[site][month], site, month)


DESIGNS = {"counters": counters, "weeks": weeks, "effect": effect, "totals": totals}


def raw_counts(trial: Trial, mode: str) -> RawCounts:
    rows = trial.days.rename_axis(index="start").reset_index().melt("start", var_name="site", value_name="count")
    return RawCounts(as_counts(rows.dropna().assign(mode=mode, minutes=1440)))


def _against(truth: float, change: float, low: float, high: float) -> dict[str, float]:
    return {"error": 100 * abs(change - truth), "in_range": 100 * (low <= truth <= high)}


def score(design: str, trial: Trial, analysis: Analysis) -> dict[str, float]:
    """Errors are in percentage points of change, or for a total in percent."""
    (mode,) = analysis.modes
    if design == "totals":
        keys = [(trial.site, mode, trial.date.year)]
        months = totals_in(analysis, "month", keys).set_index("start")["total"]
        return {"error": 100 * abs(months.get(trial.date, np.nan) / trial.truth - 1)}
    if design == "effect":
        opened = np.datetime64(trial.date.date())
        (found,), _ = effects(analysis, Opening([trial.site], opened, opened), [mode])
        verdict = {"found" if trial.truth else "false_alarms": 100 * (found.verdict == REAL)}
        return _against(trial.truth, found.change, found.low, found.high) | verdict
    trend = trend_of(analysis, mode)
    assert trend
    return _against(trial.truth, *(trend.years.iloc[-1][["index", "low", "high"]] / 100 - 1))


def trials(design: str, every_town: list[TwoYears]) -> Iterator[tuple[str, TwoYears, Trial]]:
    """Each trial, with the half that its town is in."""
    groups = sorted({town.group for town in every_town})
    rng = np.random.default_rng(0)
    for town in every_town:
        half = "chosen on" if town.group in groups[::2] else "left out"
        for _ in range(DRAWS):
            yield half, town, DESIGNS[design](town, rng)


def summary(scores: list[dict[str, object]]) -> pd.DataFrame:
    table = pd.DataFrame(scores)
    table["no_figure"] = 100 * table["error"].isna()
    halves = table.groupby("half")
    return halves.mean().round(1).assign(trials=halves.size())


def main() -> None:
    every_town = list(towns())
    for design in sys.argv[1:] or DESIGNS:
        scores: list[dict[str, object]] = []
        for half, town, trial in trials(design, every_town):
            analysis = analyse(AnalysisInputs(raw_counts(trial, town.mode)))
            scores.append({"half": half, **score(design, trial, analysis)})
        print(design, summary(scores), sep="\n", end="\n\n")


if __name__ == "__main__":
    main()
