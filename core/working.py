"""What a method is given and what it returns. Steps are data, which each page or report draws in its own way."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from .days import Days
from .settings import Settings
from .tables import Floats


class Step(NamedTuple):
    """One line of the working: what it gives, the result, the arithmetic, and where its factor comes from."""

    what: str
    value: float
    how: str = ""
    source: str = ""


class Profile(NamedTuple):
    """The shape of travel. Anything not known is NaN.

    `hours` holds each hour's share of a weekday (row 0) and of a weekend day (row 1). `weekdays` (Monday first) and
    `months` are relative to the average day.
    """

    hours: Floats
    weekdays: Floats
    months: Floats


@dataclass(frozen=True)
class Case:
    """The counts of one site and mode in one year, with the settings in force there."""

    days: Days
    year: int
    settings: Settings
    pattern: str
    position: tuple[float, float] | None = None


@dataclass
class Expansion:
    """A method's answer. Where the method does not apply, the figures are NaN and the first note says why."""

    aadt: float = math.nan
    annual: float = math.nan
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def no_estimate(reason: str) -> Expansion:
    return Expansion(notes=[reason])
