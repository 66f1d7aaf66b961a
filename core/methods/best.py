"""Screenline's own method: the count, over the share of an average day that its hours stand for.

That share is the product of three weighted means: the usual share of these hours in a day of their month, the
month's level, and how those very days ran at the counters. docs/methods.md gives the reasons for the weights.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import calendar
from ..days import TIMED_MINUTES, ratio
from ..evidence import Evidence, Local
from ..likeness import FARTHEST_KM, kilometres, shape_likeness
from ..settings import PATTERNS, wording
from ..shapes import Almanac, Shapes, almanac
from ..tables import Flags, Floats
from ..text import duration, figure, plural, quoted
from ..working import FACTORS, Basis, Case, Expansion, Mean, Profile, Step

SOURCES = {"counters": "local counter", "sites": "other site", "library": "library profile"}
# The library counts for this many local counters that are as like the site.
LIBRARY_WORTH = {"hours": 0.5, "season": 0.4}
# Another site counted for this many whole days counts for half a counter.
HALF_WORTH_DAYS = 7
# So one counter's odd hour is not taken wholly for the weather.
ORDINARY_DAY_WORTH = 0.4
ODD_DAY = 2.5
# What is left of a weight for each step from a pattern, or from a factor group, that the user chose.
NEXT_PATTERN, OTHER_GROUP = 0.15, 0.02


class _Source(NamedTuple):
    """The counters, the other sites or the library, on one factor. `worth` sets it against the other sources."""

    shapes: Shapes
    mean: Mean
    worth: float


def expand(case: Case, evidence: Evidence) -> Expansion:
    days, settings = case.days, case.settings
    when = almanac(days.dates, settings.country, settings.value("hemisphere"))
    others = _other_sites(case, evidence, when)
    sources, conditions = [*_library(case, evidence, when), *others], None
    basis, notes = Basis(), settings.assumed("climate", "facility", "hemisphere")
    local = evidence.nearest(case, _near)
    if local:
        near = _near(case, local)
        counters, conditions = _counters(case, local, near)
        sources += counters
        basis, notes = local.basis(case, int(near.sum())), local.caveats(case) + settings.assumed("hemisphere")
        if np.isnan(kilometres(case.position, local.positions[near])).any():
            heaviest = counters[-1].mean.names[int(counters[-1].mean.weights.argmax())]
            notes.append(f"For want of coordinates, counters such as {quoted(heaviest)} were taken to be nearby.")
        if conditions is None and local.covers(case):
            basis = replace(basis, other_dates=True)
            notes.append("The counters missed these hours, so the weather on the day is not allowed for.")
    else:
        where = f"within {FARTHEST_KM} km" if evidence.nearest(case) else "in the project"
        used = "seasons were used, with the hours of your own sites" if others else "profiles were used"
        notes.insert(0, f"No {wording(days.mode).lower()} counter {where}, so other cities' {used}.")
    sources = _with_parts(sources)
    means = [*(source.mean for source in sources), *filter(None, [conditions])]
    factors = _factors(means)
    counted, share = float(days.totals.sum()), float(np.prod([step.value for step in factors]))
    aadt = counted / share
    of_hours, *of_others = (_disagreement(means, factor) for factor in FACTORS)
    basis = replace(basis, hours_disagreement=of_hours, disagreement=sum(of_others), library_hours=means[0].part)
    if conditions and not 1 / ODD_DAY < conditions.value < ODD_DAY:
        notes.append(
            f"The counters ran at {conditions.value:.0%} of their usual then, so the count was scaled a long way."
        )
    steps = [Step("Counted", counted, f"in {duration(60 * days.hours_counted)}"), *factors]
    steps.append(Step("Share of an average day", share, " × ".join(figure(step.value) for step in factors)))
    steps.append(Step("Average day", aadt, f"{figure(counted)} ÷ {figure(share)}"))
    profile = _profile(sources, when, settings.value("hemisphere"))
    return Expansion(aadt, aadt * len(calendar.days_of(case.year)), steps, notes, profile, basis, means)


def _shares(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum())


def _with_parts(sources: list[_Source]) -> list[_Source]:
    """Each source takes its part of its factor."""
    worth = {factor: sum(own.worth for own in sources if own.mean.factor == factor) for factor in FACTORS}
    return [own._replace(mean=replace(own.mean, part=own.worth / worth[own.mean.factor])) for own in sources]


def _usual(shapes: Shapes, case: Case, when: Almanac) -> tuple[Floats, Floats, Floats]:
    """At each place: each counted hour's usual share of an average day, and their sum as its two factors."""
    in_month = shapes.day_on(when)[:, :, None] * shapes.hours_on(when) * case.days.cover
    usual = in_month * shapes.season_on(when)[:, :, None]
    hours = in_month.sum(axis=(1, 2))
    return usual, hours, usual.sum(axis=(1, 2)) / hours


