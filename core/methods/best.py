"""Screenline's own method: the count, over the share of an average day that its hours stand for.

That share is the product of three weighted means: the usual share of these hours in a day of their month, the
month's level, and how those very days ran at the counters.
"""

from dataclasses import replace

import numpy as np

from .. import calendar, weights
from ..evidence import Evidence
from ..likeness import FARTHEST_KM, kilometres
from ..settings import wording
from ..shapes import Almanac, almanac
from ..text import duration, figure, listed, plural, quoted
from ..weights import Source
from ..working import FACTORS, Basis, Case, Expansion, Mean, Profile, Step

SOURCES = {"counters": "local counter", "sites": "sampled site", "library": "library profile"}
ODD_DAY = 2.5


def expand(case: Case, evidence: Evidence) -> Expansion:
    days, settings = case.days, case.settings
    when = almanac(days.dates, settings.country, settings.value("hemisphere"))
    sampled = weights.of_samples(case, evidence, when)
    sources, conditions = [*weights.of_library(case, evidence, when), *sampled], None
    basis, notes = Basis(), settings.assumed("climate", "facility", "hemisphere")
    local = evidence.nearest(case, weights.nearby)
    if local:
        near = weights.nearby(case, local)
        counters, conditions = weights.of_counters(case, local, near)
        sources += counters
        basis, notes = local.basis(case, int(near.sum())), local.caveats(case) + settings.assumed("hemisphere")
        if np.isnan(kilometres(case.position, local.positions[near])).any():
            heaviest = counters[-1].mean.names[int(counters[-1].mean.weights.argmax())]
            notes.append(f"For want of coordinates, counters such as {quoted(heaviest)} were taken to be nearby.")
        if counters[0].from_library > 0.5:
            notes.append("The counters give only daily totals, so their hours were borrowed from other cities.")
        if conditions is None and local.covers(case):
            basis = replace(basis, other_dates=True)
            notes.append("The counters missed these hours, so the weather on the day is not allowed for.")
    else:
        used = "seasons were used, with the hours of your own sites" if sampled else "profiles were used"
        notes.insert(0, f"{_no_counter(case, evidence)}, so other cities' {used}.")
    sources = _with_parts(sources)
    means = [*(source.mean for source in sources), *filter(None, [conditions])]
    factors = _factors(means)
    counted, share = float(days.totals.sum()), float(np.prod([step.value for step in factors]))
    aadt = counted / share
    disagreement = sum(_disagreement(means, factor) for factor in FACTORS)
    library_hours = sum(own.mean.part * own.from_library for own in sources if own.mean.factor == "hours")
    basis = replace(basis, disagreement=disagreement, library_hours=library_hours)
    if conditions and not 1 / ODD_DAY < conditions.value < ODD_DAY:
        notes.append(
            f"The counters ran at {conditions.value:.0%} of their usual then, so the count was scaled a long way."
        )
    steps = [Step("Counted", counted, f"in {duration(60 * days.hours_counted)}"), *factors]
    steps.append(Step("Share of an average day", share, " × ".join(figure(step.value) for step in factors)))
    steps.append(Step("Average day", aadt, f"{figure(counted)} ÷ {figure(share)}"))
    profile = _profile(sources, when, settings.value("hemisphere"))
    return Expansion(aadt, aadt * len(calendar.days_of(case.year)), steps, notes, profile, basis, means)


def _no_counter(case: Case, evidence: Evidence) -> str:
    mode, own = case.days.mode, [case.days.site, case.parent]
    has_others = evidence.nearest(case, lambda _, local: ~np.isin(local.counters.sites, own))
    counter = f"{mode} counter" if mode in ("bicycle", "pedestrian") else f"counter of {wording(mode).lower()}"
    return f"No {counter} {f'within {FARTHEST_KM} km' if has_others else 'in the project'}"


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


def _profile(sources: list[Source], when: Almanac, hemisphere: str) -> Profile:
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
    return Profile(shares, weekdays / weekdays.mean(), months[calendar.northern_month(np.arange(12), hemisphere)])
