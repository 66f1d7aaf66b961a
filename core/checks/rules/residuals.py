"""A counter's days, less what the weather, the season and the day of the week explain. The level rules read this."""

import numpy as np

from ...base import Floats, calendar
from .panel import LEVEL_REACH, LONG, Panel, median_known, windows
from .steps import CLEAR, NEAR, LevelStep, step_at, steps_in

# The share of a change against the neighbours that must show in a counter's own counts.
OWN_SHARE = 0.4
ENOUGH_TO_OUTVOTE = 3
BEYOND_WEATHER = np.log(1.6)


def _neighbours_logs(panel: Panel) -> Floats:
    """The logs of the neighbours' daily totals on this counter's dates, with a row for each neighbour."""
    rows = [panel.on_my_dates(other, other.logs) for other in panel.neighbours]
    return np.array(rows).reshape(-1, len(panel.dates))


def in_common(theirs: Floats) -> Floats:
    """The median of the neighbours' logs on each day.

    They are first brought to each other's level, and not to this counter's, which may be the faulty one.
    """
    if not len(theirs):
        return np.full(theirs.shape[1], np.nan)
    fullest = theirs[np.isfinite(theirs).sum(axis=1).argmax()]
    offsets = median_known(theirs - fullest, 1)
    return median_known(theirs - offsets[:, None])


def _sensitivity(logs: Floats, common: Floats) -> float:
    """How far weather and season move this site, as a multiple of how far they move its neighbours.

    It is fitted to changes over a week, which a single step hardly affects.
    """
    mine = logs[7:] - logs[:-7]
    theirs = common[7:] - common[:-7]
    known = np.isfinite(mine + theirs)
    slope = mine[known] @ theirs[known] / (theirs[known] @ theirs[known] + 1e-9)
    return float(np.clip(slope, 0.5, 1.5))


def _without_weekdays(panel: Panel, logs: Floats) -> Floats:
    """Daily logs with the usual effect of each day of the week taken out."""
    weekday = calendar.weekday(panel.dates)
    local = logs - median_known(windows(logs, LEVEL_REACH, LEVEL_REACH), 1)
    effects = median_known(np.where(weekday[:, None] == np.arange(7), local[:, None], np.nan))
    return np.asarray(logs - effects[weekday])


def beside_neighbours(panel: Panel) -> tuple[Floats, bool]:
    """Each day's residual in logs, and whether there were neighbours to go by.

    Without them, the weather and the season are still in it.
    """
    logs = panel.logs
    common = in_common(_neighbours_logs(panel))
    has_neighbours = bool(np.isfinite(logs + common).sum() > 0.7 * np.isfinite(logs).sum() > 0)
    if has_neighbours:
        logs = logs - common * _sensitivity(logs, common)
    return _without_weekdays(panel, logs), has_neighbours


def shows_in_own_counts(panel: Panel, until: int, since: int, change: float) -> bool:
    """Whether a change in the residual, from the weeks before one day to those after another, is in the counts too."""
    return _change(panel.logs, until, since) / change > OWN_SHARE


def is_its_own(panel: Panel, step: LevelStep) -> bool:
    """Whether a step in the residual was taken by this counter, and not by its neighbours.

    Its own counts may stay flat because the season hides its fault. But then its neighbours are enough to outvote a
    faulty one, they agree with each other, and they have taken no step of their own.
    """
    has_moved = shows_in_own_counts(panel, step.day, step.day, step.size)
    if len(panel.neighbours) < ENOUGH_TO_OUTVOTE:
        return has_moved
    logs = panel.logs
    theirs = _neighbours_logs(panel)
    apart = np.array([_change(logs - its_logs, step.day, step.day) for its_logs in theirs])
    is_like_this_one = apart[np.isfinite(apart)] / step.size < OWN_SHARE
    if 3 * is_like_this_one.sum() >= len(is_like_this_one):
        # The town is divided, and the side that moved is the one whose counts did more than follow the season.
        return has_moved and step_at(_without_weekdays(panel, logs), step.day) / step.size > 0.5
    return has_moved or not _has_opposite_step(_without_weekdays(panel, in_common(theirs)), step)


def _has_opposite_step(logs: Floats, step: LevelStep) -> bool:
    """Whether they step the other way on about that day, too clearly or too far for it to be the weather."""
    for theirs in steps_in(logs):
        is_opposite = abs(theirs.day - step.day) <= NEAR and -theirs.size / step.size > 1 - OWN_SHARE
        if is_opposite and (theirs.clarity >= CLEAR or abs(theirs.size) >= BEYOND_WEATHER):
            return True
    return False


def _change(logs: Floats, until: int, since: int) -> float:
    """The change in logs from the last four weeks counted before one day to the first four after another.

    It is NaN if either side has no counts.
    """
    before = logs[:until][np.isfinite(logs[:until])]
    after = logs[since:][np.isfinite(logs[since:])]
    if not len(before) or not len(after):
        return np.nan
    return float(np.median(after[:LONG]) - np.median(before[-LONG:]))
