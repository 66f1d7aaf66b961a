"""A count or two, known only by weekday and month, worked out without a project."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from ..base import Places, Settings, calendar
from ..checks import RawCounts
from ..counts import as_counts
from ..methods import Estimate
from ..profiles import day_types_of
from .stages import AnalysisInputs, analyse

SITE = "Quick count"


class QuickCount(NamedTuple):
    """Monday and January are 0. `start` is in minutes after midnight."""

    people: int
    weekday: int
    month: int
    start: int
    minutes: int


def ordinary_dates(counts: Sequence[QuickCount], settings: Settings, year: int) -> list[dt.date]:
    """For each count, a day of its kind near the middle of its month that is no holiday, and not another count's."""
    dates, chosen = calendar.days_of(year), list[dt.date]()
    at_place = Places({}, settings).settings_for({})
    day_types = day_types_of(dates, at_place.calendar, at_place.value("hemisphere"))
    is_odd = dict(zip(dates.tolist(), (day_types.doubt > 0) | (day_types.feast > 0), strict=True))
    for count in counts:
        fitting = dates[(calendar.month(dates) == count.month) & (calendar.weekday(dates) == count.weekday)].tolist()
        chosen.append(min(fitting, key=lambda date: (date in chosen, is_odd[date], abs(date.day - 15))))
    return chosen


def as_table(counts: Sequence[QuickCount], dates: Sequence[dt.date], mode: str, site: str = SITE) -> pd.DataFrame:
    rows = [
        (site, mode, pd.Timestamp(date) + pd.Timedelta(minutes=count.start), count.minutes, count.people)
        for count, date in zip(counts, dates, strict=True)
    ]
    return pd.DataFrame(rows, columns=["site", "mode", "start", "minutes", "count"])


def estimate(counts: Sequence[QuickCount], mode: str, settings: Settings, method: str = "best") -> Estimate:
    """As if they were made last year."""
    dates = ordinary_dates(counts, settings, dt.date.today().year - 1)
    analysis = analyse(AnalysisInputs(RawCounts(as_counts(as_table(counts, dates, mode))), settings=settings))
    return analysis.estimates.by_method(analysis.keys[0], method)
