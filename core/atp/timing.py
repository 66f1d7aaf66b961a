"""When the before and after counts fall, and when the after count should (the guidance's section 4)."""

import datetime as dt
import itertools
from collections.abc import Iterable, Sequence

import pandas as pd

from ..base import days_off, written_date
from ..counts import WEEK, Span

# The rules keep a before and an after count at least six months apart.
BREAK = dt.timedelta(days=180)


def rounds(dates: Iterable[dt.date]) -> list[Span]:
    """The spells of counting, which six months without a count set apart."""
    spans: list[Span] = []
    for date in sorted(set(dates)):
        is_same = spans and date - spans[-1].last < BREAK
        spans.append(Span(spans.pop().first if is_same else date, date))
    return spans


def months_on(date: dt.date, months: int) -> dt.date:
    return (pd.Timestamp(date) + pd.DateOffset(months=months)).date()


def holidays_among(dates: Iterable[dt.date], country: str) -> list[str]:
    names = ((date, days_off.holiday_names(country, date.year).get(date)) for date in sorted(set(dates)))
    return [f"{written_date(date)} ({name})" for date, name in names if name]


def days_from_anniversary(before: dt.date, after: dt.date) -> int:
    years = round((after - before).days / 365.25)
    return (after - months_on(before, 12 * years)).days


def same_week(dates: Sequence[dt.date], years: int) -> list[dt.date]:
    """The same weekdays, nearest to the same dates some years on."""
    weeks = round((months_on(dates[0], 12 * years) - dates[0]) / WEEK)
    return [date + weeks * WEEK for date in dates]


def put_off(dates: Sequence[dt.date], country: str, rainy_weeks: int = 0) -> list[dt.date]:
    """The dates after delays.

    All move a week later for each week of rain, and past any week with a holiday on one of them.
    """
    later = ([date + n * WEEK for date in dates] for n in range(rainy_weeks + 6))
    clear = [span for span in later if not holidays_among(span, country)]
    # A count of months meets a holiday wherever it is put.
    return clear[rainy_weeks] if len(clear) > rainy_weeks else [date + rainy_weeks * WEEK for date in dates]


def after_dates(before: Sequence[dt.date], end: dt.date, country: str, rainy_weeks: int = 0) -> list[dt.date]:
    """The first return of the before count's days that is six months or more after the work ends.

    With no before count, the first Tuesday, Wednesday, Thursday and Saturday from then.
    """
    earliest = months_on(end, 6)
    if before:
        dates = next(week for years in itertools.count(1) if (week := same_week(before, years))[0] >= earliest)
    else:
        tuesday = earliest + dt.timedelta((1 - earliest.weekday()) % 7)
        dates = [tuesday + dt.timedelta(n) for n in (0, 1, 2, 4)]
    return put_off(dates, country, rainy_weeks)
