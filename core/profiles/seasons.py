"""How busy each month is, from a place's climate and the kind of site. scripts/fit_seasons.py fits the constants."""

from typing import NamedTuple

import numpy as np

from ..base import Climate, Floats

# In °C: below the first, people begin to stay in; above the second, heat keeps them in; at the third, half is snow.
MILD, HOT, SNOWY = 24, 30, 2
SHORT_DAY_HOURS = 11
# The middling site, against which the others' weekends and volumes are told.
USUAL_WEEKEND, USUAL_PEOPLE = -0.25, 500
MIDSUMMER = np.isin(np.arange(12), (6, 7))


class SeasonConstants(NamedTuple):
    """All in logs. The first four make up the winter, and those that begin `winter_` say who feels it more."""

    cold: float
    snow: float
    rain: float
    dark: float
    winter_on_foot: float
    winter_in_district: float
    winter_by_weekend: float
    winter_by_volume: float
    winter_in_north_america: float
    heat: float
    heat_on_foot: float
    heat_by_weekend: float
    midsummer_by_weekend: float
    midsummer_elsewhere: float
    december: float
    december_in_district: float


class SiteKind(NamedTuple):
    """`weekend` is the log of a weekend day over a weekday, and `people` the average day. Each may be a column."""

    on_foot: Floats | bool
    in_district: Floats | float
    in_north_america: Floats | bool
    is_south: Floats | bool
    weekend: Floats
    people: Floats


def kind_of(
    mode: str, part_district: float, climate: Climate, hemisphere: str, weekend: Floats, people: Floats
) -> SiteKind:
    on_foot = mode != "bicycle"
    in_north_america = climate.town.country in ("US", "CA")
    return SiteKind(on_foot, on_foot * part_district, in_north_america, hemisphere == "south", weekend, people)


def beyond(degrees: Floats) -> Floats:
    """In tens of degrees, and nothing below zero, with the corner rounded."""
    return np.asarray(np.logaddexp(0, degrees / 2) / 5)


def part_as_snow(highs: Floats) -> Floats:
    return np.asarray(1 / (1 + np.exp((highs - SNOWY) / 2)))


def month_levels(northern_year: Floats, site: SiteKind, fitted: SeasonConstants) -> Floats:
    """[site, northern month]: the month's average day over the year's.

        log level = − winter × how much the site feels it − heat + the summer holidays + December

    >>> from core.base import climate_at
    >>> from core.profiles import library
    >>> montreal = climate_at((45.5, -73.57))
    >>> cycle_path = kind_of("bicycle", 0, montreal, "north", np.array([[-0.5]]), np.array([[1000.0]]))
    >>> fitted = library.built_in().constants.seasons
    >>> january, july = month_levels(montreal.northern_year, cycle_path, fitted)[0, [0, 6]]
    >>> bool(january < 0.3 and july > 1.5)
    True
    """
    highs, rain, daylight = northern_year
    weekend, volume = site.weekend - USUAL_WEEKEND, np.log(site.people / USUAL_PEOPLE) / 2
    winter = (
        fitted.cold * beyond(MILD - highs)
        + (fitted.snow * part_as_snow(highs) + fitted.rain) * np.sqrt(rain / 50)
        + fitted.dark * np.maximum(SHORT_DAY_HOURS - daylight, 0) / 5
    ) * np.exp(
        fitted.winter_on_foot * site.on_foot
        + fitted.winter_in_district * site.in_district
        + fitted.winter_by_weekend * weekend
        + fitted.winter_by_volume * volume
        + fitted.winter_in_north_america * site.in_north_america
    )
    heat = fitted.heat * (np.maximum(highs - HOT, 0) / 10) ** 2
    heat = heat * np.exp(fitted.heat_on_foot * site.on_foot + fitted.heat_by_weekend * weekend)
    # Commuters are away in the school holidays, and people at leisure are out.
    holidays = MIDSUMMER * (
        fitted.midsummer_by_weekend * weekend + fitted.midsummer_elsewhere * (1 - site.in_north_america)
    )
    december = (np.arange(12) == 11 - 6 * site.is_south) * (
        fitted.december + fitted.december_in_district * site.in_district
    )
    levels = np.exp(holidays + december - winter - heat)
    return np.asarray(levels / levels.mean(axis=-1, keepdims=True))
