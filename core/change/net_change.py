"""One site's change at an opening, net of the controls', from one reading of its counts."""

import math
from dataclasses import dataclass, field, replace
from statistics import fmean

import numpy as np
import pandas as pd

from ..analysis.stages import Analysis
from ..base import Question, calendar, listed, plural, written_date
from ..counts import HourlyCounts
from ..factors import FEWEST_DAYS
from ..methods import Range, Z
from . import comparisons, control_sites, count_times, rates
from .comparisons import YEARS_EACH_SIDE, Comparison, Opening, Sides
from .count_times import Apart
from .year_change import REAL, UNLIKE, least_sure

# In standard errors. Most sites stray little and a few stray far, so the range is nearer than a normal one, and the
# verdict asks for more.
REACH = 1.1
CAUTION = 1.1
# The usual drift between counters is worth this many controls, which matters where there are few.
PRIOR_CONTROLS = 3
# After a fall as deep as this, too few people are left to tell how many there would have been.
ALL_BUT_CLOSED = -0.8
NO_CONTROLS = "no controls"
TOO_LITTLE = "too little data"
NO_TRIPS = Range(math.nan, math.nan, math.nan)
COUNT_AGAIN = "Count it again, and three other sites, at the same hours and time of year as before."
COUNT_CONTROLS = (
    "No control was counted in the same years both before and after, so its change cannot be told from the town's. "
    "Count three or more sites away from the project, both before and after it, on the same dates as this one."
)


@dataclass(frozen=True, eq=False)
class Effect:
    """Changes are fractions. `as_counted` is the site's own, with nothing taken off for the controls'.

    `history` has start, counted and expected, in people a day. `controls` has site, weight and change.
    `gained` and `lost_nearby` are trips on an average day of the year.
    """

    site: str
    mode: str
    verdict: str
    note: str
    change: float = math.nan
    low: float = math.nan
    high: float = math.nan
    as_counted: float = math.nan
    history: pd.DataFrame = field(default_factory=pd.DataFrame)
    controls: pd.DataFrame = field(default_factory=pd.DataFrame)
    gained: Range = NO_TRIPS
    lost_nearby: Range = NO_TRIPS
    questions: list[Question] = field(default_factory=list)

    @property
    def has_figure(self) -> bool:
        return math.isfinite(self.change)


def net_change(analysis: Analysis, days: HourlyCounts, opening: Opening) -> Effect:
    """A site's effect, from its counts or, where those give no figure, from the annual volumes that files gave.

        change = people counted after ÷ people expected after, from the controls − 1

    The range comes from treating each control as if it had been the project. docs/change.md has the measured error.
    """
    candidates = control_sites.candidates(analysis, days.site, days.mode, opening)
    of_counts = _of_counts(analysis, days, candidates, opening)
    with_volumes = {site for site, mode, _ in analysis.estimates.given if mode == days.mode}
    if of_counts.has_figure or with_volumes.isdisjoint([days.site, *candidates]):
        return of_counts
    of_years = _of_years(analysis, days.site, days.mode, candidates, opening)
    return of_years if of_years.has_figure or days.site in with_volumes else of_counts


