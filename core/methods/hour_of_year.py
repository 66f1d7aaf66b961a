"""Disaggregate hour-of-year factors (WSDOT guidebook, appendix, after Budowski et al.).

Each counter's volume in an hour is divided by its annual average day, and the group's factors are averaged. They
carry that day's weather, so nothing else is applied.
"""

import numpy as np

from .. import calendar, lone_counter, weights
from ..evidence import Evidence
from ..text import duration, figure, listed
from ..working import Case, Expansion, Step, no_estimate
from . import tmg

# With fewer people at the counters, chance alone moves the factor by a third.
FEWEST_PEOPLE = 10


def expand(case: Case, evidence: Evidence) -> Expansion:
    days, local = case.days, evidence.nearest(case)
    if local is None:
        lack = evidence.without_counters(case)
        lack.notes[0] = f"It needs a permanent counter that ran on the same dates. {lack.notes[0]}"
        return lack
    if not local.covers(case):
        seasonal = tmg.expand(case, evidence)
        seasonal.notes.append("There are no hour-of-year factors for these dates; daily and monthly ones stand in.")
        return seasonal
    rows, is_covered = local.counters.rows_of(days.dates)
    has_hours = (np.isfinite(local.counters.hourly[:, rows]) & (days.cover > 0))[:, is_covered].any(axis=(1, 2))
    has_days = np.isfinite(local.counters.daily[:, rows[is_covered & days.is_whole]]).any(axis=1)
    chosen = evidence.group_for(case, local, np.asarray(has_hours | has_days))
    if chosen is None:
        return no_estimate("No counter has these hours: they were missing, or count only whole days.")
    group, notes = chosen
    factor = group.hour_of_year[rows] * days.cover
    by_day = days.is_whole & np.isfinite(group.day_of_year[rows]) & (days.cover.min(axis=1) == 1)
    factor[by_day] = group.day_of_year[rows[by_day], None] / 24
    is_used = np.isfinite(factor) & (days.cover > 0) & is_covered[:, None]
    # A total for several hours cannot be cut down to those of them that have a factor.
    is_used &= (days.grain <= 60) | (is_used == (days.cover > 0)).all(axis=1, keepdims=True)
    counted, share = float(days.count[is_used].sum()), float(factor[is_used].sum())
    if share * local.counters.aadt[group.members].sum() < FEWEST_PEOPLE:
        return no_estimate("Hardly anybody passed the counters in these hours, so they give no factor.")
    ran, otherwise, questions = weights.of_counters(case, local, group.members, local.when(case))[1], np.nan, []
    if ran and (counter := lone_counter.doubted(case, ran, evidence)):
        otherwise = counted / share * ran.value
        questions = [lone_counter.question(case, counter, ran, (counted / share, np.nan))]
        if not lone_counter.is_likely_weather(case, ran):
            return Expansion(notes=["Its factor waits on a question about the counter."], questions=questions)
    if skipped := days.cover[~is_used].sum():
        notes.append(f"{duration(60 * skipped)} that no counter covers went unused.")
    source = f"Hour-of-year factors of {group.name}: {listed(group.sites, 3)}"
    steps = [
        Step("Counted", counted, f"in {duration(60 * days.cover[is_used].sum())}"),
        Step("Share of an average day", share, "the same hours at the counters ÷ their annual average day", source),
        Step("Average day", counted / share, f"{figure(counted)} ÷ {figure(share)}"),
    ]
    annual = counted / share * len(calendar.days_of(case.year))
    basis = local.basis(case, len(group.sites))
    return Expansion(counted / share, annual, steps, notes, basis=basis, questions=questions, otherwise=otherwise)
