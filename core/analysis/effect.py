"""What a project changed at a site, net of what happened anyway at the control sites."""

import datetime as dt
import difflib
import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..base import InputError, kilometres, listed, plural, quoted, written_date
from ..checks import Decision
from ..counts import HourlyCounts
from .comparisons import Opening, by_levels, by_the_day, level_change
from .day_records import MOST_NEIGHBOURS
from .stages import Analysis
from .year_change import REAL, verdict_on

NEAR_KM = 0.8  # about half a mile: people will go this far out of their way for a better route
YEARS_EACH_SIDE = 3
# A step in the counts this near to the opening date, or to the building period, is the project's.
STEP_DAYS, STEP_RULES = 31, ("level-shift",)
# In standard errors. Most sites stray little and a few stray far, so the range is nearer than a normal one, and the
# verdict asks for more.
REACH, CAUTION = 1.1, 1.1
# The usual drift between counters is worth this many controls, which matters where there are few.
PRIOR_CONTROLS = 3
NO_CONTROLS, TOO_LITTLE = "no controls", "too little data"
COLUMNS = ["site", "mode", "change", "low", "high", "verdict", "role", "as_counted", "controls", "note"]


@dataclass(frozen=True, eq=False)
class Effect:
    """Changes are fractions. `as_counted` is the site's own, with nothing taken off for the controls'.

    `history` has start, counted and expected, in people a day. `controls` has site, weight and change.
    """

    site: str
    mode: str
    verdict: str
    note: str
    change: float = math.nan
    low: float = math.nan
    high: float = math.nan
    as_counted: float = math.nan
    history: pd.DataFrame = field(default_factory=pd.DataFrame)
    controls: pd.DataFrame = field(default_factory=pd.DataFrame)


def nearby_sites(analysis: Analysis, opening: Opening) -> list[str]:
    """Those close enough to have gained or lost people by the project. Without coordinates, none is."""
    places, others = analysis.sites.places, [site for site in analysis.sites.counted if site not in opening.sites]
    positions = places.surroundings(others).positions
    is_near = np.any([kilometres(places.of(site).position, positions) <= NEAR_KM for site in opening.sites], axis=0)
    details = analysis.sites.details
    return [
        site
        for site, near in zip(others, is_near, strict=True)
        if near and site not in opening.controls and "parent" not in details.get(site, {})
    ]


def _with_its_step(analysis: Analysis, site: str, mode: str, opening: Opening) -> HourlyCounts | None:
    first, last = (
        pd.Timestamp(date) + pd.Timedelta(days=days)
        for date, days in ((opening.building, -STEP_DAYS), (opening.opened, STEP_DAYS))
    )
    steps = [
        Decision.on(finding, False)
        for finding in analysis.counts.findings_at(site, mode)
        if finding.rule in STEP_RULES and (first <= finding.start <= last or first <= finding.end <= last)
    ]
    return analysis.counts.supposing(site, mode, steps) if steps else analysis.counts.series.get((site, mode))


def _sides(days: HourlyCounts, opening: Opening) -> tuple[HourlyCounts, HourlyCounts]:
    """The counts nearest before and after, over a few years at most."""
    before, after = days.where(days.dates < opening.building), days.where(days.dates >= opening.opened)
    span = np.timedelta64(365 * YEARS_EACH_SIDE, "D")
    return before.where(before.dates > before.dates[-1:] - span), after.where(after.dates < after.dates[:1] + span)


def _candidates(
    analysis: Analysis, site: str, mode: str, opening: Opening, nearby: Collection[str]
) -> list[HourlyCounts]:
    """The user's controls, or else the other sites of the town. None has a period that is in doubt."""
    settled, places = analysis.counts.settled, analysis.sites.places
    if opening.controls:
        return [settled[control, mode] for control in opening.controls if (control, mode) in settled]
    ruled_out = {*opening.sites, *nearby, *(places.sites.get(other, {}).get("parent") for other in opening.sites)}
    series = [
        days
        for (other, its_mode), days in settled.items()
        if its_mode == mode and other not in ruled_out and not analysis.reference.is_leg(days)
    ]
    where, position = places.surroundings([days.site for days in series]), places.of(site).position
    is_in_town = where.near(places.of(site), places.settings_at(site))
    is_in_town |= where.may_be_near(places.of(site)) & places.is_one_town
    order = np.argsort(kilometres(position, where.positions), kind="stable")
    return [series[row] for row in order if is_in_town[row]]