def _chosen_pattern(case: Case, patterns: list[str]) -> Floats:
    """A pattern read from the count is in its shape already, so only the user's choice weighs."""
    if case.settings.pattern is None:
        return np.ones(len(patterns))
    steps = [abs(PATTERNS.index(own) - PATTERNS.index(case.pattern)) if own in PATTERNS else 1 for own in patterns]
    return np.array([NEXT_PATTERN**step for step in steps])


def _library(case: Case, evidence: Evidence, when: Almanac) -> list[_Source]:
    library, settings = evidence.library, case.settings
    usual, hours, season = _usual(library.shapes, case, when)
    alike, alike_by_month = shape_likeness(case.days, when, usual)
    relevance = library.relevance(case.days.mode, settings.value("climate"), settings.value("facility"))
    pattern = _chosen_pattern(case, library.shapes.patterns)
    # A profile that rests on one counter has that counter's quirks.
    of_hours = _shares(relevance * pattern * alike * library.about["counters"].to_numpy() ** 0.25)
    means = [
        Mean("hours", "library", library.names, of_hours, hours, in_logs=True),
        # Between cities, the shape of a day says little about the season.
        Mean("season", "library", library.names, _shares(relevance * alike_by_month), season, in_logs=True),
    ]
    likeness = float(relevance @ (pattern * alike * alike_by_month))
    return [_Source(library.shapes, mean, LIBRARY_WORTH[mean.factor] * likeness) for mean in means]


def _other_sites(case: Case, evidence: Evidence, when: Almanac) -> list[_Source]:
    """What other sites' whole days say of these hours. They are no help to a count of whole days."""
    samples = evidence.samples(case.days.mode, case.settings.value("hemisphere"))
    if samples is None or case.days.is_whole.all():
        return []
    rows = samples.around(case.position, [case.days.site, case.parent])
    # A site seen on weekdays alone says nothing of a Saturday.
    seen = samples.days[rows][:, np.unique(when.is_off).astype(int)].sum(axis=1)
    rows, seen = rows[seen > 0], seen[seen > 0]
    if not len(rows):
        return []
    shapes = samples.shapes[rows]
    usual, hours, _ = _usual(shapes, case, when)
    weight = shape_likeness(case.days, when, usual)[0] * seen / (seen + HALF_WORTH_DAYS)
    if case.settings.pattern:
        weight *= _chosen_pattern(case, shapes.patterns)
    as_busy = _as_busy(case, hours * samples.level[rows])
    mean = Mean("hours", "sites", samples.sites[rows].tolist(), _shares(weight * as_busy), hours)
    return [_Source(shapes, mean, float(weight.sum()))]


def _as_busy(case: Case, expected: Floats) -> Floats:
    """From 0 to 1: how near the count is to what each place would have counted."""
    return np.asarray(1 / (1 + np.log(max(case.days.totals.sum(), 1) / expected) ** 2))


def _near(case: Case, local: Local) -> Flags:
    is_far = kilometres(case.position, local.positions) > FARTHEST_KM
    return np.asarray(local.usable(case) & (~is_far | (np.array(local.groups) == case.group)))