def _of_counts(analysis: Analysis, days: HourlyCounts, candidates: list[str], opening: Opening) -> Effect:
    usable = rates.without_part_holidays(analysis, days)
    counted = _sides(usable, opening)
    if not (counted.before.totals.any() and len(counted.after.dates)):
        note = _what_is_lacking(counted, opening)
        if len(usable.dates) < len(days.dates):
            note += " Part of a holiday is not used."
        return Effect(days.site, days.mode, TOO_LITTLE, note)
    settled = analysis.counts.settled
    series = [settled[site, days.mode] for site in candidates if (site, days.mode) in settled]

    sides, moved = counted, Apart()
    by_the_day = _by_its_own_seasons(analysis, counted, series)
    if not by_the_day:
        sides, moved = comparisons.like_for_like(analysis, counted)
        if moved.is_too_far or not sides.before.totals.any():
            note = f"After the opening it was counted {moved.how}, which would pass for a change. {COUNT_AGAIN}"
            return Effect(days.site, days.mode, UNLIKE, note)
        by_the_day = comparisons.by_the_day(analysis, sides, series)
    own = comparisons.years_of_counts(analysis, sides)
    if by_the_day:
        comparison, history = by_the_day
    else:
        comparison = comparisons.by_the_year(own, comparisons.counted_controls(analysis, sides, series, opening))
        history = _history(_figures_on_each_side(analysis, counted, opening), comparison, opening)

    chance = math.sqrt(1 / sides.before.totals.sum() + 1 / (sides.after.totals.sum() + 1))
    unjudged = Effect(days.site, days.mode, NO_CONTROLS, COUNT_CONTROLS, as_counted=math.expm1(own.change))
    effect = _judged(analysis, replace(unjudged, history=history), comparison, opening, moved, chance)
    if not effect.has_figure:
        return effect
    note = effect.note
    if moved.is_unsure:
        note += f" Much of the later count was made {moved.how}, so the change is not sure."
    elif effect.verdict != REAL and min(side.is_whole.sum() for side in sides) < 7:
        note += " Counts this short show only a large change. Count a whole week here and at the controls."
    side = counted.after if effect.change > ALL_BUT_CLOSED else counted.before
    average_days = [_average_day(analysis, days, year, opening) for year, days in side.by_year.items()]
    people = np.average(average_days, axis=0, weights=[days.hours_counted for days in side.by_year.values()])
    return replace(effect, note=note, gained=_gained(effect, Range(*people.tolist())))


def _sides(days: HourlyCounts, opening: Opening) -> Sides:
    """The counts nearest before and after, over a few years at most."""
    before = days.where(days.dates < opening.building)
    after = days.where(days.dates >= opening.opened)
    span = np.timedelta64(365 * YEARS_EACH_SIDE, "D")
    latest_before = before.where(before.dates > before.dates[-1:] - span)
    earliest_after = after.where(after.dates < after.dates[:1] + span)
    return Sides(latest_before, earliest_after)


def _what_is_lacking(sides: Sides, opening: Opening) -> str:
    if len(sides.after.dates):
        return f"It has no usable count of anybody before {written_date(pd.Timestamp(opening.building))}."
    return f"It has no usable count since the opening. See Checks for any that was left out. {COUNT_AGAIN}"


def _by_its_own_seasons(
    analysis: Analysis, sides: Sides, candidates: list[HourlyCounts]
) -> tuple[Comparison, pd.DataFrame] | None:
    """The comparison by the day for a counter that ran for most of a year beforehand, in the seasons that it showed."""
    if sides.before.is_whole.sum() < FEWEST_DAYS:
        return None
    earlier, later = comparisons.day_types(analysis, sides)
    in_seasons_shown = count_times.in_season_of(sides.after, later, earlier)
    return comparisons.by_the_day(analysis, Sides(sides.before, in_seasons_shown), candidates)


def _of_years(analysis: Analysis, site: str, mode: str, candidates: list[str], opening: Opening) -> Effect:
    own = comparisons.whole_years(analysis, site, mode, opening)
    if not (own.before and own.after):
        side = "after the opening" if own.before else "before the project"
        return Effect(site, mode, TOO_LITTLE, f"It has no annual volume for a whole year {side}.")
    comparison = comparisons.by_the_year(own, comparisons.yearly_controls(analysis, own, mode, candidates, opening))
    figures = {calendar.days_of(year)[0]: rate.people for year, rate in own.before.items()}
    figures |= {max(calendar.days_of(year)[0], opening.opened): rate.people for year, rate in own.after.items()}
    history = _history(figures, comparison, opening)
    unjudged = Effect(site, mode, NO_CONTROLS, COUNT_CONTROLS, as_counted=math.expm1(own.change), history=history)
    effect = _judged(analysis, unjudged, comparison, opening, Apart(), chance=0)
    if not effect.has_figure:
        return effect
    note = f"{effect.note} It compares the annual volumes of {listed(own.before)} with {listed(own.after)}."
    years = own.after if effect.change > ALL_BUT_CLOSED else own.before
    people = fmean(rate.people for rate in years.values())
    return replace(effect, note=note, gained=_gained(effect, Range(people, people, people)))


