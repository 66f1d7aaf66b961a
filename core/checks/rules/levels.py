"""A step in a counter's level, as when its sensor is moved, blocked or runs wild. Sizes are in logs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...base import Floats, Question
from ..finding import EXCLUDED, FLAGGED, Finding
from .episodes import finding_on_days
from .other_years import LOW_SEASON, YEAR, comes_back, is_deserted, is_winter, support_for_lasting, town_season
from .panel import Panel, median_known, windows
from .relapses import LONGEST_DAYS, OddPeriod, odd_periods
from .residuals import beside_neighbours, is_its_own
from .steps import CLEAR, CLEAR_WITH_RETURN, FAR, FEWEST_DAYS, GROSS, LEAST_STEP, NEAR, LevelStep, steps_in

# The steps that are left out. A twofold one is seldom measured as under 1.8.
BESIDE_OTHERS = np.log(1.8)
ALONE = np.log(2.5)
# A rise that lasts is what a new bikeway gives, and under four odd weeks may be a holiday or road works.
IF_IT_MAY_BE_REAL = np.log(2.5)
# A short fall that still lets some people through is what a closure gives, so it is asked about and stays in.
CLOSURE_DAYS = 21
ALL_BUT_STOPPED = np.log(20)
LEAST_ALONE = np.log(1.7)
# A counter may take this long to be set up properly.
FIRST_DAYS = 42
# In squared scatters.
LIKELY_LASTS = 1
SURELY_LASTS = 2
QUESTION = Question("Did travel there really change, or was the counter at fault?")


class LevelShift(NamedTuple):
    """Days at an odd level. `size` is that level over the usual one, and `scatter` is that of the days.

    If the level never returns, `other_side` is the rest of the record.
    """

    first: int
    stop: int
    size: float
    scatter: float
    other_side: tuple[int, int] | None = None

    @property
    def days(self) -> int:
        return self.stop - self.first

    def explains(self, step: LevelStep) -> bool:
        """Whether a step is one of its ends, or a modest one between them. A lasting level can have new faults."""
        if self.other_side and self.first > 0:
            return abs(step.day - self.first) <= NEAR
        return self.first - NEAR <= step.day <= self.stop + NEAR and abs(step.size) < GROSS

    def holds(self, other: "LevelShift") -> bool:
        """Whether another shift is only this one found again. A gross fault inside a modest one is a new fault."""
        if (self.other_side or other.other_side) and abs(other.first - self.first) > NEAR:
            return False
        shared = min(self.stop, other.stop) - max(self.first, other.first)
        return 2 * shared > min(self.days, other.days) and abs(other.size - self.size) < LEAST_ALONE


class Record(NamedTuple):
    """A counter's residual for each day, and every step in it, however faint.

    `periods` are those that lie between clear steps which undo each other in turn.
    """

    panel: Panel
    residual: Floats
    has_neighbours: bool
    steps: list[LevelStep]
    periods: Sequence[OddPeriod] = ()


def level_shifts(panel: Panel) -> Iterator[Finding]:
    """Findings for the periods at an odd level, taking the clearest step first."""
    if len(panel.dates) < FEWEST_DAYS:
        return
    residual, has_neighbours = beside_neighbours(panel)
    record = Record(panel, residual, has_neighbours, steps_in(residual))
    clear = [step for step in record.steps if step.clarity >= CLEAR and abs(step.size) >= LEAST_ALONE]
    own = [step for step in clear if not _has_other_cause(record, step)]
    record = record._replace(periods=odd_periods(own, len(residual)))
    found: list[LevelShift] = []
    for step in sorted(record.steps, key=lambda step: -step.clarity):
        if step.clarity < CLEAR_WITH_RETURN or abs(step.size) < LEAST_STEP:
            continue
        if any(earlier.explains(step) for earlier in found):
            continue
        shift = _shift_at(record, step)
        if shift is None or any(earlier.holds(shift) for earlier in found):
            continue
        found.append(shift)
        # Other rules may still find faults long after a lasting step.
        stop = shift.first + FAR if shift.other_side and shift.first > 0 else shift.stop
        panel.explained.append((shift.first * panel.width, stop * panel.width))
        yield _finding(panel, shift, has_neighbours)


def _has_other_cause(record: Record, step: LevelStep) -> bool:
    """Whether the season or the neighbours made a step."""
    panel = record.panel
    if step.either_side(is_deserted(panel)).all() or comes_back(record.residual, step, record.steps):
        return True
    lasts = support_for_lasting(record.residual, step) > SURELY_LASTS
    if not lasts and is_winter(town_season(panel, record.has_neighbours), step):
        return True
    return not is_its_own(panel, step)


def _shift_at(record: Record, step: LevelStep) -> LevelShift | None:
    """The odd period that a step begins or ends, unless the season or the neighbours made the step."""
    if _has_other_cause(record, step):
        return None
    residual = record.residual
    has_neighbours = record.has_neighbours
    support = support_for_lasting(residual, step)
    lasts = support > SURELY_LASTS
    shift = _until_undone(record, step, support)
    if shift is None:
        shift = _until_undone_much_later(record, step)
    if shift is None and (step.clarity >= CLEAR or lasts):
        shift = _odd_side(record, step, support)
    if shift is None:
        return None
    if has_neighbours:
        shift = shift._replace(size=_size(residual, shift))
    is_sure = has_neighbours or (lasts and shift.other_side)
    least = LEAST_STEP if is_sure else LEAST_ALONE
    return shift if abs(shift.size) >= least else None


def _until_undone(record: Record, step: LevelStep, support: float) -> LevelShift | None:
    """The period between a step and the one, earlier or later, that best undoes it.

    None if no step does. The other step may be faint, since a winter often hides it.
    """

    def merit(other: LevelStep) -> float:
        return other.support_for(-step.size) - abs(other.day - step.day) / YEAR

    nearby = [other for other in record.steps if 0 < abs(other.day - step.day) < LONGEST_DAYS]
    nearby = [other for other in nearby if not _has_respite(record, step, other)]
    nearby = [other for other in nearby if not _is_undone_sooner(record, other, step)]
    other = max(nearby, key=merit, default=None)
    # The weather and the season alone give many faint steps.
    least_support = max(support, 0.5 if record.has_neighbours else 2)
    if other is None or other.support_for(-step.size) < least_support:
        return None
    shift = _between(step, other)
    is_a_summer = shift.size > GROSS and _is_all_winter(record, np.r_[: shift.first, shift.stop : len(record.residual)])
    return None if is_a_summer else shift


def _has_respite(record: Record, step: LevelStep, other: LevelStep) -> bool:
    """Whether the days between two steps include sound ones beside an odd period, so that they are not one fault."""
    first, last = sorted([step, other])
    ends = [end for period in record.periods for end in period if end]
    if (first, last) in record.periods or (first not in ends and last not in ends):
        return False
    if (first in ends and last in ends) or any(first.day < end.day < last.day for end in ends):
        return True
    for into, out in record.periods:
        if out == first or into == last:
            overshoot = _overshoot(record, into, out, first.day, last.day) if into and out else 0
            return abs(overshoot) < min(abs(first.size), abs(last.size)) / 2
    return False


def _overshoot(record: Record, into: LevelStep, out: LevelStep, first: int, stop: int) -> float:
    """How far some days on one side of an odd period are from the level on its other side."""
    if not record.has_neighbours:  # the season is still in the levels, but not in the steps
        return into.size + out.size
    residual = record.residual
    other_side = residual[: into.day][-FAR:] if first == out.day else residual[out.day :][:FAR]
    return float(median_known(residual[first:stop]) - median_known(other_side))


def _is_undone_sooner(record: Record, other: LevelStep, step: LevelStep) -> bool:
    """Whether another step is far larger than this one, and has a better match between the two."""
    first, last = sorted([step.day, other.day])
    has_match = any(first < between.day < last and -between.size / other.size > 0.6 for between in record.steps)
    return has_match and abs(other.size) > 2 * abs(step.size)


def _until_undone_much_later(record: Record, step: LevelStep) -> LevelShift | None:
    """The days between a step that lasts and a clear one that mirrors it, as when a fault is mended after a year."""
    for other in sorted(record.steps, key=lambda other: abs(other.day - step.day)):
        is_far = abs(other.day - step.day) >= LONGEST_DAYS
        is_mirror = other.clarity >= CLEAR and other.mirrors(step)
        if not (is_far and is_mirror) or _has_respite(record, step, other):
            continue
        if support_for_lasting(record.residual, min(step, other)) > SURELY_LASTS:
            return _between(step, other)
    return None


def _between(step: LevelStep, other: LevelStep) -> LevelShift:
    first, last = sorted([step, other])
    size = np.average([first.size, -last.size], weights=[first.scatter**-2, last.scatter**-2])
    return LevelShift(first.day, last.day, float(size), min(first.scatter, last.scatter))


def _is_all_winter(record: Record, days: np.ndarray) -> bool:
    """Whether the neighbours are in a long winter on nearly all of some days, so that this path may be closed."""
    return record.has_neighbours and bool((town_season(record.panel, True)[days] < LOW_SEASON).mean() > 0.7)


def _odd_side(record: Record, step: LevelStep, support: float) -> LevelShift | None:
    """The doubted side of a step that no other undoes. It is the later one unless the record says otherwise."""
    residual = record.residual
    end = len(residual)
    before = residual[: step.day]
    after = residual[step.day :]
    first = 0
    stop = end
    if support <= LIKELY_LASTS:  # otherwise it is only the seasons that seem to wear it off
        first = step.day - _days_until_worn_off(after[::-1], before[::-1], -step.size)
        stop = step.day + _days_until_worn_off(before, after, step.size)
    is_lasting = first == 0 and stop == end
    earlier = LevelShift(first, step.day, -step.size, step.scatter, (step.day, end) if is_lasting else None)
    later = LevelShift(step.day, stop, step.size, step.scatter, (0, step.day) if is_lasting else None)

    if (None, step) in record.periods:
        return earlier
    if (step, None) in record.periods:
        return later
    # A counter that has lost most of its people is no guide, however long it goes on.
    is_fall_for_good = step.size < -IF_IT_MAY_BE_REAL and stop == end and step.day > 2 * FAR
    if is_fall_for_good or step.size < -GROSS:
        return later
    if not is_lasting and not record.has_neighbours and step.size < GROSS:
        return None  # it came and went with the season
    was_being_set_up = step.day <= FIRST_DAYS
    was_closed = step.size > 0 and _is_all_winter(record, np.arange(first, step.day))
    # The level had drifted off, and by the same season of another year the step does not last.
    is_repair = first > 0 and support != 0 and (earlier.days < later.days or (support < 0 and stop == end))
    return earlier if was_being_set_up or was_closed or is_repair else later


def _days_until_worn_off(before: Floats, after: Floats, size: float) -> int:
    """The days until most of a step has worn off, or all that there are."""
    level = median_known(before[np.isfinite(before)][-FAR:])
    share_left = (median_known(windows(after, NEAR // 2, NEAR // 2), 1) - level) / size
    stays_off = median_known(windows(share_left, 0, FAR), 1) < 0.3
    gone = np.flatnonzero((share_left < 0.5) & stays_off)
    return int(min(gone[gone >= NEAR], default=len(after)))


def _size(residual: Floats, shift: LevelShift) -> float:
    """The shift's size, averaged with that of the weeks inside its ends against those outside them."""
    parts = np.split(residual, [shift.first, shift.stop])
    before, inside, after = (part[np.isfinite(part)] for part in parts)
    sizes = []
    for within, without in ((inside[:FAR], before[-FAR:]), (inside[-FAR:], after[:FAR])):
        if min(len(within), len(without)) >= NEAR // 2:
            sizes.append(np.median(within) - np.median(without))
    return float((shift.size + np.mean(sizes)) / 2) if sizes else shift.size


