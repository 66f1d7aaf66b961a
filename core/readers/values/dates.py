"""The day of each count, from dates in any order and language. What is ambiguous is asked."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from ...base import Floats, InputError, codes, joined, note, per_label, quoted, relabel, used
from .. import cells, limits, words
from ..options import DATE_ORDERS, ReadOptions
from ..questions import needs_answer, read_as
from .problems import Problems

EPOCH = dt.date(1970, 1, 1)


def from_parts(long: pd.DataFrame, year: int | None) -> pd.Series:
    """Dates from columns for the year, month and day."""

    def month(text: str) -> str:
        named = words.numbers_named("month", words.fold(text).strip("."))
        return str(min(named)) if len(named) == 1 else whole(text)

    if "year" not in long and year is None:
        raise needs_answer("It has months and days, but no year. Give the year.", "year")
    years = relabel(long["year"], full_year) if "year" in long else relabel(long["month"], lambda _: str(year))
    days = relabel(long["day"], whole) if "day" in long else relabel(years, lambda _: "1")
    return joined([years, relabel(long["month"], month), days], "-")


def in_each_year(years: pd.Series, options: ReadOptions) -> pd.Series:
    """Dates for counts that have only a year: those given, or else the same weekday at the same time of year."""
    parts = cells.date_parts(options.date or "")
    model = parts and cells.calendar_date(parts, options.date_order or "month-first")
    if not model and not options.dates:
        message = "Its counts have only a year. Give a date on which one was made, their start time and their length."
        raise needs_answer(message, "date")

    def date_in(text: str) -> str:
        year = full_year(text)
        if year in options.dates or not model or not re.fullmatch(r"(19|20)\d\d", year):
            return given_date(year, options) or year
        near = dt.date(int(year), model.month, 1) + dt.timedelta(model.day - 1)
        return str(near + dt.timedelta((model.weekday() - near.weekday() + 3) % 7 - 3))

    return relabel(years, date_in)


def given_date(period: str, options: ReadOptions) -> str:
    """The date that the user gave a period. It must be in the year that the period names."""
    date = options.dates.get(period, "")
    named, given = (re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text) for text in (period, date))
    if named and given and named[0] != given[0]:
        raise InputError(f"The date of {quoted(period)} cannot be {quoted(date)}. Give one in {named[0]}.")
    return date


def whole(text: str) -> str:
    value = cells.number(text, mark_groups=not text.endswith("000"))
    return str(int(value)) if value % 1 == 0 and abs(value) < 1e9 else text or "?"


def full_year(text: str) -> str:
    year = whole(text)
    return f"20{year}" if len(year) == 2 else year


def day_numbers(
    dates: pd.Series, long: pd.DataFrame, options: ReadOptions, problems: Problems, weekdays: str = ""
) -> Floats:
    """Days since 1970 for each row, or NaN where the date cannot be read. `weekdays` heads those to check them by."""
    parts = {text: cells.date_parts(text) for text in used(dates)}
    yearless = [text for text, text_parts in parts.items() if text_parts and not cells.has_year(text_parts)]
    if yearless and "year" in long:
        dates = joined([dates, relabel(long["year"], full_year)], "/") if len(yearless) == len(parts) else dates
        parts = {text: cells.date_parts(text) for text in used(dates)}
    elif yearless and options.year is None and len(yearless) > len(parts) / 2:
        raise needs_answer(f"Dates such as {quoted(yearless[0])} have no year. Give the year.", "year")
    readings = {
        order: {
            text: text_parts and cells.calendar_date(text_parts, order, options.year)
            for text, text_parts in parts.items()
        }
        for order in DATE_ORDERS
    }
    reading = readings[options.date_order or _order(readings, dates, long)]
    days = per_label(dates, lambda text: (date - EPOCH).days if (date := reading.get(text)) else np.nan)
    problems.add(np.isnan(days), dates, "is not a date on the calendar. Write it like 2025-09-17.")
    first, last = (dt.date(year, 1, 1) for year in (limits.FIRST_YEAR, dt.date.today().year + 2))
    implausible = (days < (first - EPOCH).days) | (days >= (last - EPOCH).days)
    problems.add(implausible, dates, f"has an implausible year. Give one from {first.year} to {last.year - 1}.")
    if yearless and "year" not in long:
        days = _past_new_year(days, long)
    if weekdays and len(wrong := _wrong_weekdays(reading, dates, long)) > len(reading) // 60 * 6:
        raise needs_answer(
            f"The days of the week do not match the dates: {quoted(wrong[0])} is a {reading[wrong[0]]:%A}. "
            "If the year or the order of the dates is wrong, mend that.",
            "columns",
            read_as("The dates are right", {"columns": {weekdays: {"role": "ignore"}}}),
        )
    days[implausible] = np.nan
    return days


def _past_new_year(days: Floats, long: pd.DataFrame) -> Floats:
    """The days, with dates that have no year carried into the next where they run from December into January."""
    rows, first = np.unique(long["row"].to_numpy(), return_index=True)
    steps = np.diff(days[first])
    turns = np.flatnonzero(steps < -330)
    if len(turns) != 1 or (steps < 0).sum() != 1:
        return days
    note(f"The dates pass New Year at row {rows[turns[0] + 1]}, and were carried into the next year.")
    later = (pd.to_datetime(days, unit="D") + pd.DateOffset(years=1) - pd.Timestamp(EPOCH)).days.to_numpy(float)
    return np.where(long["row"].to_numpy() > rows[turns[0]], later, days)


def _wrong_weekdays(reading: dict[str, dt.date | None], dates: pd.Series, long: pd.DataFrame) -> list[str]:
    """The dates that do not fall on the day of the week named beside them, or in them."""
    if "weekday" in long:
        first = np.unique(codes(dates), return_index=True)[1]
        names = dict(zip(dates.iloc[first].tolist(), long["weekday"].iloc[first].tolist(), strict=True))
    else:
        names = {text: text.partition(" ")[0] for text in reading}
    named = {text: words.numbers_named("weekday", words.fold(name).strip(".,")) for text, name in names.items()}
    return [text for text, days in named.items() if days and (date := reading[text]) and date.weekday() not in days]


def _order(readings: dict[str, dict[str, dt.date | None]], dates: pd.Series, long: pd.DataFrame) -> str:
    """The one order of day, month and year that fits the calendar, the weekdays named, or an unbroken run of days."""
    texts = list(readings["day-first"])
    orders = list(DATE_ORDERS if any(re.fullmatch(r"\d\d-\d\d-\d\d", text) for text in texts) else DATE_ORDERS[:2])
    valid = {order: sum(map(bool, readings[order].values())) for order in orders}
    orders = [order for order in orders if valid[order] == max(valid.values())]
    differing = [text for text in texts if len({readings[order][text] for order in orders}) > 1]
    if not differing:
        return orders[0]
    fitting = [order for order in orders if not _wrong_weekdays(readings[order], dates, long)]
    if len(fitting) == 1:
        return fitting[0]

    def next_days(order: str) -> int:
        return int((np.diff(sorted({date.toordinal() for date in readings[order].values() if date})) == 1).sum())

    best, second = sorted(orders, key=next_days, reverse=True)[:2]
    round_the_clock = len(long) >= 20 * len(texts)
    firsts_of_months = not round_the_clock and all(date and date.day == 1 for date in readings[second].values())
    if next_days(best) >= 2 * next_days(second) + (1 if round_the_clock else 2) and not firsts_of_months:
        note(f"Dates such as {quoted(differing[0])} were read {best}, which makes them run from day to day.")
        return best
    meanings = " or ".join(f"{date.day} {date:%B %Y}" for order in orders if (date := readings[order][differing[0]]))
    row = long["row"][(dates == differing[0]).to_numpy()].iloc[0]
    message = f"Row {row}: {quoted(differing[0])} could be {meanings}. Say whether the day or the month comes first."
    answers = [
        read_as(f"{date.day} {date:%B %Y}", {"date_order": order})
        for order in orders
        if (date := readings[order][differing[0]])
    ]
    raise needs_answer(message, "date_order", *answers)
