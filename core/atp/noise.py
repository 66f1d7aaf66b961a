"""Whether a grant's change is more than noise. This is Screenline's own test, and no part of the guidance."""

import math
from dataclasses import replace

from ..change import YearChange, year_change
from ..counts import HourlyCounts
from ..factors import site_year_of
from ..methods import Estimate, Range, Z, estimates
from . import total
from .grant import Grant
from .guidance import SIDES


def _annual(grant: Grant, days: HourlyCounts, weight: float) -> Estimate:
    analysis = grant.analysis
    year, year_days = max(days.by_year.items(), key=lambda item: item[1].hours_counted)
    site_year = site_year_of(year_days, year, analysis.sites.places, "unknown")
    estimate = estimates.estimate(site_year, "best", analysis.reference)
    scaled = Range(*(weight * value for value in estimate.range))
    return replace(estimate, range=scaled, working=replace(estimate.working, aadt=scaled.middle))


def of_counts(grant: Grant, mode: str) -> YearChange | None:
    """The change between annual estimates, so that a change of season is not taken for growth.

    New facilities are left out.
    """
    if any(math.isnan(grant.total(side, mode)) for side in SIDES):
        return None
    terms = total.terms(grant.sites_of(mode), grant.form.factors, mode)
    weights = {site: sum(term.weight for term in terms if term.site == site) for site in grant.sites_of(mode)}
    before, after = (grant.counted[side] for side in SIDES)
    pairs = [
        (_annual(grant, before[site, mode], weight), _annual(grant, after[site, mode], weight))
        for site, weight in weights.items()
        if weight and (site, mode) in before
    ]
    return (
        year_change.between(pairs)
        if pairs and all(estimate.has_figure for pair in pairs for estimate in pair)
        else None
    )


def of_tallies(grant: Grant, mode: str) -> YearChange | None:
    """The change in the share of pupils, against chance alone. With percentages, all are taken to answer."""
    if not all(grant.pupils(side, mode) > 0 for side in SIDES):
        return None
    shares, variance = [], 0.0
    for side in SIDES:
        pupils = grant.pupils(side, mode)
        tallies = [tally for tally in grant.form.tallies if tally.side == side]
        shares.append(pupils / sum(tally.enrolled for tally in tallies))
        for tally in tallies:
            variance += (
                tally.pupils(mode)
                * (tally.enrolled - tally.pupils(mode))
                / (tally.answers or tally.enrolled)
                / pupils**2
            )
    error = math.sqrt(variance)
    step = math.log(shares[1] / shares[0])
    if abs(step) > year_change.SURE * error:
        verdict = year_change.REAL
    elif abs(step) > Z * error:
        verdict = year_change.TOO_CLOSE
    else:
        verdict = year_change.NOISE
    low = math.expm1(step - Z * error)
    high = math.expm1(step + Z * error)
    return YearChange(shares[0], shares[1], math.expm1(step), low, high, verdict)
