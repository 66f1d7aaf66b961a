"""A step in a counter's level, as when its sensor is moved, blocked or runs wild."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base import Floats, calendar
from ..finding import EXCLUDED, FLAGGED, Finding
from .episodes import finding_on_days
from .panel import Panel, median_known, windows
from .residuals import beside_neighbours, is_its_own
from .steps import CLEAR, CLEAR_WITH_RETURN, FAR, FEWEST_DAYS, LEAST_STEP, NEAR, LevelStep, steps_in

# The steps that are left out, in logs. A twofold one is seldom measured as under 1.8.
BESIDE_OTHERS, ALONE = np.log(1.8), np.log(2.5)
# A rise that lasts is what a new bikeway gives, and under four odd weeks may be a holiday or road works.
IF_IT_MAY_BE_REAL = np.log(2.5)
# No season or change of route makes a step as large as this.
GROSS = np.log(5)
# A short fall that still lets some people through is what a closure gives, so it is asked about and stays in.
CLOSURE_DAYS, ALL_BUT_STOPPED = 21, np.log(20)
LEAST_ALONE = np.log(1.7)
LOW_SEASON = 0.25
LONGEST_DAYS = 270
SURELY_LASTS = 2  # in squared scatters
QUESTION = "Did travel there really change, or was the counter at fault?"


class Shift(NamedTuple):
    """Days at an odd level. `size` is that level over the usual one, and `scatter` that of the days, in logs.

    Where nothing shows which side of a step is the odd one, `rival` is the other side.
    """

    first: int
    stop: int
    size: float
    scatter: float
    rival: tuple[int, int] | None = None

    def holds(self, other: "Shift") -> bool:
        """Whether another is only this one again. A gross fault inside a modest one is a fault of its own."""
        shared = min(self.stop, other.stop) - max(self.first, other.first)
        return (
            2 * shared > min(self.stop - self.first, other.stop - other.first)
            and abs(other.size - self.size) < LEAST_ALONE
        )


def level_shifts(panel: Panel) -> Iterator[Finding]:
    if len(panel.dates) < FEWEST_DAYS:
        return
    residual, has_neighbours = beside_neighbours(panel)
    every = steps_in(residual)
    done: list[Shift] = []
    for step in sorted(every, key=lambda candidate: -candidate.clarity):
        is_done = any(
            earlier.first - NEAR <= step.day <= earlier.stop + NEAR and abs(step.size) < GROSS for earlier in done
        )
        if is_done or step.clarity < CLEAR_WITH_RETURN or abs(step.size) < LEAST_STEP:
            continue
        lasts = _support_for_lasting(residual, step) > SURELY_LASTS
        is_seasonal = _comes_back(step, every) or (not lasts and _is_winter(panel, step, has_neighbours))
        if is_seasonal or not is_its_own(panel, step.day, step.day, step.size):
            continue
        shift = _undone(residual, step, every, has_neighbours)
        if shift is None and (step.clarity >= CLEAR or lasts):
            shift = _odd_side(panel, residual, step, has_neighbours)
        if shift is None or any(earlier.holds(shift) for earlier in done):
            continue
        shift = shift._replace(size=_size(residual, shift) if has_neighbours else shift.size)
        if abs(shift.size) >= (LEAST_STEP if has_neighbours or (lasts and shift.rival) else LEAST_ALONE):
            done.append(shift)
            panel.explained.append((shift.first * panel.width, shift.stop * panel.width))
            yield _finding(panel, shift, has_neighbours)


def _undone(residual: Floats, step: LevelStep, every: list[LevelStep], has_neighbours: bool) -> Shift | None:
    """The days to the step, earlier or later, that best undoes this one. Its other end is often lost in a winter."""
    others = [candidate for candidate in every if 0 < abs(candidate.day - step.day) < LONGEST_DAYS]
    other = max(
        others,
        key=lambda candidate: candidate.support_for(-step.size) - abs(candidate.day - step.day) / 365,
        default=None,
    )
    # The weather and the season alone give many faint steps.
    least = max(_support_for_lasting(residual, step), 0.5 if has_neighbours else 2)
    if other is None or other.support_for(-step.size) < least:
        return None
    first, last = sorted([step, other])
    size = np.average([first.size, -last.size], weights=[first.scatter**-2, last.scatter**-2])
    return Shift(first.day, last.day, float(size), min(first.scatter, last.scatter))


def _support_for_lasting(residual: Floats, step: LevelStep) -> float:
    """A step that lasts still shows between the weeks before it and those nearly a year on, in the same season."""
    first = max(step.day - 365 + 2 * FAR, 0)
    earlier, later = residual[first : min(first + FAR, step.day)], residual[first + 365 - FAR : first + 365]
    earlier, later = earlier[np.isfinite(earlier)], later[np.isfinite(later)]
    if min(len(earlier), len(later)) < NEAR:
        return 0.0
    scatter = np.sqrt((earlier.var() + later.var()) / 2) + 0.1
    return LevelStep(step.day, float(np.median(later) - np.median(earlier)), float(scatter)).support_for(step.size)


def _odd_side(panel: Panel, residual: Floats, step: LevelStep, has_neighbours: bool) -> Shift | None:
    """Of a step that no other undoes: the side that is nearer its end, or else the later unless it is far longer."""
    stop = step.day + _lasts(residual[: step.day], residual[step.day :], step.size)
    first = step.day - _lasts(residual[step.day :][::-1], residual[: step.day][::-1], -step.size)
    if _support_for_lasting(residual, step) > 1:  # so it is only the seasons that seem to wear it off
        first, stop = 0, len(residual)
    # A counter that has lost most of its people is no guide, however long it goes on.
    if step.size < -(IF_IT_MAY_BE_REAL if stop == len(residual) and step.day > 2 * FAR else GROSS):
        return Shift(step.day, stop, step.size, step.scatter)
    if not has_neighbours and abs(step.size) < GROSS and (first > 0 or stop < len(residual)):
        return None  # it came and went with the season
    # Each year's figure stands by itself, so a lasting step puts no other year in doubt.
    year = np.flatnonzero(calendar.year(panel.dates) == calendar.year(panel.dates[[step.day]]))
    before, after = (max(first, int(year[0])), step.day), (step.day, min(stop, int(year[-1]) + 1))
    is_lasting = before[0] == year[0] and after[1] == year[-1] + 1
    if (before[1] - before[0]) * (1 if not is_lasting else 2 if step.size > 0 else 5) >= after[1] - after[0]:
        return Shift(*after, step.size, step.scatter, before if is_lasting else None)
    return (
        Shift(*before, -step.size, step.scatter, after if is_lasting else None) if before[1] - before[0] > 3 else None
    )


def _lasts(before: Floats, after: Floats, size: float) -> int:
    """The days until most of a step has worn off, or all that there are."""
    level = median_known(before[np.isfinite(before)][-FAR:])
    left = (median_known(windows(after, NEAR // 2, NEAR // 2), 1) - level) / size
    gone = np.flatnonzero((left < 0.5) & (median_known(windows(left, 0, FAR), 1) < 0.3))
    return int(next(iter(gone[gone >= NEAR]), len(after)))


def _size(residual: Floats, shift: Shift) -> float:
    """The weeks inside each end against those outside it, which a slow drift hardly affects."""
    inside = residual[shift.first : shift.stop]
    before, inside, after = (
        part[np.isfinite(part)] for part in (residual[: shift.first], inside, residual[shift.stop :])
    )
    ends = [(inside[:FAR], before[-FAR:]), (inside[-FAR:], after[:FAR])]
    if shift.rival:
        ends = ends[:1] if shift.rival[0] < shift.first else ends[1:]
    sizes = [
        np.median(one_end) - np.median(other) for one_end, other in ends if min(len(one_end), len(other)) >= NEAR // 2
    ]
    return float((shift.size + np.mean(sizes)) / 2) if sizes else shift.size


def _finding(panel: Panel, shift: Shift, has_neighbours: bool) -> Finding:
    """Among days that scatter widely, a step has to be a full twofold to be left out."""
    least = max(BESIDE_OTHERS if has_neighbours else ALONE, min(3 * shift.scatter, np.log(2)))
    is_lasting_rise = shift.rival and (shift.size > 0) == (shift.rival[0] < shift.first)
    if is_lasting_rise or shift.stop - shift.first < 2 * NEAR:
        least = max(least, IF_IT_MAY_BE_REAL)
    if shift.size < 0 and shift.stop - shift.first < CLOSURE_DAYS:
        least = ALL_BUT_STOPPED
    message = described(shift.size, has_neighbours)
    action = EXCLUDED if abs(shift.size) >= least else FLAGGED
    finding = finding_on_days(panel, shift.first, shift.stop, "level-shift", action, message, QUESTION)
    if shift.rival is None:
        return finding
    return finding._replace(
        rival=(panel.moment(shift.rival[0] * panel.width), panel.moment(shift.rival[1] * panel.width))
    )


def described(size: float, has_neighbours: bool) -> str:
    factor = np.exp(size)
    return (
        f"Counts run at about {f'{factor:.1f} times' if factor > 1 else f'{factor:.0%} of'} their level at other times"
        f"{', compared with other counters' if has_neighbours else ''}. The sensor may have moved or been blocked."
    )


def _comes_back(step: LevelStep, every: list[LevelStep]) -> bool:
    """In another year, as a university's summer does."""
    return any(
        0.5 < candidate.size / step.size < 2 and abs(abs(candidate.day - step.day) - 365) <= 21 for candidate in every
    )


def _is_winter(panel: Panel, step: LevelStep, has_neighbours: bool) -> bool:
    """Whether a step only leads into or out of a long winter."""
    seasons = (
        [panel.on_my_dates(neighbour, neighbour.season) for neighbour in panel.neighbours]
        if has_neighbours
        else [panel.season]
    )
    around = median_known(np.array(seasons))[np.clip([step.day - NEAR, step.day + NEAR], 0, len(panel.dates) - 1)]
    return bool(around.min() < LOW_SEASON and around.max() < 2.5 * LOW_SEASON and abs(step.size) < 1.5 * GROSS)
