"""Intervals that cannot be right. These rules need no usual day to go by, so they see even the shortest count."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base import Flags, Floats, Question, duration, figure, rounded, runs
from ...counts import each_series
from ..finding import EXCLUDED, Finding
from . import spikes, stuck, zeros
from .panel import FEWEST_HOURS
from .spikes import FEWEST_DAYS

# More than pass any one point in an hour, and in a day: above the largest mass rides, and Times Square.
MOST_BICYCLES = (15_000, 100_000)
MOST_PEOPLE = (40_000, 500_000)
# What a logger writes when it overflows or has no reading.
ERROR_CODES = (9_999, 32_767, 65_535, 99_999)
# A spike is this many times the other intervals of a short count.
ODD = 10
ODD_AMONG_FEW = 25  # where there are under three others
ODD_IF_SUDDEN = 4  # where those on either side are quiet
ODD_AT_NIGHT = 2
FEWEST_PEOPLE = 120
FEWEST_IN_ANY = 10
DEAD_HOURS = 3
STUCK_HOURS = 8
# The first interval and the stop, and the finding's rule, message and question.
Odd = tuple[int, int, str, str, Question | None]


class ShortCount(NamedTuple):
    starts: np.ndarray
    minutes: np.ndarray
    counts: Floats

    @property
    def hours(self) -> Floats:
        return np.asarray(self.minutes / 60)

    @property
    def rates(self) -> Floats:
        return self.counts / self.hours

    @property
    def hour(self) -> Floats:
        """The hour of the day at which each interval starts."""
        return np.asarray((self.starts - self.starts.astype("datetime64[D]")) / np.timedelta64(1, "h"))


def odd_intervals(volumes: pd.DataFrame) -> Iterator[Finding]:
    """Findings for impossible counts in any record, and for spikes, zeros and stuck values in a short count."""
    columns = [volumes[name].to_numpy() for name in ("start", "minutes", "count")]
    for site, mode, rows in each_series(volumes):
        starts, minutes, counts = (column[rows] for column in columns)
        if counts.max() < FEWEST_IN_ANY:
            continue
        is_impossible = _is_impossible(mode, minutes, counts)
        odd: list[Odd] = []
        if is_impossible.any():
            for first, stop in runs(is_impossible):
                message = f"{_highest(minutes[first:stop], counts[first:stop])} cannot be true."
                odd.append((first, stop, "impossible", message, None))
        odd += _in_short_counts(starts, minutes, counts, is_impossible)
        for first, stop, rule, message, question in odd:
            until = pd.Timestamp(starts[stop - 1]) + pd.Timedelta(minutes=minutes[stop - 1])
            yield Finding(site, mode, pd.Timestamp(starts[first]), until, rule, EXCLUDED, message, question)


def _in_short_counts(starts: np.ndarray, minutes: np.ndarray, counts: Floats, is_impossible: Flags) -> Iterator[Odd]:
    """What the RULES find in each of a site's short counts. A week's break begins a new count."""
    breaks = np.flatnonzero(np.diff(starts) > np.timedelta64(7, "D")) + 1
    for begin, end in pairwise([0, *breaks.tolist(), len(counts)]):
        rows = slice(begin, end)
        is_long = minutes[rows].sum(dtype=np.int64) >= 1440 * FEWEST_DAYS
        if end - begin <= 1 or is_long:  # a long count has rules of its own
            continue
        count = ShortCount(starts[rows], minutes[rows], np.where(is_impossible[rows], np.nan, counts[rows]))
        for rule in RULES:
            for first, stop, name, message, question in rule(count):
                yield begin + first, begin + stop, name, message, question


def _highest(minutes: np.ndarray, counts: Floats) -> str:
    """The highest of some counts in words, such as "900 in 1 hour"."""
    return f"{figure(counts.max())} in {duration(minutes[counts.argmax()])}"


def _is_impossible(mode: str, minutes: np.ndarray, counts: Floats) -> Flags:
    """Which counts are more than can pass any one point, or are a logger's error codes."""
    hourly, daily = MOST_BICYCLES if mode == "bicycle" else MOST_PEOPLE
    if counts.max() < min(hourly / 2, *ERROR_CODES):
        return np.zeros(len(counts), bool)
    # A crowd may pass at once, so a part of an hour may hold half of an hour's most.
    most = np.minimum(hourly * np.maximum(minutes / 60, 0.5), daily * np.maximum(minutes / 1440, 1))
    is_code = np.isin(counts, ERROR_CODES)
    return np.asarray((counts > most) | (is_code & (counts > 3 * counts[~is_code].max(initial=0))))


def _spikes(count: ShortCount) -> Iterator[Odd]:
    """The intervals that are many times as busy as the rest of a short count."""
    rates = count.rates
    hour = count.hour
    others = np.sort(rates[np.isfinite(rates)])[:-1]
    if not len(others) or (len(others) > 1 and count.minutes.min() >= 1440):  # three daily totals are judged as days
        return
    busy = others[round(0.9 * (len(others) - 1))]
    is_sudden = rates > ODD * np.fmax(np.r_[np.nan, rates[:-1]], np.r_[rates[1:], np.nan])
    is_night = (hour >= 2) & (hour + count.hours <= 5) & (count.hours.sum() >= 12)
    times = np.select([is_night, len(others) < 3, is_sudden], [ODD_AT_NIGHT, ODD_AMONG_FEW, ODD_IF_SUDDEN], ODD)
    for first, stop in runs(count.counts > times * busy * count.hours + FEWEST_PEOPLE):
        rest = f"the rest of the count has up to about {rounded(busy * count.hours[first])}"
        highest = _highest(count.minutes[first:stop], count.counts[first:stop])
        yield first, stop, "spike", f"A spike of {highest}, when {rest}.", spikes.QUESTION


def _dead_hours(count: ShortCount) -> Iterator[Odd]:
    """The runs of zeros in daylight, in a count of two days or less that is busy in its other hours."""
    is_daytime = (count.hour >= 7) & (count.hour + count.hours <= 19)
    alive = count.rates[is_daytime & (count.rates > 0)]
    if not len(alive) or count.hours.sum() > 48:
        return
    for first, stop in runs(count.counts == 0):
        hours = (count.hours * is_daytime)[first:stop].sum()
        if hours >= DEAD_HOURS and hours * np.median(alive) >= FEWEST_PEOPLE * 0.75:
            message = (
                f"Zeros for {duration(60 * hours)} of the day, when other hours have about {rounded(np.median(alive))}."
            )
            yield first, stop, "outage", message, zeros.QUESTION


def _stuck_hours(count: ShortCount) -> Iterator[Odd]:
    """The runs of one repeated value that last eight hours or more, in a count too short for the other rules."""
    is_same = (count.counts[1:] == count.counts[:-1]) & (count.counts[1:] >= FEWEST_IN_ANY)
    if count.hours.sum() >= FEWEST_HOURS:
        return
    for first, last in runs(is_same):
        hours = count.hours[first : last + 1].sum()
        if last - first >= STUCK_HOURS - 1 and hours >= STUCK_HOURS:
            message = f"The count is {figure(count.counts[first])} every time, for {duration(60 * hours)}."
            yield first, last + 1, "stuck", message, stuck.QUESTION


RULES = (_spikes, _dead_hours, _stuck_hours)
