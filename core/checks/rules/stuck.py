"""A counter that repeats one value, or cannot count past one."""

import math
from collections.abc import Iterator

import numpy as np

from ...base import Question, duration, figure, runs
from ..finding import EXCLUDED, FLAGGED, Finding
from .episodes import episodes, finding_in, finding_on_days
from .panel import Panel

SHORTEST = 4
# How often a year chance may give such a run.
SURE = 0.001
LIKELY = 0.02
# The chance of a run at a steady volume, whatever is usual: on a holiday the usual is no guide.
SURE_IF_STEADY = 1e-5
LIKELY_IF_STEADY = 5e-4
# Hours at the highest value of a record, which chance would hardly give twice.
CAPPED_HOURS = 20
QUESTION = Question("Are these real counts?")


def stuck_values(panel: Panel) -> Iterator[Finding]:
    """Findings for runs of one repeated value that chance would seldom give."""
    known = np.flatnonzero(np.isfinite(panel.flat))
    values = panel.flat[known]
    repeats = (values[1:] == values[:-1]) & (values[1:] > 0) & (known[1:] - known[:-1] <= 2 * panel.width)
    if repeats.sum() < SHORTEST - 1:
        return
    spans: dict[str, list[tuple[int, int]]] = {EXCLUDED: [], FLAGGED: []}
    for first, last in runs(repeats):
        if last + 1 - first < SHORTEST:
            continue
        action = _verdict(panel, known[first : last + 1])
        if action:
            spans[action].append((int(known[first]), int(known[last]) + 1))
    for action, of_action in spans.items():
        for first, stop in episodes(of_action, 0):
            yield _finding(panel, first, stop, action)


def _verdict(panel: Panel, cells: np.ndarray) -> str | None:
    """EXCLUDED or FLAGGED for a run of one value, by how seldom chance would give it. None if it often would."""
    value = float(panel.flat[cells[0]])
    # Even a steady volume wanders by a tenth or so, besides the chance in each count.
    variance = value + ((0.1 if panel.is_hourly else 0.15) * value) ** 2
    steady = max(2 * math.pi * variance, 1) ** (-(len(cells) - 1) / 2)
    if steady > LIKELY_IF_STEADY:
        return None
    # A run is less likely still where no plausible volume for that hour comes near its value.
    usual = panel.usual.ravel()[cells[1:]]
    rate = np.clip(value, usual / 6, 3 * usual + 1)
    each_year = 365 * panel.width * steady * math.exp((value * np.log(rate / value) - rate + value).sum())
    if each_year < SURE and steady < SURE_IF_STEADY:
        return EXCLUDED
    return FLAGGED if each_year < LIKELY else None


def _finding(panel: Panel, first: int, stop: int, action: str) -> Finding:
    values = panel.flat[first:stop]
    unit = "hour" if panel.is_hourly else "day"
    is_one = np.nanmin(values) == np.nanmax(values)
    length = duration((stop - first) * 1440 / panel.width)
    what = f"is {figure(values[0])} every {unit}" if is_one else f"repeats {unit} after {unit}"
    message = f"The count {what} for {length}."
    if _are_totals_shared_out(panel, first, stop):
        return finding_in(panel, first, stop, "shared-total", FLAGGED, f"{message} Only each day's total is used.")
    if action == FLAGGED:
        return finding_in(panel, first, stop, "stuck", action, f"{message} That may be chance.")
    # With nothing else to go by, the figure waits on the answer.
    is_most = np.isfinite(values).sum() > np.isfinite(panel.flat).sum() / 2
    message += " The counter was stuck, or a gap was filled."
    return finding_in(panel, first, stop, "stuck", action, message, QUESTION if is_most else None)


def _are_totals_shared_out(panel: Panel, first: int, stop: int) -> bool:
    """Whether the whole record is days of even hours, each day at a level of its own."""
    days = panel.values
    is_even = panel.is_hourly and stop - first == days.size and (days == days[:, :1]).all()
    return bool(is_even and 2 * (np.diff(days[:, 0]) == 0).sum() < len(days))


def capped_days(panel: Panel) -> Iterator[Finding]:
    """Findings for days on which the count keeps reaching the record's highest value and never passes it."""
    most = np.fmax.reduce(panel.flat)
    at_most = panel.values == most
    just_under = (panel.values < most) & (panel.values >= most - 3)
    if panel.is_hourly:
        at_most[at_most.all(axis=1)] = False  # a day of one value is stuck, or a total shared out
    if most < 10 or at_most.sum() < max(CAPPED_HOURS, just_under.sum()):
        return
    for first, stop in episodes(runs(at_most.any(axis=1)), 7):
        message = f"The count often reaches {figure(most)} and never passes it, so the counter may miss the rest."
        yield finding_on_days(panel, first, stop, "capped", EXCLUDED, message, QUESTION)
