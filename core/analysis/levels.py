"""What some counts imply of a site's average day, by one rule for every year and volume, so that ratios are true.

A site's figure leans on the profiles that are most like each count, which suits one year but would blur a change.
"""

import math
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ..base import Flags, Floats, calendar, mean_known
from ..counts import HourlyCounts, Key
from ..factors import FEWEST_DAYS, annual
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
# A question about more than this many days puts the whole year in doubt.
SEASON_DAYS = 120
# In logs: the error in a year that is all filled in, and in one that also lacks any counter to go by.
FILLED_YEAR, UNSEEN_SEASON = 0.1, 0.12


class Level(NamedTuple):
    """`variance` is the site's own, in logs. `weather` is the standard deviation that it shares with all in `week`.

    A counter's year has its negative for a week.
    """

    people: float
    variance: float
    weather: float
    week: int


def level_of(days: HourlyCounts, records: DayRecords, by_counters: bool = True) -> Level:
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
    weights = _ordinary(days.totals, shares, usual.day_types.is_off)
    weeks = len(np.unique(days.dates.astype("datetime64[W]"))) if len(seen) > 8 else 1
    variance = (WHOLE_DAY**2 + PART_DAY**2 * (1 - seen.mean())) / np.sqrt(len(seen)) + 1 / (days.totals.sum() + 1)
    week = int(days.dates[len(seen) // 2].astype("datetime64[W]").astype(int))
    people = float(weights @ days.totals / (weights @ shares))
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
    """`of_weather` is the year's weather against a usual year's. A doubted year waits on a question."""

    level: Level
    of_weather: float
    is_doubted: bool


def year_level(filling: Filling, key: Key) -> YearLevel | None:
    """None where nothing of that year is left to go by."""
    counts, records = filling.counts, filling.records
    if not counts.is_usable(key) or runs_over(counts, key):
        return None
    days = counts.series[key[:2]].by_year[key[2]]
    reference, whole = records.reference, int(days.is_whole.sum())
    weather = reference.weather.records and reference.weather.year_at(
        records.site_year(days, key[2]), records.places, reference.library
    )
    of_weather = weather.level if weather and weather.is_whole else math.nan
    is_doubted = any(
        finding.rival or (finding.end - finding.start).days > SEASON_DAYS for finding in counts.open_findings(*key)
    )
    is_counter = whole >= 7 and counts.series[key[:2]].is_whole.sum() >= FEWEST_DAYS
    if whole < LONG_COUNT_DAYS and not is_counter:
        return YearLevel(level_of(days, records), of_weather, is_doubted)
    return YearLevel(_long_level(filling, days, key), of_weather, is_doubted)


def _long_level(filling: Filling, days: HourlyCounts, key: Key) -> Level:
    dates = calendar.days_of(key[2])
    counted = whole_days(days, dates)
    lacking, people = float(np.isnan(counted).mean()), annual.average(days)
    if math.isnan(people):
        people = float(np.where(np.isnan(counted), filling.expected(*key[:2], dates), counted).mean())
    is_seen = np.isfinite(counted)
    for neighbour in filling.records.neighbours(*key[:2])[:MOST_NEIGHBOURS] if lacking > 0.1 else ():
        is_seen |= np.isfinite(whole_days(neighbour, dates))
    # What no counter saw is wrong for all of them alike, so it is shared as a week's weather is.
    return Level(
        people, (FILLED_YEAR * lacking) ** 2, UNSEEN_SEASON * float(1 - is_seen.mean()) * (lacking > 0.1), -key[2]
    )


class YearLevels:
    """Each is worked out when it is first asked for."""

    def __init__(self, filling: Filling) -> None:
        self.of = cache(partial(year_level, filling))
