"""A counter that loses its people little by little. Sizes are in logs."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ...base import Dates, Floats
from ..finding import EXCLUDED, FLAGGED, Finding
from .episodes import finding_on_days, overlaps_any
from .levels import QUESTION
from .other_years import NEARLY_A_YEAR, YEAR, is_deserted
from .panel import LONG, Panel, median_known, windows
from .residuals import beside_neighbours, shows_in_own_counts

# How far some weeks may lie below the same season a year before, and how much further without neighbours.
DOUBTED = np.log(1.8)
FADED = np.log(2.5)
ALONE = np.log(1.2)
DAYS_COMPARED = 42
# A hard winter can empty a path that a mild one did not, but for no longer than this.
A_SEASON = 91
# The day of the year about which the seasons turn, in both hemispheres. Were it fitted too, it would soak up a decline.
MIDWINTER = 18


def fades(panel: Panel) -> Iterator[Finding]:
    """A finding for the first slow decline that no step explains.

    It runs from when the decline began until the record ends or has another fault.
    """
    if len(panel.dates) < NEARLY_A_YEAR:
        return
    residual, has_neighbours = beside_neighbours(panel)
    allowance = 0 if has_neighbours else ALONE
    faults = [(first // panel.width, stop // panel.width) for first, stop in panel.explained]
    faults = [(first, stop) for first, stop in faults if stop - first >= LONG]
    stops, falls = _yearly_falls(np.where(is_deserted(panel), np.nan, residual))
    for stop in stops[falls >= 0.8 * (DOUBTED + allowance)].tolist():
        first = max(stop - YEAR - DAYS_COMPARED, 0)
        days = first + np.flatnonzero(np.isfinite(residual[first:stop]))
        if len(days) < 0.75 * NEARLY_A_YEAR or overlaps_any(first, stop, faults):
            continue
        fall = np.nanmin(falls[(stops >= stop) & (stops <= stop + A_SEASON)])
        lost = _decline(panel.dates[days], residual[days])
        fall = min(lost[-1], 1.3 * fall)
        if fall < DOUBTED + allowance:
            continue
        if not shows_in_own_counts(panel, days[DAYS_COMPARED], days[-DAYS_COMPARED], -fall):
            continue  # it is the neighbours that have grown
        start = int(days[np.argmax(lost > 0.1)])
        end = min((first for first, _ in faults if first >= stop), default=len(panel.dates))
        # The fade may go on after it is first seen.
        seasons_falls = windows(falls, 0, A_SEASON // 7)[(stops >= stop) & (stops <= end)]
        fall = max(fall, np.nanmax(np.fmin.reduce(seasons_falls, axis=1)))
        may_be_a_winter = end - start < A_SEASON and fall < 2 * FADED
        action = EXCLUDED if fall >= FADED + allowance and not may_be_a_winter else FLAGGED
        basis = ", compared with other counters" if has_neighbours else ""
        message = (
            f"Counts fade to about {np.exp(-fall):.0%} of their level a year before{basis}. "
            "The sensor may be wearing out."
        )
        yield finding_on_days(panel, start, end, "fade", action, message, QUESTION)
        return


def _yearly_falls(residual: Floats) -> tuple[np.ndarray, Floats]:
    """A day in each week, and how far the weeks until it lie below the same weeks a year before.

    A record of barely a year has only its last weeks against its first.
    """
    end = len(residual)
    stops = np.r_[np.arange(YEAR + DAYS_COMPARED, end, 7), end]
    earlier_stops = np.maximum(stops - YEAR, DAYS_COMPARED)
    weeks_until = windows(residual, DAYS_COMPARED - 1, 0)
    earlier = weeks_until[earlier_stops - 1]
    later = weeks_until[stops - 1]
    is_counted = np.minimum(np.isfinite(earlier).sum(axis=1), np.isfinite(later).sum(axis=1)) >= DAYS_COMPARED / 3
    return stops, np.where(is_counted, median_known(earlier, 1) - median_known(later, 1), np.nan)


def _decline(dates: Dates, residual: Floats) -> Floats:
    """How much has been lost by each day, fitted beside the seasons. A decline takes two months or more."""
    days = (dates - dates[:1].astype("datetime64[Y]")).astype(int)
    season = np.cos(2 * np.pi * (days - MIDWINTER) / YEAR)
    fits = []
    for start, power in product(range(days[0], days[-1] - 60, 15), (1, 2)):
        ramp = (np.maximum(days - start, 0) / (days[-1] - start)) ** power
        terms = np.c_[np.ones(len(days)), season, ramp]
        weights, misfit = np.linalg.lstsq(terms, residual)[:2]
        fits.append((misfit.sum(), -weights[2] * ramp))
    _, lost = min(fits, key=lambda fit: fit[0])
    return np.asarray(lost)
