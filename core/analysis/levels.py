"""What some counts imply of a site's average day, by one rule for every year and volume, so that ratios are true.

A site's figure leans on the profiles that are most like each count, which suits one year but would blur a change.
"""

import math
from collections.abc import Mapping
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Flags, Floats, calendar, mean_known
from ..checks import Decision, Finding
from ..counts import HourlyCounts, Key
from ..factors import FEWEST_DAYS, annual
from ..methods import part_holidays
from . import count_times
from .count_times import CountTimes
from .day_records import MOST_NEIGHBOURS, DayRecords, whole_days
from .filling import Filling
from .years import runs_over

# In logs: how far a count strays from the site's own usual, for a whole day, and more for only part of one.
WHOLE_DAY, PART_DAY = 0.13, 0.25
# How far the weather moves a whole town in one week, and the part of that which is left once it is allowed for.
WEEK_OF_WEATHER, LEFT_BY_RECORD, LEFT_BY_COUNTERS = 0.1, 0.7, 0.3
# A day this far below the count's better days weighs little, since it was probably wet.
POOR_DAY = 0.15
# With this many whole days a year is filled in. With fewer it is expanded, unless the site is a counter in other years.
LONG_COUNT_DAYS = 60
# A counter with whole days in this many of the twelve months has shown its own seasons.
FEWEST_MONTHS = 9
# A question about more than this many days puts the whole year in doubt.
SEASON_DAYS = 200
# In logs: the error in a year that is all filled in, and in one that also lacks any counter to go by.
FILLED_YEAR, UNSEEN_SEASON = 0.1, 0.12
# Where no counter saw more than this part of a year's days, it goes by the same dates of the site's nearest whole year,
# once those hold this part of that year's trips.
LEAST_UNSEEN, LEAST_OF_THE_YEAR = 0.1, 0.25
# In logs: how far a figure that a file gave ready made is taken to be out.
GIVEN = 0.15


class Level(NamedTuple):
    """`variance` is the site's own, in logs. `weather` is the standard deviation that it shares with all in `week`.

    A counter's year has its negative for a week.
    """

    people: float
    variance: float
    weather: float
    week: int


