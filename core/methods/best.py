"""Screenline's own method: each count over the share of an average day that its hours stand for.

This file sorts the counts into batches and gathers their peers. kernel.py has the arithmetic, and best_words.py the
notes and the calculation.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base import Floats, calendar, grouped
from ..factors import Basis, Calculation, CounterYear, CountWeather, Expansion, ReferenceData, SiteYear
from . import best_words, kernel, lone_counter, part_holidays, peers
from .best_words import Source
from .kernel import Factors, Peers, SameHours
from .method import Method
from .peers import Stack

# A batch holds at most this many days, which bounds the memory that it takes.
MOST_DAYS = 4000


class Batch(NamedTuple):
    """Counts that have the same peers. `sources` says which of the peers are of each kind."""

    stack: Stack
    town: CounterYear | None
    sources: dict[str, Source]
    peers: Peers
    same_hours: SameHours

    def factors(self, reference: ReferenceData) -> Factors:
        constants = reference.library.constants.weights
        power = constants.volume_power_on_part_days
        if self.stack.is_mostly_whole:
            power = constants.volume_power_on_whole_days
        # A leg goes by its intersection, so that their figures add up.
        people = np.maximum(self.people, [site_year.at_parent for site_year in self.stack.site_years])
        return kernel.factors(people, self.same_hours, self.peers, power, constants)

    @property
    def people(self) -> Floats:
        return self.stack.hours.sums(self.stack.hours.people)


def batch_of(site_years: Sequence[SiteYear], town: CounterYear | None, reference: ReferenceData) -> Batch:
    """Some counts of one kind of site, beside the library, the sampled sites and a town's counters."""
    library = reference.library
    constants = library.constants.weights
    stack = peers.stacked(site_years, town)
    local = [reference.library_at(site_year) for site_year in site_years]
    found = {"library": (library.names, peers.library(stack, library, local))}
    # Whole days show their own hours.
    if not stack.is_mostly_whole and (samples := reference.samples(site_years[0])):
        found["sites"] = samples.sites.tolist(), peers.sampled_sites(stack, samples, constants)
    if town:
        is_usable = np.array([town.usable(site_year) for site_year in site_years])
        found["counters"] = town.counters.sites, peers.counters(stack, town, is_usable, constants)

    sources = {}
    first = 0
    for kind, (names, _) in found.items():
        sources[kind] = Source(names, slice(first, first + len(names)))
        first += len(names)
    every = peers.joined([its for _, its in found.values()])
    return Batch(stack, town, sources, every, kernel.in_the_same_hours(stack.hours, every))


