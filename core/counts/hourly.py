"""Volumes laid out by day and hour, which is how the patterns, the checks and the methods read them."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from ..base import Dates, Flags, Floats, Ints, calendar, days_off, run_starts
from .volumes import each_series, start_minutes

WHOLE_DAY_HOURS = 23
# The longest interval that still says something about the time of day.
TIMED_MINUTES = 180


@dataclass(frozen=True, eq=False)
class HourlyCounts:
    """One site and mode, with a row for each date counted and a column for each hour.

    An interval longer than an hour is spread evenly over its hours, and `grain` keeps its length in minutes.
    `cover` is the part of each hour that was counted.
    """

    site: str
    mode: str
    dates: Dates
    count: Floats
    cover: Floats
    grain: Ints

    @classmethod
    def none(cls, site: str, mode: str) -> "HourlyCounts":
        """A site and mode with no days."""
        hours = np.zeros((0, 24))
        return cls(site, mode, np.zeros(0, "datetime64[D]"), hours, hours, hours.astype(np.int64))

    def where(self, rows: Flags | slice) -> "HourlyCounts":
        """Only the days in some rows."""
        return replace(
            self, dates=self.dates[rows], count=self.count[rows], cover=self.cover[rows], grain=self.grain[rows]
        )

    def joined(self, other: "HourlyCounts") -> "HourlyCounts":
        """These days and another record's, in order of date. No date may be in both."""
        dates = np.concatenate([self.dates, other.dates])
        order = np.argsort(dates)
        return replace(
            self,
            dates=dates[order],
            count=np.concatenate([self.count, other.count])[order],
            cover=np.concatenate([self.cover, other.cover])[order],
            grain=np.concatenate([self.grain, other.grain])[order],
        )

    def untimed(self, rows: Flags) -> "HourlyCounts":
        """A copy in which some days keep only their totals. Those of them that were counted in part are dropped."""
        is_total = (rows & self.is_whole)[:, None]
        count = np.where(is_total, self.totals[:, None] / 24, self.count)
        cover = np.where(is_total, 1.0, self.cover)
        grain = np.where(is_total, 1440, self.grain)
        return replace(self, count=count, cover=cover, grain=grain).where(~rows | self.is_whole)

    def between(self, dates: Dates) -> "HourlyCounts":
        """The days from the first of some dates to the last of them."""
        first = np.searchsorted(self.dates, dates[0])
        stop = np.searchsorted(self.dates, dates[-1], "right")
        return self.where(slice(first, stop))

    @cached_property
    def by_year(self) -> dict[int, "HourlyCounts"]:
        years = calendar.year(self.dates)
        bounds = [*run_starts(years).tolist(), len(years)]
        return {int(years[first]): self.where(slice(first, stop)) for first, stop in pairwise(bounds)}

    @cached_property
    def totals(self) -> Floats:
        """The people counted on each date."""
        return np.asarray(self.count.sum(axis=1))

    @cached_property
    def people(self) -> float:
        return float(self.totals.sum())

    @cached_property
    def is_whole(self) -> Flags:
        """Which days were counted for 23 hours or more."""
        return np.asarray(self.cover.sum(axis=1) >= WHOLE_DAY_HOURS - 1e-9)

    @cached_property
    def is_timed(self) -> Flags:
        """Which days were counted in all 24 hours, in intervals of an hour or less."""
        return np.asarray(np.isfinite(self.hourly(60)).all(axis=1))

    @cached_property
    def hours_counted(self) -> float:
        return float(self.cover.sum())

    @cached_property
    def is_mostly_whole(self) -> bool:
        """Whether most of the hours counted are in whole days, so that the shape of a day matters little."""
        return bool(2 * self.cover[self.is_whole].sum() >= self.hours_counted)

    def hourly(self, longest: int = TIMED_MINUTES) -> Floats:
        """The count in each fully counted hour, and NaN in the rest.

        Intervals longer than `longest` minutes give NaN too.
        """
        return np.where((self.cover > 0.999) & (self.grain <= longest), self.count, np.nan)

    def is_day_off(self, country: str) -> Flags:
        return days_off.is_day_off(self.dates, country)


Series = dict[tuple[str, str], HourlyCounts]  # by site and mode
Key = tuple[str, str, int]  # site, mode and year


def by_day(volumes: pd.DataFrame) -> Series:
    """The days of every site and mode."""
    starts = start_minutes(volumes)
    minutes = volumes["minutes"].to_numpy()
    counts = volumes["count"].to_numpy()
    return {
        (site, mode): spread(site, mode, starts[rows], minutes[rows].astype(np.int64), counts[rows])
        for site, mode, rows in each_series(volumes)
    }


def spread(site: str, mode: str, starts: Ints, minutes: Ints, counts: Floats) -> HourlyCounts:
    """One site's intervals laid out by day and hour. `starts` are in minutes since 1970."""
    # A total for 24 hours from 10 am belongs to the date that holds most of it.
    starts = np.where(minutes % 1440 == 0, (starts + 719) // 1440 * 1440, starts)
    hours = starts // 60
    inside = minutes
    grain = minutes
    pieces = (starts + minutes - 1) // 60 - hours + 1
    if pieces.max() > 1:  # Cut each interval into a piece for every hour that it touches.
        owner = np.repeat(np.arange(len(starts)), pieces)
        hours = hours[owner] + np.arange(len(owner)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
        inside = np.minimum((starts + minutes)[owner], 60 * hours + 60) - np.maximum(starts[owner], 60 * hours)
        grain = minutes[owner]
        counts = counts[owner] * inside / grain
    dates, row = np.unique(hours // 24, return_inverse=True)
    cell = 24 * row + hours % 24
    size = 24 * len(dates)
    longest = np.zeros(size, np.int64)
    np.maximum.at(longest, cell, grain)
    count = np.bincount(cell, counts, size).reshape(-1, 24).astype(float)
    cover = np.minimum(np.bincount(cell, inside, size).reshape(-1, 24) / 60, 1.0)
    return HourlyCounts(site, mode, dates.astype("datetime64[D]"), count, cover, longest.reshape(-1, 24))
