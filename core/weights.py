"""How much each counter, sampled site and library profile weighs in a count's factors. docs/methods.md says why."""

from typing import NamedTuple

import numpy as np

from .days import TIMED_MINUTES, ratio
from .evidence import Evidence
from .likeness import shape_likeness
from .local import Local
from .settings import PATTERNS
from .shapes import Almanac, Shapes
from .tables import Flags, Floats
from .towns import kilometres
from .working import Case, Mean

# The library counts for this many local counters that are as like the site.
LIBRARY_WORTH = {"hours": 0.3, "season": 0.25}
# A sampled site counted for this many whole days counts for half a counter.
HALF_WORTH_DAYS = 7
# A counter of daily totals borrows its hours from the library, so it says little about part of a day.
DAILY_WORTH = 0.1
# So one counter's odd hour is not taken wholly for the weather.
ORDINARY_DAY_WORTH = 0.15
# What is left of a weight for each step from a pattern, or from a factor group, that the user chose.
NEXT_PATTERN, OTHER_GROUP = 0.15, 0.02


class Source(NamedTuple):
    """The counters, the sampled sites or the library, on one factor. `worth` sets it against the other sources."""

    shapes: Shapes
    mean: Mean
    worth: float
    from_library: float = 0.0  # the part of its weight whose hours are the library's


def _shares(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum())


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


def of_library(case: Case, evidence: Evidence, when: Almanac) -> list[Source]:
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
    return [Source(library.shapes, mean, LIBRARY_WORTH[mean.factor] * likeness, 1.0) for mean in means]


def of_samples(case: Case, evidence: Evidence, when: Almanac) -> list[Source]:
    """What whole days here and nearby say of these hours. They are no help to a count that is mostly whole days."""
    if case.days.is_mostly_whole:
        return []
    samples = evidence.samples(case)
    if samples is None:
        return []
    rows = samples.around(case)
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
    return [Source(shapes, mean, float(weight.sum()))]


def _as_busy(case: Case, expected: Floats) -> Floats:
    """From 0 to 1: how near the count is to what each place would have counted."""
    return np.asarray(1 / (1 + np.log(max(case.days.totals.sum(), 1) / expected) ** 2))


def of_counters(case: Case, local: Local, near: Flags, when: Almanac) -> tuple[list[Source], Mean | None]:
    """On the hours and the season, and how the same hours ran at the counters, if they counted then."""
    days, counters = case.days, local.counters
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
        alike *= np.where(local.in_group(case)[near], 1, OTHER_GROUP)
    alike /= (1 + (counters.unsteadiness[near] / 0.5) ** 2) ** 0.3
    distance = kilometres(case.place.position, local.where.positions[near])
    known = distance[np.isfinite(distance)]
    close = 1 / (1 + np.nan_to_num(distance, nan=np.median(known) if len(known) else 0))
    as_busy = _as_busy(case, hours * season * ran * aadt)
    is_borrowed = ~counters.is_hourly[near] & (not days.is_mostly_whole)
    on_hours = alike * np.where(is_borrowed, DAILY_WORTH, 1)
    # A part day says little of a site but how busy it is, so that has to count for more.
    of_hours = _shares(on_hours * close**2 * as_busy ** (1 if days.is_mostly_whole else 2))
    of_season = _shares(alike * close**0.5 * as_busy / (counters.noise[near] + 0.1) ** 0.5)
    borrowed = float(of_hours @ is_borrowed)
    sources = [
        Source(shapes, Mean("hours", "counters", names, of_hours, hours), on_hours.sum(), borrowed),
        Source(shapes, Mean("season", "counters", names, of_season, season), alike.sum()),
    ]
    if not is_known.any():
        return sources, None
    weight = alike * close**0.5 * as_busy * expected / (aadt * hours * season) * expected / (expected + 20)
    # One counter far from the rest is likelier a fault or an event than the weather.
    weight /= 1 + 2 * (np.log(ran) - np.average(np.log(ran), weights=weight)) ** 2
    # Dates that the counters lack are taken to be usual.
    part = float(usual[:, is_known.any(axis=0)].sum() / usual.sum())
    voices = float((expected / (expected + 20)).sum())
    return sources, Mean(
        "conditions", "counters", names, _shares(weight), ran, part * voices / (voices + ORDINARY_DAY_WORTH)
    )


def _actual(case: Case, local: Local, near: Flags, when: Almanac, usual: Floats) -> Floats:
    """What each counter counted in the same hours, over its average day. A day without hours is shared out."""
    days, counters, shapes = case.days, local.counters, local.counters.shapes[near]
    rows, is_covered = counters.rows_of(days.dates)
    at, aadt = (np.flatnonzero(near)[:, None], rows), counters.aadt[near, None]
    whole_day = counters.daily[at] / aadt / (shapes.season_on(when) * shapes.day_on(when))
    by_hour = (days.grain <= TIMED_MINUTES) & counters.is_hourly[near, None, None] & np.isfinite(counters.hourly[at])
    actual = np.where(by_hour, counters.hourly[at] * days.cover / aadt[:, :, None], usual * whole_day[:, :, None])
    return np.where((days.cover > 0) & is_covered[:, None], actual, np.nan)
