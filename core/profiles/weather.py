"""How far a day's weather moves travel from what is usual for the date. scripts/fit_weather.py fits the constants."""

import re
from typing import NamedTuple

import numpy as np

from ..base import Flags, Floats
from .seasons import HOT, MILD, beyond, part_as_snow

FROSTY = 8
# What a note on a tally stands for: mm of rain, the first that matches, and °C from the usual high.
NOTED_RAIN = {
    r"\b(no|not|without|before|after)( \w+)? (rain|snow|shower|precip|wet)|\b(chance|threat) of": 0,
    r"\b(heavy|pouring|downpour|storm|thunder)(?! (traffic|cloud|fog|wind))": 15,
    r"\b(light|little|some|occasional|brief) (rain|snow)|\b(drizzl|shower|sprinkl|flurr)": 2,
    r"\b(rain|wet\b|snow|sleet|hail)": 6,
    r"\b(dry|sun|sunny|sunshine|clear|fair|fine)\b": 0,
}
NOTED_DEGREES = {r"(?<!not )\b(cold|freezing|chilly|icy|frost)": -5, r"(?<!not )\b(hot|heat|heatwave)\b": 4}


class WeatherConstants(NamedTuple):
    """All in logs. The last three say who feels it more. `usual_wetness` turns a month's rain into a day's."""

    cool: float
    cold: float
    heat: float
    rain: float
    rain_before: float
    snow: float
    snow_before: float
    on_foot: float
    in_district: float
    on_day_off: float
    usual_wetness: float


class WeatherDays(NamedTuple):
    """Highs in °C and rain in mm, with NaN for what is not known. The usual rain is a month's."""

    highs: Floats
    rain: Floats
    rain_before: Floats
    usual_highs: Floats
    usual_rain: Floats
    is_off: Flags


def _discomfort(highs: Floats, wetness: Floats, wetness_before: Floats, fitted: WeatherConstants) -> Floats:
    snow = part_as_snow(highs)
    return np.asarray(
        fitted.cool * beyond(MILD - highs)
        + fitted.cold * beyond(FROSTY - highs)
        + fitted.heat * beyond(highs - HOT)
        + (fitted.rain + fitted.snow * snow) * wetness
        + (fitted.rain_before + fitted.snow_before * snow) * wetness_before
    )


def levels(days: WeatherDays, on_foot: Floats | bool, in_district: Floats | float, fitted: WeatherConstants) -> Floats:
    """Each day's travel, where 1 is that of the same date in its usual weather. What is not known is usual.

        log level = (the usual discomfort − the day's) × how much the site feels it;  wetness = log(1 + mm)

    >>> from core.profiles import library
    >>> mild, unknown = np.full(2, 20.0), np.full(2, np.nan)
    >>> days = WeatherDays(mild, np.array([0.0, 15]), unknown, mild, np.full(2, 80.0), np.zeros(2, bool))
    >>> dry, wet = levels(days, False, False, library.built_in().constants.weather)
    >>> bool(wet < 0.8 < 1 < dry)
    True
    """
    usual = fitted.usual_wetness * np.sqrt(days.usual_rain)
    wetness, before = (np.where(np.isnan(rain), usual, np.log1p(rain)) for rain in (days.rain, days.rain_before))
    highs = np.where(np.isnan(days.highs), days.usual_highs, days.highs)
    better = _discomfort(days.usual_highs, usual, usual, fitted) - _discomfort(highs, wetness, before, fitted)
    felt = np.exp(fitted.on_foot * on_foot + fitted.in_district * in_district + fitted.on_day_off * days.is_off)
    return np.asarray(np.exp(better * felt))


def as_noted(note: str) -> tuple[float, float]:
    """The rain, and the degrees from the usual high, that a counter's own words stand for.

    >>> as_noted("Light rain, cold"), as_noted("no rain"), as_noted("windy")
    ((2, -5), (0, nan), (nan, nan))
    """
    rain, degrees = (
        next((value for pattern, value in meanings.items() if re.search(pattern, note.lower())), np.nan)
        for meanings in (NOTED_RAIN, NOTED_DEGREES)
    )
    return rain, degrees
