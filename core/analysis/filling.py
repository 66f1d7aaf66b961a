"""A site's hours with their gaps filled. What was counted is never changed, and what was filled is kept apart."""

import statistics
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base import Dates, Floats, Ints, calendar
from ..checks import CleanCounts
from ..counts import HourlyCounts, Key
from ..factors import FEWEST_DAYS, gaps
from .day_records import DayRecords, UsualYear, day_of_year, days_between, laid_out, whole_days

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
    """Fills the gaps in a site's year.

    A counter's calendar year is filled as far as the project's counts reach. A shorter record is filled from its first
    day to its last, if half of those were counted.
    """

    def __init__(self, counts: CleanCounts, records: DayRecords) -> None:
        self.counts = counts
        self.records = records
        self._expected: dict[tuple[str, str], Floats] = {}

    def year(self, key: Key) -> FilledDays:
        """A site's hours in one year, from the first day to the last that has a count, or that can be filled."""
        record = self.counts.series[key[:2]]
        days = record.by_year[key[2]]
        whole = int(days.is_whole.sum())
        if whole >= FEWEST_DAYS:
            dates = self._dates_within_reach(key[2])
        else:
            dates = days_between(days.dates[0], days.dates[-1])
        rows = (days.dates - dates[0]).astype(int)

        counted = np.full((len(dates), 24), np.nan)
        counted[rows] = np.where(days.cover > 0, days.count, np.nan)
        lacking = np.ones((len(dates), 24))
        lacking[rows] = 1 - np.minimum(days.cover.round(6), 1)
        lacking[rows[days.is_whole], CLOCK_CHANGE] = 0
        longest = days.grain.max(axis=1)
        grain = np.full(len(dates), statistics.median(longest.tolist()), np.int64)
        grain[rows] = longest

        can_be_filled = 2 * whole >= len(dates) and record.is_whole.sum() >= gaps.FEWEST_SHARED_DAYS
        if not (can_be_filled and lacking.any()):
            return FilledDays(dates, counted, np.where(lacking > 0, np.nan, 0), grain)
        usual = self.records.usual(self.records.site_year(days, key[2]))
        share_lacking = _hour_shares(days, usual)[day_of_year(dates)] * lacking
        # The more of a day was counted, the more its own hours say of the rest.
        people = np.nansum(counted, axis=1) + share_lacking.sum(axis=1) * self._expected_on(*key[:2], dates)
        return FilledDays(dates, counted, people[:, None] * share_lacking, grain)

    def annual_total(self, key: Key) -> float:
        """The people in a counter's whole calendar year, counted and filled. It is NaN for any other record."""
        if not self.counts.is_usable(key) or self.counts.series[key[:2]].by_year[key[2]].is_whole.sum() < FEWEST_DAYS:
            return np.nan
        filled = self.year(key)
        is_whole = len(filled.dates) == len(calendar.days_of(key[2]))
        return float(np.nansum(filled.counted) + filled.added.sum()) if is_whole else np.nan

    @cached_property
    def _reach(self) -> tuple[np.datetime64, np.datetime64]:
        """The first and the last date of the project's counts."""
        series = self.counts.raw.series.values()
        return min(days.dates[0] for days in series), max(days.dates[-1] for days in series)

    def _dates_within_reach(self, year: int) -> Dates:
        dates = calendar.days_of(year)
        first, last = self._reach
        if first <= dates[MONTH]:
            first = dates[0]
        if last >= dates[-1 - MONTH]:
            last = dates[-1]
        return days_between(first, last)

    def _expected_on(self, site: str, mode: str, dates: Dates) -> Floats:
        """The people that a site would count on some dates within the calendar years of its record."""
        record = self.counts.series[site, mode]
        first = calendar.days_of(min(record.by_year))[0]
        if (site, mode) not in self._expected:
            span = days_between(first, calendar.days_of(max(record.by_year))[-1])
            others = laid_out(self.records.neighbours(site, mode), span)
            usual = self.records.usual_in_its_weather(record, span)
            is_off = self.records.day_types(record, span).is_off
            self._expected[site, mode] = gaps.expected(whole_days(record, span), others, usual, is_off).people
        return np.asarray(self._expected[site, mode][(dates - first).astype(int)])


def _hour_shares(days: HourlyCounts, usual: UsualYear) -> Floats:
    """[date of the year, hour]: the site's own shares in that season and on that kind of day, or else the library's."""
    hours = usual.hours.copy()
    kinds = 2 * usual.day_types.season + usual.day_types.is_off
    counted_kinds = kinds[day_of_year(days.dates)]
    for kind in np.unique(counted_kinds[days.is_timed]):
        own = days.count[days.is_timed & (counted_kinds == kind)].sum(axis=0)
        people = own + 24 * usual.hours[kinds == kind].mean(axis=0)  # so that no hour is quite empty
        hours[kinds == kind] = people / people.sum()
    return hours
