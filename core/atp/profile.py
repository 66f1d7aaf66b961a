"""How a day's traffic is spread over its hours, which turns part of a day into a whole one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base import Floats, InputError, calendar, clock, days_off, entries
from ..counts import HourlyCounts, Series

DAY_TYPES = ("weekday", "weekend")


class DayProfile(NamedTuple):
    """`traffic` is [weekday or weekend, hour]."""

    name: str
    traffic: Floats


def of_vehicles(name: str, rows: Sequence[entries.Row]) -> DayProfile:
    """The profile of a day from 24 rows of vehicle counts for weekday and weekend, midnight first."""
    if len(rows) != 24:
        raise InputError(f"The profile has {len(rows)} hours. Give all 24.")

    def read(kind: str, hour: int) -> float:
        return entries.amount(rows[hour].get(kind), f"The {kind} traffic at {clock(60 * hour)}")

    traffic = np.array([[read(kind, hour) for hour in range(24)] for kind in DAY_TYPES])
    for kind, of_kind in zip(DAY_TYPES, traffic, strict=True):
        if not of_kind.any():
            raise InputError(f"The profile has no {kind} traffic at all. Give the vehicles in each hour.")
    return DayProfile(name, traffic)


def _usual_days(days: HourlyCounts, country: str) -> Floats | None:
    hourly = days.hourly(longest=60)
    is_usable = np.isfinite(hourly).all(axis=1) & ~days_off.is_holiday(days.dates, country)
    is_weekend = calendar.weekday(days.dates) >= 5
    parts = [hourly[is_usable & rows] for rows in (~is_weekend, is_weekend)]
    return np.array([part.mean(axis=0) for part in parts]) if all(map(len, parts)) else None


def of_counter(series: Series, site: str, name: str, mode: str, country: str) -> DayProfile | None:
    """A counter's mean whole days, without holidays: of the same mode, or else of all users together."""
    for profile_mode, label in ((mode, mode), ("combined", "all users")):
        if (site, profile_mode) in series and (traffic := _usual_days(series[site, profile_mode], country)) is not None:
            return DayProfile(f"counter {name}, {label}", traffic)
    return None


def counters(series: Series, country: str) -> list[str]:
    """The sites that could lend a profile."""
    return sorted({site for (site, _), days in series.items() if _usual_days(days, country) is not None})
