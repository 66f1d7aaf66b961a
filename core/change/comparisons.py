"""A site against its controls, before and after an opening: day by day, count by count, or year by year."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..analysis import count_times
from ..analysis.count_times import Apart
from ..analysis.day_records import MOST_NEIGHBOURS, days_between, laid_out, whole_days
from ..analysis.expected_days import FEWEST_SHARED_DAYS, ExpectedDays, expected_days
from ..analysis.levels import Level, level_of
from ..analysis.stages import Analysis
from ..base import Floats, calendar, mean_by, mean_known, ratio
from ..counts import HourlyCounts
from ..factors import FEWEST_DAYS
from ..methods import part_holidays
from ..profiles import DayTypes, day_types_of

# In logs: how far a counter drifts from the others, and how far a control strays if it broke or had its own project.
USUAL_DRIFT, ODD_CONTROL = 0.1, 0.3
YEARS_EACH_SIDE = 3
# A year's figure stands for one side if no more than this much of the year lies on the other.
SLACK = np.timedelta64(31, "D")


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


def without_part_holidays(analysis: Analysis, days: HourlyCounts) -> HourlyCounts:
    """Short counts are compared by the usual hours alone, so no counter makes part of a holiday fit for this."""
    if days.is_whole.all():
        return days
    site_year = analysis.filling.records.site_year(days, int(calendar.year(days.dates)[0]))
    return days.where(~part_holidays.among(site_year))


def _day_types(analysis: Analysis, days: HourlyCounts) -> DayTypes:
    settings = analysis.sites.places.settings_at(days.site, days.mode)
    return day_types_of(days.dates, settings.calendar, settings.value("hemisphere"))


def like_for_like(
    analysis: Analysis, before: HourlyCounts, after: HourlyCounts
) -> tuple[HourlyCounts, HourlyCounts, Apart]:
    """The two sides, cut down to the hours and seasons that they share, and how far apart their times still are."""
    earlier, later = _day_types(analysis, before), _day_types(analysis, after)
    in_hours = (
        count_times.in_hours_of(before, earlier, after, later),
        count_times.in_hours_of(after, later, before, earlier),
    )
    if all(len(side.dates) for side in in_hours):
        before, after = in_hours
        earlier, later = _day_types(analysis, before), _day_types(analysis, after)
    in_season = count_times.in_season_of(before, earlier, later), count_times.in_season_of(after, later, earlier)
    # The few days where a winter meets a summer do not stand for either.
    enough = min(FEWEST_SHARED_DAYS, len(before.dates) / 2, len(after.dates) / 2)
    if all(len(side.dates) >= enough for side in in_season):
        before, after = in_season
    times = [count_times.times_of(side, _day_types(analysis, side)) for side in (before, after)]
    return before, after, count_times.apart(*times)


def by_its_own_seasons(
    analysis: Analysis, before: HourlyCounts, after: HourlyCounts, candidates: list[HourlyCounts]
) -> tuple[list[str], Comparison] | None:
    """`by_the_day`, for a counter that ran for most of a year beforehand, in the seasons that it showed then."""
    if before.is_whole.sum() < FEWEST_DAYS:
        return None
    seen = count_times.in_season_of(after, _day_types(analysis, after), _day_types(analysis, before))
    return by_the_day(analysis, before, seen, candidates)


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


def _mean_level(levels: Sequence[Level]) -> tuple[float, float]:
    """The people on one side, as the mean of its years, and the variance of that in logs."""
    weights = np.array([1 / (level.variance + level.weather**2 + 1e-6) for level in levels])
    return float(np.average([level.people for level in levels], weights=weights)), float(1 / weights.sum())


def _change_between(before: Sequence[Level], after: Sequence[Level]) -> tuple[float, float]:
    (earlier, earlier_variance), (later, later_variance) = _mean_level(before), _mean_level(after)
    return math.log(later / earlier), earlier_variance + later_variance


def level_change(analysis: Analysis, before: HourlyCounts, after: HourlyCounts) -> tuple[float, float]:
    """The change in logs, and its variance. Each side is the mean of its years."""
    earlier, later = (
        [level_of(days, analysis.filling.records, by_counters=False) for days in side.by_year.values()]
        for side in (before, after)
    )
    return _change_between(earlier, later)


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
    for candidate in candidates:
        days = without_part_holidays(analysis, candidate)
        earlier = _like(days.where(days.dates < opening.opened), before)
        later = _like(days.where(days.dates >= opening.building), after)
        if not (len(earlier.dates) and len(later.dates) and earlier.dates[-1] < later.dates[0]):
            continue
        earlier, later, moved = like_for_like(analysis, earlier, later)
        if moved.is_too_far or not earlier.totals.sum():
            continue
        theirs, variance = level_change(analysis, earlier, later)
        same_years = (
            side.where(np.isin(calendar.year(side.dates), list(its.by_year)))
            for side, its in ((before, earlier), (after, later))
        )
        net = level_change(analysis, *same_years)[0] - theirs
        against[days.site] = net, variance + USUAL_DRIFT**2 + moved.error**2
        if len(against) == MOST_NEIGHBOURS:
            break
    _, variance = level_change(analysis, before, after)
    levels = [
        (days.dates[0], level_of(days, analysis.filling.records, by_counters=False).people)
        for side in (before, after)
        for days in side.by_year.values()
    ]
    noise = 1 / before.totals.sum() + 1 / (after.totals.sum() + 1)
    return list(against), _pooled(against, variance, _usual_drift(before, after), noise, levels, opening)


def _pooled(
    against: dict[str, tuple[float, float]],
    variance: float,
    usual_drift: float,
    noise: float,
    levels: list[tuple[np.datetime64, float]],
    opening: Opening,
) -> Comparison:
    """From the site's change net of each control's, with that control's variance. `variance` is the site's own."""
    nets, variances = np.array(list(against.values())).reshape(-1, 2).T
    # A control far from the rest probably closed, or had a project of its own.
    weights = 1 / variances / (1 + (nets - np.median(nets)) ** 2 / (2 * variances)) ** 2 if against else variances
    change = float(weights @ nets / weights.sum()) if against else math.nan
    strays = (change - nets) * np.sqrt(
        (variance + USUAL_DRIFT**2) / variances * ratio(len(nets), np.array(len(nets) - 1))
    )
    history = pd.DataFrame(levels, columns=["start", "counted"])
    history["expected"] = history["counted"] / np.exp(change * (history["start"] >= opening.opened))
    drift = math.sqrt(variance + usual_drift**2 + float(np.nan_to_num(ratio(1.0, (1 / variances).sum()))))
    return Comparison(change, strays, np.nan_to_num(ratio(weights, weights.sum())), noise, history, drift)


class WholeYears(NamedTuple):
    """A site's levels in the years that lie before the building, and after the opening."""

    before: dict[int, Level]
    after: dict[int, Level]

    def within(self, other: "WholeYears") -> "WholeYears":
        before = {year: level for year, level in self.before.items() if year in other.before}
        after = {year: level for year, level in self.after.items() if year in other.after}
        return WholeYears(before, after)

    def change(self) -> tuple[float, float]:
        """In logs, with its variance."""
        return _change_between(list(self.before.values()), list(self.after.values()))


