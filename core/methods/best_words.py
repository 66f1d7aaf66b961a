"""What Screenline's own method says of a figure: its notes and, when someone looks, its steps and its profile."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import (
    ZONE_TOWNS,
    Floats,
    Question,
    calendar,
    climate_at,
    days_off,
    duration,
    figure,
    listed,
    plural,
    written_date,
)
from ..factors import (
    FACTORS,
    LISTED_DAYS,
    AssumedProfile,
    Basis,
    CounterYear,
    CountWeather,
    Mean,
    ReferenceData,
    SiteYear,
    Step,
)
from ..profiles import TemporalProfiles, temporal
from .kernel import Factor, Factors

SOURCES = {"counters": "local counter", "sites": "sampled site", "library": "library profile", "weather": "day"}
# Conditions this many times from the usual are pointed out, and so is a climate this many steps from the library's.
ODD_DAY, STRANGE_CLIMATE = 2.5, 0.7


class Source(NamedTuple):
    """The peers of one kind, and where they stand among all the peers."""

    names: list[str]
    peers: slice


def notes_on(
    site_year: SiteYear,
    town: CounterYear | None,
    basis: Basis,
    conditions: float,
    weather: CountWeather | None,
    reference: ReferenceData,
) -> tuple[list[str], list[Question]]:
    """What a figure rests on and what was assumed, with any question that would make it surer."""
    questions: list[Question] = []
    if town:
        notes = _on_counters(site_year, town, basis)
    else:
        reason, questions = reference.without_counters(site_year)
        used = (
            "profiles were used"
            if basis.library_hours > 0.999
            else "seasons were used, with the hours of your own sites"
        )
        notes = [reason, f"Other cities' {used}.", *_on_the_place(site_year, basis)]

    if weather:
        when = f" ({weather.descriptions[0]})" if len(weather.descriptions) == 1 else ""
        way = "up" if conditions < 1 else "down"
        notes.append(f"For the weather{when}, the count was scaled {way} by {abs(1 / conditions - 1):.0%}.")
        notes += weather.notes
    elif basis.other_dates or not town:
        unused, asked = reference.weather.why_unused(site_year, reference.places)
        notes += unused
        questions += asked
    elif not 1 / ODD_DAY < conditions < ODD_DAY:
        notes.append(f"The counters ran at {conditions:.0%} of their usual then, so the count was scaled a long way.")
    return notes + _on_holidays(site_year, town), questions


def _on_counters(site_year: SiteYear, town: CounterYear, basis: Basis) -> list[str]:
    notes = town.caveats(site_year) + site_year.settings.assumed("hemisphere", "country")
    if basis.library_hours > 0.5 and not town.counters.is_hourly.any() and not site_year.days.is_mostly_whole:
        notes.append("The counters have no hours to go by, so those were borrowed from other cities.")
    if basis.other_dates and town.covers(site_year):
        notes.append("The counters missed these hours, so they do not show how busy the day was.")
    return notes


def _on_the_place(site_year: SiteYear, basis: Basis) -> list[str]:
    settings = site_year.settings
    unknown = ["hemisphere", "country"]
    if climate := site_year.place.climate:
        notes = [f"The seasons follow the climate of {climate.town.name}: {climate.summary}."]
        if basis.strangeness > STRANGE_CLIMATE:
            notes.append(
                "No counter in the library has such a climate, or no weather station is near, so the range is wider."
            )
    else:
        stand_in = climate_at(ZONE_TOWNS[settings.value("climate")]).town
        notes = [f"No town is known, so the climate of {stand_in.name}, {stand_in.state}, stands in."]
        unknown.insert(0, "climate")

    # The facility changes only how walking goes with the seasons and the weather.
    if site_year.days.mode != "bicycle" and settings.used_by != "shoppers":
        if site_year.facility == "street":
            notes.append("It is on a street, whose seasons lie between those of a path and a pedestrian district.")
        elif site_year.facility is None:
            notes.append("Nothing says what kind of site it is, so its seasons lean to neither a path nor a district.")
    return notes + settings.assumed(*unknown)


def _on_holidays(site_year: SiteYear, town: CounterYear | None) -> list[str]:
    """How each holiday in a short count was taken."""
    dates = site_year.days.dates
    country = site_year.settings.calendar
    if len(dates) > LISTED_DAYS:
        return []
    doubted = town.doubted_dates if town else frozenset()
    if (doubted | days_off.doubted_dates(country, site_year.year)).isdisjoint(dates.tolist()):
        return []
    day_types = town.day_types(dates, country) if town else site_year.day_types
    notes = []
    for row in np.flatnonzero(day_types.doubt > 0):
        name = days_off.names_of(dates[[row]], country) or "a holiday, by the counters"
        notes.append(f"{written_date(pd.Timestamp(dates[row]))} ({name}) was taken as {_day_off(day_types.off[row])}.")
    return notes


def _day_off(off: float) -> str:
    if off < 0.1:
        return "a working day"
    return "a day off" if off > 0.9 else f"{off:.0%} of the way to a day off"


def weather_mean(weather: CountWeather, weights: Floats) -> Mean:
    return Mean("weather", "weather", weather.descriptions, weights, weather.levels)


def steps_of(
    site_year: SiteYear, factors: Factors, sources: Mapping[str, Source], weather: Mean | None
) -> tuple[list[Step], list[Mean]]:
    """The steps from one count to its average day, and the peers behind each factor."""
    values = {name: float(factor.value[0]) for name, factor in factors._asdict().items()}
    means = [mean for name, factor in factors._asdict().items() for mean in _means_of(name, factor, sources)]
    if weather:
        values["weather"] = float(weather.weights @ weather.values)
        means.append(weather)

    factor_steps = []
    for name, (what, how) in FACTORS.items():
        behind = [mean for mean in reversed(means) if mean.factor == name]
        parts = [f"{plural(len(mean.names), SOURCES[mean.source])} ({mean.part:.0%})" for mean in behind]
        if (ordinary := 1 - sum(mean.part for mean in behind)) > 1e-9:
            parts.append(f"an ordinary day ({ordinary:.0%})")
        if behind:
            factor_steps.append(Step(what, values[name], how, f"Weighted mean of {listed(parts)}"))

    counted = float(site_year.days.totals.sum())
    share = float(np.prod([step.value for step in factor_steps]))
    steps = [
        Step("Counted", counted, f"in {duration(60 * site_year.days.hours_counted)}"),
        *factor_steps,
        Step("Share of an average day", share, " × ".join(figure(step.value) for step in factor_steps)),
        Step("Average day", counted / share, f"{figure(counted)} ÷ {figure(share)}"),
    ]
    return steps, means


def _means_of(name: str, factor: Factor, sources: Mapping[str, Source]) -> list[Mean]:
    means = []
    for source, (names, columns) in sources.items():
        weights = factor.weights[0, columns]
        used = np.flatnonzero(weights)
        if len(used):
            part = float(weights.sum())
            values = factor.values[0, columns][used]
            means.append(Mean(name, source, [names[peer] for peer in used], weights[used] / part, values, part))
    return means


def profile_of(site_year: SiteYear, factors: Factors, profiles: Sequence[TemporalProfiles]) -> AssumedProfile:
    """The shape of travel that one count's weights amount to, in the season counted."""
    every = temporal.joined(profiles)
    by_hours = every.mean(factors.hours.weights[0])
    months = every.mean(factors.season.weights[0]).months[0]
    season = int(np.bincount(site_year.day_types.season).argmax())
    weekdays = by_hours.days[0, season, days_off.week(site_year.settings.calendar, site_year.year)]
    from_january = calendar.northern_month(np.arange(12), site_year.settings.value("hemisphere"))
    return AssumedProfile(by_hours.hours[0, season], weekdays / weekdays.mean(), months[from_january])
