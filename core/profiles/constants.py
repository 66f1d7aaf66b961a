"""The fitted constants of Screenline's own method, which are all in data/library/constants.toml."""

import tomllib
from typing import NamedTuple

from ..base import DATA
from .seasons import SeasonConstants
from .weather import WeatherConstants

FILE = DATA / "library" / "constants.toml"


class WeightConstants(NamedTuple):
    """How much a peer weighs in a count's factors. core/methods/kernel.py and peers.py have the formulas."""

    shape_tolerance: float  # the misfit in shape at which a peer is half alike
    shape_power: float
    volume_power_on_part_days: float  # a few hours say little of a site but how busy it is
    volume_power_on_whole_days: float
    nearness_power: float  # of 1 ÷ (1 + kilometers), for local peers
    sample_half_worth_days: float  # a site counted for this many days is worth half a counter
    daily_counter_worth: float  # on part of a day, of a counter that has only daily totals
    library_worth: float  # the whole library, in local counters
    library_size_power: float  # of the number of counters behind a profile
    library_nearness_power: float  # of 1 ÷ (100 + kilometers)
    other_mode: float  # what is left of a profile's weight if its mode is not the site's
    next_pattern: float  # and of any peer's, for each step from the pattern that the user chose
    half_voice_people: float  # a counter that expected this many people has half a voice on the day's conditions
    ordinary_day_worth: float  # in counters, so that one counter's odd hour is not wholly taken for the weather


class Constants(NamedTuple):
    weights: WeightConstants
    seasons: SeasonConstants
    weather: WeatherConstants


def fitted() -> Constants:
    """The constants that ship with Screenline."""
    tables = tomllib.loads(FILE.read_text(encoding="utf-8"))
    return Constants(
        WeightConstants(**tables["weights"]),
        SeasonConstants(**tables["seasons"]),
        WeatherConstants(**tables["weather"]),
    )