def whole_years(analysis: Analysis, site: str, mode: str, opening: Opening) -> WholeYears:
    """Annual volumes that files gave, and counted years that are like a whole one and have no question open."""
    levels = {}
    for key in sorted([*analysis.counts.everything, *analysis.estimates.given]):
        if key[:2] != (site, mode):
            continue
        year = analysis.levels.of(key)
        if not (year.level and year.level.people and year.times) or year.answers:
            continue
        if not count_times.apart(year.times, count_times.all_year()).is_unsure:
            levels[key[2]] = year.level
    before = [year for year in levels if calendar.days_of(year)[-1] < opening.building + SLACK]
    after = [year for year in levels if calendar.days_of(year)[0] > opening.opened - SLACK]
    return WholeYears(
        {year: levels[year] for year in before[-YEARS_EACH_SIDE:]},
        {year: levels[year] for year in after[:YEARS_EACH_SIDE]},
    )


def by_years(
    analysis: Analysis, own: WholeYears, mode: str, candidates: list[str], opening: Opening
) -> tuple[list[str], Comparison]:
    """For annual volumes: as `by_levels`, with a whole year in the place of each count."""
    against: dict[str, tuple[float, float]] = {}
    for control in candidates:
        theirs = whole_years(analysis, control, mode, opening).within(own)
        if theirs.before and theirs.after:
            change, variance = theirs.change()
            against[control] = own.within(theirs).change()[0] - change, variance + USUAL_DRIFT**2
        if len(against) == MOST_NEIGHBOURS:
            break
    levels = [(calendar.days_of(year)[0], level.people) for year, level in own.before.items()]
    levels += [(max(calendar.days_of(year)[0], opening.opened), level.people) for year, level in own.after.items()]
    usual_drift = USUAL_DRIFT * math.sqrt(np.mean(list(own.after)) - np.mean(list(own.before)))
    return list(against), _pooled(against, own.change()[1], usual_drift, 0.0, levels, opening)
