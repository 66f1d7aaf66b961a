"""Faults in weekly and monthly totals: outages, wild periods and steps. Sizes are in logs."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...base import Flags, Floats, duration, figure, ratio, rounded, runs
from ..finding import EXCLUDED, FLAGGED, Finding
from . import levels, spikes, zeros
from .long_totals import DAY, Intervals, LongTotals
from .other_years import LOW_SEASON, YEAR
from .panel import LONG, bridged, median_known, windows
from .residuals import in_common
from .seasons import CLOSED, DESERTED
from .steps import GROSS

# The least step that is asked about. Without neighbours the season is still in it, the more so over two totals.
BESIDE_OTHERS = math.log(1.8)
ALONE = math.log(3.5)
ALONE_OVER_TWO = math.log(7)
WILD = math.log(3)
# How far a change must lie beyond what the season and the neighbours could give.
BEYOND_OTHERS = math.log(1.4)
# The season may move one site this many times as far as another.
SEASONAL_REACH = 1.5
# The share of a step from which a total is at the odd level.
STEPPED = 0.35
# In days.
SHORTEST_SUMMER = 120
LONGEST_WINTER = 120
LONGEST_TOTAL = 93


class Changes(NamedTuple):
    """For each total: the change there, less the usual one, and whether nothing explains it."""

    sizes: Floats
    is_odd: Flags


def faults(totals: LongTotals) -> Iterator[Finding]:
    """Findings in long totals: outages first, then wild totals among the rest, and then steps among what is left."""
    yield from _outages(totals)
    totals = totals.where((totals.own.counts > 0) & (totals.own.days <= LONGEST_TOTAL))
    if len(totals.own.counts) < 3:
        return
    is_wild = _is_wild(totals)
    for first, stop in runs(is_wild):
        yield _spike(totals.own, first, stop)
    yield from _level_shifts(totals.where(~is_wild))


def _outages(totals: LongTotals) -> Iterator[Finding]:
    """Findings for totals of zero where people were expected even in very poor weather.

    They stay in if other years show a closed season.
    """
    own = totals.own
    end = len(own.counts)
    if not own.counts.any():
        yield own.finding(0, end, "outage", EXCLUDED, "Every count is zero.", zeros.QUESTION)
        return
    high_season = np.quantile(own.rates[own.rates > 0], 0.85)
    for first, stop in runs(own.counts == 0):
        days = own.days[first:stop].sum()
        either_side = np.r_[own.rates[:first][-1:], own.rates[stop:][:1]]
        if zeros.POOR_DAY * either_side.mean() * days < zeros.SURE:
            continue
        message = f"Zeros for {duration(days * DAY)}"
        other_years = totals.other_years[:, first:stop]
        other_years = other_years[np.isfinite(other_years)]
        if len(other_years) and (other_years < DESERTED * high_season).mean() > 0.6:
            action, reason = zeros.VERDICTS[CLOSED]
            yield own.finding(first, stop, "outage", action, f"{message}. {reason}")
            continue
        action, reason = zeros.VERDICTS["sure"]
        message += f", when about {rounded(either_side.mean() * days)} would usually pass. {reason}"
        # Zeros at one end only are a counter not yet fitted, or since removed. At both, they may be one winter.
        is_at_an_end = first == 0 or stop == end
        may_be_closed = not is_at_an_end or own.counts[0] == own.counts[-1] == 0
        yield own.finding(first, stop, "outage", action, message, zeros.QUESTION if may_be_closed else None)


def _is_wild(totals: LongTotals) -> Flags:
    """Which totals are far above both the month before and the month after, as no season makes them."""
    span = _totals_in_a_month(totals.own)

    def above_both(rates: Floats) -> Floats:
        before, after = _months_around(_logs(rates), span, skip=1)
        return np.asarray(_logs(rates) - np.maximum(before, after))

    is_rise = above_both(totals.own.rates[None])[0] > WILD / 2
    return np.asarray(is_rise & _judged(totals, above_both, WILD).is_odd)


def _spike(own: Intervals, first: int, stop: int) -> Finding:
    at = first + int(own.rates[first:stop].argmax())
    usual = own.days[at] * (own.rates[first - 1] + own.rates[stop]) / 2
    message = (
        f"A spike of {figure(own.counts[at])} in {duration(own.days[at] * DAY)}, when about {rounded(usual)} is usual. "
        "It may be an event, or a fault."
    )
    return own.finding(first, stop, "spike", EXCLUDED, message, spikes.QUESTION)


def _level_shifts(totals: LongTotals) -> Iterator[Finding]:
    """Findings for the totals from each odd step until the level returns, or until the record ends."""
    own = totals.own
    span = _totals_in_a_month(own)
    common = in_common(_logs(totals.neighbours))
    has_neighbours = bool(np.isfinite(common).mean() > 0.7)
    residual = np.log(own.rates) - (bridged(common) if has_neighbours else 0)
    steps = _steps(totals, span)
    level_before, level_after = (side[0] for side in _months_around(residual[None], span, skip=0))
    free_from = 0
    for at in np.flatnonzero(steps.is_odd).tolist():
        if at < free_from:
            continue
        sign = np.sign(steps.sizes[at])
        size = float(sign * np.nanmax(sign * steps.sizes[at : at + span + 1]))
        is_off = (residual - level_before[at]) / size > STEPPED
        stays_off = (level_after - level_before[at]) / size > STEPPED
        is_undone = steps.is_odd & (-steps.sizes / size > 1 - STEPPED)
        first = _first_from(at, is_off)
        if first > at + span:
            continue
        stop = _first_from(first + 1, ~is_off & ~stays_off)
        if not has_neighbours:  # the season may hide the level's return, but not its step
            stop = min(stop, _first_from(first + span, is_undone) + span)
        free_from = span + 1 + (stop if stop < len(residual) else first)
        if finding := _shift(own, first, stop, size, has_neighbours):
            yield finding


def _first_from(start: int, flags: Flags) -> int:
    """The first position from `start` that is true, or the length."""
    return start + int(np.r_[flags[start:], True].argmax())


def _steps(totals: LongTotals, span: int) -> Changes:
    """The change from the month before each total to the month that begins with it, and whether it is odd.

    A fault that begins inside a total shows in full only from the next, so the month from there is tried too.
    """

    def from_here(rates: Floats) -> Floats:
        before, after = _months_around(_logs(rates), span, skip=0)
        return after - before

    def from_next(rates: Floats) -> Floats:
        before, after = _months_around(_logs(rates), span, skip=1)
        return after - before

    has_neighbours = np.asarray(np.isfinite(from_here(totals.neighbours)).any(axis=0))
    here = _judged(totals, from_here, np.where(has_neighbours, BESIDE_OTHERS, ALONE))
    later = _judged(totals, from_next, np.where(has_neighbours, BESIDE_OTHERS, ALONE_OVER_TWO))
    # Across a long gap, the season may have turned.
    gaps = totals.own.starts - np.r_[totals.own.starts[0], totals.own.ends[:-1]]
    is_near_a_gap = np.convolve(gaps > LONGEST_TOTAL * DAY, np.ones(2 * span + 1))[span:-span] > 0
    is_odd = here.is_odd | later.is_odd
    is_odd &= has_neighbours | ~is_near_a_gap
    return Changes(np.where(here.is_odd, here.sizes, later.sizes), is_odd)


def _judged(totals: LongTotals, measure: Callable[[Floats], Floats], least: Floats | float) -> Changes:
    """A counter's changes by some measure, against those of other years and sites.

    A change is odd if it is `least` from the usual one, and also lies well outside all that might explain it: no change
    at all, what any other year did, and what the middle half of the neighbours did.
    """
    change = measure(totals.own.rates[None])[0]
    other_years = measure(totals.other_years)
    neighbours = measure(totals.neighbours)
    unknown = np.full((1, len(change)), np.nan)
    sizes = change - np.nan_to_num(median_known(np.r_[other_years, neighbours, unknown]))
    sign = np.sign(sizes)
    explanations = np.r_[np.zeros(unknown.shape), sign * other_years, _upper_quartile(sign * neighbours)]
    beyond = sign * change - SEASONAL_REACH * np.nanmax(explanations, axis=0)
    fewest_people = np.nanmin(windows(totals.own.counts, 1, 1), axis=1)
    chance = 2 / np.sqrt(fewest_people)
    # Snow and ice empty one path far more than another.
    winter = np.where(_is_near_winter(totals), GROSS, 0)
    return Changes(sizes, (np.abs(sizes) >= least + chance + winter) & (beyond >= BEYOND_OTHERS + winter / 2))


def _logs(rates: Floats) -> Floats:
    return np.log(np.where(rates > 0, rates, np.nan))


def _totals_in_a_month(own: Intervals) -> int:
    return max(round(LONG / float(np.median(own.days))), 1)


def _months_around(logs: Floats, span: int, skip: int) -> tuple[Floats, Floats]:
    """For each row and column, the median of the `span` columns before it, and of as many from `skip` columns on."""
    padded = np.pad(logs, ((0, 0), (span, span)), constant_values=np.nan)
    medians = median_known(sliding_window_view(padded, span, axis=1), 2)
    columns = logs.shape[1]
    return medians[:, :columns], medians[:, span + skip :][:, :columns]


def _upper_quartile(values: Floats) -> Floats:
    """One row, with the upper quartile of what is known in each column. Of up to four values, that is the highest."""
    padded = np.r_[values, np.full((1, values.shape[1]), np.nan)]
    known = np.isfinite(values).sum(axis=0)
    position = np.ceil(0.75 * np.maximum(known - 1, 0)).astype(int)
    return np.take_along_axis(np.sort(padded, axis=0), position[None], axis=0)


def _is_near_winter(totals: LongTotals) -> Flags:
    """Which totals lie within a month of a winter.

    In a winter, other years or most other sites had a small part of their high season's volume.
    """
    unknown = np.full((1, len(totals.own.counts)), np.nan)
    is_winter = np.zeros(len(totals.own.counts), bool)
    for others in (totals.other_years, totals.neighbours):
        high_season = np.fmax.reduce(others, axis=1, keepdims=True)
        is_winter |= median_known(np.r_[ratio(others, high_season), unknown]) < LOW_SEASON
    span = _totals_in_a_month(totals.own)
    return np.asarray((windows(is_winter.astype(float), span, span) == 1).any(axis=1))


def _may_be_a_summer(own: Intervals, first: int, stop: int, size: float) -> bool:
    """Whether it is a rise for some months that ends in a fall, or that leaves the record's first winter behind."""
    if size < 0 or not SHORTEST_SUMMER <= own.days[first:stop].sum() < YEAR:
        return False
    leaves_winter = own.days[:first].sum() <= LONGEST_WINTER and size < levels.ALL_BUT_STOPPED
    return bool(stop < len(own.counts) or leaves_winter)


def _shift(own: Intervals, first: int, stop: int, size: float, has_neighbours: bool) -> Finding | None:
    """The finding for totals at an odd level, or None if a summer or a holiday may explain them.

    The later side of a lasting step is doubted, unless the counter was still being set up.
    """
    end = len(own.counts)
    days = own.days[first:stop].sum()
    if not has_neighbours and _may_be_a_summer(own, first, stop, size):
        return None
    is_lasting_rise = stop >= end and size > 0
    doubted = (first, min(stop, end))
    other_side = (0, first) if stop >= end else None
    if other_side and own.days[:first].sum() <= levels.FIRST_DAYS:
        doubted, other_side = other_side, doubted
        days = own.days[:first].sum()
        size = -size
    if days < LONG and abs(size) < GROSS:
        return None  # holidays, or a spell of bad weather
    least = levels.least_left_out(size, days, is_lasting_rise, has_neighbours)
    action = EXCLUDED if abs(size) >= least else FLAGGED
    finding = own.finding(*doubted, "level-shift", action, levels.described(size, has_neighbours), levels.QUESTION)
    if other_side and own.days[slice(*other_side)].sum() < YEAR:
        return finding._replace(rival=own.period(*other_side))
    return finding
