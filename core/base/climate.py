"""A place's usual year: its daily highs, its rain and its daylight. scripts/fit_climates.py fits the curves."""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import TypedDict

import numpy as np
import pandas as pd

from . import towns
from .arrays import Floats
from .calendar import MONTHS
from .package import DATA
from .towns import Position

FILE = DATA / "climates.parquet"  # a row for each row of the gazetteer
# The yearly waves in each curve, and the size of one step of the whole numbers that store them.
HIGH_WAVES = 2
RAIN_WAVES = 3
STEP = 0.2
MID_MONTHS = (np.arange(12) + 0.5) / 12
# Where no place is known, one town stands for each of NBPD's zones: Madison, Portland and Austin.
ZONE_TOWNS = {"long-winter": (43.07, -89.4), "moderate": (45.52, -122.68), "hot-summer": (30.27, -97.74)}


def waves(year_parts: Floats, count: int) -> Floats:
    """The terms of a yearly cycle, as [time, term]: a constant, then cosines and sines of one to `count` turns."""
    turns = 2 * np.pi * np.outer(year_parts, np.arange(1, count + 1))
    return np.column_stack([np.ones(len(year_parts)), np.cos(turns), np.sin(turns)])


def daylight_hours(latitude: float, year_parts: Floats) -> Floats:
    """The hours from sunrise to sunset, by the sunrise equation. `year_parts` run from 0 on 1 January to 1.

    >>> daylight_hours(47.6, np.array([0.47, 0.97])).round(1)
    array([16. ,  8.4])
    """
    sun = np.radians(-23.44) * np.cos(2 * np.pi * (year_parts + 10 / 365))
    here = np.radians(latitude)
    at_sunset = (np.sin(np.radians(-0.83)) - np.sin(here) * np.sin(sun)) / (np.cos(here) * np.cos(sun))
    return np.asarray(24 / np.pi * np.arccos(np.clip(at_sunset, -1, 1)))


@dataclass(frozen=True)
class Climate:
    """That of one town. `doubt` is how far out its highs may be, in °C, for want of weather stations close by."""

    town: towns.Town
    high_terms: tuple[float, ...]
    root_rain_terms: tuple[float, ...]
    doubt: float

    def highs(self, year_parts: Floats = MID_MONTHS) -> Floats:
        """The usual daily high, in °C."""
        return np.asarray(waves(year_parts, HIGH_WAVES) @ self.high_terms)

    def rain(self, year_parts: Floats = MID_MONTHS) -> Floats:
        """Rain and melted snow, in mm a month."""
        return np.asarray(np.maximum(waves(year_parts, RAIN_WAVES) @ self.root_rain_terms, 0) ** 2)

    def daylight(self, year_parts: Floats = MID_MONTHS) -> Floats:
        return daylight_hours(self.town.latitude, year_parts)

    @cached_property
    def northern_year(self) -> Floats:
        """[highs, rain or daylight; month], with midwinter first on either side of the equator."""
        return np.roll([self.highs(), self.rain(), self.daylight()], 6 * (self.town.latitude < 0), axis=1)

    @cached_property
    def summary(self) -> str:
        highs = self.highs()
        rain = self.rain().sum()
        coldest, hottest = (
            f"{highs[month]:.0f} °C ({1.8 * highs[month] + 32:.0f} °F) in {MONTHS[month]}"
            for month in (highs.argmin(), highs.argmax())
        )
        return f"highs from {coldest} to {hottest}, and {round(rain, -1):,.0f} mm of rain a year".replace("-0 ", "0 ")


def doubt_at(kilometres: Floats | float) -> Floats:
    """The doubt in °C for a place that far from what is known. Stations that far apart differ by about as much."""
    return np.asarray(0.15 * np.sqrt(kilometres))


@cache
def _curves() -> Floats:
    return np.asarray(pd.read_parquet(FILE))


@lru_cache(16384)
def climate_at(position: Position) -> Climate:
    """The climate of the nearest town.

    >>> climate_at((32.22, -110.93)).highs().round()[[0, 6]]
    array([19., 39.])
    """
    town = towns.towns_around(position)[0]
    row = towns.rows_around(position)[0]
    away = towns.kilometres(position, np.array([town.position]))[0]
    # Whole degrees, so that the sites of one town share one climate and all that is worked out from it.
    return _climate(town, row, round(float(np.hypot(STEP * _curves()[row, -1], doubt_at(away)))))


@lru_cache(1024)
def _climate(town: towns.Town, row: int, doubt: int) -> Climate:
    highs, rain = np.split(STEP * _curves()[row, :-1], [2 * HIGH_WAVES + 1])
    return Climate(town, tuple(highs), tuple(rain), doubt)


def zone_of(climate: Climate) -> str:
    """The nearest of NBPD's three zones, which its tables name and do not define.

    >>> [zone_of(climate_at(position)) for position in ((44.98, -93.27), (47.61, -122.33), (33.45, -112.07))]
    ['long-winter', 'moderate', 'hot-summer']
    """
    coldest, hottest = np.sort(climate.highs())[[0, -1]]
    if coldest < 3:
        return "long-winter"
    return "hot-summer" if hottest > 33.5 and coldest > 10 else "moderate"


class WeatherRecord(TypedDict):
    """One station's days, as a project saves them: highs in °C and rain in mm, with None for what is missing."""

    name: str
    position: list[float] | None
    dates: list[str]
    highs: list[float | None]
    rain: list[float | None]
