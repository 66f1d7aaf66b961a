"""Disaggregate hour-of-year factors (WSDOT guidebook, appendix, after Budowski et al.).

Each counter's volume in an hour is divided by its annual average day, and the group's factors are averaged. They
carry that day's weather, so nothing else is applied.
"""

from typing import NamedTuple

import numpy as np

from ..base import calendar, duration, figure, listed
from ..factors import CounterYear, Expansion, Group, Mean, ReferenceData, SiteYear, Step
from ..profiles import CountShape
from . import lone_counter, tmg, weights, wsdot
from .method import Method, NoFigureError, nearest_counters

# With fewer people at the counters, chance alone moves the factor by a third.
FEWEST_PEOPLE = 10


class SameDates(NamedTuple):
    """The counters that ran on the dates counted. `odd_counter` is one that alone ran far from its usual."""

    town: CounterYear
    group: Group
    notes: list[str]
    conditions: Mean | None
    odd_counter: str | None


def fit(site_year: SiteYear, reference: ReferenceData) -> SameDates | tmg.FactorTable:
    days, town = site_year.days, nearest_counters(site_year, reference)
    if not town.covers(site_year):
        return tmg.fit(site_year, reference)
    rows, is_covered = town.counters.rows_of(days.dates)
    has_hours = (np.isfinite(town.counters.hourly[:, rows]) & (days.cover > 0))[:, is_covered].any(axis=(1, 2))
    has_days = np.isfinite(town.counters.daily[:, rows[is_covered & days.is_whole]]).any(axis=1)
    chosen = reference.group_for(site_year, town, np.asarray(has_hours | has_days))
    if chosen is None:
        raise NoFigureError("No counter has these hours: they were missing, or count only whole days.")
    shape = CountShape(site_year.days, town.day_types(site_year))
    conditions = weights.of_counters(site_year, town, chosen[0].members, shape)[1]
    return SameDates(town, *chosen, conditions, lone_counter.doubted(site_year, conditions, reference))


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
        seasonal = tmg.expand(site_year, fitted)
        seasonal.notes.append("There are no hour-of-year factors for these dates; daily and monthly ones stand in.")
        return seasonal
    days, town, group, notes = site_year.days, fitted.town, fitted.group, list(fitted.notes)
    rows, is_covered = town.counters.rows_of(days.dates)
    factor = group.hour_of_year[rows] * days.cover
    by_day = days.is_whole & np.isfinite(group.day_of_year[rows]) & (days.cover.min(axis=1) == 1)
    factor[by_day] = group.day_of_year[rows[by_day], None] / 24
    is_used = np.isfinite(factor) & (days.cover > 0) & is_covered[:, None]
    # A total for several hours cannot be cut down to those of them that have a factor.
    is_used &= (days.grain <= 60) | (is_used == (days.cover > 0)).all(axis=1, keepdims=True)
    counted, share = float(days.count[is_used].sum()), float(factor[is_used].sum())
    if share * town.counters.aadt[group.members].sum() < FEWEST_PEOPLE:
        raise NoFigureError("Hardly anybody passed the counters in these hours, so they give no factor.")
    otherwise, questions = np.nan, []
    if (ran := fitted.conditions) and (counter := fitted.odd_counter):
        otherwise = counted / share * ran.value
        questions = [lone_counter.question(site_year, counter, ran, (counted / share, np.nan))]
        if not lone_counter.is_likely_weather(site_year, ran):
            raise NoFigureError("Its factor waits on a question about the counter.", *questions)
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
    return Expansion(counted / share, annual, steps, notes, basis=basis, questions=questions, otherwise=otherwise)


METHOD = Method(
    title="Hour-of-year factors",
    needs="a permanent counter that ran on the same dates",
    settings=("region", "pattern"),
    fit=fit,
    expand=expand,
    errors="hour-of-year",
    account="Each count is divided by what permanent counters saw in the same hours, as a share of their average day.",
    expects=wsdot.METHOD.expects,
)
