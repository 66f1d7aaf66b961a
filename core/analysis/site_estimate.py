"""One site's figure for one year: measured or expanded, with a range that allows for its open questions."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..base import duration
from ..checks import EXCLUDED, CleanCounts, Decision
from ..counts import HourlyCounts, Key
from ..factors import ReferenceData, SiteYear, annual
from ..methods import MEASURED, Estimate, Range, estimates
from . import directions_apart
from .open_questions import with_open_questions
from .years import runs_over


def estimate_sites(
    site_years: Sequence[SiteYear], method: str, counts: CleanCounts, reference: ReferenceData
) -> list[Estimate]:
    """Each site's estimate, with its notes and its open questions. `method` may also be MEASURED."""
    usable = [site_year for site_year in site_years if counts.is_usable(site_year.key)]
    if method == MEASURED:
        figures = [_measured(site_year, counts.series[site_year.key[:2]], counts, reference) for site_year in usable]
    else:
        figures = estimates.estimate_all(usable, method, reference)
    by_key = {site_year.key: estimate for site_year, estimate in zip(usable, figures, strict=True)}

    every = []
    for site_year in site_years:
        key = site_year.key
        estimate = by_key.get(key) or _without_usable_counts(site_year, method, counts, reference)
        estimate = estimate.with_notes(changes_made(counts, key))
        # A year that cannot be measured falls to a method, which asks the questions.
        if (estimate.has_figure or method != MEASURED) and (findings := counts.open_findings(*key)):
            supposing = partial(_supposing, estimate, counts, reference)
            estimate = with_open_questions(estimate, findings, supposing, counts.answer)
        every.append(estimate)
    return every


def changes_made(counts: CleanCounts, key: Key) -> list[str]:
    """Notes of what was left out of a site's counts, and of how they were corrected."""
    site, mode, year = key
    notes = []
    if (minutes := counts.minutes_left_out.get(key)) and counts.is_usable(key):
        notes.append(f"Left out: {duration(minutes)} of counts.")
    for adjustment in counts.adjustments:
        if adjustment.site == site and adjustment.mode in (mode, "combined") and adjustment.applies_in(year):
            notes.append(adjustment.describe())
    return notes


def _without_usable_counts(site_year: SiteYear, method: str, counts: CleanCounts, reference: ReferenceData) -> Estimate:
    site, mode, year = site_year.key
    if site_year.key not in counts.everything:
        return estimates.none(site_year, method, "None of its counts can be used.")
    if (counted := counts.unusable.get((site, mode))) and year in counted.by_year:
        findings = counts.findings_at(site, mode)
        faults = [finding.message for finding in findings if finding.action == EXCLUDED and not finding.question]
        return estimates.none(site_year, method, " ".join(["All of its counts were left out.", *faults[:1]]))
    return directions_apart.estimate(site_year, method, counts, reference)


def _measured(site_year: SiteYear, every_year: HourlyCounts, counts: CleanCounts, reference: ReferenceData) -> Estimate:
    """A counter's own year or, while that is still running, its own latest twelve months."""
    days = site_year.days
    is_long = len(every_year.dates) >= annual.CELLS and not runs_over(counts, site_year.key)
    if not is_long or not math.isnan(annual.average(days)):
        return estimates.measured(site_year, days)
    for town in reference.towns(days.mode, site_year.year):
        if days.site in town.counters.sites and not town.counters.is_calendar_year and town.covers(site_year):
            return estimates.measured(site_year, every_year.between(town.counters.dates), town.caveats(site_year))
    return estimates.measured(site_year, days)


def _supposing(now: Estimate, counts: CleanCounts, reference: ReferenceData, decisions: Sequence[Decision]) -> Range:
    """The same site's figure, were some periods decided otherwise."""
    site, mode, year = now.site_year.key
    days = counts.supposing(site, mode, decisions)
    if days is None or year not in days.by_year:
        return estimates.none(now.site_year, now.method).range
    site_year = replace(now.site_year, days=days.by_year[year])
    if (measured := _measured(site_year, days, counts, reference)).has_figure:
        return measured.range
    return estimates.estimate(site_year, "best" if now.method == MEASURED else now.method, reference).range
