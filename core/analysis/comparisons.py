"""A site against its controls, before and after an opening: day by day for counters, or else count by count."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Floats, calendar, mean_by, mean_known, ratio
from ..counts import HourlyCounts
from .day_records import MOST_NEIGHBOURS, days_between, laid_out, whole_days
from .expected_days import FEWEST_SHARED_DAYS, ExpectedDays, expected_days
from .levels import level_of
from .stages import Analysis

# In logs: how far a counter drifts from the others, and how far a control strays if it broke or had its own project.
USUAL_DRIFT, ODD_CONTROL = 0.1, 0.3


class Opening(NamedTuple):
    """Nothing from `building` to the day before `opened` is used. `controls` are the user's own choice."""

    sites: Sequence[str]
    opened: np.datetime64
    building: np.datetime64
    controls: Sequence[str] = ()


class Comparison(NamedTuple):
    """In logs. `strays` is each control's change against the other controls. `noise` is the least variance.

    `drift` is how far the site would be expected to stray, before the controls say more.
    """

    change: float
    strays: Floats
    weights: Floats
    noise: float
    history: pd.DataFrame
    drift: float


def by_the_day(
    analysis: Analysis, before: HourlyCounts, after: HourlyCounts, candidates: list[HourlyCounts]
) -> tuple[list[str], Comparison] | None:
    """Where the site and its controls are counters: each day after, against what the controls imply for it."""
    if min(before.is_whole.sum(), after.is_whole.sum()) < FEWEST_SHARED_DAYS:
        return None
    dates = days_between(before.dates[0], after.dates[-1])
    earlier, later = whole_days(before, dates), whole_days(after, dates)
    counters = [days for days in candidates if len(days.dates) >= 2 * FEWEST_SHARED_DAYS][: 2 * MOST_NEIGHBOURS]
    others = laid_out(counters, dates)
    shared = [
        np.isfinite(others * side).sum(axis=1) >= max(FEWEST_SHARED_DAYS, np.isfinite(side).sum() / 4)
        for side in (earlier, later)
    ]
    rows = np.flatnonzero(shared[0] & shared[1] & (np.nansum(others * earlier, axis=1) > 0))[:MOST_NEIGHBOURS]
    if not len(rows):
        return None
    others, usual, is_after = (
        others[rows],
        analysis.filling.records.with_weather(before, dates),
        dates >= after.dates[0],
    )

    def against(counted: Floats, controls: Floats) -> tuple[float, ExpectedDays]:
        expected = expected_days(
            np.where(dates <= before.dates[-1], counted, np.nan), controls, usual.levels, usual.day_types
        )
        is_used = is_after & np.isfinite(counted) & np.isfinite(controls).any(axis=0)
        seen = ratio(counted[is_used].sum() + 0.5, expected.people[is_used].sum())
        return float(np.log(seen)), expected

    counted = np.fmax(earlier, later)
    strays = np.array([against(others[n], np.delete(others, n, axis=0))[0] for n in range(len(rows))])
    is_steady = ~(np.abs(strays - np.nanmedian(np.r_[strays, 0])) > ODD_CONTROL) | (len(rows) < 4)
    change, expected = against(counted, others[is_steady])
    weights = np.zeros(len(rows))
    weights[is_steady] = expected.weights
    history = pd.DataFrame(
        {"counted": counted, "expected": expected.people}, pd.DatetimeIndex(dates, name="start")
    ).dropna()
    noise = 1 / before.totals.sum() + 1 / (after.totals.sum() + 1)
    months = history.resample("MS").mean().reset_index()
    drift = max(_usual_drift(before, after), _drift_beforehand(earlier, others[is_steady], expected.weights))
    comparison = Comparison(change, strays, weights, noise, months, drift)
    return [counters[row].site for row in rows], comparison


def _usual_drift(before: HourlyCounts, after: HourlyCounts) -> float:
    """It grows with the years between the two sides."""
    apart = (after.dates.astype(int).mean() - before.dates.astype(int).mean()) / 365
    return USUAL_DRIFT * math.sqrt(max(apart, 1))


