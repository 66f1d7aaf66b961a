"""A site against its controls, before and after an opening: day by day for counters, and else year by year."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from statistics import fmean
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..analysis.day_records import MOST_NEIGHBOURS, days_between, laid_out, whole_days
from ..analysis.stages import Analysis
from ..base import Flags, Floats, calendar, mean_by, mean_known, ratio
from ..counts import HourlyCounts
from ..factors import gaps
from ..factors.gaps import FEWEST_SHARED_DAYS
from ..profiles import DayTypes
from . import count_times, rates, site_years
from .count_times import Apart
from .rates import Rate
from .site_and_year import SITE_YEAR

# In logs: a control that strays this far from the rest broke, or had a project of its own.
ODD_CONTROL = 0.3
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
    """A site's `change` net of its controls', in logs.

    `strays` is each control's own change against the other controls. `drift` is how far the site would be expected to
    stray, before the controls say more.
    """

    change: float
    controls: list[str]
    weights: Floats
    strays: Floats
    drift: float


class Sides(NamedTuple):
    """A site's counts before the building, and after the opening."""

    before: HourlyCounts
    after: HourlyCounts


def day_types(analysis: Analysis, sides: Sides) -> list[DayTypes]:
    return [analysis.filling.records.day_types(side, side.dates) for side in sides]


def like_for_like(analysis: Analysis, sides: Sides) -> tuple[Sides, Apart]:
    """The two sides, cut down to the hours and seasons that they share, and how far apart their times still are."""
    earlier, later = day_types(analysis, sides)
    in_hours = Sides(
        count_times.in_hours_of(sides.before, earlier, sides.after, later),
        count_times.in_hours_of(sides.after, later, sides.before, earlier),
    )
    if all(len(side.dates) for side in in_hours):
        sides = in_hours

    earlier, later = day_types(analysis, sides)
    in_season = Sides(
        count_times.in_season_of(sides.before, earlier, later), count_times.in_season_of(sides.after, later, earlier)
    )
    # The few days where a winter meets a summer do not stand for either.
    enough = min(FEWEST_SHARED_DAYS, len(sides.before.dates) / 2, len(sides.after.dates) / 2)
    if all(len(side.dates) >= enough for side in in_season):
        sides = in_season
    return sides, count_times.apart(*map(count_times.times_of, sides, day_types(analysis, sides)))


def by_the_day(
    analysis: Analysis, sides: Sides, candidates: list[HourlyCounts]
) -> tuple[Comparison, pd.DataFrame] | None:
    """A counter against the counters among its controls, and the people counted and expected in each month.

        change = people counted after ÷ people expected after, were all of those days a gap to be filled

    It is None where the site or its controls have too few whole days.
    """
    before, after = sides
    if min(before.is_whole.sum(), after.is_whole.sum()) < FEWEST_SHARED_DAYS:
        return None
    dates = days_between(before.dates[0], after.dates[-1])
    is_before = dates <= before.dates[-1]
    is_after = dates >= after.dates[0]
    counted = np.fmax(whole_days(before, dates), whole_days(after, dates))
    controls = list(islice((days for days in candidates if _ran_on_both_sides(days, sides)), MOST_NEIGHBOURS))
    if not controls:
        return None
    others = laid_out(controls, dates)
    records = analysis.filling.records
    usual = records.usual_in_its_weather(before, dates)
    is_off = records.day_types(before, dates).is_off

    def against(site: Floats, guides: Floats) -> tuple[float, Floats, Floats]:
        """The site's change in logs, the people expected on each date, and each guide's weight."""
        expected, weights = gaps.expected(np.where(is_before, site, np.nan), guides, usual, is_off)
        is_used = is_after & np.isfinite(site) & np.isfinite(guides).any(axis=0)
        return float(np.log(ratio(site[is_used].sum() + 0.5, expected[is_used].sum()))), expected, weights

    strays = np.array([against(others[row], np.delete(others, row, axis=0))[0] for row in range(len(controls))])
    is_steady = ~_are_odd(strays)
    weights = np.zeros(len(controls))
    change, expected, weights[is_steady] = against(counted, others[is_steady])
    drift = max(
        _usual_drift((after.dates.astype(int).mean() - before.dates.astype(int).mean()) / 365),
        _drift_beforehand(counted[is_before], others[:, is_before], weights),
    )
    by_day = pd.DataFrame({"counted": counted, "expected": expected}, pd.DatetimeIndex(dates, name="start"))
    by_month = by_day.dropna().resample("MS").mean().reset_index()
    return Comparison(change, [days.site for days in controls], weights, strays, drift), by_month


def _ran_on_both_sides(control: HourlyCounts, sides: Sides) -> bool:
    """Whether a control counted four weeks, and a quarter, of the site's whole days on each side."""
    if len(control.dates) < 2 * FEWEST_SHARED_DAYS:
        return False
    before, after = (whole_days(control, side.dates[side.is_whole]) for side in sides)
    has_enough = all(np.isfinite(days).sum() >= max(FEWEST_SHARED_DAYS, len(days) / 4) for days in (before, after))
    return has_enough and bool(np.nansum(before) > 0)


def _are_odd(strays: Floats) -> Flags:
    """The controls that are far from the rest. Among fewer than four, none can be told."""
    if np.isfinite(strays).sum() < 4:
        return np.zeros(len(strays), bool)
    return np.asarray(np.abs(strays - np.nanmedian(np.append(strays, 0))) > ODD_CONTROL)


def _usual_drift(years_apart: float) -> float:
    return SITE_YEAR * math.sqrt(max(years_apart, 1))


