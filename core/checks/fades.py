"""A counter that loses most of its people without a clear step: for some days, or little by little."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from .. import calendar
from ..days import ratio
from ..tables import Floats, runs
from ..text import plural
from .finding import EXCLUDED, FLAGGED, Finding, found_days, overlaps_any
from .levels import QUESTION
from .panel import LONG, Panel, median_known, windows
from .residuals import beside_neighbours, is_its_own

# A dip is this share of the weeks around it, for longer than a storm lasts or while the neighbours are busy.
DIP, STORM_DAYS, FEWEST_DAYS = 0.15, 4, 3
FEWEST_PEOPLE = 100
# How far a year's last weeks may lie below its first, which are in the same season, in logs.
DOUBTED, FADED, ALONE = np.log(1.8), np.log(2.5), np.log(1.2)
NEARLY_A_YEAR, END_DAYS = 330, 42
# The day of the year about which the seasons turn, in both hemispheres. Were it fitted too, it would soak up a decline.
MIDWINTER = 18


def dips(panel: Panel) -> Iterator[Finding]:
    totals = panel.day_totals()
    if not (np.fmax.reduce(totals) > FEWEST_PEOPLE and (totals < DIP * np.fmax.reduce(totals)).sum() >= FEWEST_DAYS):
        return
    good_day = _good_days(totals, panel.is_weekend)
    share = ratio(totals, np.where(good_day >= FEWEST_PEOPLE, good_day, 0))
    for first, stop in runs(share < DIP):
        is_explained = overlaps_any(first * panel.width, stop * panel.width, panel.explained)
        if stop - first < FEWEST_DAYS or is_explained or panel.falls_on((12, 25), (1, 1))[first:stop].any():
            continue
        if action := _verdict(panel, first, stop):
            message = (
                f"Counts all but stop for {plural(stop - first, 'day')}, at about {np.mean(share[first:stop]):.0%} of "
                "the days around. The way may have been closed, or the sensor blocked."
            )
            yield found_days(panel, first, stop, "dip", action, message, QUESTION)


def _good_days(totals: Floats, is_weekend: np.ndarray) -> Floats:
    """The lower of the middling days of each kind in the fortnights before and after, so that a season is no dip."""
    sides = []
    for kind in (~is_weekend, is_weekend):
        own = np.where(kind, totals, np.nan)
        if len(totals) < LONG:
            sides.append(np.full(len(totals), np.fmax.reduce(own)))
        else:
            sides.append(np.fmin(*(median_known(windows(own, *reach), 1) for reach in ((LONG, 0), (0, LONG)))))
    return np.where(is_weekend, sides[1], sides[0])


def _verdict(panel: Panel, first: int, stop: int) -> str | None:
    if np.median(panel.season[first:stop]) < 0.3 and len(panel.dates) >= NEARLY_A_YEAR:  # snow shuts one path, not all
        return None
    beside = float(median_known(panel.weather[first:stop]))
    if not np.isnan(beside):
        return (
            None
            if beside < 0.6
            else FLAGGED
            if stop - first <= STORM_DAYS and len(panel.dates) >= NEARLY_A_YEAR
            else EXCLUDED
        )
    # Alone it may be a storm. That is part of a year, but a short count would stand for the year by it.
    return EXCLUDED if len(panel.dates) < LONG else FLAGGED if stop - first > STORM_DAYS else None


def fades(panel: Panel) -> Iterator[Finding]:
    """Each year is fitted with its own seasons and a decline from some day on."""
    if len(panel.dates) < NEARLY_A_YEAR:
        return
    residual, has_neighbours = beside_neighbours(panel)
    years, allowance = calendar.year(panel.dates), 0 if has_neighbours else ALONE
    for year in np.unique(years):
        days = np.flatnonzero((years == year) & np.isfinite(residual))
        if len(days) < NEARLY_A_YEAR * 0.75 or days[-1] - days[0] < NEARLY_A_YEAR:
            continue
        fall = np.median(residual[days[:END_DAYS]]) - np.median(residual[days[-END_DAYS:]])
        if fall < 0.8 * (DOUBTED + allowance) or not is_its_own(panel, days[END_DAYS], days[-END_DAYS], -fall):
            continue
        lost = _decline((panel.dates[days] - panel.dates[days[:1]].astype("datetime64[Y]")).astype(int), residual[days])
        fall, first, stop = min(lost[-1], 1.3 * fall), int(days[np.argmax(lost > 0.1)]), int(days[-1]) + 1
        is_explained = any(
            end - start >= LONG * panel.width and end > first * panel.width for start, end in panel.explained
        )
        if fall >= DOUBTED + allowance and not is_explained:
            message = (
                f"Counts fade, and end the year at about {np.exp(-fall):.0%} of the level at which they began it"
                f"{', compared with other counters' if has_neighbours else ''}. The sensor may be wearing out."
            )
            # A hard December can empty a path that a mild January did not, but it takes until autumn to begin.
            is_late = days[-1] - first < 90 and fall < 2 * FADED
            action = EXCLUDED if fall >= FADED + allowance and not is_late else FLAGGED
            yield found_days(panel, first, stop, "fade", action, message, QUESTION)


def _decline(days: np.ndarray, values: Floats) -> Floats:
    """How much has been lost by each day, in logs. A decline takes two months or more, unlike a hard December."""
    season, fits = np.cos(2 * np.pi * (days - MIDWINTER) / 365), []
    for start, power in product(range(days[0], days[-1] - 60, 15), (1, 2)):
        ramp = (np.maximum(days - start, 0) / (days[-1] - start)) ** power
        terms = np.c_[np.ones(len(days)), season, ramp]
        weights, misfit = np.linalg.lstsq(terms, values)[:2]
        fits.append((misfit.sum(), -weights[2] * ramp))
    return np.asarray(min(fits, key=lambda fit: fit[0])[1])
