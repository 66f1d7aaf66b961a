"""When to count each site (the guidebook's chapter 5)."""

import datetime as dt
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..base import InputError, clock, days_off, plural
from ..counts import WEEK, Span

MIDWEEK, SATURDAY = (1, 2, 3), (5,)


class Period(NamedTuple):
    """`weekdays` are those on which it may be counted, with Monday as 0."""

    name: str
    weekdays: tuple[int, ...]
    hour: int
    hours: int = 2

    @property
    def times(self) -> str:
        return "7 days" if self.hours > 24 else f"{clock(60 * self.hour)} to {clock(60 * (self.hour + self.hours))}"


BY_HAND = (
    Period("Weekday morning", MIDWEEK, 7),
    Period("Weekday midday", MIDWEEK, 11),
    Period("Weekday evening", MIDWEEK, 16),
    Period("Saturday midday", SATURDAY, 12),
)
BY_MACHINE = Period("Week by machine", (0,), 0, 168)


class Slot(NamedTuple):
    site: str
    period: Period
    date: dt.date
    rain_date: dt.date

    @property
    def start(self) -> dt.datetime:
        return dt.datetime.combine(self.date, dt.time(self.period.hour))


def usual_season(year: int, hemisphere: str) -> Span:
    """May to September, or six months on from that south of the equator."""
    if hemisphere == "south":
        return Span(dt.date(year, 11, 1), dt.date(year + 1, 3, 31))
    return Span(dt.date(year, 5, 1), dt.date(year, 9, 30))


def clear_weeks(season: Span, country: str, avoid: Collection[dt.date] = ()) -> list[dt.date]:
    """The Mondays of whole weeks without a holiday. A holiday on the next Monday makes a long weekend, so it counts."""
    first = season.first + dt.timedelta(-season.first.weekday() % 7)
    weeks = []
    for monday in (first + n * WEEK for n in range(((season.last - first).days + 1) // 7)):
        days = [monday + dt.timedelta(n) for n in range(8)]
        if not any(day in days_off.holiday_names(country, day.year) for day in days) and not set(days[:7]) & set(avoid):
            weeks.append(monday)
    return weeks


def slots(
    sites: Sequence[str], periods: Sequence[Period], weeks: Sequence[dt.date], each_week: int | None, is_spread: bool
) -> list[Slot]:
    """Space the sites evenly over the weeks, or else fill the weeks in turn, with at most `each_week` in one.

    Each rain date is in the next clear week.
    """
    usable = len(weeks) - 1
    fewest = math.ceil(len(sites) / usable)
    if each_week and each_week < fewest:
        raise InputError(
            f"{plural(len(sites), 'site')} will not fit into {plural(usable, 'clear week')} at {each_week} a week. "
            f"Allow {fewest} or more, or lengthen the season."
        )
    slots = []
    for n, site in enumerate(sites):
        week = (2 * n + 1) * usable // (2 * len(sites)) if is_spread else n // (each_week or fewest)
        for period in periods:
            day = dt.timedelta(period.weekdays[n % len(period.weekdays)])
            slots.append(Slot(site, period, weeks[week] + day, weeks[week + 1] + day))
    return slots