def _counters(case: Case, local: Local, near: Flags) -> tuple[list[_Source], Mean | None]:
    days, counters = case.days, local.counters
    when = almanac(days.dates, case.settings.country, local.hemisphere)
    shapes, aadt = counters.shapes[near], counters.aadt[near]
    names = [site for site, is_near in zip(counters.sites, near, strict=True) if is_near]
    usual, hours, season = _usual(shapes, case, when)
    actual = _actual(case, local, near, when, usual)
    is_known = np.isfinite(actual)
    seen, expected = (aadt * np.where(is_known, values, 0).sum(axis=(1, 2)) for values in (actual, usual))
    ran = (seen + 1) / (expected + 1)
    shared = np.nan_to_num(ratio(np.nansum(actual, axis=0), (usual * is_known).sum(axis=0)), nan=1) + 0.01
    alike, alike_by_month = shape_likeness(
        days, when, np.where(is_known, actual, usual * shared) + 0.1 * usual * shared
    )
    alike *= alike_by_month * _chosen_pattern(case, local.patterns)[near]
    if case.group in local.groups:
        alike *= np.where(np.array(local.groups)[near] == case.group, 1, OTHER_GROUP)
    alike /= (1 + (counters.unsteadiness[near] / 0.5) ** 2) ** 0.7
    distance = kilometres(case.position, local.positions[near])
    known = distance[np.isfinite(distance)]
    close = 1 / (1 + np.nan_to_num(distance, nan=np.median(known) if len(known) else 0))
    as_busy = _as_busy(case, hours * season * ran * aadt)
    means = [
        Mean("hours", "counters", names, _shares(alike * (close * as_busy) ** 2), hours),
        Mean("season", "counters", names, _shares(alike * close**0.5 / (counters.noise[near] + 0.1) ** 1.5), season),
    ]
    sources = [_Source(shapes, mean, float(alike.sum())) for mean in means]
    if not is_known.any():
        return sources, None
    weight = alike * close * as_busy * expected / (aadt * hours * season) * expected / (expected + 20)
    # One counter far from the rest is likelier a fault or an event than the weather.
    weight /= 1 + 2 * (np.log(ran) - np.average(np.log(ran), weights=weight)) ** 2
    # Dates that the counters lack are taken to be usual.
    part = float(usual[:, is_known.any(axis=0)].sum() / usual.sum())
    voices = float((expected / (expected + 20)).sum())
    return sources, Mean(
        "conditions", "counters", names, _shares(weight), ran, part * voices / (voices + ORDINARY_DAY_WORTH)
    )


def _actual(case: Case, local: Local, near: Flags, when: Almanac, usual: Floats) -> Floats:
    """What each counter counted in the same hours, over its average day. A daily counter's day is shared out."""
    days, counters, shapes = case.days, local.counters, local.counters.shapes[near]
    rows, is_covered = counters.rows_of(days.dates)
    at, aadt = (np.flatnonzero(near)[:, None], rows), counters.aadt[near, None]
    whole_day = counters.daily[at] / aadt / (shapes.season_on(when) * shapes.day_on(when))
    by_hour = (days.grain <= TIMED_MINUTES) & counters.is_hourly[near, None, None]
    actual = np.where(by_hour, counters.hourly[at] * days.cover / aadt[:, :, None], usual * whole_day[:, :, None])
    return np.where((days.cover > 0) & is_covered[:, None], actual, np.nan)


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
            steps.append(Step(what, value, how, f"Weighted mean of {' and '.join(sources)}"))
    return steps


def _profile(sources: list[_Source], when: Almanac, hemisphere: str) -> Profile:
    """The shape that the weights amount to, in the season counted."""
    now = int(np.bincount(when.season).argmax())
    shares, weekdays, months = np.zeros((2, 24)), np.zeros(7), np.zeros(12)
    for shapes, mean, _ in sources:
        weights = mean.part * mean.weights
        if mean.factor == "season":
            months += weights @ shapes.months
        else:
            shares += np.tensordot(weights, shapes.hours[:, now], 1)
            weekdays += weights @ shapes.days[:, now, :7]
    return Profile(shares, weekdays / weekdays.mean(), months[calendar.northern_month(np.arange(12), hemisphere)])
