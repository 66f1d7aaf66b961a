"""One figure: a method's answer for a case, with its range."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np
import pandas as pd

from . import annual, calendar, days_off, ranges
from .days import Days
from .evidence import Evidence
from .methods import METHODS
from .places import Places
from .questions import Choice, Question
from .ranges import Errors, Range
from .settings import PATTERNS
from .text import quoted
from .working import Basis, Case, Expansion, Step

MEASURED, GIVEN = "measured", "given"
PLAIN_WORKING_DAY = 0.05  # of the way to a day off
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


def case_of(days: Days, year: int, places: Places, pattern: str) -> Case:
    """`pattern` is the one that the site's counts show."""
    details, settings = places.sites.get(days.site, {}), places.settings_at(days.site, days.mode)
    place = places.of(days.site)
    if pattern not in PATTERNS and settings.default_pattern and not settings.pattern:
        settings = replace(settings, pattern=settings.default_pattern)
    return Case(
        days, year, settings, settings.pattern or pattern, place, details.get("group"), details.get("parent", "")
    )


def none(case: Case, method: str, *reasons: str, questions: Sequence[Question] = ()) -> Estimate:
    working = Expansion(notes=list(reasons), questions=list(questions))
    return Estimate(case, method, working, Range(math.nan, math.nan, math.nan))


def measured(case: Case, days: Days, caveats: Sequence[str] = ()) -> Estimate:
    """The average of a counter's own days. With caveats, they are its latest twelve months and not the year."""
    working = annual.measured(days, case.year)
    if working is None:
        return none(case, MEASURED, "A weekday is missing in some month.")
    of_its_year = float(np.mean(calendar.year(days.dates) == case.year))
    working.notes[:0], working.basis = caveats, Basis(provisional=bool(caveats), of_its_year=of_its_year)
    errors, at = ranges.built_in()["best"], ranges.TRAITS.index("provisional")
    down, up = (
        math.sqrt(ranges.Z**2 * annual.gap_variance(days) + bool(caveats) * side[at])
        for side in (errors.below, errors.above)
    )
    return Estimate(
        case, MEASURED, working, Range(working.aadt, working.aadt / math.exp(down), working.aadt * math.exp(up))
    )


def given(case: Case, aadt: float) -> Estimate:
    """An annual average from a file, of whose accuracy nothing is known."""
    if math.isnan(aadt):
        return none(case, GIVEN, "Two files give different annual volumes for it. Remove one of them.")
    note = "It is the annual volume as a file gave it, so it has no range."
    working = Expansion(aadt, aadt * len(calendar.days_of(case.year)), [Step("Average day", aadt, "As given")], [note])
    return Estimate(case, GIVEN, working, Range(aadt, aadt, aadt))


def _where_is_it(case: Case, evidence: Evidence) -> Question | None:
    """Asked only where the answer would change the figure: by its season, or by a holiday that much of it fell on."""
    place, days = case.place, case.days
    if place.is_lost:
        text = f"The other sites lie on both sides of the equator. Where is {quoted(days.site)}?"
        return Question(text, is_about_place=True)
    offs = [days_off.working_days(days.dates, code).off for code in place.countries] if len(place.countries) > 1 else []
    if not place.countries and place.hemisphere == "south":  # so the holidays of the United States are not its own
        offs = [case.when.off, (case.when.weekday >= days_off.SATURDAY).astype(float)]
    if not offs:
        return None
    is_disputed = (np.max(offs, axis=0) >= days_off.TAKEN_OFF) & (np.min(offs, axis=0) < PLAIN_WORKING_DAY)
    if 4 * days.cover[is_disputed].sum() < days.hours_counted:
        return None
    if (local := evidence.nearest(case)) and local.covers(case):  # the counters show whether people had the day off
        return None
    codes = [code for code in place.countries if not any(own.startswith(f"{code}-") for own in place.countries)]
    choices = tuple(Choice(code, f"--country {code}", details={days.site: {"country": code}}) for code in codes)
    text = (
        f"The count fell on a day that is a holiday in some places only. Whose holidays apply at {quoted(days.site)}?"
    )
    return Question(text, choices, is_about_place=not place.position)


def estimate(case: Case, method: str, evidence: Evidence) -> Estimate:
    if question := _where_is_it(case, evidence):
        return none(case, method, "It waits on a question about where the site is.", questions=[question])
    working = METHODS[method].expand(case, evidence)
    if math.isnan(working.aadt):
        return none(case, method, *working.notes, questions=working.questions)
    errors = ranges.built_in()[ranges.errors_name(METHODS[method].errors, working.basis)]
    has = ranges.traits(case, working.basis)
    if working.aadt > 0:
        counted = case.days.totals.sum()
        # Sites that lean on the same few counters share those counters' quirks, which no test on counters can show.
        of_counters = 1 / (1 + math.sqrt(working.basis.counters)) if working.basis.counters else 0
        shared = max(errors.shared, of_counters) * ranges.part_beyond_chance(counted, has, errors)
        middle, low, high = ranges.around(working.aadt, counted, has, errors)
        times = working.otherwise / middle
        reach = Range(middle, low * np.fmin(times, 1), high * np.fmax(times, 1))
        return Estimate(case, method, working, reach, errors, shared)
    one = replace(case, days=replace(case.days, count=case.days.cover / case.days.cover.sum()))
    working.notes.append("Nobody passed in these hours, which does not mean that nobody ever does.")
    return Estimate(
        case, method, working, ranges.above_zero(METHODS[method].expand(one, evidence).aadt, has, errors), errors
    )


def total(estimates: Iterable[Estimate]) -> Range:
    """The sum of those that have a figure."""
    known = [own for own in estimates if own.has_figure]
    return ranges.total([own.range for own in known], [own.shared for own in known])


def as_table(estimates: Iterable[Estimate], ask: Callable[[Question], str] = attrgetter("text")) -> pd.DataFrame:
    """`ask` writes each open question into the note."""
    rows = [
        (
            *(own.case.days.site, own.case.days.mode, own.case.year, own.method, own.case.pattern),
            *(*own.range, own.working.annual, " ".join([*own.working.notes, *map(ask, own.working.questions)])),
            *(len(own.case.days.dates), own.case.days.hours_counted, float(np.sum(own.case.days.totals))),
        )
        for own in estimates
    ]
    return pd.DataFrame(rows, columns=[*COLUMNS, "days", "hours", "counted"])
