"""What a method is given and what it returns. Steps are data, which each page or report draws in its own way."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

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


class Basis(NamedTuple):
    """What a figure's factors rest on, which its range depends on."""

    counters: int = 0
    other_dates: bool = False  # the counters did not run on the dates counted
    provisional: bool = False  # their twelve months are not yet a calendar year
    disagreement: float = 0.0  # the variance, in logs, among the peers behind its factors
    library_hours: float = 0.0  # the library's part in the factor for the hours
    strangeness: float = 0.0  # how many steps the climate is from any in the library
    known_weather: float = 0.0  # the part of the days whose weather a record gave
    of_its_year: float = 1.0  # the part of a provisional figure's twelve months that lie in its own year


class Mean(NamedTuple):
    """The peers of one kind behind a factor, of which they make up `part`. Their `weights` add up to 1."""

    factor: str
    source: str
    names: list[str]
    weights: Floats
    values: Floats
    part: float = 1.0


class Calculation(NamedTuple):
    """How a figure was reached: its steps, the shape of travel that they assume, and the peers behind them."""

    steps: Sequence[Step] = ()
    profile: AssumedProfile | None = None
    means: Sequence[Mean] = ()


@dataclass(frozen=True)
class Expansion:
    """A method's answer. Where the method does not apply, the figures are NaN and the first note says why.

    `explain` makes the calculation, which is done only when someone looks at it.
    """

    aadt: float = math.nan
    annual: float = math.nan
    explain: Callable[[], Calculation] = Calculation
    notes: Sequence[str] = ()
    basis: Basis = field(default_factory=Basis)
    questions: Sequence[Question] = ()
    otherwise: float = math.nan  # the figure under the other answer to a question about a counter

    @cached_property
    def calculation(self) -> Calculation:
        return self.explain()

    @property
    def steps(self) -> Sequence[Step]:
        return self.calculation.steps

    @property
    def profile(self) -> AssumedProfile | None:
        return self.calculation.profile

    def with_notes(self, notes: Sequence[str]) -> "Expansion":
        return replace(self, notes=[*self.notes, *notes]) if notes else self

    @property
    def is_doubted(self) -> bool:
        """Whether the answer to a question about its counts would change the figure."""
        return any(question.is_about_counts for question in self.questions)
