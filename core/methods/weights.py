"""How much each counter, sampled site and library profile weighs in a count's factors. docs/methods.md says why."""

import tomllib
from typing import NamedTuple

import numpy as np

from ..base import PATTERNS, Flags, Floats, kilometres, ratio
from ..counts import TIMED_MINUTES
from ..factors import CounterYear, Mean, ReferenceData, SiteYear
from ..profiles import DayTypes, TemporalProfiles, library, shape_likeness

FILE = library.FOLDER / "weights.toml"
CONSTANTS: dict[str, float] = tomllib.loads(FILE.read_text(encoding="utf-8"))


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
    if site_year.settings.pattern is None:
        return np.ones(len(patterns))
    steps = [
        abs(PATTERNS.index(pattern) - PATTERNS.index(site_year.pattern)) if pattern in PATTERNS else 1
        for pattern in patterns
    ]
    return np.array([CONSTANTS["next_pattern"] ** step for step in steps])


def of_library(site_year: SiteYear, reference: ReferenceData, day_types: DayTypes) -> list[Contribution]:
    built_in, settings = reference.library, site_year.settings
    usual, hours, season = _usual(built_in.profiles, site_year, day_types)
    alike, alike_by_month = shape_likeness(site_year.days, day_types, usual)
    relevance = built_in.relevance(site_year.days.mode, settings.value("climate"), settings.value("facility"))
    pattern = _chosen_pattern(site_year, built_in.profiles.patterns)
    of_hours = _shares(
        relevance * pattern * alike * built_in.about["counters"].to_numpy() ** CONSTANTS["library_size_power"]
    )
    means = [
        Mean("hours", "library", built_in.names, of_hours, hours, in_logs=True),
        # Between cities, the shape of a day says little about the season.
        Mean("season", "library", built_in.names, _shares(relevance * alike_by_month), season, in_logs=True),
    ]
    likeness = float(relevance @ (pattern * alike * alike_by_month))
    return [
        Contribution(built_in.profiles, mean, CONSTANTS[f"library_worth_on_{mean.factor}"] * likeness, 1.0)
        for mean in means
    ]


def of_samples(site_year: SiteYear, reference: ReferenceData, day_types: DayTypes) -> list[Contribution]:
    """What whole days here and nearby say of these hours. They are no help to a count that is mostly whole days."""
    if site_year.days.is_mostly_whole:
        return []
    samples = reference.samples(site_year)
    if samples is None:
        return []
    rows = samples.around(site_year)
    # A site seen on weekdays alone says nothing of a Saturday.
    seen = samples.days[rows][:, np.unique(day_types.is_off).astype(int)].sum(axis=1)
    rows, seen = rows[seen > 0], seen[seen > 0]
    if not len(rows):
        return []
    profiles = samples.profiles[rows]
    usual, hours, _ = _usual(profiles, site_year, day_types)
    weight = shape_likeness(site_year.days, day_types, usual)[0] * seen / (seen + CONSTANTS["sample_half_worth_days"])
    if site_year.settings.pattern:
        weight *= _chosen_pattern(site_year, profiles.patterns)
    as_busy = _as_busy(site_year, hours * samples.level[rows])
    mean = Mean("hours", "sites", samples.sites[rows].tolist(), _shares(weight * as_busy), hours)
    return [Contribution(profiles, mean, float(weight.sum()))]


def _as_busy(site_year: SiteYear, expected: Floats) -> Floats:
    """From 0 to 1: how near the count is to what each place would have counted."""
    return np.asarray(1 / (1 + np.log(max(site_year.days.totals.sum(), 1) / expected) ** 2))


