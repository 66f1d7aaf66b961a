"""Numbers, times and lists as people write them."""

import datetime as dt
import math
from collections.abc import Iterable

import pandas as pd


def quoted(value: object, most: int = 60) -> str:
    text = " ".join(str(value).split())
    return f'"{text if len(text) <= most else text[:most] + "..."}"'


def listed(items: Iterable[object], most: int = 5, last: str = "and") -> str:
    """Join items as a sentence would.

    >>> listed(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def plural(number: float, noun: str) -> str:
    return f"{figure(number)} {noun}{'' if number == 1 else 's'}"


def figure(value: float) -> str:
    """Write a value of the working: enough digits to follow the sum by hand."""
    if not math.isfinite(value):
        return "none" if math.isnan(value) else "infinite"
    if abs(value) < 10:
        decimals = 4
    elif abs(value) < 1000:
        decimals = 2
    else:
        decimals = 1
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def rounded(value: float, digits: int = 2) -> str:
    """Write an estimate with no more digits than it deserves.

    >>> rounded(734.75), rounded(4.26)
    ('730', '4')
    """
    if not math.isfinite(value):
        return "none"
    if value < 0.95:
        return f"{value:.1g}"
    return f"{round(value, min(0, digits - 1 - math.floor(math.log10(value)))):,.0f}"


def clock(minutes: float) -> str:
    """Write minutes after midnight as a time of day.

    >>> clock(16 * 60), clock(450)
    ('4 pm', '7:30 am')
    """
    hour, minute = divmod(round(minutes) % 1440, 60)
    return f"{hour % 12 or 12}{f':{minute:02}' if minute else ''} {'am' if hour < 12 else 'pm'}"


def written_date(when: dt.date) -> str:
    return f"{when:%a} {when.day} {when:%b %Y}"


def period(start: pd.Timestamp, end: pd.Timestamp) -> str:
    """Write a span of time, without hours where it is whole days."""
    last = end - pd.Timedelta(seconds=1)
    if start == start.normalize() and end == end.normalize():
        return written_date(start) if start.date() == last.date() else f"{written_date(start)} to {written_date(last)}"
    first, until = (clock(60 * when.hour + when.minute) for when in (start, end))
    if start.date() == last.date():
        return f"{written_date(start)}, {first} to {until}"
    return f"{written_date(start)}, {first} to {written_date(end)}, {until}"


def duration(minutes: float) -> str:
    if minutes < 60:
        return plural(round(minutes), "minute")
    if minutes < 2880 and minutes != 1440:
        return plural(round(minutes / 60, 2), "hour")
    return plural(round(minutes / 1440, 1 if minutes < 30 * 1440 else 0), "day")
