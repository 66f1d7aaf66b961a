"""The parts of dates that the methods need."""

from calendar import isleap

import numpy as np
import numpy.typing as npt

from .arrays import Floats, Ints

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


def weekday(dates: Dates) -> Ints:
    """Each date's day of the week, where Monday is 0."""
    return (dates.astype("datetime64[D]").astype(np.int64) + 3) % 7


def month(dates: Dates) -> Ints:
    """Each date's month, where January is 0."""
    return dates.astype("datetime64[M]").astype(np.int64) % 12


def year(dates: Dates) -> Ints:
    return dates.astype("datetime64[Y]").astype(np.int64) + 1970


def year_parts(dates: Dates) -> Floats:
    """How far through its year each date is, from 0 on 1 January to 1."""
    return np.asarray(((dates - dates.astype("datetime64[Y]")).astype(np.int64) + 0.5) / 365.25)


def days_of(year: int) -> Dates:
    return np.arange(np.datetime64(f"{year}-01-01"), np.datetime64(f"{year + 1}-01-01"))


def days_in(year: int) -> int:
    return 366 if isleap(year) else 365


def northern_month(months: Ints, hemisphere: str) -> Ints:
    """The months whose season these have north of the equator."""
    return (months + 6) % 12 if hemisphere == "south" else months
