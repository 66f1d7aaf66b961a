"""Whether a stretch of zeros is a path shut for the season, which is data and not an outage."""

import numpy as np

from .panel import Panel

# The lengths of a closed season, in days.
SHORTEST = 21
A_WINTER = 75
LONGEST = 240
# Shares of the high season's volume.
DESERTED = 0.1
FADED = 0.2
# People a day, so few that snow can stop them all.
FEW = 100
CLOSED = "closed"
MAYBE_CLOSED = "maybe closed"


def out_of_season(panel: Panel, first: int, stop: int) -> str | None:
    """CLOSED or MAYBE_CLOSED if the season may explain zeros from day `first` until `stop`, and otherwise None.

    It is CLOSED only if travel had dwindled, or other years show the same.
    """
    season = panel.season[first:stop]
    if np.median(season) < DESERTED and np.median(panel.level[first:stop]) < FEW:
        return CLOSED
    if not SHORTEST <= stop - first <= LONGEST:
        return None
    totals = panel.day_totals()
    days = np.arange(first, stop)
    years = np.arange(1, len(totals) // 365 + 2)
    others = (days[:, None] + 365 * np.r_[years, -years]).ravel()
    others = totals[others[(others >= 0) & (others < len(totals))]]
    others = others[np.isfinite(others)]
    if len(others) > len(days) / 2:
        return CLOSED if (others < DESERTED * np.quantile(panel.level, 0.85)).mean() > 0.6 else None
    return MAYBE_CLOSED if season.max() < FADED or _is_the_low_season(panel, first, stop) else None


def _is_the_low_season(panel: Panel, first: int, stop: int) -> bool:
    """Whether the zeros last a winter, just when the rest of the year's counts point to one."""
    totals = panel.day_totals()
    live = np.flatnonzero(totals > 0)
    if len(live) < 120:
        return False
    if first <= live[0] or stop > live[-1]:
        # A calendar year cuts a winter in two. Zeros at one end only are a counter not yet fitted, or since removed.
        if min(live[0], len(totals) - 1 - live[-1]) < SHORTEST / 3:
            return False
        first = int(live[-1]) + 1
        stop = int(live[0]) + 365
    angle = 2 * np.pi * live / 365
    _, cos, sin = np.linalg.lstsq(np.c_[np.ones(len(live)), np.cos(angle), np.sin(angle)], np.log(totals[live]))[0]
    lowest = np.arctan2(-sin, -cos) / (2 * np.pi) * 365
    return bool(stop - first >= A_WINTER and np.hypot(cos, sin) > 0.2 and (lowest - first) % 365 < stop - first)
