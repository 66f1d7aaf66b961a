"""A counter's measured annual average: AASHTO's mean of means (WSDOT guidebook, appendix)."""

from functools import partial
from typing import Any

import numpy as np

from ..base import Floats, calendar, listed, mean_by, ratio
from ..counts import HourlyCounts
from .working import Calculation, Expansion, Step

SOURCE = "AASHTO mean of means, as in the WSDOT guidebook's appendix"
# Each weekday of each month. No fewer days can give a measured average.
CELLS = 12 * 7
COLUMNS = ["site", "mode", "year", "days", "aadt", "completeness", *map(str.lower, calendar.MONTHS), "note"]
AVERAGES = ["aadt", *map(str.lower, calendar.MONTHS)]


def weekday_means(days: HourlyCounts) -> Floats:
    """The mean of the whole days in each month (rows) and weekday (columns)."""
    cell = 7 * calendar.month(days.dates) + calendar.weekday(days.dates)
    return mean_by(cell, np.where(days.is_whole, days.totals, np.nan), CELLS).reshape(12, 7)


def average(days: HourlyCounts) -> float:
    """AASHTO's mean of means, in people a day. It is NaN unless every weekday was counted whole in every month.

        AADT = the mean over 12 months of the mean over 7 weekdays of that weekday's mean total

    >>> import pandas as pd
    >>> days = [(day, 1440, 30 if day.day_of_week >= 5 else 100) for day in pd.date_range("2023-01-01", "2023-12-31")]
    >>> average(example_site_year(*days).days)
    80.0
    """
    return float(weekday_means(days).mean()) if len(days.dates) >= CELLS else np.nan


def gap_variance(days: HourlyCounts) -> float:
    """How much the days that are missing could move the average, as a variance in logs."""
    whole = days.where(days.is_whole)
    means = weekday_means(days)
    cell = 7 * calendar.month(whole.dates) + calendar.weekday(whole.dates)
    scatter = np.mean((whole.totals - means.ravel()[cell]) ** 2) * len(cell) / max(len(cell) - CELLS, 1)
    return float(ratio(scatter * max(0, 1 / len(cell) - 1 / 365), means.mean() ** 2)) if means.any() else 0.0


def measured(days: HourlyCounts, year: int) -> Expansion | None:
    aadt = average(days)
    if np.isnan(aadt):
        return None
    whole = int(days.is_whole.sum())
    months = zip(calendar.MONTHS, weekday_means(days).mean(axis=1), strict=True)
    steps = [Step(f"Average day in {month}", value, "mean of its seven weekdays' means") for month, value in months]
    steps.append(Step("Average day", aadt, "mean of the twelve months", SOURCE))
    notes = [f"Measured on {whole} whole days."]
    return Expansion(aadt, aadt * calendar.days_in(year), partial(Calculation, steps), notes)


def row(days: HourlyCounts, year: int) -> dict[str, Any]:
    """One year of a site, with its monthly averages where they can be had."""
    whole = int(days.is_whole.sum())
    months = weekday_means(days).mean(axis=1)
    short = [name for name, value in zip(calendar.MONTHS, months, strict=True) if np.isnan(value)]
    note = f"No measured average: a weekday is missing in {listed(short, 3)}." if short else ""
    values = days.site, days.mode, year, whole, months.mean(), whole / len(calendar.days_of(year)), *months, note
    return dict(zip(COLUMNS, values, strict=True))
