"""Screenline's own method: the count, over the share of an average day that its hours stand for.

That share is the product of three weighted means: the usual share of these hours in a day of their month, the
month's level, and how those very days ran at the counters. docs/methods.md gives the reasons for the weights.
"""

from dataclasses import dataclass, replace

import numpy as np

from .. import calendar
from ..days import TIMED_MINUTES, ratio
from ..evidence import Evidence, Local
from ..likeness import kilometres, shape_likeness
from ..settings import PATTERNS, wording
from ..shapes import Almanac, Shapes, almanac
from ..tables import Flags, Floats
from ..text import duration, figure, plural, quoted
from ..working import FACTORS, Basis, Case, Expansion, Mean, Profile, Step

SOURCES = {"counters": "local counter", "library": "library profile"}
FARTHEST_KM = 100
# The library counts for this many local counters that are as like the site.
LIBRARY_WORTH = {"hours": 0.15, "season": 0.4}
# So one counter's odd hour is not taken wholly for the weather.
ORDINARY_DAY_WORTH = 0.4
ODD_DAY = 2.5
# What is left of a weight for each step from a pattern, or from a factor group, that the user chose.
NEXT_PATTERN, OTHER_GROUP = 0.15, 0.02


@dataclass(frozen=True)
class _Source:
    """The counters or the library. Weights sum to 1, and `worth` sets one source against the other."""

    shapes: Shapes
    hours: Mean
    season: Mean
    worth: dict[str, float]


def expand(case: Case, evidence: Evidence) -> Expansion:
    days, settings = case.days, case.settings
    when = almanac(days.dates, settings.country, settings.value("hemisphere"))
    sources, conditions = [_library(case, evidence, when)], None
    basis, notes = Basis(), settings.assumed("climate", "facility", "hemisphere")
    local = evidence.nearest(case, _near)
    if local:
        near = _near(case, local)
        counters, conditions = _counters(case, local, near)
        sources.append(counters)
        basis, notes = local.basis(case, int(near.sum())), local.caveats(case) + settings.assumed("hemisphere")
        if np.isnan(kilometres(case.position, local.positions[near])).any():
            heaviest = counters.season.names[int(counters.season.weights.argmax())]
            notes.append(f"For want of coordinates, counters such as {quoted(heaviest)} were taken to be nearby.")
        if conditions is None and local.covers(case):
            basis = replace(basis, other_dates=True)
            notes.append("The counters missed these hours, so the weather on the day is not allowed for.")
    else:
        where = f"within {FARTHEST_KM} km" if evidence.nearest(case) else "in the project"
        notes.insert(0, f"No {wording(days.mode).lower()} counter {where}, so other cities' profiles were used.")
    hours, season = (_shares([source.worth[part] for source in sources]) for part in ("hours", "season"))
    means = [
        *(replace(source.hours, part=part) for source, part in zip(sources, hours, strict=True)),
        *(replace(source.season, part=part) for source, part in zip(sources, season, strict=True)),
        *filter(None, [conditions]),
    ]
    factors = _factors(means)
    counted, share = float(days.totals.sum()), float(np.prod([step.value for step in factors]))
    aadt = counted / share
    basis = replace(basis, disagreement=sum(_disagreement(means, factor) for factor in FACTORS))
    if conditions and not 1 / ODD_DAY < conditions.value < ODD_DAY:
        notes.append(
            f"The counters ran at {conditions.value:.0%} of their usual then, so the count was scaled a long way."
        )
    steps = [Step("Counted", counted, f"in {duration(60 * days.hours_counted)}"), *factors]
    steps.append(Step("Share of an average day", share, " × ".join(figure(step.value) for step in factors)))
    steps.append(Step("Average day", aadt, f"{figure(counted)} ÷ {figure(share)}"))
    profile = _profile(sources, hours, season, when, settings.value("hemisphere"))
    return Expansion(aadt, aadt * len(calendar.days_of(case.year)), steps, notes, profile, basis, means)


def _shares(weights: list[float] | Floats) -> Floats:
    return np.asarray(np.asarray(weights) / np.sum(weights))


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


def _library(case: Case, evidence: Evidence, when: Almanac) -> _Source:
    library, settings = evidence.library, case.settings
    usual, hours, season = _usual(library.shapes, case, when)
    alike, alike_by_month = shape_likeness(case.days, when, usual)
    relevance = library.relevance(case.days.mode, settings.value("climate"), settings.value("facility"))
    pattern = _chosen_pattern(case, library.shapes.patterns)
    return _Source(
        library.shapes,
        Mean("hours", "library", library.names, _shares(relevance * pattern * alike**1.5), hours, in_logs=True),
        # Between cities, the shape of a day says little about the season.
        Mean("season", "library", library.names, _shares(relevance * alike_by_month), season, in_logs=True),
        {part: worth * float(relevance @ (pattern * alike * alike_by_month)) for part, worth in LIBRARY_WORTH.items()},
    )


def _near(case: Case, local: Local) -> Flags:
    is_far = kilometres(case.position, local.positions) > FARTHEST_KM
    return np.asarray(local.usable(case) & (~is_far | (np.array(local.groups) == case.group)))


def _counters(case: Case, local: Local, near: Flags) -> tuple[_Source, Mean | None]:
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
    as_busy = 1 / (1 + np.log(max(days.totals.sum(), 1) / (hours * season * ran * aadt)) ** 2)
    source = _Source(
        shapes,
        Mean("hours", "counters", names, _shares(alike * (close * as_busy) ** 2), hours),
        Mean("season", "counters", names, _shares(alike * close**0.5 / (counters.noise[near] + 0.1) ** 1.5), season),
        dict.fromkeys(LIBRARY_WORTH, float(alike.sum())),
    )
    if not is_known.any():
        return source, None
    weight = alike * close * as_busy * expected / (aadt * hours * season) * expected / (expected + 20)
    # One counter far from the rest is likelier a fault or an event than the weather.
    weight /= 1 + 2 * (np.log(ran) - np.average(np.log(ran), weights=weight)) ** 2
    # Dates that the counters lack are taken to be usual.
    part = float(usual[:, is_known.any(axis=0)].sum() / usual.sum())
    voices = float((expected / (expected + 20)).sum())
    return source, Mean(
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


def _profile(sources: list[_Source], hours: Floats, season: Floats, when: Almanac, hemisphere: str) -> Profile:
    """The shape that the weights amount to, in the season counted."""
    now = int(np.bincount(when.season).argmax())
    shares, weekdays, months = np.zeros((2, 24)), np.zeros(7), np.zeros(12)
    for source, hours_part, season_part in zip(sources, hours, season, strict=True):
        shares += hours_part * np.tensordot(source.hours.weights, source.shapes.hours[:, now], 1)
        weekdays += hours_part * source.hours.weights @ source.shapes.days[:, now, :7]
        months += season_part * source.season.weights @ source.shapes.months
    return Profile(shares, weekdays / weekdays.mean(), months[calendar.northern_month(np.arange(12), hemisphere)])