def _drift_beforehand(counted: Floats, controls: Floats, weights: Floats) -> float:
    """How far the site's quarters moved against the controls' from one year to the next, where it has two."""
    quarter = np.arange(len(counted)) // 91
    apart = np.log((counted + 1) / (controls + 1))
    quarters = np.array([mean_by(quarter, row, quarter[-1] + 1) for row in apart])
    moved = quarters[:, 4:] - quarters[:, :-4]
    together = ratio(weights @ np.nan_to_num(moved), weights @ np.isfinite(moved))
    return float(np.sqrt(np.nan_to_num(mean_known(together**2)))) if np.isfinite(together).sum() >= 4 else 0.0


def level_change(analysis: Analysis, before: HourlyCounts, after: HourlyCounts) -> tuple[float, float]:
    """The change in logs, and its variance. Each side is the mean of its years."""
    sides = []
    for side in (before, after):
        levels = [level_of(days, analysis.filling.records, by_counters=False) for days in side.by_year.values()]
        weights = np.array([1 / (level.variance + level.weather**2) for level in levels])
        sides.append((np.average([level.people for level in levels], weights=weights), 1 / weights.sum()))
    return math.log(sides[1][0] / sides[0][0]), sides[0][1] + sides[1][1]


def _like(days: HourlyCounts, site: HourlyCounts) -> HourlyCounts:
    """A control's counts on the site's own dates, if it has most of them, and else in the same years."""
    is_same = np.isin(days.dates, site.dates)
    return days.where(
        is_same if 2 * is_same.sum() > len(site.dates) else np.isin(calendar.year(days.dates), list(site.by_year))
    )


def by_levels(
    analysis: Analysis, before: HourlyCounts, after: HourlyCounts, candidates: list[HourlyCounts], opening: Opening
) -> tuple[list[str], Comparison]:
    """For short counts: the weighted mean of the site's change less each control's, over the years that both have."""
    against: dict[str, tuple[float, float]] = {}
    for days in candidates:
        earlier = _like(days.where(days.dates < opening.opened), before)
        later = _like(days.where(days.dates >= opening.building), after)
        if earlier.totals.sum() and len(later.dates) and earlier.dates[-1] < later.dates[0]:
            theirs, variance = level_change(analysis, earlier, later)
            same_years = (
                side.where(np.isin(calendar.year(side.dates), list(its.by_year)))
                for side, its in ((before, earlier), (after, later))
            )
            against[days.site] = level_change(analysis, *same_years)[0] - theirs, variance + USUAL_DRIFT**2
        if len(against) == MOST_NEIGHBOURS:
            break
    _, variance = level_change(analysis, before, after)
    nets, variances = np.array(list(against.values())).reshape(-1, 2).T
    # A control far from the rest probably closed, or had a project of its own.
    weights = 1 / variances / (1 + (nets - np.median(nets)) ** 2 / (2 * variances)) ** 2 if against else variances
    change = float(weights @ nets / weights.sum()) if against else math.nan
    strays = (change - nets) * np.sqrt(
        (variance + USUAL_DRIFT**2) / variances * ratio(len(nets), np.array(len(nets) - 1))
    )
    levels = [
        (days.dates[0], level_of(days, analysis.filling.records, by_counters=False).people)
        for side in (before, after)
        for days in side.by_year.values()
    ]
    history = pd.DataFrame(levels, columns=["start", "counted"])
    history["expected"] = history["counted"] / np.exp(change * (history["start"] >= opening.opened))
    drift = math.sqrt(
        variance + _usual_drift(before, after) ** 2 + float(np.nan_to_num(ratio(1.0, (1 / variances).sum())))
    )
    noise = 1 / before.totals.sum() + 1 / (after.totals.sum() + 1)
    return list(against), Comparison(
        change, strays, np.nan_to_num(ratio(weights, weights.sum())), noise, history, drift
    )