def effect_at(analysis: Analysis, site: str, mode: str, opening: Opening, nearby: Collection[str] = ()) -> Effect:
    """One site's change, as a fraction of what it would have had without the project.

        change = people counted after ÷ people expected after, from the controls − 1

    The range comes from treating each control as if it had been the project. docs/change.md has the measured error.
    """
    days = _with_its_step(analysis, site, mode, opening) or HourlyCounts.none(site, mode)
    before, after = _sides(days, opening)
    if not (before.totals.sum() and len(after.dates)):
        if len(after.dates):
            return Effect(
                site,
                mode,
                TOO_LITTLE,
                f"It has no usable count of anybody before {written_date(pd.Timestamp(opening.building))}.",
            )
        return Effect(
            site,
            mode,
            TOO_LITTLE,
            "It has no usable count since the opening. See Checks, or count it again, and three other sites, "
            "at the same hours and time of year as before.",
        )
    candidates = _candidates(analysis, site, mode, opening, nearby)
    own = level_change(analysis, before, after)
    controls, comparison = by_the_day(analysis, before, after, candidates) or by_levels(
        analysis, before, after, candidates, opening
    )
    if not controls:
        note = (
            "No control was counted in the same years both before and after, so its change cannot be told from the "
            "town's. Count three or more sites away from the project, both before and after it, on the same dates as "
            "this one."
        )
        return Effect(site, mode, NO_CONTROLS, note, as_counted=math.expm1(own[0]), history=comparison.history)
    strays = comparison.strays[np.isfinite(comparison.strays)]
    # One control that broke, or had a project of its own, should not set the range.
    capped = np.minimum(np.abs(strays), 3 * max(np.median(np.abs(strays)), 0.02)) if len(strays) else strays
    variance = ((capped**2).sum() + PRIOR_CONTROLS * comparison.drift**2) / (len(strays) + PRIOR_CONTROLS)
    error = math.sqrt(max(variance * (1 + 1 / (len(strays) + PRIOR_CONTROLS)), comparison.noise))
    verdict = verdict_on(comparison.change, CAUTION * error)
    note = f"Net of {plural(len(controls), 'control')}."
    if unused := [analysis.sites.name(control) for control in opening.controls if control not in controls]:
        note += f" Not used, for want of counts at the same times: {listed(unused)}."
    if verdict != REAL and min(before.is_whole.sum(), after.is_whole.sum()) < 7:
        note += " Counts this short show only a large change. Count a whole week here and at the controls."
    table = pd.DataFrame({"site": controls, "weight": comparison.weights, "change": np.expm1(comparison.strays)})
    low, change, high = (math.expm1(comparison.change + side * REACH * error) for side in (-1, 0, 1))
    return Effect(
        site,
        mode,
        verdict,
        note,
        change,
        low,
        high,
        math.expm1(own[0]),
        comparison.history,
        table.sort_values("weight", ascending=False),
    )


def opening_of(
    analysis: Analysis, sites: Sequence[str], opened: object, building: object = None, controls: Sequence[str] = ()
) -> Opening:
    """Check what the user said. A site may be given by its name, and a date as text such as 2024-06-01."""
    ids = {analysis.sites.name(site): site for site in analysis.sites.counted} | {
        site: site for site in analysis.sites.counted
    }
    for site in (*sites, *controls):
        if site not in ids:
            close = difflib.get_close_matches(site, ids, 3, 0.4) or list(ids)
            raise InputError(
                f"No site called {quoted(site)} has counts. Did you mean {listed(map(quoted, close), 3, 'or')}?"
            )
    if not sites:
        raise InputError("The project has no site. Give one or more.")
    sites, controls = ([*dict.fromkeys(ids[site] for site in group)] for group in (sites, controls))
    if both := set(sites) & set(controls):
        raise InputError(f"{quoted(both.pop())} is part of the project, so it cannot be a control. Choose another.")
    first, last = _date(building or opened), _date(opened)
    if first > last:
        raise InputError("The building began after the opening. Give an earlier date, or none.")
    return Opening(sites, last, first, controls)


def _date(given: object) -> np.datetime64:
    try:
        return np.datetime64(dt.date.fromisoformat(str(given).strip()[:10]))
    except ValueError:
        raise InputError(f"{quoted(str(given))} is not a date. Write it like 2024-06-01.") from None


def effects(analysis: Analysis, opening: Opening, modes: Collection[str]) -> tuple[list[Effect], list[Effect]]:
    """At the project's sites, and at those near it which can be compared."""
    nearby, counted = (
        nearby_sites(analysis, opening),
        {key[:2] for key in [*analysis.counts.everything, *analysis.keys]},
    )
    at_project, near = (
        [
            effect_at(analysis, site, mode, opening, nearby)
            for site in sites
            for mode in modes
            if (site, mode) in counted
        ]
        for sites in (opening.sites, nearby[:MOST_NEIGHBOURS])
    )
    return at_project, [result for result in near if result.verdict != TOO_LITTLE]


def as_table(at_project: Iterable[Effect], nearby: Iterable[Effect] = ()) -> pd.DataFrame:
    rows = [
        (
            result.site,
            result.mode,
            result.change,
            result.low,
            result.high,
            result.verdict,
            role,
            result.as_counted,
            len(result.controls),
            result.note,
        )
        for role, results in (("project", at_project), ("nearby", nearby))
        for result in results
    ]
    return pd.DataFrame(rows, columns=COLUMNS)
