"""A lasting step in a counter's level."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import calendar
from ..tables import Floats
from .finding import Finding, found_days
from .panel import Panel, median_known, windows

NEAR, FAR = 14, 35  # the fewest and the most days compared on each side of a step
LEAST_STEP = np.log(1.4)
# A step against the scatter of the days around it. One that is later undone needs less.
CLEAR, CLEAR_WITH_RETURN = 2.3, 1.8
LOW_SEASON = 0.25


class Step(NamedTuple):
    day: int
    size: float  # in logs
    clarity: float

    def undoes(self, other: "Step") -> bool:
        return abs(self.size + other.size) < 0.35 * max(abs(self.size), abs(other.size))


def level_shifts(panel: Panel) -> Iterator[Finding]:
    if len(panel.dates) < 3 * NEAR:
        return
    residual, has_neighbours = _beside_neighbours(panel)
    every = _steps(residual)
    steps = [step for step in every if not _is_seasonal(panel, step, every)]
    while steps:
        step = steps.pop(0)
        back = steps.pop(0) if steps and steps[0].undoes(step) else None
        if step.clarity < CLEAR and not (back and back.day - step.day < 240):
            steps = [back, *steps] if back else steps
            continue
        stop = back.day if back else next((own.day for own in steps if own.clarity >= CLEAR), len(panel.dates))
        if has_neighbours and not back:
            stop = min(stop, _faded(residual, step))
        factor = np.exp(step.size)
        message = (
            f"Counts {f'rise to about {factor:.1f} times' if factor > 1 else f'fall to about {factor:.0%} of'} "
            f"their earlier level{', compared with other counters' if has_neighbours else ''}"
            f"{', and later return' if back else ''}. The sensor may have moved or been blocked, or "
            f"{'the route' if has_neighbours else 'the route or the season'} may really have changed."
        )
        yield found_days(panel, step.day, stop, "level-shift", message)


def _faded(residual: Floats, step: Step) -> int:
    """The day by which most of a step has worn off, or the end of the record."""
    before = median_known(residual[: step.day][np.isfinite(residual[: step.day])][-FAR:])
    left = (median_known(windows(residual, NEAR, NEAR), 1) - before) / step.size
    gone = np.flatnonzero(left[step.day + NEAR :] < 0.25)
    return step.day + NEAR + int(gone[0]) if len(gone) else len(residual)


def _is_seasonal(panel: Panel, step: Step, every: list[Step]) -> bool:
    """Whether a step comes back in another year, or only leads into or out of a long winter."""
    if any(own.size * step.size > 0 and abs(abs(own.day - step.day) - 365) <= 21 for own in every):
        return True
    around = panel.season[np.clip([step.day - NEAR, step.day + NEAR], 0, len(panel.dates) - 1)]
    return bool(around.min() < LOW_SEASON and around.max() < 2.5 * LOW_SEASON)


def _steps(residual: Floats) -> list[Step]:
    """Fit a straight line and a step around each day. The line takes up the season, which comes on gradually."""
    known = np.flatnonzero(np.isfinite(residual))
    if len(known) < 3 * NEAR:
        return []
    values = _without_odd_days(residual[known])
    offsets = (np.arange(-FAR, FAR) + 0.5) / (FAR + 1)
    terms = np.c_[np.ones(2 * FAR), offsets, np.sign(offsets) / 2]
    around = windows(values, FAR, FAR - 1)
    weights, around = np.isfinite(around) * (1 - offsets**2), np.nan_to_num(around)
    inner = slice(NEAR, len(values) - NEAR + 1)
    weights, around, days = weights[inner], around[inner], known[inner]
    normal = (weights @ (terms[:, :, None] * terms[:, None, :]).reshape(-1, 9)).reshape(-1, 3, 3)
    fit = np.linalg.solve(normal, ((weights * around) @ terms)[:, :, None])[:, :, 0]
    scatter = np.sqrt(np.average((around - fit @ terms.T) ** 2, 1, weights)) + 0.02
    # The two sides must differ without the line too, or a slope one way could pay for a step the other.
    before, after = (np.average(around[:, side], 1, weights[:, side]) for side in (slice(FAR), slice(FAR, None)))
    size = np.clip(fit[:, 2], np.minimum(after - before, 0), np.maximum(after - before, 0))
    clarity = np.abs(size) / scatter
    is_step = (clarity > CLEAR_WITH_RETURN) & (np.abs(size) > LEAST_STEP)
    is_step &= clarity >= np.nanmax(windows(clarity, NEAR, NEAR), 1)
    # Across a long gap, the season may have turned.
    is_step &= (np.nanmax(windows(np.diff(known, prepend=known[0]).astype(float), 5, 5), 1) <= 2 * FAR)[inner]
    return [Step(int(days[at]), float(size[at]), float(clarity[at])) for at in np.flatnonzero(is_step)]


def _without_odd_days(values: Floats) -> Floats:
    """Pull each day towards the median of its week: wet days hardest, as they say least about the level."""
    changes = sum(np.abs(np.r_[np.full(lag, np.nan), values[lag:] - values[:-lag]]) for lag in (1, 3))
    noise = median_known(windows(np.asarray(changes) / 2, 21, 21), 1) + 0.02
    middle = median_known(windows(values, 4, 4), 1)
    return np.clip(values, middle - 0.4 * noise, middle + 1.5 * noise)


def _logs(panel: Panel) -> Floats:
    totals = panel.day_totals()
    return np.log(np.where((totals > 0) & (panel.level >= 10), totals, np.nan))


def _beside_neighbours(panel: Panel) -> tuple[Floats, bool]:
    """The log of each day's total, less what the neighbours and the day of the week explain."""
    own = _logs(panel)
    theirs = np.array([panel.on_my_dates(other, _logs(other)) for other in panel.neighbours]).reshape(-1, len(own))
    theirs -= median_known(theirs - own, 1)[:, None]
    common = median_known(theirs) if len(theirs) else own * np.nan
    both = np.isfinite(own + common)
    has_neighbours = bool(both.sum() > 0.7 * np.isfinite(own).sum() > 0)
    if has_neighbours:
        # Weather and season move some sites more than others. Weekly changes measure that, and hardly show a step.
        mine, yours = own[7:] - own[:-7], common[7:] - common[:-7]
        known = np.isfinite(mine + yours)
        own = own - common * np.clip(mine[known] @ yours[known] / (yours[known] @ yours[known] + 1e-9), 0.5, 1.5)
    weekday = calendar.weekday(panel.dates)
    local = own - median_known(windows(own, NEAR, NEAR), 1)
    effects = median_known(np.where(weekday[:, None] == np.arange(7), local[:, None], np.nan))
    return own - effects[weekday], has_neighbours