def _judged(
    analysis: Analysis, effect: Effect, comparison: Comparison, opening: Opening, moved: Apart, chance: float
) -> Effect:
    """The effect with the comparison's change, range and verdict, if it has any control.

    `chance` is the least standard error that so few people allow, in logs.
    """
    if not comparison.controls:
        return effect
    error = math.hypot(max(_error(comparison), chance), moved.error)
    note = f"Net of {plural(len(comparison.controls), 'control')}."
    unused = [analysis.sites.name(control) for control in opening.controls if control not in comparison.controls]
    if unused:
        note += f" Not used, for want of counts at the same times: {listed(unused)}."
    controls = {"site": comparison.controls, "weight": comparison.weights, "change": np.expm1(comparison.strays)}
    return replace(
        effect,
        verdict=least_sure([comparison.change], CAUTION * error, moved.is_unsure),
        note=note,
        change=math.expm1(comparison.change),
        low=math.expm1(comparison.change - REACH * error),
        high=math.expm1(comparison.change + REACH * error),
        controls=pd.DataFrame(controls).sort_values("weight", ascending=False),
    )


def _error(comparison: Comparison) -> float:
    """The standard error in logs, from how far the controls stray from one another."""
    strays = np.abs(comparison.strays[np.isfinite(comparison.strays)])
    if len(strays):  # one control that broke, or had a project of its own, should not set the range
        strays = np.minimum(strays, 3 * max(np.median(strays), 0.02))
    looks = len(strays) + PRIOR_CONTROLS
    variance = ((strays**2).sum() + PRIOR_CONTROLS * comparison.drift**2) / looks
    return math.sqrt(variance * (1 + 1 / looks))


def _average_day(analysis: Analysis, side: HourlyCounts, year: int, opening: Opening) -> Range:
    """The site's own figure for a year, given that year's counts on one side of the opening.

    Where the figure rests on other days too, it is scaled to that side. Where there is none, the rate stands in.
    """
    key = side.site, side.mode, year
    figure = analysis.estimates.shown(key)
    rate = rates.rate_of(analysis, side, year)
    if not (figure.has_figure and analysis.counts.is_usable(key)):
        reach = math.exp(Z * math.sqrt(rate.variance + rate.weather**2))
        return Range(rate.people, rate.people / reach, rate.people * reach)
    all_year = analysis.counts.everything[key]
    is_after = side.dates[0] >= opening.opened
    is_on_that_side = all_year.dates >= opening.opened if is_after else all_year.dates < opening.building
    if is_on_that_side.all():
        return figure.range
    scale = rate.people / rates.rate_of(analysis, all_year, year).people
    return Range(*(scale * people for people in figure.range))


def _figures_on_each_side(analysis: Analysis, sides: Sides, opening: Opening) -> dict[np.datetime64, float]:
    """The average day of each year that has a figure, by the first date counted. The opening's year may have two."""
    return {
        days.dates[0]: _average_day(analysis, days, year, opening).middle
        for side in sides
        for year, days in side.by_year.items()
        if analysis.estimates.shown((days.site, days.mode, year)).has_figure
    }


def _history(figures: dict[np.datetime64, float], comparison: Comparison, opening: Opening) -> pd.DataFrame:
    """The figures, beside what they would have been without the project. It is empty if none is after the opening."""
    history = pd.DataFrame(list(figures.items()), columns=["start", "counted"])
    if not any(start >= opening.opened for start in figures):
        return history[:0]
    is_after = history["start"] >= opening.opened
    history["expected"] = history["counted"] / np.exp(comparison.change * is_after)
    return history


def _gained(effect: Effect, people: Range) -> Range:
    """The trips gained on an average day, from the people after the opening or, if the site all but closed, before it.

    gained = people after × change ÷ (1 + change)
    """
    changes = np.array([effect.change, effect.low, effect.high])
    if effect.change > ALL_BUT_CLOSED:
        changes /= 1 + changes
    middle, low, high = changes.tolist()
    fewest = min(low * people.low, low * people.high)
    most = max(high * people.low, high * people.high)
    return Range(middle * people.middle, fewest, most)
