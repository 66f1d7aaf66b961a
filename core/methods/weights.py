"""How much each counter, sampled site and library profile weighs in a count's factors. docs/methods.md says why."""

from typing import NamedTuple

import numpy as np

from ..base import PATTERN_OF_USERS, PATTERNS, Flags, Floats, kilometres, ratio
from ..counts import TIMED_MINUTES
from ..factors import CounterYear, CountWeather, Mean, ReferenceData, SiteYear
from ..profiles import WEIGHTS, CountShape, DayTypes, TemporalProfiles


class Contribution(NamedTuple):
    """The counters, the sampled sites or the library, on one factor. `worth` sets it against the other sources."""

    profiles: TemporalProfiles
    mean: Mean
    worth: float
    from_library: float = 0.0  # the part of its weight whose hours are the library's


def _shares(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum())


def _usual(profiles: TemporalProfiles, site_year: SiteYear, day_types: DayTypes) -> tuple[Floats, Floats, Floats]:
    """At each place: each counted hour's usual share of an average day, and their sum as its two factors."""
    in_month = profiles.day_on(day_types)[:, :, None] * profiles.hours_on(day_types) * site_year.days.cover
    usual = in_month * profiles.season_on(day_types)[:, :, None]
    hours = in_month.sum(axis=(1, 2))
    return usual, hours, usual.sum(axis=(1, 2)) / hours


def _chosen_pattern(site_year: SiteYear, patterns: list[str]) -> Floats:
    """A pattern read from the count is in its shape already, so only the user's choice weighs."""
    chosen = site_year.settings.pattern or PATTERN_OF_USERS.get(site_year.settings.used_by or "")
    if chosen is None:
        return np.ones(len(patterns))
    steps = {pattern: abs(n - PATTERNS.index(chosen)) for n, pattern in enumerate(PATTERNS)}
    return np.asarray(WEIGHTS["next_pattern"] ** np.array([steps.get(pattern, 1) for pattern in patterns]))


def of_library(site_year: SiteYear, reference: ReferenceData, shape: CountShape) -> list[Contribution]:
    names, (profiles, relevance, *_) = reference.library.names, reference.library_at(site_year)
    usual, hours, season = _usual(profiles, site_year, shape.day_types)
    alike, alike_by_month = shape.likeness(usual)
    weight = relevance * _chosen_pattern(site_year, reference.library.profiles.patterns) * alike_by_month
    likeness = float(weight @ alike)
    weight *= alike ** WEIGHTS["library_shape_power"]
    weight *= _as_busy(site_year, hours * season * reference.library.people) ** WEIGHTS["library_busyness_power"]
    return [
        Contribution(
            profiles,
            Mean(factor, "library", names, _shares(weight), values, in_logs=True),
            WEIGHTS[f"library_worth_on_{factor}"] * likeness,
            1.0,
        )
        for factor, values in (("hours", hours), ("season", season))
    ]


def of_samples(site_year: SiteYear, reference: ReferenceData, shape: CountShape) -> list[Contribution]:
    """What whole days here and nearby say of these hours. They are no help to a count that is mostly whole days."""
    if site_year.days.is_mostly_whole:
        return []
    samples = reference.samples(site_year)
    if samples is None:
        return []
    rows = samples.around(site_year)
    # A site seen on weekdays alone says nothing of a Saturday.
    seen = samples.days[rows] @ [not shape.day_types.is_off.all(), shape.day_types.is_off.any()]
    rows, seen = rows[seen > 0], seen[seen > 0]
    if not len(rows):
        return []
    profiles = samples.profiles[rows]
    usual, hours, _ = _usual(profiles, site_year, shape.day_types)
    weight = shape.likeness(usual)[0] * seen / (seen + WEIGHTS["sample_half_worth_days"])
    if site_year.settings.pattern or site_year.settings.used_by:
        weight *= _chosen_pattern(site_year, profiles.patterns)
    as_busy = _as_busy(site_year, hours * samples.level[rows])
    mean = Mean("hours", "sites", samples.sites[rows].tolist(), _shares(weight * as_busy), hours)
    return [Contribution(profiles, mean, float(weight.sum()))]


def _as_busy(site_year: SiteYear, expected: Floats) -> Floats:
    """From 0 to 1: how near the count is to what each place would have counted.

    A leg goes by its intersection, so that their figures add up.
    """
    return np.asarray(1 / (1 + np.log(max(site_year.days.totals.sum(), site_year.at_parent, 1) / expected) ** 2))


