"""Screenline's calculations, for notebooks and programs. Only the names in `__all__` are public."""

from .api import (
    annual_averages,
    backtest_methods,
    check_counts,
    classify,
    counter_factors,
    effect,
    estimate,
    read_counts,
    read_sites,
    read_volumes,
    totals,
    trend,
)
from .base import InputError, Settings

__all__ = [
    "InputError",
    "Settings",
    "annual_averages",
    "backtest_methods",
    "check_counts",
    "classify",
    "counter_factors",
    "effect",
    "estimate",
    "read_counts",
    "read_sites",
    "read_volumes",
    "totals",
    "trend",
]
