"""One figure: a method's answer for one site's year, with its range."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import attrgetter

import numpy as np
import pandas as pd

from ..base import Choice, Question, calendar, days_off, quoted, rounded
from ..counts import HourlyCounts
from ..factors import Basis, Calculation, Expansion, ReferenceData, SiteYear, Step, annual
from . import ranges
from .ranges import Errors, Range
from .table import METHODS

MEASURED, GIVEN = "measured", "given"
PLAIN_WORKING_DAY = 0.05  # of the way to a day off
# Where one answer gives over this many times another's figure, no range between them is an estimate.
FARTHEST_APART = 2
COLUMNS = ["site", "mode", "year", "method", "pattern", "aadt", "low", "high", "annual", "note"]


@dataclass(frozen=True, eq=False)
class Estimate:
    """`errors` is None for a measured average, and where the method does not apply."""

    site_year: SiteYear
    method: str
    working: Expansion
    range: Range
    errors: Errors | None = None
    shared: float = 0.0  # the part of its variance that other sites have in common
    is_held: bool = False  # it has no figure until a question is answered, by any method

    @property
    def aadt(self) -> float:
        return self.working.aadt

    @property
    def has_figure(self) -> bool:
        return math.isfinite(self.aadt)

    def with_notes(self, notes: Sequence[str]) -> "Estimate":
        return replace(self, working=self.working.with_notes(notes)) if notes else self


def none(site_year: SiteYear, method: str, *reasons: str, questions: Sequence[Question] = ()) -> Estimate:
    working = Expansion(notes=list(reasons), questions=list(questions))
    return Estimate(site_year, method, working, Range(math.nan, math.nan, math.nan))


def held(estimate: Estimate, reason: str, questions: Sequence[Question] = ()) -> Estimate:
    """The same site's year with no figure, until its questions and these further ones are answered."""
    waiting = none(estimate.site_year, estimate.method, reason, questions=[*estimate.working.questions, *questions])
    return replace(waiting, is_held=True)


def are_far_apart(figures: Iterable[float]) -> bool:
    """Whether one figure is over twice another. An answer that leaves no figure is not compared.

    >>> are_far_apart([71, 2010]), are_far_apart([900, 1700, math.nan])
    (True, False)
    """
    known = [figure for figure in figures if not math.isnan(figure)]
    return bool(known) and max(known) > FARTHEST_APART * min(known)


def held_between(estimate: Estimate, figures: Iterable[float]) -> Estimate:
    """The same site's year with no figure, and a note of what the answers to its questions give."""
    known = [figure for figure in figures if not math.isnan(figure)]
    between = f"from about {rounded(min(known))} to about {rounded(max(known))} a day"
    return held(estimate, f"It waits on a question, whose answers give {between}.")


def measured(site_year: SiteYear, days: HourlyCounts, caveats: Sequence[str] = ()) -> Estimate:
    """The average of a counter's own days. With caveats, they are its latest twelve months and not the year."""
    working = annual.measured(days, site_year.year)
    if working is None:
        return none(site_year, MEASURED, "A weekday is missing in some month.")
    of_its_year = float(np.mean(calendar.year(days.dates) == site_year.year))
    basis = Basis(provisional=bool(caveats), of_its_year=of_its_year)
    working = replace(working, notes=[*caveats, *working.notes], basis=basis)

    errors = ranges.built_in()["best"]
    has = basis.provisional * (np.array(ranges.TRAITS) == "provisional")
    of_gaps = ranges.Z**2 * annual.gap_variance(days)
    low = working.aadt / math.exp(math.sqrt(of_gaps + errors.below @ has))
    high = working.aadt * math.exp(math.sqrt(of_gaps + errors.above @ has))
    return Estimate(site_year, MEASURED, working, Range(working.aadt, low, high))


def given(site_year: SiteYear, aadt: float) -> Estimate:
    """An annual average from a file, of whose accuracy nothing is known."""
    if math.isnan(aadt):
        return none(
            site_year,
            GIVEN,
            "Two files give different annual volumes for it, or one of its sides has none. Check those files.",
        )
    note = "It is the annual volume as a file gave it, so it has no range."
    explain = partial(Calculation, [Step("Average day", aadt, "As given")])
    working = Expansion(aadt, aadt * calendar.days_in(site_year.year), explain, [note])
    return Estimate(site_year, GIVEN, working, Range(aadt, aadt, aadt))


def _where_is_it(site_year: SiteYear, reference: ReferenceData) -> Question | None:
    """Asked only where the answer would change the figure: by its season, or by a holiday that much of it fell on."""
    place, days = site_year.place, site_year.days
    if place.is_lost:
        text = f"The other sites lie on both sides of the equator. Where is {quoted(days.site)}?"
        return Question(text, is_about_place=True)
    offs = []
    if len(place.countries) > 1:
        offs = [days_off.working_days(days.dates, code).off for code in place.countries]
    if not place.countries and place.hemisphere == "south":  # so the holidays of the United States are not its own
        offs = [site_year.day_types.off, (site_year.day_types.weekday >= days_off.SATURDAY).astype(float)]
    if not offs:
        return None
    is_disputed = (np.max(offs, axis=0) >= days_off.TAKEN_OFF) & (np.min(offs, axis=0) < PLAIN_WORKING_DAY)
    if 4 * days.cover[is_disputed].sum() < days.hours_counted:
        return None
    # The counters show whether people had the day off.
    if (town := reference.nearest(site_year)) and town.covers(site_year):
        return None
    codes = [code for code in place.countries if not any(country.startswith(f"{code}-") for country in place.countries)]
    choices = tuple(Choice(code, f"--country {code}", details={days.site: {"country": code}}) for code in codes)
    text = (
        f"The count fell on a day that is a holiday in some places only. Whose holidays apply at {quoted(days.site)}?"
    )
    return Question(text, choices, is_about_place=not place.whereabouts)


