"""Screenline's own method: the count, over the share of an average day that its hours stand for.

That share is the product of three weighted means: the usual share of these hours in a day of their month, the
month's level, and how those very days ran at the counters.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from .. import calendar, days_off, holiday_travel, lone_counter, weights
from ..evidence import Evidence
from ..shapes import Almanac
from ..text import day, duration, figure, listed, plural
from ..weights import Source
from ..working import FACTORS, LISTED_DAYS, Basis, Case, Expansion, Mean, Profile, Step

SOURCES = {"counters": "local counter", "sites": "sampled site", "library": "library profile"}
ODD_DAY = 2.5


def expand(case: Case, evidence: Evidence) -> Expansion:
    days, settings, local = case.days, case.settings, evidence.nearest(case)
    profiles = evidence.library.shapes
    relevance = evidence.library.relevance(days.mode, settings.value("climate"), settings.value("facility"))
    when = holiday_travel.as_count_shows(days, local.when(case) if local else case.when, profiles, relevance)
    sampled = weights.of_samples(case, evidence, when)
    sources, conditions, questions = [*weights.of_library(case, evidence, when), *sampled], None, []
    if local:
        near = local.usable(case)
        counters, conditions = weights.of_counters(case, local, near, when)
        sources += counters
        basis = local.basis(case, int(near.sum()))
        notes = local.caveats(case) + settings.assumed("hemisphere", "country")
        if counters[0].from_library > 0.5:
            notes.append("The counters have no hours to go by, so those were borrowed from other cities.")
        if conditions is None and local.covers(case):
            basis = replace(local.basis(case, basis.counters, sees_weather=False), other_dates=True)
            notes.append("The counters missed these hours, so the weather on the day is not allowed for.")
    else:
        lack = evidence.without_counters(case)
        used = "seasons were used, with the hours of your own sites" if sampled else "profiles were used"
        basis, questions = Basis(), lack.questions
        notes = [
            *lack.notes,
            f"Other cities' {used}.",
            *settings.assumed("climate", "facility", "hemisphere", "country"),
        ]
    sources = _with_parts(sources)
    means = [source.mean for source in sources]
    otherwise = np.nan
    if conditions and (counter := lone_counter.doubted(case, conditions, evidence)):
        if_weather, if_fault = (_average_day(case, own) for own in ([*means, conditions], means))
        questions = [lone_counter.question(case, counter, conditions, (if_weather, if_fault))]
        is_weather = lone_counter.is_likely_weather(case, conditions)
        otherwise, conditions = (if_fault, conditions) if is_weather else (if_weather, None)
    means += filter(None, [conditions])
    factors = _factors(means)
    counted, share = float(days.totals.sum()), float(np.prod([step.value for step in factors]))
    aadt = counted / share
    disagreement = sum(_disagreement(means, factor) for factor in FACTORS)
    library_hours = sum(own.mean.part * own.from_library for own in sources if own.mean.factor == "hours")
    holiday = holiday_travel.variance(days, when, profiles, relevance)
    basis = replace(basis, disagreement=disagreement, library_hours=library_hours, holiday=holiday)
    notes += _holidays(case, when)
    if conditions and not 1 / ODD_DAY < conditions.value < ODD_DAY:
        notes.append(
            f"The counters ran at {conditions.value:.0%} of their usual then, so the count was scaled a long way."
        )
    steps = [Step("Counted", counted, f"in {duration(60 * days.hours_counted)}"), *factors]
    steps.append(Step("Share of an average day", share, " × ".join(figure(step.value) for step in factors)))
    steps.append(Step("Average day", aadt, f"{figure(counted)} ÷ {figure(share)}"))
    profile = _profile(sources, when, case)
    return Expansion(
        aadt, aadt * len(calendar.days_of(case.year)), steps, notes, profile, basis, means, questions, otherwise
    )


def _average_day(case: Case, means: list[Mean]) -> float:
    return float(case.days.totals.sum() / np.prod([step.value for step in _factors(means)]))


def _holidays(case: Case, when: Almanac) -> list[str]:
    """How each holiday in a short count was taken."""
    dates, notes = case.days.dates, []
    for row in np.flatnonzero(when.doubt > 0) if len(dates) <= LISTED_DAYS else ():
        name = days_off.names_of(dates[[row]], case.settings.calendar) or "a holiday, by the counters"
        off = when.off[row]
        taken = "a working day" if off < 0.1 else "a day off" if off > 0.9 else f"{off:.0%} of the way to a day off"
        notes.append(f"{day(pd.Timestamp(dates[row]))} ({name}) was taken as {taken}.")
    return notes


def _with_parts(sources: list[Source]) -> list[Source]:
    """Each source takes its part of its factor."""
    worth = {factor: sum(own.worth for own in sources if own.mean.factor == factor) for factor in FACTORS}
    return [own._replace(mean=replace(own.mean, part=own.worth / worth[own.mean.factor])) for own in sources]


def _blended(means: list[Mean], factor: str) -> tuple[list[Mean], float, float]:
    """A factor's means, the part of it that is left to an ordinary day, and its value."""
    own = [mean for mean in reversed(means) if mean.factor == factor]
    ordinary = 1 - sum(mean.part for mean in own)
    return own, ordinary, sum(mean.part * mean.value for mean in own) + ordinary


def _disagreement(means: list[Mean], factor: str) -> float:
    """The variance, in logs, of all that went into a factor."""
    own, ordinary, value = _blended(means, factor)
    spread = sum(mean.part * mean.weights @ np.log(mean.values / value) ** 2 for mean in own)
    return float(spread + ordinary * np.log(value) ** 2)


def _factors(means: list[Mean]) -> list[Step]:
    steps = []
    for factor, (what, how) in FACTORS.items():
        own, ordinary, value = _blended(means, factor)
        sources = [f"{plural(len(mean.names), SOURCES[mean.source])} ({mean.part:.0%})" for mean in own]
        sources += [f"an ordinary day ({ordinary:.0%})"] if ordinary > 1e-9 else []
        if own:
            steps.append(Step(what, value, how, f"Weighted mean of {listed(sources)}"))
    return steps


def _profile(sources: list[Source], when: Almanac, case: Case) -> Profile:
    """The shape that the weights amount to, in the season counted."""
    now = int(np.bincount(when.season).argmax())
    shares, weekdays, months = np.zeros((2, 24)), np.zeros(7), np.zeros(12)
    for shapes, mean, *_ in sources:
        weight = mean.part * mean.weights
        if mean.factor == "season":
            months += weight @ shapes.months
        else:
            shares += np.tensordot(weight, shapes.hours[:, now], 1)
            weekdays += weight @ shapes.days[:, now, :7]
    weekdays = weekdays[days_off.week(case.settings.calendar, case.year)]
    months = months[calendar.northern_month(np.arange(12), case.settings.value("hemisphere"))]
    return Profile(shares, weekdays / weekdays.mean(), months)
