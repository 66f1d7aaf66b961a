"""A counter's weekly or monthly totals, beside what other years and other sites counted at the same times."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...base import Flags, Floats, Ints, Question, ratio
from ...counts import each_series, start_minutes
from ..finding import EXCLUDED, Finding
from .other_years import YEAR
from .panel import LONG

DAY = 1440  # minutes
# Longer than the day on which the clocks go back.
SHORTEST = 2 * DAY
MOST_NEIGHBOURS = 8
LEAST_COVER = 0.8


@dataclass(frozen=True, eq=False)
class Intervals:
    """One site and mode. Times are in minutes since 1970."""

    site: str
    mode: str
    starts: Ints
    ends: Ints
    counts: Floats

    @cached_property
    def days(self) -> Floats:
        return np.asarray((self.ends - self.starts) / DAY)

    @cached_property
    def rates(self) -> Floats:
        """People a day."""
        return self.counts / self.days

    @cached_property
    def _running_totals(self) -> tuple[Ints, Floats, Floats]:
        """Each start and end, with the people and the days counted until then."""
        moments = np.c_[self.starts, self.ends].ravel()
        people = np.r_[0, np.cumsum(self.counts)].repeat(2)[1:-1]
        days = np.r_[0, np.cumsum(self.days)].repeat(2)[1:-1]
        return moments, people, days

    def where(self, rows: Flags) -> "Intervals":
        return Intervals(self.site, self.mode, self.starts[rows], self.ends[rows], self.counts[rows])

    def rates_between(self, starts: Ints, ends: Ints) -> Floats:
        """People a day in some other periods, and NaN in those that were not mostly counted."""
        moments, people_until, days_until = self._running_totals
        people = np.interp(ends, moments, people_until) - np.interp(starts, moments, people_until)
        days = np.interp(ends, moments, days_until) - np.interp(starts, moments, days_until)
        return ratio(people, np.where(days >= LEAST_COVER * (ends - starts) / DAY, days, 0))

    def finding(
        self, first: int, stop: int, rule: str, action: str, message: str, question: Question | None = None
    ) -> Finding:
        return Finding(self.site, self.mode, *self.period(first, stop), rule, action, message, question)

    def period(self, first: int, stop: int) -> tuple[pd.Timestamp, pd.Timestamp]:
        """When the intervals from `first` until `stop` start and end."""
        return pd.Timestamp(self.starts[first], unit="m"), pd.Timestamp(self.ends[stop - 1], unit="m")


@dataclass(frozen=True, eq=False)
class LongTotals:
    """`other_years` and `neighbours` are people a day, with a row for each of them and a column for each total."""

    own: Intervals
    other_years: Floats
    neighbours: Floats

    def where(self, rows: Flags) -> "LongTotals":
        return LongTotals(self.own.where(rows), self.other_years[:, rows], self.neighbours[:, rows])


def long_totals(volumes: pd.DataFrame, found: Sequence[Finding]) -> Iterator[LongTotals]:
    """Each series that has totals for more than a day, less those that are already excluded."""
    minutes = volumes["minutes"].to_numpy()
    if not (minutes >= SHORTEST).any():
        return
    starts = start_minutes(volumes)
    counts = volumes["count"].to_numpy()
    by_mode: dict[str, list[Intervals]] = {}
    for site, mode, rows in each_series(volumes):
        series = Intervals(site, mode, starts[rows], starts[rows] + minutes[rows], counts[rows])
        by_mode.setdefault(mode, []).append(series)
    excluded: dict[tuple[str, str], list[Finding]] = {}
    for finding in found:
        if finding.action == EXCLUDED:
            excluded.setdefault(finding[:2], []).append(finding)
    for of_mode in by_mode.values():
        long = [series for series in of_mode if series.days.sum() >= LONG]
        names = [series.site for series in long]
        for series in of_mode:
            own = _totals_to_judge(series, excluded.get((series.site, series.mode), []))
            if len(own.counts):
                nearest = _nearest_by_name(long, bisect_left(names, series.site))
                yield LongTotals(own, _in_other_years(series, own), _at_neighbours(nearest, own))


def _totals_to_judge(series: Intervals, excluded: Sequence[Finding]) -> Intervals:
    """The intervals of two days or more that no earlier check has excluded."""
    rows = series.ends - series.starts >= SHORTEST
    middles = ((series.starts + series.ends) // 2).astype("datetime64[m]")
    for finding in excluded:
        rows &= (middles < finding.start.to_datetime64()) | (middles >= finding.end.to_datetime64())
    return series.where(rows)


def _nearest_by_name(long: list[Intervals], position: int) -> list[Intervals]:
    """The series around a position in the order of their names.

    Sites with like names tend to be near, and comparing every pair would take time in the square of the sites.
    """
    first = min(position - MOST_NEIGHBOURS // 2, len(long) - MOST_NEIGHBOURS - 1)
    return long[max(first, 0) :][: MOST_NEIGHBOURS + 1]


def _in_other_years(series: Intervals, own: Intervals) -> Floats:
    """People a day on the same dates of each other year, as [year, total]."""
    span = (series.ends[-1] - series.starts[0]) // (YEAR * DAY)
    lags = [years * YEAR * DAY for years in range(-span, span + 1) if years]
    rows = [series.rates_between(own.starts + lag, own.ends + lag) for lag in lags]
    return np.array(rows).reshape(-1, len(own.counts))


def _at_neighbours(others: list[Intervals], own: Intervals) -> Floats:
    """People a day at each other site on the same dates, as [site, total]."""
    rows = [other.rates_between(own.starts, own.ends) for other in others if other.site != own.site]
    return np.array(rows).reshape(-1, len(own.counts))
