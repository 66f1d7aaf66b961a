"""The arrays that the kernel takes: some counts of one kind of site, and their peers of each source."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..base import PATTERN_OF_USERS, PATTERNS, Flags, Floats, Ints, Surroundings, calendar, towns
from ..counts import StackedDays, stack_days
from ..factors import CounterYear, Samples, SiteYear
from ..profiles import DayTypes, Library, LocalLibrary, TemporalProfiles, WeightConstants, day_types_of
from .kernel import CountedHours, Peers, shares

# The part of the day that each hour is in: the night, and then three hours at a time from 6 am to 9 pm.
PART_OF_HOUR = np.array([0] * 6 + [1] * 3 + [2] * 3 + [3] * 3 + [4] * 3 + [5] * 3 + [0] * 3)
UNTIMED = 6  # the part for a total whose hours are not known
PARTS = UNTIMED + 1
# What is left of a counter's standing outside the factor group that the user put the site in.
OTHER_GROUP = 0.02
# In logs: even the steadiest counter's days stray by about this much more than its record shows.
LEAST_NOISE = 0.1


class Stack(NamedTuple):
    """Counts that share a mode, a year and their settings. Each slot has a date, by its place, and an hour."""

    site_years: Sequence[SiteYear]
    days: StackedDays
    day_types: DayTypes
    hours: CountedHours
    slot_date: Ints
    slot_hour: Ints
    months: Floats  # [count, northern month]: the part of the count that lies in each

    @property
    def is_mostly_whole(self) -> bool:
        return self.site_years[0].days.is_mostly_whole


def stacked(site_years: Sequence[SiteYear], town: CounterYear | None) -> Stack:
    """Some counts as arrays. Their holidays are taken as the town's counters saw them, if it has any."""
    settings = site_years[0].settings
    days = stack_days([site_year.days for site_year in site_years])
    if town:
        day_types = town.day_types(days.dates, settings.calendar)
    else:
        day_types = day_types_of(days.dates, settings.calendar, settings.value("hemisphere"))

    day, hour = np.nonzero(days.cover)
    slots, slot = np.unique(24 * days.date[day] + hour, return_inverse=True)
    part_of_day = np.where(days.is_timed[day, hour], PART_OF_HOUR[hour], UNTIMED)
    is_off = day_types.is_off[days.date[day]]
    parts, part = np.unique((2 * days.whose[day] + is_off) * PARTS + part_of_day, return_inverse=True)
    cover = sparse.csr_array((days.cover[day, hour], (part, slot)))
    hours = CountedHours(cover, np.bincount(part, days.people[day, hour]).astype(float), parts // (2 * PARTS))

    hours_on_date = sparse.csr_array((days.cover.sum(axis=1), (days.whose, days.date)))
    return Stack(site_years, days, day_types, hours, slots // 24, slots % 24, shares(hours_on_date @ day_types.months))


def joined(sources: Sequence[Peers]) -> Peers:
    """The peers of several sources, side by side."""
    return Peers(*(np.concatenate(arrays, axis=-1) for arrays in zip(*sources, strict=True)))


def _usual_shares(stack: Stack, profiles: TemporalProfiles) -> Floats:
    """[slot, peer]: each hour's usual people, over the average day of its month."""
    kinds = stack.day_types.hour_mix.shape[1]
    by_kind_and_hour = profiles.hours.reshape(len(profiles.hours), kinds * 24).T
    slot, kind = np.nonzero(stack.day_types.hour_mix[stack.slot_date])
    mix = stack.day_types.hour_mix[stack.slot_date[slot], kind]
    picking = sparse.csr_array((mix, (slot, 24 * kind + stack.slot_hour[slot])), shape=(slot[-1] + 1, kinds * 24))
    return np.asarray(picking @ by_kind_and_hour * profiles.day_on(stack.day_types).T[stack.slot_date])


def _whole_year(stack: Stack) -> DayTypes:
    site_year = stack.site_years[0]
    settings = site_year.settings
    return day_types_of(calendar.days_of(site_year.year), settings.calendar, settings.value("hemisphere"))


def _of_chosen_pattern(stack: Stack, patterns: Sequence[str], constants: WeightConstants) -> Floats:
    """What is left of each peer's standing for its travel pattern, if the user said what the site's is."""
    settings = stack.site_years[0].settings
    chosen = settings.pattern or PATTERN_OF_USERS.get(settings.used_by or "")
    if chosen is None:
        return np.ones(len(patterns))
    steps = {pattern: abs(n - PATTERNS.index(chosen)) for n, pattern in enumerate(PATTERNS)}
    return np.asarray(constants.next_pattern ** np.array([steps.get(pattern, 1) for pattern in patterns]))


def _nearness(stack: Stack, where: Surroundings, constants: WeightConstants) -> Floats:
    """[count, peer]: from 1 at the same place towards 0. A distance that is not known is taken as a usual one."""
    positions = np.array([site_year.place.position or (np.nan, np.nan) for site_year in stack.site_years])
    distances = towns.kilometres_between(positions, where.positions)
    is_known = np.isfinite(distances)
    usual = np.nansum(distances, axis=1, keepdims=True) / np.maximum(is_known.sum(axis=1, keepdims=True), 1)
    return np.asarray((1 + np.where(is_known, distances, usual)) ** -constants.nearness_power)


def _one_on_average(weights: Floats) -> Floats:
    """Each row's weights, scaled so that those above zero have a mean of 1."""
    return np.asarray(shares(weights) * np.count_nonzero(weights, axis=1, keepdims=True))


def library(stack: Stack, built_in: Library, local: Sequence[LocalLibrary]) -> Peers:
    """Other cities' profiles. `local` has them in each site's own climate."""
    constants = built_in.constants.weights
    # Another city's days, laid on this calendar's holidays, do not quite average 1 over the year.
    share = _usual_shares(stack, built_in.profiles) / built_in.profiles.day_on(_whole_year(stack)).mean(axis=1)
    season = np.array([its.profiles.months @ months for its, months in zip(local, stack.months, strict=True)])
    relevance = np.array([its.relevance for its in local])
    relevance *= _of_chosen_pattern(stack, built_in.profiles.patterns, constants)
    every = np.ones(len(built_in.people))
    standing = constants.library_worth * shares(relevance)
    return Peers(share, np.full(share.shape, np.nan), season, built_in.people, standing, every, every > 0)


def sampled_sites(stack: Stack, samples: Samples, constants: WeightConstants) -> Peers:
    """Local sites that were counted for whole days. They show the hours and the weekend, but not the seasons."""
    is_off = stack.day_types.is_off[stack.days.date]
    has_kind_of_day = np.column_stack([stack.days.sums(~is_off), stack.days.sums(is_off)]) > 0
    # A site that was seen on weekdays alone says nothing of a Saturday.
    days_seen = has_kind_of_day @ samples.days.T
    is_near = np.array([samples.where.near(site_year.place, site_year.settings) for site_year in stack.site_years])
    is_used = is_near & (days_seen > 0) & (samples.level > 0)

    standing = _one_on_average(is_used * _nearness(stack, samples.where, constants))
    standing *= days_seen / (days_seen + constants.sample_half_worth_days)
    settings = stack.site_years[0].settings
    if settings.pattern or settings.used_by:
        standing *= _of_chosen_pattern(stack, samples.profiles.patterns, constants)
    share = _usual_shares(stack, samples.profiles)
    every = np.ones(len(samples.sites))
    people = np.maximum(samples.level, 1)
    return Peers(share, np.full(share.shape, np.nan), np.ones(standing.shape), people, standing, every, every < 0)


def counters(stack: Stack, town: CounterYear, is_usable: Flags, constants: WeightConstants) -> Peers:
    """A town's permanent counters. `is_usable` [count, counter] says which each count may lean on."""
    own = town.counters
    share = _usual_shares(stack, own.profiles)
    usual_days = own.aadt[:, None] * own.profiles.season_on(stack.day_types)
    rows, is_covered = own.rows_of(stack.days.dates)
    by_day = (own.daily[:, rows] / (usual_days * own.profiles.day_on(stack.day_types))).T[stack.slot_date]
    by_hour = own.hourly[:, rows[stack.slot_date], stack.slot_hour].T / (usual_days.T[stack.slot_date] * share)
    ran = np.where(np.isfinite(by_hour) & own.is_hourly, by_hour, by_day)
    ran[~is_covered[stack.slot_date]] = np.nan

    standing = _one_on_average(is_usable * _nearness(stack, town.where, constants) / (own.noise + LEAST_NOISE))
    standing *= _of_chosen_pattern(stack, town.patterns, constants)
    if stack.site_years[0].group in town.groups:
        standing *= np.where(town.in_group(stack.site_years[0]), 1, OTHER_GROUP)
    worth_on_hours = np.where(own.is_hourly | stack.is_mostly_whole, 1, constants.daily_counter_worth)
    season = stack.months @ own.profiles.months.T
    return Peers(share, ran, season, own.aadt, standing, worth_on_hours, np.ones(len(own.sites), bool))
