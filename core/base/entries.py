"""What a user typed into a form. It is kept as typed, and a fault is named by its field."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from .errors import InputError
from .text import figure, quoted

T = TypeVar("T")
Row = Mapping[str, Any]
FIRST_YEAR, LAST_YEAR = 1990, 2100


class Entries:
    """Reads a form's saved values. A field with a fault reads as blank, and `faults` says why."""

    def __init__(self, saved: Row) -> None:
        self.saved = saved
        self.faults: dict[str, str] = {}

    @contextmanager
    def checking(self, field: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.faults.setdefault(field, str(error))

    def read(self, field: str, parse: Callable[[Any, str], T], label: str) -> T | None:
        if self.saved.get(field) is not None and str(self.saved[field]).strip():
            with self.checking(field):
                return parse(self.saved[field], label)
        return None

    def rows(self, field: str, parse: Callable[[Row], T]) -> list[T]:
        """A grid's rows, less the blank ones. None of them is used while one has a fault."""
        read, faults = [], []
        for number, row in enumerate(self.saved.get(field) or [], 1):
            try:
                read += [parse(row)] if any(row.values()) else []
            except InputError as error:
                faults.append(f"Row {number}: {error}")
        if faults:
            self.faults[field] = "\n".join(faults[:5])
        return [] if faults else read


def filled(value: Any, label: str) -> str:
    if value is None or not str(value).strip():
        raise InputError(f"{label} is blank. Fill it in.")
    return " ".join(str(value).split())


def amount(value: Any, label: str) -> float:
    """A number from zero up."""
    typed = filled(value, label)
    try:
        number = float(re.sub(r"(?<=[0-9]),(?=[0-9]{3}\b)", "", typed))
    except ValueError:
        number = math.nan
    if not abs(number) < 1e12:
        raise InputError(f"{label} cannot be {quoted(typed)}. Give an ordinary number, such as 12.")
    if number < 0:
        raise InputError(f"{label} cannot be {figure(number)}. Give a number that is not negative.")
    return number


def positive(value: Any, label: str) -> float:
    if not (number := amount(value, label)):
        raise InputError(f"{label} cannot be 0. Give a number above zero.")
    return number


def whole(value: Any, label: str) -> int:
    if not (number := amount(value, label)).is_integer():
        raise InputError(f"{label} cannot be {figure(number)}. Give a whole number.")
    return int(number)


def at_least_one(value: Any, label: str) -> int:
    return whole(positive(value, label), label)


def share(value: Any, label: str) -> float:
    """A percentage, as a fraction. A bare 0.7 is refused, since it may mean 70%.

    >>> share("70", "Share"), share("0.5%", "Share")
    (0.7, 0.005)
    """
    typed = filled(value, label)
    percent = amount(typed.removesuffix("%"), label)
    if percent > 100:
        raise InputError(f"{label} cannot be {figure(percent)}%. Give a share from 0 to 100%.")
    if 0 < percent < 1 and not typed.endswith("%"):
        raise InputError(f"{label} is {typed}, which could be {figure(100 * percent)}% or {typed}%. Add the % sign.")
    return percent / 100


def date(value: Any, label: str) -> dt.date:
    try:
        day = dt.date.fromisoformat(filled(value, label))
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{label} cannot be {quoted(value)}. Write the year first, as in 2025-09-17.") from None
    year(day.year, f"The year of {label[0].lower()}{label[1:]}")
    return day


def year(value: Any, label: str) -> int:
    if not FIRST_YEAR <= (number := whole(value, label)) <= LAST_YEAR:
        raise InputError(f"{label} cannot be {number}. Give one from {FIRST_YEAR} to {LAST_YEAR}.")
    return number