def batches(site_years: Sequence[SiteYear], reference: ReferenceData) -> Iterator[tuple[list[int], Batch]]:
    """The counts in batches, each with its counts' positions among those given."""
    kinds = (
        (reference.nearest(one), one.days.mode, one.year, one.days.is_mostly_whole, one.settings, one.group)
        for one in site_years
    )
    for (town, *_), positions in grouped(kinds).items():
        days_so_far = np.cumsum([len(site_years[position].days.dates) for position in positions])
        for rows in grouped((days_so_far // MOST_DAYS).tolist()).values():
            members = [positions[row] for row in rows]
            yield members, batch_of([site_years[position] for position in members], town, reference)


def expand(site_years: Sequence[SiteYear], reference: ReferenceData) -> list[Expansion]:
    """Each count's average day, in people.

        AADT = count ÷ (the hours' usual share of a day × the time of year's level × the conditions on the day)

    >>> from core.base import Places
    >>> site_year = example_site_year(("2023-06-06 16:00", 120, 84))
    >>> (working,) = expand([site_year], ReferenceData({}, Places({}, site_year.settings)))
    >>> [step.what for step in working.steps]
    ['Counted', 'Hours and days counted', 'Time of year', 'Share of an average day', 'Average day']
    """
    expansions: dict[int, Expansion] = {}
    for positions, batch in batches(site_years, reference):
        expansions.update(zip(positions, _expansions(batch, reference), strict=True))
    return [expansions[position] for position in range(len(site_years))]


def _expansions(batch: Batch, reference: ReferenceData) -> Iterator[Expansion]:
    factors = batch.factors(reference)
    if_ordinary = batch.people / (factors.hours.value * factors.season.value)
    disagreement = factors.hours.variance + factors.season.variance + factors.conditions.variance
    is_watched = factors.conditions.weights.sum(axis=1) > 0
    library_hours = factors.hours.weights[:, batch.sources["library"].peers].sum(axis=1)
    library_hours += factors.hours.weights @ (batch.peers.worth_on_hours < 1)

    for n, site_year in enumerate(batch.stack.site_years):
        # Where no counter shows how the day went, its weather stands in.
        weather = None if is_watched[n] else reference.weather.during(site_year, reference.places, reference.library)
        conditions = _weather_level(site_year, weather) if weather else float(factors.conditions.value[n])
        aadt = float(if_ordinary[n] / conditions)

        basis = _basis(batch, n, bool(is_watched[n]), reference)._replace(
            disagreement=float(disagreement[n]),
            library_hours=float(library_hours[n]),
            known_weather=weather.known if weather else 0.0,
        )
        notes, questions = best_words.notes_on(site_year, batch.town, basis, conditions, weather, reference)
        otherwise = np.nan
        if basis.counters and (odd := _odd_counter(batch, n, reference)):
            otherwise = float(if_ordinary[n])
            questions.append(lone_counter.question(site_year, odd, aadt, otherwise))
        explain = partial(_calculation, site_year, batch.town, weather, reference)
        yield Expansion(aadt, aadt * calendar.days_in(site_year.year), explain, notes, basis, questions, otherwise)


def _basis(batch: Batch, n: int, is_watched: bool, reference: ReferenceData) -> Basis:
    site_year = batch.stack.site_years[n]
    if batch.town is None:
        # The library has only one campus, whose year follows its terms and not its climate.
        is_campus = site_year.settings.used_by == "campus"
        return Basis(strangeness=reference.library_at(site_year).strangeness + is_campus)
    counters = np.count_nonzero(batch.peers.standing[n, batch.sources["counters"].peers])
    return batch.town.basis(site_year, int(counters))._replace(other_dates=not is_watched)


def _odd_counter(batch: Batch, n: int, reference: ReferenceData) -> lone_counter.OddCounter | None:
    names, columns = batch.sources["counters"]
    is_used = batch.peers.standing[n, columns] > 0
    return lone_counter.doubted(batch.stack.site_years[n], names, batch.same_hours.ran[n, columns], is_used, reference)


def _weather_weights(site_year: SiteYear, weather: CountWeather) -> Floats:
    """Each day's part of the count, had its weather been usual."""
    return kernel.shares((site_year.days.totals + 0.5) / weather.levels)


def _weather_level(site_year: SiteYear, weather: CountWeather) -> float:
    return float(_weather_weights(site_year, weather) @ weather.levels)


def _calculation(
    site_year: SiteYear, town: CounterYear | None, weather: CountWeather | None, reference: ReferenceData
) -> Calculation:
    """One count worked out again by itself, with every weight kept."""
    batch = batch_of([site_year], town, reference)
    factors = batch.factors(reference)
    profiles = {"library": reference.library_at(site_year).profiles}
    if samples := "sites" in batch.sources and reference.samples(site_year):
        profiles["sites"] = samples.profiles
    if town:
        profiles["counters"] = town.counters.profiles
    of_weather = weather and best_words.weather_mean(weather, _weather_weights(site_year, weather))
    steps, means = best_words.steps_of(site_year, factors, batch.sources, of_weather)
    return Calculation(steps, best_words.profile_of(site_year, factors, list(profiles.values())), means)


METHOD = Method(
    title="Screenline",
    needs="only the count, and is closer with local counters",
    settings=("used_by", "facility", "climate", "hemisphere", "pattern"),
    expand=expand,
    usable=part_holidays.left_out,
    errors="best",
    errors_without_counters="library",
    account="Each count is divided by the share of an average day that its hours stand for. That share comes from the "
    "permanent counters most like the site, which also show that day's weather, or else from other cities' profiles "
    "and the place's own climate and weather. "
    "Sites counted for whole days add what they show of the local hours.",
)
