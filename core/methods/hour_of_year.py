"""Disaggregate hour-of-year factors (WSDOT guidebook, appendix, after Budowski et al.).

Each counter's volume in an hour is divided by its annual average day, and the group's factors are averaged. They
carry that day's weather, so nothing else is applied.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..base import calendar, duration, figure, listed
from ..factors import Calculation, CounterYear, Expansion, Group, ReferenceData, SiteYear, Step
from . import kernel, lone_counter, peers, tmg, wsdot
from .lone_counter import OddCounter
from .method import Method, NoFigureError, nearest_counters, one_by_one

NEEDS = "a permanent counter that ran on the same dates"
# With fewer people at the counters, chance alone moves the factor by a third.
FEWEST_PEOPLE = 10


class SameDates(NamedTuple):
    """The counters that ran on the dates counted. `odd_counter` is one that alone ran far from its usual."""

    town: CounterYear
    group: Group
    notes: list[str]
    odd_counter: OddCounter | None


def fit(site_year: SiteYear, reference: ReferenceData) -> SameDates | tmg.FactorTable:
    days = site_year.days
    town = nearest_counters(site_year, reference, NEEDS)
    if not town.covers(site_year):
        return tmg.fit(site_year, reference)
    rows, is_covered = town.counters.rows_of(days.dates)
    has_hours = (np.isfinite(town.counters.hourly[:, rows]) & (days.cover > 0))[:, is_covered].any(axis=(1, 2))
    has_days = np.isfinite(town.counters.daily[:, rows[is_covered & days.is_whole]]).any(axis=1)
    chosen = reference.group_for(site_year, town, np.asarray(has_hours | has_days))
    if chosen is None:
        raise NoFigureError("No counter has these hours: they were missing, or count only whole days.")
    stack = peers.stacked([site_year], town)
    counters = peers.counters(stack, town, chosen[0].members[None], reference.library.constants.weights)
    seen = kernel.in_the_same_hours(stack.hours, counters)
    odd_counter = lone_counter.doubted(site_year, town.counters.sites, seen.ran[0], chosen[0].members, reference)
    return SameDates(town, *chosen, odd_counter)


def expand(site_year: SiteYear, fitted: SameDates | tmg.FactorTable) -> Expansion:
    """In people a day, over the hours that the counters have too.

        AADT = count ÷ mean(a counter's volume in the same hours ÷ its own AADT)

    A site that had twice a counter's people in those hours has twice its average day:

    >>> from core import annual_averages, estimate
    >>> counter = example_counter()
    >>> evening = counter[counter["start"].between("2023-06-06 16:00", "2023-06-06 17:00")]
    >>> twice = evening.assign(site="Elm St", count=2 * evening["count"])
    >>> aadt = estimate(twice, counters=counter, method="hour-of-year")["aadt"].item()
    >>> round(aadt / annual_averages(counter)["aadt"].item(), 2)
    2.0
    """
    if isinstance(fitted, tmg.FactorTable):
        note = "There are no hour-of-year factors for these dates; daily and monthly ones stand in."
        return tmg.expand(site_year, fitted).with_notes([note])
    days = site_year.days
    town = fitted.town
    group = fitted.group
    notes = list(fitted.notes)
    rows, is_covered = town.counters.rows_of(days.dates)
    factor = group.hour_of_year[rows] * days.cover
    by_day = days.is_whole & np.isfinite(group.day_of_year[rows]) & (days.cover.min(axis=1) == 1)
    factor[by_day] = group.day_of_year[rows[by_day], None] / 24
    is_used = np.isfinite(factor) & (days.cover > 0) & is_covered[:, None]
    # A total for several hours cannot be cut down to those of them that have a factor.
    is_used &= (days.grain <= 60) | (is_used == (days.cover > 0)).all(axis=1, keepdims=True)
    counted = float(days.count[is_used].sum())
    share = float(factor[is_used].sum())
    if share * town.counters.aadt[group.members].sum() < FEWEST_PEOPLE:
        raise NoFigureError("Hardly anybody passed the counters in these hours, so they give no factor.")
    otherwise = np.nan
    questions = []
    if odd := fitted.odd_counter:
        otherwise = counted / share * odd.ran
        questions.append(lone_counter.question(site_year, odd, counted / share, np.nan))
    if skipped := days.cover[~is_used].sum():
        notes.append(f"{duration(60 * skipped)} that no counter covers went unused.")
    source = f"Hour-of-year factors of {group.name}: {listed(group.sites, 3)}"
    steps = [
        Step("Counted", counted, f"in {duration(60 * days.cover[is_used].sum())}"),
        Step("Share of an average day", share, "the same hours at the counters ÷ their annual average day", source),
        Step("Average day", counted / share, f"{figure(counted)} ÷ {figure(share)}"),
    ]
    annual = counted / share * len(calendar.days_of(site_year.year))
    basis = town.basis(site_year, len(group.sites))
    return Expansion(counted / share, annual, partial(Calculation, steps), notes, basis, questions, otherwise)


METHOD = Method(
    title="Hour-of-year factors",
    needs=NEEDS,
    settings=("region", "pattern"),
    expand=one_by_one(fit, expand),
    errors="hour-of-year",
    account="Each count is divided by what permanent counters saw in the same hours, as a share of their average day.",
    expects=wsdot.METHOD.expects,
)
