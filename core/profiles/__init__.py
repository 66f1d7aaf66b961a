"""The usual shape of travel by hour, weekday and month, and the built-in library of such profiles."""

from . import holiday_travel, library, temporal, weather
from .constants import WeightConstants
from .day_types import HOLIDAY, DayTypes, day_types_of
from .library import Library, LocalLibrary
from .temporal import LEAST_HOUR_SHARE, TemporalProfiles

__all__ = [
    "HOLIDAY",
    "LEAST_HOUR_SHARE",
    "DayTypes",
    "Library",
    "LocalLibrary",
    "TemporalProfiles",
    "WeightConstants",
    "day_types_of",
    "holiday_travel",
    "library",
    "temporal",
    "weather",
]
