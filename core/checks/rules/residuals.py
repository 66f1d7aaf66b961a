"""A counter's days, less what the weather, the season and the day of the week explain. The level rules read this."""

import numpy as np

from ...base import Floats, calendar
from .panel import LEVEL_REACH, Panel, median_known, windows

# People a day at its busiest, below which a level is mostly chance.
FEWEST_PEOPLE = 15


def _logs(panel: Panel) -> Floats:
    totals = panel.day_totals()
    return np.log(np.where((totals > 0) & (panel.level.max() >= FEWEST_PEOPLE), totals, np.nan))


def beside_neighbours(panel: Panel) -> tuple[Floats, bool]:
    """In logs, and whether there were neighbours to go by. Without them, the weather and the season are still in it."""
    logs = _logs(panel)
    theirs = np.array([panel.on_my_dates(other, _logs(other)) for other in panel.neighbours]).reshape(-1, len(logs))
    if len(theirs) > 1:  # levelled on each other, since this counter's level is what is in question
        theirs -= median_known(theirs - theirs[np.isfinite(theirs).sum(axis=1).argmax()], 1)[:, None]
    common = median_known(theirs) if len(theirs) else logs * np.nan
    both = np.isfinite(logs + common)
    has_neighbours = bool(both.sum() > 0.7 * np.isfinite(logs).sum() > 0)
    if has_neighbours:
        # Weather and season move some sites more than others. Weekly changes measure that, and hardly show a step.
        mine, yours = logs[7:] - logs[:-7], common[7:] - common[:-7]
        known = np.isfinite(mine + yours)
        logs = logs - common * np.clip(mine[known] @ yours[known] / (yours[known] @ yours[known] + 1e-9), 0.5, 1.5)
    weekday = calendar.weekday(panel.dates)
    local = logs - median_known(windows(logs, LEVEL_REACH, LEVEL_REACH), 1)
    effects = median_known(np.where(weekday[:, None] == np.arange(7), local[:, None], np.nan))
    return logs - effects[weekday], has_neighbours


def is_its_own(panel: Panel, until: int, since: int, change: float) -> bool:
    """Whether the counts change between the weeks before one day and after another, and not only the neighbours'.

    Three neighbours outvote a faulty one. Fewer may have the fault themselves.
    """
    if len(panel.neighbours) >= 3:
        return True
    logs = _logs(panel)
    before, after = logs[:until][np.isfinite(logs[:until])], logs[since:][np.isfinite(logs[since:])]
    return bool((np.median(after[: 2 * LEVEL_REACH]) - np.median(before[-2 * LEVEL_REACH :])) / change > 0.4)
