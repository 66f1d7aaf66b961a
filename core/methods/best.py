"""Screenline's own method: the count, over the share of an average day that its hours stand for.

That share is the product of three weighted means: the usual share of these hours in a day of their month, the
month's level, and how those very days ran at the counters.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import ZONE_TOWNS, Question, calendar, climate_at, days_off, duration, figure, listed, plural, written_date
from ..factors import FACTORS, LISTED_DAYS, AssumedProfile, Basis, Expansion, Mean, ReferenceData, SiteYear, Step
from ..profiles import CountShape, DayTypes, holiday_travel
from . import lone_counter, part_holidays, weights
from .method import Method
from .weights import Contribution

SOURCES = {"counters": "local counter", "sites": "sampled site", "library": "library profile", "weather": "day"}
ODD_DAY = 2.5


class Blend(NamedTuple):
    """All that a site's factors are weighed from. `conditions` is how the same hours ran at the counters.

    `weather` stands in for that where they did not run.
    """

    contributions: list[Contribution]
    conditions: Mean | None
    weather: Mean | None
    odd_counter: str | None
    day_types: DayTypes
    basis: Basis
    notes: list[str]
    questions: list[Question]


def fit(site_year: SiteYear, reference: ReferenceData) -> Blend:
    """Weigh the library, the sampled sites and the nearest counters by how like the site each is."""
    days, settings, town = site_year.days, site_year.settings, reference.nearest(site_year)
    profiles, relevance, strangeness, _ = reference.library_at(site_year)
    day_types = town.day_types(site_year) if town else site_year.day_types
    shape = CountShape(days, day_types)
    sampled = weights.of_samples(site_year, reference, shape)
    contributions, conditions = [*weights.of_library(site_year, reference, shape), *sampled], None
    if town:
        is_near, questions = town.usable(site_year), list[Question]()
        counters, conditions = weights.of_counters(site_year, town, is_near, shape)
        contributions += counters
        basis = town.basis(site_year, int(is_near.sum()))
        notes = town.caveats(site_year) + settings.assumed("hemisphere", "country")
        if counters[0].from_library > 0.5:
            notes.append("The counters have no hours to go by, so those were borrowed from other cities.")
        if conditions is None and town.covers(site_year):
            basis = replace(town.basis(site_year, basis.counters, sees_weather=False), other_dates=True)
            notes.append("The counters missed these hours, so they do not show how busy the day was.")
    else:
        # The library has only one campus, whose year follows its terms and not its climate.
        basis = Basis(strangeness=strangeness + (settings.used_by == "campus"))
        reason, questions = reference.without_counters(site_year)
        used = "seasons were used, with the hours of your own sites" if sampled else "profiles were used"
        notes = [reason, f"Other cities' {used}.", *_climate_notes(site_year, strangeness)]
    weather = None
    if conditions is None and (known := reference.weather.during(site_year, reference.places, reference.library)):
        weather = weights.of_weather(site_year, known, contributions[0], day_types)
        basis, notes = replace(basis, known_weather=known.known), [*notes, _weather_note(weather), *known.notes]
    elif conditions is None:
        unused, asked = reference.weather.why_unused(site_year, reference.places)
        notes, questions = notes + unused, questions + asked
    basis = replace(basis, holiday=holiday_travel.variance(days, day_types, profiles, relevance))
    odd_counter = lone_counter.doubted(site_year, conditions, reference)
    return Blend(_with_parts(contributions), conditions, weather, odd_counter, day_types, basis, notes, questions)


def _climate_notes(site_year: SiteYear, strangeness: float) -> list[str]:
    climate, settings = site_year.place.climate, site_year.settings
    assumed = settings.assumed(
        *["climate"] * (not climate), *["facility"] * (not settings.used_by), "hemisphere", "country"
    )
    if not climate:
        stand_in = climate_at(ZONE_TOWNS[settings.value("climate")]).town
        return [f"No town is known, so the climate of {stand_in.name}, {stand_in.state}, stands in.", *assumed]
    unlike = ["No counter in the library has such a climate, or no weather station is near, so the range is wider."]
    return [
        f"The seasons follow the climate of {climate.town.name}: {climate.summary}.",
        *unlike * (strangeness > 0.7),
        *assumed,
    ]


def _weather_note(weather: Mean) -> str:
    when = f" ({weather.names[0]})" if len(weather.names) == 1 else ""
    change = 1 / weather.value - 1
    return f"For the weather{when}, the count was scaled {'up' if change > 0 else 'down'} by {abs(change):.0%}."


def expand(site_year: SiteYear, blend: Blend) -> Expansion:
    """In people a day. docs/methods.md describes the weights.

        AADT = count ÷ (the hours' usual share of a day × the time of year's level × the conditions on the day)

    >>> from core.base import Places
    >>> site_year = example_site_year(("2023-06-06 16:00", 120, 84))
    >>> working = expand(site_year, fit(site_year, ReferenceData({}, Places({}, site_year.settings))))
    >>> [step.what for step in working.steps]
    ['Counted', 'Hours and days counted', 'Time of year', 'Share of an average day', 'Average day']
    """
    days, conditions, questions, otherwise = site_year.days, blend.conditions, blend.questions, np.nan
    means = [contribution.mean for contribution in blend.contributions]
    if conditions and blend.odd_counter:
        if_weather, if_fault = _average_day(site_year, [*means, conditions]), _average_day(site_year, means)
        questions = [lone_counter.question(site_year, blend.odd_counter, conditions, (if_weather, if_fault))]
        is_weather = lone_counter.is_likely_weather(site_year, conditions)
        otherwise, conditions = (if_fault, conditions) if is_weather else (if_weather, None)
    means += filter(None, [conditions, blend.weather])
    factors = _factors(means)
    counted, share = float(days.totals.sum()), float(np.prod([step.value for step in factors]))
    aadt = counted / share
    of_hours = [contribution for contribution in blend.contributions if contribution.mean.factor == "hours"]
    basis = replace(
        blend.basis,
        disagreement=sum(_disagreement(means, factor) for factor in FACTORS if factor != "weather"),
        library_hours=sum(contribution.mean.part * contribution.from_library for contribution in of_hours),
    )
    notes = [*blend.notes, *_holidays(site_year, blend.day_types)]
    if conditions and not 1 / ODD_DAY < conditions.value < ODD_DAY:
        notes.append(
            f"The counters ran at {conditions.value:.0%} of their usual then, so the count was scaled a long way."
        )
    steps = [Step("Counted", counted, f"in {duration(60 * days.hours_counted)}"), *factors]
    steps.append(Step("Share of an average day", share, " × ".join(figure(step.value) for step in factors)))
    steps.append(Step("Average day", aadt, f"{figure(counted)} ÷ {figure(share)}"))
    profile = _profile(blend.contributions, blend.day_types, site_year)
    annual = aadt * len(calendar.days_of(site_year.year))
    return Expansion(aadt, annual, steps, notes, profile, basis, means, questions, otherwise)


def _average_day(site_year: SiteYear, means: list[Mean]) -> float:
    return float(site_year.days.totals.sum() / np.prod([step.value for step in _factors(means)]))


def _holidays(site_year: SiteYear, day_types: DayTypes) -> list[str]:
    """How each holiday in a short count was taken."""
    dates, notes = site_year.days.dates, []
    for row in np.flatnonzero(day_types.doubt > 0) if len(dates) <= LISTED_DAYS else ():
        name = days_off.names_of(dates[[row]], site_year.settings.calendar) or "a holiday, by the counters"
        off = day_types.off[row]
        taken = "a working day" if off < 0.1 else "a day off" if off > 0.9 else f"{off:.0%} of the way to a day off"
        notes.append(f"{written_date(pd.Timestamp(dates[row]))} ({name}) was taken as {taken}.")
    return notes


def _with_parts(contributions: list[Contribution]) -> list[Contribution]:
    """Each source takes its part of its factor."""
    worth = {
        factor: sum(contribution.worth for contribution in contributions if contribution.mean.factor == factor)
        for factor in FACTORS
    }
    return [
        contribution._replace(
            mean=replace(contribution.mean, part=contribution.worth / worth[contribution.mean.factor])
        )
        for contribution in contributions
    ]


def _blended(means: list[Mean], factor: str) -> tuple[list[Mean], float, float]:
    """A factor's means, the part of it that is left to an ordinary day, and its value."""
    of_factor = [mean for mean in reversed(means) if mean.factor == factor]
    ordinary = 1 - sum(mean.part for mean in of_factor)
    return of_factor, ordinary, sum(mean.part * mean.value for mean in of_factor) + ordinary