def least_left_out(size: float, days: float, is_lasting_rise: bool, has_neighbours: bool) -> float:
    """The size from which a period at an odd level is excluded while its question is open."""
    if size < 0 and days < CLOSURE_DAYS:
        return float(ALL_BUT_STOPPED)
    if is_lasting_rise or days < 2 * NEAR:
        return float(IF_IT_MAY_BE_REAL)
    return float(BESIDE_OTHERS if has_neighbours else ALONE)


def _finding(panel: Panel, shift: LevelShift, has_neighbours: bool) -> Finding:
    is_rise = shift.size > 0 if shift.first > 0 else shift.size < 0
    is_lasting_rise = is_rise and shift.other_side is not None
    # Among days that scatter widely, a step has to be a full twofold.
    least_among_scatter = min(3 * shift.scatter, np.log(2))
    least = max(least_left_out(shift.size, shift.days, is_lasting_rise, has_neighbours), least_among_scatter)
    action = EXCLUDED if abs(shift.size) >= least else FLAGGED
    message = described(shift.size, has_neighbours)
    finding = finding_on_days(panel, shift.first, shift.stop, "level-shift", action, message, QUESTION)
    if shift.other_side is None:
        return finding
    first, stop = shift.other_side
    if stop - first >= YEAR:  # a level that held through every season is believed
        return finding
    return finding._replace(rival=(panel.moment(first * panel.width), panel.moment(stop * panel.width)))


def described(size: float, has_neighbours: bool) -> str:
    """What to tell the user of a period at an odd level."""
    factor = np.exp(size)
    amount = f"{factor:.1f} times" if factor > 1 else f"{factor:.0%} of"
    basis = ", compared with other counters" if has_neighbours else ""
    return f"Counts run at about {amount} their level at other times{basis}. The sensor may have moved or been blocked."
