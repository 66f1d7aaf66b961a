"""Spans of dates, and how much of a week some counts cover."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from ..base import Floats, calendar, written_date
from .hourly import HourlyCounts

WEEK = dt.timedelta(weeks=1)
FULL = 0.999  # the cover of an hour that was counted throughout


class Span(NamedTuple):
    first: dt.date
    last: dt.date

    def __str__(self) -> str:
        return " to ".join(dict.fromkeys(map(written_date, (self.first, self.last))))

    def of(self, days: HourlyCounts) -> HourlyCounts:
        """The days that fall in this span."""
        return days.between(np.array([self.first, self.last], "datetime64[D]"))


def week_cover(days: HourlyCounts) -> Floats:
    """How many times each hour of the week was counted, as [weekday, hour]."""
    weekday = calendar.weekday(days.dates)
    return np.array([days.cover[weekday == n].sum(axis=0) for n in range(7)])


def is_whole_week(days: HourlyCounts) -> bool:
    """Whether every hour of the week was counted at least once."""
    return bool((week_cover(days) >= FULL).all())
