"""One site's change at an opening, net of the controls', from one reading of its counts."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ..analysis.count_times import Apart
from ..analysis.stages import Analysis
from ..base import Question, listed, plural, written_date
from ..counts import HourlyCounts
from ..factors import annual
from ..methods import Range, estimates
from . import comparisons, control_sites
from .comparisons import YEARS_EACH_SIDE, Comparison, Opening
from .year_change import REAL, UNLIKE, least_sure

# In standard errors. Most sites stray little and a few stray far, so the range is nearer than a normal one, and the
# verdict asks for more.
REACH, CAUTION = 1.1, 1.1
# The usual drift between counters is worth this many controls, which matters where there are few.
PRIOR_CONTROLS = 3
# After a fall as deep as this, too few people are left to tell how many there would have been.
ALL_BUT_CLOSED = -0.8
NO_CONTROLS, TOO_LITTLE = "no controls", "too little data"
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
    """From the site's counts or, where those give no figure, from the annual volumes that files gave.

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


def _sides(days: HourlyCounts, opening: Opening) -> tuple[HourlyCounts, HourlyCounts]:
    """The counts nearest before and after, over a few years at most."""
    before = days.where(days.dates < opening.building)
    after = days.where(days.dates >= opening.opened)
    span = np.timedelta64(365 * YEARS_EACH_SIDE, "D")
    return before.where(before.dates > before.dates[-1:] - span), after.where(after.dates < after.dates[:1] + span)


def _too_little(days: HourlyCounts, usable: HourlyCounts, opening: Opening) -> Effect:
    if len(_sides(usable, opening)[1].dates):
        note = f"It has no usable count of anybody before {written_date(pd.Timestamp(opening.building))}."
    else:
        note = f"It has no usable count since the opening. See Checks for any that was left out. {COUNT_AGAIN}"
    if len(usable.dates) < len(days.dates):
        note += " Part of a holiday is not used."
    return Effect(days.site, days.mode, TOO_LITTLE, note)


def _of_counts(analysis: Analysis, days: HourlyCounts, candidates: list[str], opening: Opening) -> Effect:
    usable = comparisons.without_part_holidays(analysis, days)
    all_before, all_after = _sides(usable, opening)
    if not (all_before.totals.sum() and len(all_after.dates)):
        return _too_little(days, usable, opening)
    settled = analysis.counts.settled
    series = [settled[site, days.mode] for site in candidates if (site, days.mode) in settled]
    if compared := comparisons.by_its_own_seasons(analysis, all_before, all_after, series):
        before, after, moved = all_before, all_after, Apart(0, 0)
    else:
        before, after, moved = comparisons.like_for_like(analysis, all_before, all_after)
        if moved.is_too_far or not before.totals.sum():
            note = f"After the opening it was counted {moved.how}, which would pass for a change. {COUNT_AGAIN}"
            return Effect(days.site, days.mode, UNLIKE, note)
        by_the_day = comparisons.by_the_day(analysis, before, after, series)
        compared = by_the_day or comparisons.by_levels(analysis, before, after, series, opening)
    controls, comparison = compared
    own_change, _ = comparisons.level_change(analysis, before, after)
    effect = _judged(analysis, days.site, days.mode, controls, comparison, own_change, moved, opening)
    if not effect.has_figure:
        return effect
    note = effect.note
    if moved.is_unsure:
        note += f" Much of the later count was made {moved.how}, so the change is not sure."
    elif effect.verdict != REAL and min(before.is_whole.sum(), after.is_whole.sum()) < 7:
        note += " Counts this short show only a large change. Count a whole week here and at the controls."
    side = all_after if effect.change > ALL_BUT_CLOSED else all_before
    return replace(effect, note=note, gained=_gained(effect, _average_day(analysis, side)))


def _of_years(analysis: Analysis, site: str, mode: str, candidates: list[str], opening: Opening) -> Effect:
    own = comparisons.whole_years(analysis, site, mode, opening)
    if not (own.before and own.after):
        side = "after the opening" if own.before else "before the project"
        return Effect(site, mode, TOO_LITTLE, f"It has no annual volume for a whole year {side}.")
    controls, comparison = comparisons.by_years(analysis, own, mode, candidates, opening)
    effect = _judged(analysis, site, mode, controls, comparison, own.change()[0], Apart(0, 0), opening)
    if not effect.has_figure:
        return effect
    note = f"{effect.note} It compares the annual volumes of {listed(own.before)} with {listed(own.after)}."
    levels = own.after if effect.change > ALL_BUT_CLOSED else own.before
    people = float(np.mean([level.people for level in levels.values()]))
    return replace(effect, note=note, gained=_gained(effect, Range(people, people, people)))


def _judged(
    analysis: Analysis,
    site: str,
    mode: str,
    controls: list[str],
    comparison: Comparison,
    own_change: float,
    moved: Apart,
    opening: Opening,
) -> Effect:
    """A comparison with its range and verdict. `own_change` is in logs."""
    as_counted = math.expm1(own_change)
    if not controls:
        return Effect(site, mode, NO_CONTROLS, COUNT_CONTROLS, as_counted=as_counted, history=comparison.history)
    error = math.hypot(_error(comparison), moved.error)
    verdict = least_sure([comparison.change], CAUTION * error, moved.is_unsure)
    note = f"Net of {plural(len(controls), 'control')}."
    if unused := [analysis.sites.name(control) for control in opening.controls if control not in controls]:
        note += f" Not used, for want of counts at the same times: {listed(unused)}."
    table = pd.DataFrame({"site": controls, "weight": comparison.weights, "change": np.expm1(comparison.strays)})
    table = table.sort_values("weight", ascending=False)
    low, change, high = (math.expm1(comparison.change + side * REACH * error) for side in (-1, 0, 1))
    return Effect(site, mode, verdict, note, change, low, high, as_counted, comparison.history, table)


def _error(comparison: Comparison) -> float:
    """The standard error in logs, from how far the controls stray from one another."""
    strays = comparison.strays[np.isfinite(comparison.strays)]
    # One control that broke, or had a project of its own, should not set the range.
    capped = np.minimum(np.abs(strays), 3 * max(np.median(np.abs(strays)), 0.02)) if len(strays) else strays
    looks = len(strays) + PRIOR_CONTROLS
    variance = ((capped**2).sum() + PRIOR_CONTROLS * comparison.drift**2) / looks
    return math.sqrt(max(variance * (1 + 1 / looks), comparison.noise))


def _average_day(analysis: Analysis, side: HourlyCounts) -> Range:
    """The annual average that one side's counts imply. Each of its years weighs by the hours counted."""
    figures, weights = [], []
    for year, days in side.by_year.items():
        site_year = analysis.filling.records.site_year(days, year)
        if math.isfinite(annual.average(days)):
            estimate = estimates.measured(site_year, days)
        else:
            estimate = estimates.estimate(site_year, "best", analysis.reference)
        if estimate.has_figure:
            figures.append(estimate.range)
            weights.append(days.hours_counted)
    return Range(*np.average(figures, axis=0, weights=weights).tolist()) if figures else NO_TRIPS


def _gained(effect: Effect, people: Range) -> Range:
    """Trips a day, from the average day after the opening or, where the site all but closed, before it.

    gained = people after × change ÷ (1 + change)
    """
    changes = np.array([effect.change, effect.low, effect.high])
    middle, low, high = (changes / (1 + changes) if effect.change > ALL_BUT_CLOSED else changes).tolist()
    fewest = min(low * people.low, low * people.high)
    most = max(high * people.low, high * people.high)
    return Range(middle * people.middle, fewest, most)