def of_counters(
    site_year: SiteYear, town: CounterYear, near: Flags, shape: CountShape
) -> tuple[list[Contribution], Mean | None]:
    """On the hours and the season, and how the same hours ran at the counters, if they counted then."""
    days, counters, day_types = site_year.days, town.counters, shape.day_types
    profiles, aadt = counters.profiles[near], counters.aadt[near]
    names = [site for site, is_near in zip(counters.sites, near, strict=True) if is_near]
    usual, hours, season = _usual(profiles, site_year, day_types)
    actual = _actual(site_year, town, near, profiles.season_on(day_types) * profiles.day_on(day_types), usual)
    is_known = np.isfinite(actual)
    both = np.where(is_known, [actual, usual], 0)
    seen, expected = aadt * both.sum(axis=(2, 3))
    ran = (seen + 1) / (expected + 1)
    all_saw, all_expected = both.sum(axis=1)
    likely = usual * (np.where(all_expected > 0, ratio(all_saw, all_expected), 1) + 0.01)
    alike, alike_by_month = shape.likeness(np.where(is_known, actual, likely) + 0.1 * likely)
    alike *= alike_by_month * _chosen_pattern(site_year, town.patterns)[near]
    if site_year.group in town.groups:
        alike *= np.where(town.in_group(site_year)[near], 1, WEIGHTS["other_group"])
    alike /= (1 + (counters.unsteadiness[near] / WEIGHTS["unsteadiness_scale"]) ** 2) ** WEIGHTS["unsteadiness_power"]
    distance = kilometres(site_year.place.position, town.where.positions[near])
    if (is_unplaced := np.isnan(distance)).any():
        distance[is_unplaced] = 0 if is_unplaced.all() else np.nanmedian(distance)
    close = 1 / (1 + distance)
    as_busy = _as_busy(site_year, hours * season * ran * aadt)
    is_borrowed = ~counters.is_hourly[near] & (not days.is_mostly_whole)
    on_hours = alike * np.where(is_borrowed, WEIGHTS["daily_counter_worth"], 1)
    busyness_power = 1 if days.is_mostly_whole else WEIGHTS["busyness_power_on_part_days"]
    of_hours = _shares(on_hours * close ** WEIGHTS["nearness_power_on_hours"] * as_busy**busyness_power)
    on_season = alike * close ** WEIGHTS["nearness_power_on_season"] * as_busy
    of_season = _shares(on_season / (counters.noise[near] + WEIGHTS["noise_floor"]) ** 0.5)
    borrowed = float(of_hours @ is_borrowed)
    sources = [
        Contribution(profiles, Mean("hours", "counters", names, of_hours, hours), on_hours.sum(), borrowed),
        Contribution(profiles, Mean("season", "counters", names, of_season, season), alike.sum()),
    ]
    if not is_known.any():
        return sources, None
    voice = expected / (expected + WEIGHTS["half_voice_people"])
    weight = on_season * expected / (aadt * hours * season) * voice
    # One counter far from the rest is likelier a fault or an event than the weather.
    weight /= 1 + WEIGHTS["stray_counter_penalty"] * (np.log(ran) - _shares(weight) @ np.log(ran)) ** 2
    # Dates that the counters lack are taken to be usual.
    part = float(usual[:, is_known.any(axis=0)].sum() / usual.sum())
    voices = float(voice.sum())
    return sources, Mean(
        "conditions",
        "counters",
        names,
        _shares(weight),
        ran,
        part * voices / (voices + WEIGHTS["ordinary_day_worth"]),
    )


def _actual(site_year: SiteYear, town: CounterYear, near: Flags, usual_days: Floats, usual: Floats) -> Floats:
    """What each counter counted in the same hours, over its average day. A day without hours is shared out."""
    days, counters = site_year.days, town.counters
    rows, is_covered = counters.rows_of(days.dates)
    at, aadt = (np.flatnonzero(near)[:, None], rows), counters.aadt[near, None]
    whole_day, hourly = counters.daily[at] / aadt / usual_days, counters.hourly[at]
    by_hour = (days.grain <= TIMED_MINUTES) & counters.is_hourly[near, None, None] & np.isfinite(hourly)
    actual = np.where(by_hour, hourly * days.cover / aadt[:, :, None], usual * whole_day[:, :, None])
    return np.where((days.cover > 0) & is_covered[:, None], actual, np.nan)


def of_weather(site_year: SiteYear, weather: CountWeather, hours: Contribution, day_types: DayTypes) -> Mean:
    """Each day's weather weighs by that day's usual part of the count."""
    by_day = hours.mean.weights @ _usual(hours.profiles, site_year, day_types)[0].sum(axis=2)
    return Mean("weather", "weather", weather.descriptions, _shares(by_day), weather.levels)
