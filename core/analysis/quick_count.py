"""A count or two, known only by weekday and month, worked out without a project."""

import datetime as dt
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Places, Settings, calendar
from ..checks import EXCLUDED, Decision, Finding, RawCounts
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
    """For each count, a first day of its kind near the middle of its month, clear of holidays and the other counts."""
    dates = calendar.days_of(year)
    at_place = Places({}, settings).settings_for({})
    day_types = day_types_of(dates, at_place.calendar, at_place.value("hemisphere"))
    is_odd = (day_types.doubt > 0) | (day_types.feast > 0)
    is_taken = np.zeros(len(dates), bool)
    chosen = []
    for count in counts:
        fitting = np.flatnonzero((calendar.month(dates) == count.month) & (calendar.weekday(dates) == count.weekday))
        spans = [slice(first, first + math.ceil((count.start + count.minutes) / 1440)) for first in fitting]
        span = min(
            spans, key=lambda span: (is_taken[span].any(), is_odd[span].sum(), abs(dates[span.start].item().day - 15))
        )
        is_taken[span] = True
        chosen.append(dates[span.start].item())
    return chosen


def as_table(counts: Sequence[QuickCount], dates: Sequence[dt.date], mode: str, site: str = SITE) -> pd.DataFrame:
    rows = [
        (site, mode, pd.Timestamp(date) + pd.Timedelta(minutes=count.start), count.minutes, count.people)
        for count, date in zip(counts, dates, strict=True)
    ]
    return pd.DataFrame(rows, columns=["site", "mode", "start", "minutes", "count"])


def checked(table: pd.DataFrame) -> RawCounts:
    return RawCounts(as_counts(table))


def _as_if_last_year(counts: Sequence[QuickCount], mode: str, settings: Settings) -> RawCounts:
    return checked(as_table(counts, ordinary_dates(counts, settings, dt.date.today().year - 1), mode))


def confirmed(raw: RawCounts) -> list[Decision]:
    """For counts that their user has said are right."""
    return [Decision.on(finding, False) for finding in _doubtful(raw)]


def _doubtful(raw: RawCounts) -> list[Finding]:
    return [finding for finding in raw.findings if finding.question or finding.action == EXCLUDED]


def doubts(counts: Sequence[QuickCount], mode: str, settings: Settings) -> list[str]:
    """What the checks make of them. Ask the user about these before giving an `estimate`."""
    return list(dict.fromkeys(finding.message for finding in _doubtful(_as_if_last_year(counts, mode, settings))))


def estimate(counts: Sequence[QuickCount], mode: str, settings: Settings, method: str = "best") -> Estimate:
    """With every count taken as right."""
    raw = _as_if_last_year(counts, mode, settings)
    analysis = analyse(AnalysisInputs(raw, settings=settings, decisions=confirmed(raw)))
    return analysis.estimates.by_method(analysis.keys[0], method)
