"""A count as a rate that can be set beside the same site's other counts.

A site's figure grows less than in proportion to a short count, which suits one year but would blur a change. So a
change is the ratio of the counts themselves, each divided by how busy its hours were. A rate is never shown.
"""

import math
from typing import NamedTuple

import numpy as np

from ..analysis.day_records import UsualYear, day_of_year
from ..analysis.stages import Analysis
from ..base import Floats, calendar
from ..counts import HourlyCounts
from ..factors import ReferenceData, SiteYear
from ..factors.counter_year import CounterYear
from ..methods import GIVEN, MEASURED, Estimate, part_holidays

# In logs: how far one whole day strays from a site's own usual, and how much further a small part of one does.
WHOLE_DAY = 0.13
PART_DAY = 0.25
# In logs: how far one week's weather moves a whole town, by what is known of that week.
WEATHER = {"nothing": 0.1, "its weather": 0.07, "its counters": 0.03}
# In logs: how far an annual volume that a file gave is taken to be out.
GIVEN_VOLUME = 0.15
# Towns differ in which of their busiest months are the busier, so the library's are all taken as alike.
BUSIEST_MONTHS = 5


class Rate(NamedTuple):
    """`people` is in trips a day. It `is_figure` where it is the site's own figure for a whole year.

    In logs, `variance` is its own error, and `weather` a standard deviation that it shares with all of its `week`.
    """

    people: float
    variance: float = 0.0
    weather: float = 0.0
    week: int = 0
    is_figure: bool = False


def of_whole_year(figure: Estimate) -> Rate | None:
    """A figure as its own rate, if it is a calendar year's measured average or a file gave it."""
    if figure.has_figure and figure.method == GIVEN:
        return Rate(figure.aadt, GIVEN_VOLUME**2, is_figure=True)
    if figure.has_figure and figure.method == MEASURED and figure.working.basis.of_its_year == 1:
        return Rate(figure.aadt, is_figure=True)
    return None


def without_part_holidays(analysis: Analysis, days: HourlyCounts) -> HourlyCounts:
    """The days that have a rate. A holiday's hours are not the usual ones, so only a whole one has."""
    if days.is_whole.all():
        return days
    first_year = int(calendar.year(days.dates[:1])[0])
    is_part_holiday = part_holidays.among(analysis.filling.records.site_year(days, first_year))
    return days.where(~is_part_holiday) if is_part_holiday.any() else days


def rate_of(analysis: Analysis, days: HourlyCounts, year: int, by_counters: bool = False) -> Rate:
    """The rate of some days in one year.

        rate = people counted ÷ Σ (the hours' usual share of their day × how busy that day was)

    With `by_counters`, the town's counters say how busy a day was. Otherwise the library and the weather do.
    """
    site_year = analysis.filling.records.site_year(days, year)
    usual = analysis.filling.records.usual(site_year)
    rows = day_of_year(days.dates)
    part_of_day = (usual.hours[rows] * days.cover).sum(axis=1)
    town = _town_with_a_whole_year(analysis.reference, site_year) if by_counters else None
    levels, known = _day_levels(analysis.reference, site_year, usual, town)

    counted = max(float(days.totals.sum()), 0.5)  # so that a count of nobody has a ratio
    days_worth = float(part_of_day @ levels)
    one_day = WHOLE_DAY**2 + PART_DAY**2 * (1 - part_of_day.sum() / len(rows))
    uncounted = max(1 - days_worth / len(usual.day), 0)
    variance = uncounted * one_day / math.sqrt(len(rows)) + 1 / counted
    weeks = max(len(rows) / 7, 1)
    return Rate(counted / days_worth, float(variance), WEATHER[known] / math.sqrt(weeks), int(rows[0]) // 7)


def _town_with_a_whole_year(reference: ReferenceData, site_year: SiteYear) -> CounterYear | None:
    """The counters near a site, in the nearest calendar year that they counted.

    Twelve months that end in a running year would not do, since they would take its growth for a season.
    """
    mode = site_year.days.mode
    for year in sorted(reference.years(mode), key=lambda year: abs(year - site_year.year)):
        for town in reference.towns(mode, year):
            if town.counters.is_calendar_year and town.usable(site_year).any():
                return town
    return None


def _day_levels(
    reference: ReferenceData, site_year: SiteYear, usual: UsualYear, town: CounterYear | None
) -> tuple[Floats, str]:
    """How busy each day of a count was, where 1 is the year's average, and what is known of those days."""
    rows = day_of_year(site_year.days.dates)
    if town is None:
        months = usual.months.copy()
        busiest = np.argsort(months)[-BUSIEST_MONTHS:]
        months[busiest] = months[busiest].mean()
        every_day = usual._replace(months=months).levels
    elif calendar.year(town.counters.dates[:1])[0] == site_year.year:
        usable = town.usable(site_year)
        at_counters = town.counters.filled[:, rows][usable] / town.counters.aadt[usable, None]
        return np.maximum(at_counters.mean(axis=0), 0.01), "its counters"
    else:
        profiles = town.counters.profiles[town.usable(site_year)]
        every_day = (profiles.season_on(usual.day_types) * profiles.day_on(usual.day_types)).mean(axis=0)

    levels = every_day[rows] / every_day.mean()
    if weather := reference.weather.during(site_year, reference.places, reference.library):
        return levels * weather.levels, "its weather"
    return levels, "nothing"
