"""Change over time: the trend, the change between two years, and a project's effect."""

from . import effect, saved_forms, trend, year_change
from .comparisons import Opening
from .control_sites import NEAR_KM
from .effect import effects
from .net_change import Effect
from .trend import Trend, trend_of
from .year_change import NOISE, TOO_CLOSE, UNLIKE, YearChange

__all__ = [
    "NEAR_KM",
    "NOISE",
    "TOO_CLOSE",
    "UNLIKE",
    "Effect",
    "Opening",
    "Trend",
    "YearChange",
    "effect",
    "effects",
    "saved_forms",
    "trend",
    "trend_of",
    "year_change",
]