def estimate(site_year: SiteYear, method: str, reference: ReferenceData) -> Estimate:
    """One count's figure and range by a method."""
    return estimate_all([site_year], method, reference)[0]


def estimate_all(site_years: Sequence[SiteYear], method: str, reference: ReferenceData) -> list[Estimate]:
    """Each count's figure and range by a method, or the reason that it has none."""
    estimates: dict[int, Estimate] = {}
    usable: dict[int, SiteYear] = {}
    left_out: dict[int, list[str]] = {}
    for n, site_year in enumerate(site_years):
        if question := _where_is_it(site_year, reference):
            reason = "It waits on a question about where the site is."
            estimates[n] = none(site_year, method, reason, questions=[question])
            continue
        what_is_left, left_out[n] = METHODS[method].usable(site_year, reference)
        if len(what_is_left.days.dates):
            usable[n] = what_is_left
        else:
            estimates[n] = none(site_year, method, *left_out[n])

    workings = dict(zip(usable, METHODS[method].expand(list(usable.values()), reference), strict=True))
    by_errors: dict[str, dict[int, Expansion]] = {}
    for n, working in workings.items():
        working = working.with_notes(left_out[n])
        if math.isnan(working.aadt):
            estimates[n] = none(usable[n], method, *working.notes, questions=working.questions)
        else:
            by_errors.setdefault(METHODS[method].errors_for(working.basis), {})[n] = working
    for name, its in by_errors.items():
        with_ranges = _with_ranges([usable[n] for n in its], list(its.values()), method, name, reference)
        estimates.update(zip(its, with_ranges, strict=True))
    return [estimates[n] for n in range(len(site_years))]


def _with_ranges(
    site_years: list[SiteYear], workings: list[Expansion], method: str, errors_name: str, reference: ReferenceData
) -> Iterator[Estimate]:
    errors = ranges.built_in()[errors_name]
    has = ranges.traits(site_years, [working.basis for working in workings])
    counted = np.array([site_year.days.people for site_year in site_years])
    lows, highs = ranges.around(np.array([working.aadt for working in workings]), counted, has, errors)
    # Sites that lean on the same few counters share those counters' quirks, which no test on counters can show.
    counters = np.array([working.basis.counters for working in workings])
    of_counters = np.where(counters > 0, 1 / (1 + np.sqrt(counters)), 0)
    shared = np.maximum(errors.shared, of_counters) * ranges.part_beyond_chance(counted, has, errors)

    for n, (site_year, working) in enumerate(zip(site_years, workings, strict=True)):
        if working.aadt == 0:
            reach = ranges.above_zero(_one_person(site_year, method, reference), has[n], errors)
            nobody = "Nobody passed in these hours, which does not mean that nobody ever does."
            yield Estimate(site_year, method, working.with_notes([nobody]), reach, errors)
            continue
        reach = Range(working.aadt, float(lows[n]), float(highs[n]))
        estimate = Estimate(site_year, method, working, reach, errors, float(shared[n]))
        yield estimate if math.isnan(working.otherwise) else _allowing_for_both(estimate)


def _one_person(site_year: SiteYear, method: str, reference: ReferenceData) -> float:
    """The average day that a count of one person in the same hours would give."""
    cover = site_year.days.cover
    one = replace(site_year, days=replace(site_year.days, count=cover / cover.sum()))
    return METHODS[method].expand([one], reference)[0].aadt


def _allowing_for_both(estimate: Estimate) -> Estimate:
    """The estimate with a range for either answer about its one counter, or no figure if they are far apart."""
    figures = estimate.aadt, estimate.working.otherwise
    if are_far_apart(figures):
        return held_between(estimate, figures)
    middle, low, high = estimate.range
    return replace(estimate, range=Range(middle, low * min(figures) / middle, high * max(figures) / middle))


def total(estimates: Iterable[Estimate]) -> Range:
    """The sum of those that have a figure."""
    known = [estimate for estimate in estimates if estimate.has_figure]
    return ranges.total([estimate.range for estimate in known], [estimate.shared for estimate in known])


def as_table(estimates: Iterable[Estimate], ask: Callable[[Question], str] = attrgetter("text")) -> pd.DataFrame:
    """A row for each estimate. `ask` writes each open question into the note."""
    rows = []
    for estimate in estimates:
        site_year, working = estimate.site_year, estimate.working
        days = site_year.days
        note = " ".join([*working.notes, *map(ask, working.questions)])
        figures = *estimate.range, working.annual
        counted = len(days.dates), days.hours_counted, days.people
        rows.append((*site_year.key, estimate.method, site_year.pattern, *figures, note, *counted))
    return pd.DataFrame(rows, columns=[*COLUMNS, "days", "hours", "counted"])
