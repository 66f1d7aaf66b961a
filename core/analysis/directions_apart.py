"""A site whose two directions were never counted together. Each is expanded by itself, and the two are added."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..base import figure, listed, quoted
from ..checks import CleanCounts, Decision, RawCounts
from ..counts import OPPOSITES, HourlyCounts, as_counts
from ..factors import Calculation, ReferenceData, SiteYear, Step
from ..methods import Estimate, Range, estimates
from .open_questions import with_open_questions

CURE = "Count both directions together, or at the same hours on like days."


def estimate(site_year: SiteYear, method: str, clean: CleanCounts, reference: ReferenceData) -> Estimate:
    key = site_year.days.site, site_year.days.mode
    counts = clean.raw.counts
    rows = counts[(counts["site"] == key[0]) & (counts["mode"] == key[1]) & (counts["start"].dt.year == site_year.year)]
    # Each is checked as a site of its own would be.
    by_direction = {
        str(way): RawCounts(as_counts(way_rows.assign(lacks_a_side=False)))
        for way, way_rows in rows.groupby("direction", observed=True)
    }

    def each(decisions: Sequence[Decision]) -> dict[str, CleanCounts]:
        decided = [*decisions, *clean.decisions]
        return {way: CleanCounts(raw, decided, clean.adjustments) for way, raw in by_direction.items()}

    def added(decisions: Sequence[Decision]) -> Estimate:
        return _added(
            site_year,
            method,
            {way: way_counts.series.get(key) for way, way_counts in each(decisions).items()},
            reference,
        )

    open_findings = [
        doubt for way_counts in each(()).values() for doubt in way_counts.open_findings(*key, site_year.year)
    ]
    return with_open_questions(added(()), open_findings, lambda decisions: added(decisions).range, clean.answer)


def _added(
    site_year: SiteYear, method: str, ways: dict[str, HourlyCounts | None], reference: ReferenceData
) -> Estimate:
    apart = f"Its directions, {listed(map(quoted, ways))}, were never counted in the same intervals"
    if len(ways) == 1:
        alone = f"Only the side or direction {quoted(next(iter(ways)))} was counted this year, though it has others."
        return estimates.none(site_year, method, f"{alone} If it is one way now, give it a site name of its own.")
    if set(ways) not in OPPOSITES:
        return estimates.none(site_year, method, f"{apart}, and may not be the two halves of one flow. {CURE}")
    site_years = [replace(site_year, days=days) for days in ways.values() if days]
    if len(site_years) < 2 or not np.allclose(_hours_seen(site_years[0]), _hours_seen(site_years[1])):
        # One way carries the morning's peak and the other the evening's, so unlike hours do not add up.
        return estimates.none(site_year, method, f"{apart}, nor at the same hours. {CURE}")
    parts = [estimates.estimate(site_year, method, reference) for site_year in site_years]
    if lacking := next((part for part in parts if not part.has_figure), None):
        return replace(lacking, site_year=site_year)
    aadt = sum(part.aadt for part in parts)
    steps = [
        step._replace(what=f"{way.capitalize()}: {step.what[0].lower()}{step.what[1:]}")
        for way, part in zip(ways, parts, strict=True)
        for step in part.working.steps
    ]
    steps.append(Step("Average day", aadt, " + ".join(figure(part.aadt) for part in parts)))
    working = replace(
        parts[0].working,
        aadt=aadt,
        annual=sum(part.working.annual for part in parts),
        explain=partial(Calculation, steps),
        notes=[f"{apart}, so each was expanded and the two were added.", *parts[0].working.notes],
    )
    # The two share the site's quirks, so their errors add in full.
    both = Range(*np.sum([part.range for part in parts], axis=0).tolist())
    return replace(parts[0], site_year=site_year, working=working, range=both)


def _hours_seen(site_year: SiteYear) -> np.ndarray:
    """As [working day or day off, hour]. Whole days need not be of the same kind."""
    if site_year.days.is_mostly_whole:
        return np.ones((2, 24))
    return np.array(
        [site_year.days.cover[site_year.day_types.is_off == off].max(axis=0, initial=0) for off in (False, True)]
    )
