"""A site's hours with their gaps filled. What was counted is never changed, and what was filled is kept apart."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base import Dates, Floats, Ints, calendar
from ..checks import CleanCounts
from ..counts import HourlyCounts, Key
from ..factors import FEWEST_DAYS
from .day_records import MOST_NEIGHBOURS, DayRecords, UsualDays, days_between, laid_out, whole_days
from .expected_days import FEWEST_SHARED_DAYS, expected_days

# When the clocks go forward, a whole day has no count for one of these hours.
CLOCK_CHANGE = slice(0, 4)
# Counts that stop within this many days of a year's end have a gap there. Those that stop sooner are still running.
MONTH = 31


class FilledDays(NamedTuple):
    """[date, hour]. `counted` is NaN where nothing was, and `added` is NaN where a gap could not be filled.

    `grain` is each date's longest interval, in minutes.
    """

    dates: Dates
    counted: Floats
    added: Floats
    grain: Ints


class Filling:
    """A counter's calendar year is filled as far as the project's counts reach, and a shorter record from its first
    day to its last, if half of those were counted.
    """

    def __init__(self, counts: CleanCounts, records: DayRecords) -> None:
        self.counts, self.records = counts, records
        self._expected: dict[tuple[str, str], tuple[Dates, Floats]] = {}

    @cached_property
    def _reach(self) -> tuple[np.datetime64, np.datetime64]:
        series = self.counts.raw.series.values()
        return min(days.dates[0] for days in series), max(days.dates[-1] for days in series)

    def expected(self, site: str, mode: str, dates: Dates) -> Floats:
        """The people on each of some consecutive dates, within the calendar years of the site's record."""
        if (site, mode) not in self._expected:
            days = self.counts.series[site, mode]
            span = days_between(calendar.days_of(min(days.by_year))[0], calendar.days_of(max(days.by_year))[-1])
            usual = self.records.with_weather(days, span)
            others = laid_out(self.records.neighbours(site, mode)[:MOST_NEIGHBOURS], span)
            people = expected_days(whole_days(days, span), others, usual.levels, usual.day_types).people
            self._expected[site, mode] = span, people
        span, people = self._expected[site, mode]
        return np.asarray(people[(dates - span[0]).astype(int)])

    def year(self, key: Key) -> FilledDays:
        """From the first day to the last that has a count, or that can be filled."""
        days = self.counts.series[key[:2]].by_year[key[2]]
        dates, whole = days_between(days.dates[0], days.dates[-1]), int(days.is_whole.sum())
        if whole >= FEWEST_DAYS:
            year, (first, last) = calendar.days_of(key[2]), self._reach
            dates = days_between(
                first if first > year[MONTH] else year[0], last if last < year[-1 - MONTH] else year[-1]
            )
        rows, (counted, cover) = (days.dates - dates[0]).astype(int), np.zeros((2, len(dates), 24))
        counted[rows], cover[rows] = days.count, days.cover
        grain = np.full(len(dates), np.median(days.grain.max(axis=1)), np.int64)
        grain[rows] = days.grain.max(axis=1)
        lacking = 1 - np.minimum(cover.round(6), 1)
        lacking[rows[days.is_whole], CLOCK_CHANGE] = 0
        added = np.where(lacking > 0, np.nan, 0)
        if (
            lacking.any()
            and self.counts.series[key[:2]].is_whole.sum() >= FEWEST_SHARED_DAYS
            and 2 * whole >= len(dates)
        ):
            hours = _hour_shares(days, dates, self.records.usual(self.records.site_year(days, key[2]), dates))
            seen = (hours * (1 - lacking)).sum(axis=1)
            # The more of a day was counted, the more its own hours say of the rest.
            people = counted.sum(axis=1) + (1 - seen) * self.expected(*key[:2], dates)
            added = people[:, None] * hours * lacking
        return FilledDays(dates, np.where(cover > 0, counted, np.nan), added, grain)

    def annual_total(self, key: Key) -> float:
        """NaN unless it is a counter's whole calendar year."""
        if not self.counts.is_usable(key) or self.counts.series[key[:2]].by_year[key[2]].is_whole.sum() < FEWEST_DAYS:
            return np.nan
        filled = self.year(key)
        is_whole = len(filled.dates) == len(calendar.days_of(key[2]))
        return float(np.nansum(filled.counted) + filled.added.sum()) if is_whole else np.nan


def _hour_shares(days: HourlyCounts, dates: Dates, usual: UsualDays) -> Floats:
    """[date, hour]: the site's own in that season and on that kind of day, or else the library's."""
    hours, kinds = usual.hours.copy(), 2 * usual.day_types.season + usual.day_types.is_off
    counted_kinds = kinds[(days.dates - dates[0]).astype(int)]
    for kind in np.unique(counted_kinds[days.is_timed]):
        sums = days.count[days.is_timed & (counted_kinds == kind)].sum(axis=0) + 24 * hours[kinds == kind][0]
        hours[kinds == kind] = sums / sums.sum()
    return hours
