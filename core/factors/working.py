"""What a method is given and what it returns. Steps are data, which each page or report draws in its own way."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base import Floats, Question

# The working lists each day up to this many.
LISTED_DAYS = 14
# The factors of Screenline's own method: what each is called, and what it is.
FACTORS = {
    "hours": ("Hours and days counted", "how many days' worth of trips these hours usually carry"),
    "season": ("Time of year", "how busy these dates usually are, where 1 is the year's average"),
    "weather": ("Weather on the day", "how busy such weather makes it, where 1 is the usual weather for the dates"),
    "conditions": ("Weather and events", "how busy the counters were in the same hours, where 1 is their usual"),
}


class Step(NamedTuple):
    """One line of the working: what it gives, the result, the arithmetic, and where its factor comes from."""

    what: str
    value: float
    how: str = ""
    source: str = ""


class AssumedProfile(NamedTuple):
    """The shape of travel. Anything not known is NaN.

    `hours` holds each hour's share of a weekday (row 0) and of a weekend day (row 1). `weekdays` (Monday first) and
    `months` are relative to the average day.
    """

    hours: Floats
    weekdays: Floats
    months: Floats


@dataclass(frozen=True)
class Basis:
    """What a figure's factors rest on, which its range depends on.

    `disagreement` is a variance in logs. So are `holiday`, from not knowing how many had the day off, and `weather`,
    from not knowing one day's.
    `library_hours` is the library's part in the factor for the hours, and `strangeness` is its `LocalLibrary`'s.
    `known_weather` is the part of the days whose weather a record gave.
    """

    counters: int = 0
    other_dates: bool = False
    provisional: bool = False
    disagreement: float = 0.0
    library_hours: float = 0.0
    strangeness: float = 0.0
    known_weather: float = 0.0
    holiday: float = 0.0
    weather: float = 0.0
    of_its_year: float = 1.0  # the part of a provisional figure's twelve months that lie in its own year


@dataclass(frozen=True, eq=False)
class Mean:
    """A weighted mean over counters or profiles. It makes up `part` of its factor."""

    factor: str
    source: str
    names: list[str]
    weights: Floats
    values: Floats
    part: float = 1.0
    in_logs: bool = False

    @cached_property
    def value(self) -> float:
        return float(np.exp(self.weights @ np.log(self.values)) if self.in_logs else self.weights @ self.values)


@dataclass
class Expansion:
    """A method's answer. Where the method does not apply, the figures are NaN and the first note says why."""

    aadt: float = math.nan
    annual: float = math.nan
    steps: list[Step] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    profile: AssumedProfile | None = None
    basis: Basis = field(default_factory=Basis)
    means: list[Mean] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    otherwise: float = math.nan  # the figure under the other answer to a question about a counter

    @property
    def is_doubted(self) -> bool:
        """Whether the answer to a question about its counts would change the figure."""
        return any(question.is_about_counts for question in self.questions)