def _disagreement(means: list[Mean], factor: str) -> float:
    """The variance, in logs, of all that went into a factor."""
    of_factor, ordinary, value = _blended(means, factor)
    spread = sum(mean.part * mean.weights @ np.log(mean.values / value) ** 2 for mean in of_factor)
    return float(spread + ordinary * np.log(value) ** 2)


def _factors(means: list[Mean]) -> list[Step]:
    steps = []
    for factor, (what, how) in FACTORS.items():
        of_factor, ordinary, value = _blended(means, factor)
        sources = [f"{plural(len(mean.names), SOURCES[mean.source])} ({mean.part:.0%})" for mean in of_factor]
        sources += [f"an ordinary day ({ordinary:.0%})"] if ordinary > 1e-9 else []
        if of_factor:
            steps.append(Step(what, value, how, f"Weighted mean of {listed(sources)}"))
    return steps


def _profile(contributions: list[Contribution], day_types: DayTypes, site_year: SiteYear) -> AssumedProfile:
    """The shape that the weights amount to, in the season counted."""
    now = int(np.bincount(day_types.season).argmax())
    shares, weekdays, months = np.zeros((2, 24)), np.zeros(7), np.zeros(12)
    for profiles, mean, *_ in contributions:
        weight = mean.part * mean.weights
        if mean.factor == "season":
            months += weight @ profiles.months
        else:
            shares += np.einsum("p,psh->sh", weight, profiles.hours[:, now])
            weekdays += weight @ profiles.days[:, now, :7]
    weekdays = weekdays[days_off.week(site_year.settings.calendar, site_year.year)]
    months = months[calendar.northern_month(np.arange(12), site_year.settings.value("hemisphere"))]
    return AssumedProfile(shares, weekdays / weekdays.mean(), months)


METHOD = Method(
    title="Screenline",
    needs="only the count, and is closer with local counters",
    settings=("used_by", "facility", "climate", "hemisphere", "pattern"),
    fit=fit,
    expand=expand,
    usable=part_holidays.left_out,
    errors="best",
    errors_without_counters="library",
    account="Each count is divided by the share of an average day that its hours stand for. That share comes from the "
    "permanent counters most like the site, which also show that day's weather, or else from other cities' profiles "
    "and the place's own climate and weather. "
    "Sites counted for whole days add what they show of the local hours.",
)