def _drift_beforehand(counted: Floats, controls: Floats, weights: Floats) -> float:
    """How far the site's quarters moved against the controls' from one year to the next. It is 0 without two years."""
    quarter = np.arange(len(counted)) // 91
    apart = np.log((counted + 1) / (controls + 1))
    quarters = np.array([mean_by(quarter, row, quarter[-1] + 1) for row in apart])
    moved = quarters[:, 4:] - quarters[:, :-4]
    together = ratio(weights @ np.nan_to_num(moved), weights @ np.isfinite(moved))
    return math.sqrt(mean_known(together**2)) if np.isfinite(together).sum() >= 4 else 0.0


class Years(NamedTuple):
    """A site's rate in each year before the building, and in each after the opening."""

    before: dict[int, Rate]
    after: dict[int, Rate]

    def within(self, other: "Years") -> "Years":
        before = {year: rate for year, rate in self.before.items() if year in other.before}
        after = {year: rate for year, rate in self.after.items() if year in other.after}
        return Years(before, after)

    @property
    def change(self) -> float:
        """In logs."""
        return math.log(_mean(self.after.values()).people / _mean(self.before.values()).people)

    @property
    def variance(self) -> float:
        return _mean(self.before.values()).variance + _mean(self.after.values()).variance


def _mean(of_years: Collection[Rate]) -> Rate:
    """The mean of some years, of which the surer weigh more."""
    noise = np.array([rate.variance + rate.weather**2 for rate in of_years])
    weights = 1 / (noise + SITE_YEAR**2)
    weights /= weights.sum()
    return Rate(float(weights @ [rate.people for rate in of_years]), float(weights**2 @ noise))


class Control(NamedTuple):
    """`moved` is how far apart the times of its own two sides are."""

    site: str
    years: Years
    moved: Apart = Apart()


def by_the_year(own: Years, candidates: Iterable[Control]) -> Comparison:
    """The weighted mean of the site's change less each control's, over the years that both have."""
    controls = list(islice(candidates, MOST_NEIGHBOURS))
    if not controls:
        return Comparison(math.nan, [], np.zeros(0), np.zeros(0), 0)
    nets = np.array([own.within(control.years).change - control.years.change for control in controls])
    variances = np.array([control.years.variance + control.moved.error**2 + SITE_YEAR**2 for control in controls])
    # A control far from the rest probably closed, or had a project of its own.
    weights = 1 / variances / (1 + (nets - np.median(nets)) ** 2 / (2 * variances)) ** 2
    weights /= weights.sum()
    change = float(weights @ nets)

    # Each control's stray is brought to what it would be with counts as sure as the site's.
    among_the_others = ratio(len(nets), len(nets) - 1)
    strays = (change - nets) * np.sqrt(among_the_others * (own.variance + SITE_YEAR**2) / variances)
    usual_drift = _usual_drift(fmean(own.after) - fmean(own.before))
    drift = math.sqrt(own.variance + usual_drift**2 + 1 / (1 / variances).sum())
    return Comparison(change, [control.site for control in controls], weights, strays, drift)


def years_of_counts(analysis: Analysis, sides: Sides) -> Years:
    """The rates of a site's counts. The controls, and not the town's counters, will say how the days went."""
    before, after = (
        {year: rates.rate_of(analysis, days, year) for year, days in side.by_year.items()} for side in sides
    )
    return Years(before, after)


def counted_controls(
    analysis: Analysis, own: Sides, candidates: list[HourlyCounts], opening: Opening
) -> Iterator[Control]:
    """The candidates that were counted at like times before and after, in the site's own years."""
    for candidate in candidates:
        days = rates.without_part_holidays(analysis, candidate)
        before = _on_dates_of(own.before, days.where(days.dates < opening.opened))
        after = _on_dates_of(own.after, days.where(days.dates >= opening.building))
        if not (len(before.dates) and len(after.dates) and before.dates[-1] < after.dates[0]):
            continue
        sides, moved = like_for_like(analysis, Sides(before, after))
        if sides.before.totals.any() and not moved.is_too_far:
            yield Control(days.site, years_of_counts(analysis, sides), moved)


def _on_dates_of(site: HourlyCounts, control: HourlyCounts) -> HourlyCounts:
    """A control's counts on the site's own dates, if it has most of them, and else in the same years."""
    is_same_date = np.isin(control.dates, site.dates)
    if 2 * is_same_date.sum() > len(site.dates):
        return control.where(is_same_date)
    return control.where(np.isin(calendar.year(control.dates), list(site.by_year)))


def whole_years(analysis: Analysis, site: str, mode: str, opening: Opening) -> Years:
    """A site's figures for the years that lie on one side: given ones, and those of counters with no question open."""
    figures = {}
    keys = [key for key in [*analysis.counts.everything, *analysis.estimates.given] if key[:2] == (site, mode)]
    for key in sorted(keys):
        year = site_years.year_rate(analysis, key)
        is_like_a_year = not count_times.apart(year.times, count_times.ALL_YEAR).is_unsure
        aadt = analysis.estimates.shown(key).aadt
        if year.rate and aadt > 0 and is_like_a_year and not year.answers:
            figures[key[2]] = year.rate._replace(people=aadt)
    before = [year for year in figures if calendar.days_of(year)[-1] < opening.building + SLACK]
    after = [year for year in figures if calendar.days_of(year)[0] > opening.opened - SLACK]
    return Years(
        {year: figures[year] for year in before[-YEARS_EACH_SIDE:]},
        {year: figures[year] for year in after[:YEARS_EACH_SIDE]},
    )


def yearly_controls(
    analysis: Analysis, own: Years, mode: str, candidates: list[str], opening: Opening
) -> Iterator[Control]:
    """The candidates that have a whole year's figure on each side, in the site's own years."""
    for site in candidates:
        years = whole_years(analysis, site, mode, opening).within(own)
        if years.before and years.after:
            yield Control(site, years)