def level_of(
    days: HourlyCounts, records: DayRecords, by_counters: bool = True, is_each_day_equal: bool = False
) -> Level:
    """For days of one year, in people on an average day of that year.

    level = Σ people counted ÷ Σ the usual share of those hours × how that day ran at the counters
    """
    reference, site_year = records.reference, records.site_year(days, int(calendar.year(days.dates[:1])[0]))
    usual = records.usual(site_year, days.dates)
    seen, left = np.minimum((usual.hours * days.cover).sum(axis=1), 1), 1.0
    levels = usual.levels
    if by_counters and (town := reference.nearest(site_year)) and town.covers(site_year):
        rows, is_covered = town.counters.rows_of(days.dates)
        near = town.usable(site_year)
        ran = mean_known(town.counters.daily[:, rows][near] / town.counters.aadt[near, None])
        if (is_known := is_covered & (ran > 0)).any():
            levels, left = np.where(is_known, ran, levels), LEFT_BY_COUNTERS
    if left == 1 and (weather := reference.weather.during(site_year, records.places, reference.library)):
        levels, left = levels * weather.levels, LEFT_BY_RECORD
    shares = seen * levels
    weights = np.ones(len(shares)) if is_each_day_equal else _ordinary(days.totals, shares, usual.day_types.is_off)
    weeks = len(np.unique(days.dates.astype("datetime64[W]"))) if len(seen) > 8 else 1
    variance = (WHOLE_DAY**2 + PART_DAY**2 * (1 - seen.mean())) / np.sqrt(len(seen)) + 1 / (days.totals.sum() + 0.5)
    week = int(days.dates[len(seen) // 2].astype("datetime64[W]").astype(int))
    people = float(max(weights @ days.totals, 0.5) / (weights @ shares))  # so that a count of nobody has a ratio
    return Level(people, float(variance), left * WEEK_OF_WEATHER / np.sqrt(weeks), week)


def _ordinary(totals: Floats, shares: Floats, is_off: Flags) -> Floats:
    """Each day's weight. Working days and days off are each set against their own kind."""
    weights = np.ones(len(totals))
    for rows in (is_off, ~is_off) if len(totals) > 2 else ():
        if rows.sum() > 1:
            ran = np.log((totals[rows] + 1) / shares[rows])
            poor = np.maximum(np.quantile(ran, 0.75) - ran, 0)
            weights[rows] = 1 / (1 + poor**2 / (POOR_DAY**2 + 4 / (totals[rows].mean() + 1)))
    return weights


class YearLevel(NamedTuple):
    """Either level may be None. They differ where a question puts the year in doubt, and `if_real` has all that was
    recorded.

    `answers` are the people under each answer to its open questions. `times` is when it was counted, and `of_weather`
    is the year's weather against a usual year's.
    """

    level: Level | None
    if_real: Level | None
    times: CountTimes | None = None
    answers: tuple[float, ...] = ()
    of_weather: float = math.nan
    is_given: bool = False
    is_part_holiday: bool = False


def year_level(filling: Filling, given: Mapping[Key, float], key: Key) -> YearLevel:
    counts, records, reference = filling.counts, filling.records, filling.records.reference
    if key in given:
        level = Level(given[key], GIVEN**2, 0, 0) if math.isfinite(given[key]) else None
        return YearLevel(level, level, count_times.all_year(), is_given=True)
    if runs_over(counts, key):
        return YearLevel(None, None)
    findings = counts.open_findings(*key)
    # Months of nobody at all are no trend, even if the site was really closed.
    doubts = [finding for finding in findings if finding.rule != "outage"]
    if any(_days_in(finding, key[2]) > SEASON_DAYS or finding.rival for finding in doubts):
        days = _supposing(filling, key, doubts, are_faulty=False)
        level = _level(filling, days, key, may_fill=False) if days else None
        return YearLevel(None, level, answers=(level.people,) if level else ())
    if not counts.is_usable(key):
        return YearLevel(None, None)
    days = _without_part_holidays(counts.series[key[:2]].by_year[key[2]], key[2], records)
    if days is None:
        return YearLevel(None, None, is_part_holiday=True)
    site_year = records.site_year(days, key[2])
    weather = reference.weather.records and reference.weather.year_at(site_year, records.places, reference.library)
    level = _level(filling, days, key, may_fill=True)
    if level is None:
        return YearLevel(None, None)
    # A counter's year is filled in by the site's own seasons, where it has shown them.
    record = counts.series[key[:2]]
    months_seen = len(np.unique(calendar.month(record.dates[record.is_whole])))
    has_shown_seasons = level.week < 0 and months_seen >= FEWEST_MONTHS
    times = count_times.all_year() if has_shown_seasons else count_times.times_of(days, site_year.day_types)
    answers = tuple(level.people * times_as_many for times_as_many in _under_each_answer(filling, key, days, findings))
    return YearLevel(level, level, times, answers, weather.level if weather and weather.is_whole else math.nan)


def _days_in(finding: Finding, year: int) -> int:
    return (min(finding.end, pd.Timestamp(year + 1, 1, 1)) - max(finding.start, pd.Timestamp(year, 1, 1))).days


def _without_part_holidays(days: HourlyCounts, year: int, records: DayRecords) -> HourlyCounts | None:
    usable, _ = part_holidays.left_out(records.site_year(days, year), records.reference)
    return usable.days if len(usable.days.dates) else None


def _supposing(filling: Filling, key: Key, findings: list[Finding], are_faulty: bool) -> HourlyCounts | None:
    """A site's days in one year, were some questions answered."""
    site, mode, year = key
    every_year = filling.counts.supposing(site, mode, [Decision.on(finding, are_faulty) for finding in findings])
    days = every_year.by_year.get(year) if every_year else None
    return _without_part_holidays(days, year, filling.records) if days else None


def _under_each_answer(filling: Filling, key: Key, days: HourlyCounts, findings: list[Finding]) -> list[float]:
    """The year's level over its present one, were the doubted periods real, and were they faulty."""
    if not findings:
        return []
    now = level_of(days, filling.records, is_each_day_equal=True).people
    supposed = [_supposing(filling, key, findings, are_faulty) for are_faulty in (False, True)]
    return [level_of(other, filling.records, is_each_day_equal=True).people / now for other in supposed if other]


def _level(filling: Filling, days: HourlyCounts, key: Key, may_fill: bool) -> Level | None:
    whole, dates = int(days.is_whole.sum()), calendar.days_of(key[2])
    if math.isfinite(measured := annual.average(days)):
        return Level(measured, (FILLED_YEAR * (1 - whole / len(dates))) ** 2, 0, -key[2])
    if (
        whole < 7
        or not may_fill
        or (whole < LONG_COUNT_DAYS and filling.counts.series[key[:2]].is_whole.sum() < FEWEST_DAYS)
    ):
        return level_of(days, filling.records)
    counted = whole_days(days, dates)
    is_seen, variance = np.isfinite(counted), (FILLED_YEAR * (1 - whole / len(dates))) ** 2
    for neighbour in filling.records.neighbours(*key[:2])[:MOST_NEIGHBOURS]:
        is_seen |= np.isfinite(whole_days(neighbour, dates))
    unseen = float(1 - is_seen.mean())
    full_years = [
        year
        for year, its in filling.counts.series[key[:2]].by_year.items()
        if year != key[2] and its.is_whole.sum() >= FEWEST_DAYS
    ]
    if unseen > LEAST_UNSEEN and full_years:
        nearest = min(full_years, key=lambda year: abs(year - key[2]))
        other, its_first = _filled_year(filling, (*key[:2], nearest)), calendar.days_of(nearest)[0]
        # Moved on by a day or two, so that each date meets its own day of the week.
        same_days = np.resize(np.roll(other, -(((dates[0] - its_first).astype(int) + 3) % 7 - 3)), len(dates))
        part = float(same_days[np.isfinite(counted)].sum() / max(same_days.sum(), 1))
        if part < LEAST_OF_THE_YEAR:
            return None
        # What no counter saw is wrong for all of them alike, so it is shared as a week's weather is.
        return Level(float(np.nansum(counted) / part / len(dates)), variance, UNSEEN_SEASON * (1 - part), -key[2])
    return Level(float(_filled_year(filling, key).mean()), variance, UNSEEN_SEASON * unseen, -key[2])


def _filled_year(filling: Filling, key: Key) -> Floats:
    dates = calendar.days_of(key[2])
    counted = whole_days(filling.counts.series[key[:2]], dates)
    return np.where(np.isnan(counted), filling.expected(*key[:2], dates), counted)


class YearLevels:
    """Each is worked out when it is first asked for."""

    def __init__(self, filling: Filling, given: Mapping[Key, float]) -> None:
        self.of = cache(partial(year_level, filling, given))
