"""Factor groups of permanent counters, and their tables as the Traffic Monitoring Guide lays them out.

An hour's factor is its share of the day. Weekday and month factors multiply a count. An hour-of-year factor is that
hour's volume over the annual average day.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..base import MONTHS, WEEKDAYS, Flags, Floats, calendar, mean_by, mean_known, ratio
from .annual import CELLS
from .counters import Counters

FEWEST_COUNTERS = 3
HOURS = tuple(f"{hour:02}:00" for hour in range(24))
PERIODS = {
    "hour-weekday": HOURS,
    "hour-weekend": HOURS,
    "weekday": WEEKDAYS,
    "month": MONTHS,
    "month-weekday": tuple(f"{month} {weekday}" for month in MONTHS for weekday in WEEKDAYS),
}
KINDS = (*PERIODS, "hour-of-year")
COLUMNS = ["group", "mode", "year", "kind", "period", "factor", "lowest", "highest", "deviation", "counters"]
Factors = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Group:
    """Some of a year's counters, whose factors are averaged."""

    name: str
    counters: Counters
    members: Flags

    @property
    def sites(self) -> list[str]:
        return [site for site, is_in in zip(self.counters.sites, self.members, strict=True) if is_in]

    @property
    def advice(self) -> str:
        size = int(self.members.sum())
        if size >= FEWEST_COUNTERS:
            return ""
        return f"The factors rest on {'one counter' if size == 1 else 'two counters'}; three or more are advised."

    @cached_property
    def each(self) -> Factors:
        """Each counter's own factors, by kind, with a row for each counter."""
        each_counter = [_own_factors(self.counters, n) for n in np.flatnonzero(self.members).tolist()]
        return {kind: np.array([factors[kind] for factors in each_counter]) for kind in PERIODS}

    @cached_property
    def factors(self) -> Factors:
        """Multipliers are averaged as the shares that they undo, or one nearly empty month would swamp the group."""
        return {
            kind: mean_known(values) if kind.startswith("hour") else ratio(1, mean_known(1 / values))
            for kind, values in self.each.items()
        }

    def _of_the_year(self, counted: Floats) -> Floats:
        return np.asarray((counted[self.members].T / self.counters.aadt[self.members]).T)

    @cached_property
    def hour_of_year(self) -> Floats:
        """[date, hour]"""
        return mean_known(self._of_the_year(self.counters.hourly))

    @cached_property
    def day_of_year(self) -> Floats:
        return mean_known(self._of_the_year(self.counters.daily))

    def by_day(self) -> pd.DataFrame:
        """Each date's volume over the annual average day."""
        each = pd.DataFrame(self._of_the_year(self.counters.daily))
        return pd.DataFrame(
            {"period": self.counters.dates, "factor": each.mean(), "lowest": each.min(), "highest": each.max()}
        )

    def table(self, kind: str) -> pd.DataFrame:
        """One kind of factor, with its spread over the counters. Daily counters give whole days of the year."""
        periods: Any = PERIODS.get(kind)
        if periods:
            values = self.each[kind]
        elif np.isfinite(self.hour_of_year).any():
            values = self._of_the_year(self.counters.hourly).reshape(int(self.members.sum()), -1)
            periods = [f"{date} {hour}" for date in self.counters.dates.tolist() for hour in HOURS]
        else:
            values = self._of_the_year(self.counters.daily)
            periods = self.counters.dates.astype(str)
        each = pd.DataFrame(values)
        spread = {"lowest": each.min(), "highest": each.max(), "deviation": each.std(), "counters": each.count()}
        return pd.DataFrame(
            {"kind": kind, "period": periods, "factor": self.factors.get(kind, each.mean()), **spread}
        ).dropna(subset="factor")


def _own_factors(counters: Counters, n: int) -> Factors:
    """As in "How to calculate daily and monthly factors", but over the year's real number of days."""
    month = calendar.month(counters.dates)
    weekday = calendar.weekday(counters.dates)
    months = mean_by(month, counters.daily[n], 12)
    average = np.where(np.isnan(months), mean_by(month, counters.filled[n], 12), months)[month].mean()
    in_month = mean_by(7 * month + weekday, counters.daily[n], CELLS).reshape(12, 7)
    is_timed = np.isfinite(counters.hourly[n]).all(axis=1)
    hours = [
        counters.hourly[n, is_timed & rows].sum(axis=0)
        for rows in (~counters.day_types.is_off, counters.day_types.is_off)
    ]
    return {
        "hour-weekday": ratio(hours[0], hours[0].sum()),
        "hour-weekend": ratio(hours[1], hours[1].sum()),
        "weekday": ratio(1, mean_known(ratio(in_month, months[:, None]))),
        "month": ratio(average, months),
        "month-weekday": ratio(months[:, None], in_month).ravel(),
    }


def from_rows(rows: list[dict[str, Any]]) -> Factors:
    """An agency's factors for one group. What it does not give is NaN."""
    factors = {kind: np.full(len(periods), np.nan) for kind, periods in PERIODS.items()}
    for row in rows:
        factors[row["kind"]][PERIODS[row["kind"]].index(row["period"])] = row["factor"]
    return factors
