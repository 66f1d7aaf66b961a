"""One figure: a method's answer for a case, with its range."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from . import annual, ranges
from .days import Days
from .evidence import Evidence
from .methods import METHODS
from .ranges import Errors, Range
from .settings import Settings
from .sites import position_of
from .working import Basis, Case, Expansion

MEASURED = "measured"
COLUMNS = ["site", "mode", "year", "method", "pattern", "aadt", "low", "high", "annual", "note"]


@dataclass(frozen=True, eq=False)
class Estimate:
    """`errors` is None for a measured average, and where the method does not apply."""

    case: Case
    method: str
    working: Expansion
    range: Range
    errors: Errors | None = None
    shared: float = 0.0  # the part of its variance that other sites have in common

    @property
    def aadt(self) -> float:
        return self.working.aadt

    @property
    def has_figure(self) -> bool:
        return math.isfinite(self.aadt)


def case_of(days: Days, year: int, details: dict[str, Any], project: Settings, pattern: str) -> Case:
    """`details` is the site's entry in the sites table, and `pattern` the one that its counts show."""
    settings = project.at(details, days.mode)
    pattern = settings.pattern or pattern
    return Case(days, year, settings, pattern, position_of(details), details.get("group"), details.get("parent", ""))


def none(case: Case, method: str, *reasons: str) -> Estimate:
    return Estimate(case, method, Expansion(notes=list(reasons)), Range(math.nan, math.nan, math.nan))


def measured(case: Case, days: Days, caveats: Sequence[str] = ()) -> Estimate:
    """The average of a counter's own days. With caveats, they are its latest twelve months and not the year."""
    working = annual.measured(days, case.year)
    if working is None:
        return none(case, MEASURED, "A weekday is missing in some month.")
    working.notes[:0], working.basis = caveats, Basis(provisional=bool(caveats))
    errors, at = ranges.built_in()["best"], ranges.TRAITS.index("provisional")
    down, up = (
        math.sqrt(ranges.Z**2 * annual.gap_variance(days) + bool(caveats) * side[at])
        for side in (errors.below, errors.above)
    )
    return Estimate(
        case, MEASURED, working, Range(working.aadt, working.aadt / math.exp(down), working.aadt * math.exp(up))
    )


def estimate(case: Case, method: str, evidence: Evidence) -> Estimate:
    working = METHODS[method].expand(case, evidence)
    if math.isnan(working.aadt):
        return none(case, method, *working.notes)
    errors = ranges.errors_of(method, working.basis)
    has = ranges.traits(case, working.basis)
    if working.aadt > 0:
        counted = case.days.totals.sum()
        # Sites that lean on the same few counters share those counters' quirks, which no test on counters can show.
        of_counters = 1 / (1 + math.sqrt(working.basis.counters)) if working.basis.counters else 0
        shared = max(errors.shared, of_counters) * ranges.part_beyond_chance(counted, has, errors)
        return Estimate(case, method, working, ranges.around(working.aadt, counted, has, errors), errors, shared)
    one = replace(case, days=replace(case.days, count=case.days.cover / case.days.cover.sum()))
    working.notes.append("Nobody passed in these hours, which does not mean that nobody ever does.")
    return Estimate(
        case, method, working, ranges.above_zero(METHODS[method].expand(one, evidence).aadt, has, errors), errors
    )


def total(estimates: Iterable[Estimate]) -> Range:
    """The sum of those that have a figure."""
    known = [own for own in estimates if own.has_figure]
    return ranges.total([own.range for own in known], [own.shared for own in known])


def as_table(estimates: Iterable[Estimate]) -> pd.DataFrame:
    rows = [
        (
            *(own.case.days.site, own.case.days.mode, own.case.year, own.method, own.case.pattern),
            *(*own.range, own.working.annual, " ".join(own.working.notes)),
            *(len(own.case.days.dates), own.case.days.hours_counted, float(np.sum(own.case.days.totals))),
        )
        for own in estimates
    ]
    return pd.DataFrame(rows, columns=[*COLUMNS, "days", "hours", "counted"])
