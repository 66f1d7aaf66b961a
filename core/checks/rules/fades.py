"""A counter that loses its people little by little."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ...base import Floats, calendar
from ..finding import EXCLUDED, FLAGGED, Finding
from .episodes import finding_on_days
from .levels import QUESTION
from .panel import LONG, Panel
from .residuals import beside_neighbours, is_its_own

# How far a year's last weeks may lie below its first, which are in the same season, in logs; and the more if alone.
DOUBTED, FADED, ALONE = np.log(1.8), np.log(2.5), np.log(1.2)
NEARLY_A_YEAR, END_DAYS = 330, 42
# The day of the year about which the seasons turn, in both hemispheres. Were it fitted too, it would soak up a decline.
MIDWINTER = 18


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
            yield finding_on_days(panel, first, stop, "fade", action, message, QUESTION)


def _decline(days: np.ndarray, values: Floats) -> Floats:
    """How much has been lost by each day, in logs. A decline takes two months or more, unlike a hard December."""
    season, fits = np.cos(2 * np.pi * (days - MIDWINTER) / 365), []
    for start, power in product(range(days[0], days[-1] - 60, 15), (1, 2)):
        ramp = (np.maximum(days - start, 0) / (days[-1] - start)) ** power
        terms = np.c_[np.ones(len(days)), season, ramp]
        weights, misfit = np.linalg.lstsq(terms, values)[:2]
        fits.append((misfit.sum(), -weights[2] * ramp))
    return np.asarray(min(fits, key=lambda fit: fit[0])[1])
