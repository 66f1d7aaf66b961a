"""Holidays, and the parts of dates that the methods need."""

import datetime as dt
from functools import lru_cache

import numpy as np
import numpy.typing as npt

from .errors import InputError
from .tables import Flags, Ints
from .text import quoted

Dates = npt.NDArray[np.datetime64]
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
)


@lru_cache(1024)
def holiday_names(country: str, year: int) -> dict[dt.date, str]:
    """Public holidays, for a code such as "US" or, with a state or province, "CA-QC"."""
    import holidays

    code, _, region = country.upper().partition("-")
    try:
        return dict(holidays.country_holidays(code, subdiv=region or None, years=year))
    except (NotImplementedError, TypeError):
        raise InputError(f"No holidays are known for {quoted(country)}. Use a code such as US, NZ or CA-QC.") from None


def is_holiday(dates: Dates, country: str) -> Flags:
    days: list[dt.date] = dates.astype("datetime64[D]").tolist()
    return np.array([day in holiday_names(country, day.year) for day in days], bool)


def weekday(dates: Dates) -> Ints:
    """Monday is 0."""
    return (dates.astype("datetime64[D]").astype(np.int64) + 3) % 7


def month(dates: Dates) -> Ints:
    """January is 0."""
    return dates.astype("datetime64[M]").astype(np.int64) % 12


def year(dates: Dates) -> Ints:
    return dates.astype("datetime64[Y]").astype(np.int64) + 1970


def days_of(year: int) -> Dates:
    return np.arange(np.datetime64(f"{year}-01-01"), np.datetime64(f"{year + 1}-01-01"))


def northern_month(months: Ints, hemisphere: str) -> Ints:
    """The months whose season these have north of the equator."""
    return (months + 6) % 12 if hemisphere == "south" else months