def of_counters(
    site_year: SiteYear, town: CounterYear, near: Flags, day_types: DayTypes
) -> tuple[list[Contribution], Mean | None]:
    """On the hours and the season, and how the same hours ran at the counters, if they counted then."""
    days, counters = site_year.days, town.counters
    profiles, aadt = counters.profiles[near], counters.aadt[near]
    names = [site for site, is_near in zip(counters.sites, near, strict=True) if is_near]
    usual, hours, season = _usual(profiles, site_year, day_types)
    actual = _actual(site_year, town, near, day_types, usual)
    is_known = np.isfinite(actual)
    seen, expected = (aadt * np.where(is_known, values, 0).sum(axis=(1, 2)) for values in (actual, usual))
    ran = (seen + 1) / (expected + 1)
    shared = np.nan_to_num(ratio(np.nansum(actual, axis=0), (usual * is_known).sum(axis=0)), nan=1) + 0.01
    alike, alike_by_month = shape_likeness(
        days, day_types, np.where(is_known, actual, usual * shared) + 0.1 * usual * shared
    )
    alike *= alike_by_month * _chosen_pattern(site_year, town.patterns)[near]
    if site_year.group in town.groups:
        alike *= np.where(town.in_group(site_year)[near], 1, CONSTANTS["other_group"])
    alike /= (1 + (counters.unsteadiness[near] / CONSTANTS["unsteadiness_scale"]) ** 2) ** CONSTANTS[
        "unsteadiness_power"
    ]
    distance = kilometres(site_year.place.position, town.where.positions[near])
    known = distance[np.isfinite(distance)]
    close = 1 / (1 + np.nan_to_num(distance, nan=np.median(known) if len(known) else 0))
    as_busy = _as_busy(site_year, hours * season * ran * aadt)
    is_borrowed = ~counters.is_hourly[near] & (not days.is_mostly_whole)
    on_hours = alike * np.where(is_borrowed, CONSTANTS["daily_counter_worth"], 1)
    busyness_power = 1 if days.is_mostly_whole else CONSTANTS["busyness_power_on_part_days"]
    of_hours = _shares(on_hours * close ** CONSTANTS["nearness_power_on_hours"] * as_busy**busyness_power)
    on_season = alike * close ** CONSTANTS["nearness_power_on_season"] * as_busy
    of_season = _shares(on_season / (counters.noise[near] + CONSTANTS["noise_floor"]) ** 0.5)
    borrowed = float(of_hours @ is_borrowed)
    sources = [
        Contribution(profiles, Mean("hours", "counters", names, of_hours, hours), on_hours.sum(), borrowed),
        Contribution(profiles, Mean("season", "counters", names, of_season, season), alike.sum()),
    ]
    if not is_known.any():
        return sources, None
    voice = expected / (expected + CONSTANTS["half_voice_people"])
    weight = on_season * expected / (aadt * hours * season) * voice
    # One counter far from the rest is likelier a fault or an event than the weather.
    weight /= 1 + CONSTANTS["stray_counter_penalty"] * (np.log(ran) - np.average(np.log(ran), weights=weight)) ** 2
    # Dates that the counters lack are taken to be usual.
    part = float(usual[:, is_known.any(axis=0)].sum() / usual.sum())
    voices = float(voice.sum())
    return sources, Mean(
        "conditions",
        "counters",
        names,
        _shares(weight),
        ran,
        part * voices / (voices + CONSTANTS["ordinary_day_worth"]),
    )


def _actual(site_year: SiteYear, town: CounterYear, near: Flags, day_types: DayTypes, usual: Floats) -> Floats:
    """What each counter counted in the same hours, over its average day. A day without hours is shared out."""
    days, counters, profiles = site_year.days, town.counters, town.counters.profiles[near]
    rows, is_covered = counters.rows_of(days.dates)
    at, aadt = (np.flatnonzero(near)[:, None], rows), counters.aadt[near, None]
    whole_day = counters.daily[at] / aadt / (profiles.season_on(day_types) * profiles.day_on(day_types))
    by_hour = (days.grain <= TIMED_MINUTES) & counters.is_hourly[near, None, None] & np.isfinite(counters.hourly[at])
    actual = np.where(by_hour, counters.hourly[at] * days.cover / aadt[:, :, None], usual * whole_day[:, :, None])
    return np.where((days.cover > 0) & is_covered[:, None], actual, np.nan)
