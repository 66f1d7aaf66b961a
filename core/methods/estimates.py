"""One figure: a method's answer for one site's year, with its range."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np
import pandas as pd

from ..base import Choice, Question, calendar, days_off, quoted
from ..counts import HourlyCounts
from ..factors import Basis, Expansion, ReferenceData, SiteYear, Step, annual
from . import ranges
from .ranges import Errors, Range
from .table import METHODS

MEASURED, GIVEN = "measured", "given"
PLAIN_WORKING_DAY = 0.05  # of the way to a day off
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


def none(site_year: SiteYear, method: str, *reasons: str, questions: Sequence[Question] = ()) -> Estimate:
    working = Expansion(notes=list(reasons), questions=list(questions))
    return Estimate(site_year, method, working, Range(math.nan, math.nan, math.nan))


def held(estimate: Estimate, reason: str, questions: Sequence[Question] = ()) -> Estimate:
    """The same site's year with no figure, until its questions and these further ones are answered."""
    waiting = none(estimate.site_year, estimate.method, reason, questions=[*estimate.working.questions, *questions])
    return replace(waiting, is_held=True)


def measured(site_year: SiteYear, days: HourlyCounts, caveats: Sequence[str] = ()) -> Estimate:
    """The average of a counter's own days. With caveats, they are its latest twelve months and not the year."""
    working = annual.measured(days, site_year.year)
    if working is None:
        return none(site_year, MEASURED, "A weekday is missing in some month.")
    of_its_year = float(np.mean(calendar.year(days.dates) == site_year.year))
    working.notes[:0], working.basis = caveats, Basis(provisional=bool(caveats), of_its_year=of_its_year)
    errors, at = ranges.built_in()["best"], ranges.TRAITS.index("provisional")
    down, up = (
        math.sqrt(ranges.Z**2 * annual.gap_variance(days) + bool(caveats) * side[at])
        for side in (errors.below, errors.above)
    )
    return Estimate(
        site_year, MEASURED, working, Range(working.aadt, working.aadt / math.exp(down), working.aadt * math.exp(up))
    )


def given(site_year: SiteYear, aadt: float) -> Estimate:
    """An annual average from a file, of whose accuracy nothing is known."""
    if math.isnan(aadt):
        return none(
            site_year,
            GIVEN,
            "Two files give different annual volumes for it, or one of its sides has none. Check those files.",
        )
    note = "It is the annual volume as a file gave it, so it has no range."
    working = Expansion(
        aadt, aadt * len(calendar.days_of(site_year.year)), [Step("Average day", aadt, "As given")], [note]
    )
    return Estimate(site_year, GIVEN, working, Range(aadt, aadt, aadt))


def _where_is_it(site_year: SiteYear, reference: ReferenceData) -> Question | None:
    """Asked only where the answer would change the figure: by its season, or by a holiday that much of it fell on."""
    place, days = site_year.place, site_year.days
    if place.is_lost:
        text = f"The other sites lie on both sides of the equator. Where is {quoted(days.site)}?"
        return Question(text, is_about_place=True)
    offs = [days_off.working_days(days.dates, code).off for code in place.countries] if len(place.countries) > 1 else []
    if not place.countries and place.hemisphere == "south":  # so the holidays of the United States are not its own
        offs = [site_year.day_types.off, (site_year.day_types.weekday >= days_off.SATURDAY).astype(float)]
    if not offs:
        return None
    is_disputed = (np.max(offs, axis=0) >= days_off.TAKEN_OFF) & (np.min(offs, axis=0) < PLAIN_WORKING_DAY)
    if 4 * days.cover[is_disputed].sum() < days.hours_counted:
        return None
    if (town := reference.nearest(site_year)) and town.covers(
        site_year
    ):  # the counters show whether people had the day off
        return None
    codes = [code for code in place.countries if not any(country.startswith(f"{code}-") for country in place.countries)]
    choices = tuple(Choice(code, f"--country {code}", details={days.site: {"country": code}}) for code in codes)
    text = (
        f"The count fell on a day that is a holiday in some places only. Whose holidays apply at {quoted(days.site)}?"
    )
    return Question(text, choices, is_about_place=not place.whereabouts)


def estimate(site_year: SiteYear, method: str, reference: ReferenceData) -> Estimate:
    if question := _where_is_it(site_year, reference):
        return none(site_year, method, "It waits on a question about where the site is.", questions=[question])
    usable, left_out = METHODS[method].usable(site_year, reference)
    if not len(usable.days.dates):
        return none(site_year, method, *left_out)
    site_year = usable
    working = METHODS[method].apply(site_year, reference)
    working.notes += left_out
    if math.isnan(working.aadt):
        return none(site_year, method, *working.notes, questions=working.questions)
    errors = ranges.built_in()[METHODS[method].errors_for(working.basis)]
    has = ranges.traits(site_year, working.basis)
    if working.aadt > 0:
        counted = site_year.days.totals.sum()
        # Sites that lean on the same few counters share those counters' quirks, which no test on counters can show.
        of_counters = 1 / (1 + math.sqrt(working.basis.counters)) if working.basis.counters else 0
        shared = max(errors.shared, of_counters) * ranges.part_beyond_chance(counted, has, errors)
        middle, low, high = ranges.around(working.aadt, counted, has, errors)
        times = working.otherwise / middle
        reach = Range(middle, low * np.fmin(times, 1), high * np.fmax(times, 1))
        return Estimate(site_year, method, working, reach, errors, shared)
    one = replace(site_year, days=replace(site_year.days, count=site_year.days.cover / site_year.days.cover.sum()))
    working.notes.append("Nobody passed in these hours, which does not mean that nobody ever does.")
    return Estimate(
        site_year, method, working, ranges.above_zero(METHODS[method].apply(one, reference).aadt, has, errors), errors
    )


def total(estimates: Iterable[Estimate]) -> Range:
    """The sum of those that have a figure."""
    known = [estimate for estimate in estimates if estimate.has_figure]
    return ranges.total([estimate.range for estimate in known], [estimate.shared for estimate in known])


def as_table(estimates: Iterable[Estimate], ask: Callable[[Question], str] = attrgetter("text")) -> pd.DataFrame:
    """`ask` writes each open question into the note."""
    rows = [
        (
            *(
                estimate.site_year.days.site,
                estimate.site_year.days.mode,
                estimate.site_year.year,
                estimate.method,
                estimate.site_year.pattern,
            ),
            *(
                *estimate.range,
                estimate.working.annual,
                " ".join([*estimate.working.notes, *map(ask, estimate.working.questions)]),
            ),
            *(
                len(estimate.site_year.days.dates),
                estimate.site_year.days.hours_counted,
                float(np.sum(estimate.site_year.days.totals)),
            ),
        )
        for estimate in estimates
    ]
    return pd.DataFrame(rows, columns=[*COLUMNS, "days", "hours", "counted"])
