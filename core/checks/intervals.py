"""Single counts that cannot be right. These rules need no record to go by, so they see even the shortest count."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..tables import Flags, Floats, runs
from ..text import duration, figure, rounded
from ..volumes import each_series
from .finding import EXCLUDED, Finding
from .spikes import FEWEST_DAYS, QUESTION

# More than pass any one point in an hour, and in a day: above the largest mass rides, and Times Square.
MOST_BICYCLES, MOST_PEOPLE = (15_000, 100_000), (40_000, 500_000)
# What a logger writes when it overflows or has no reading.
ERROR_CODES = (9_999, 32_767, 65_535, 99_999)
# Times the other intervals of a short count: of many, of two or three, and for one in the small hours.
ODD, ODD_AMONG_FEW, ODD_AT_NIGHT = 10, 25, 2
FEWEST_PEOPLE = 120


def odd_intervals(volumes: pd.DataFrame) -> Iterator[Finding]:
    starts, minutes, counts = (volumes[name].to_numpy() for name in ("start", "minutes", "count"))
    for site, mode, rows in each_series(volumes):
        if counts[rows].max() < FEWEST_PEOPLE:
            continue
        is_impossible = _is_impossible(mode, minutes[rows], counts[rows])
        usual = _usual_if_spike(starts[rows], minutes[rows], np.where(is_impossible, np.nan, counts[rows]))
        for flags in (is_impossible, np.isfinite(usual)):
            for first, stop in runs(flags) if flags.any() else ():
                peak, last = first + int(counts[rows][first:stop].argmax()), stop - 1
                counted = f"{figure(counts[rows][peak])} in {duration(minutes[rows][peak])}"
                span = (
                    pd.Timestamp(starts[rows][first]),
                    pd.Timestamp(starts[rows][last]) + pd.Timedelta(minutes=minutes[rows][last]),
                )
                if flags is is_impossible:
                    yield Finding(site, mode, *span, "impossible", EXCLUDED, f"{counted} cannot be a true count.")
                else:
                    message = (
                        f"A spike of {counted}, when the rest of the count has up to about {rounded(usual[peak])}."
                    )
                    yield Finding(site, mode, *span, "spike", EXCLUDED, message, QUESTION)


def _is_impossible(mode: str, minutes: np.ndarray, counts: Floats) -> Flags:
    hourly, daily = MOST_BICYCLES if mode == "bicycle" else MOST_PEOPLE
    if counts.max() < min(hourly / 2, *ERROR_CODES):
        return np.zeros(len(counts), bool)
    # A crowd may pass at once, so a part of an hour may hold half of an hour's most.
    most = np.minimum(hourly * np.maximum(minutes / 60, 0.5), daily * np.maximum(minutes / 1440, 1))
    is_code = np.isin(counts, ERROR_CODES)
    return np.asarray((counts > most) | (is_code & (counts > 3 * counts[~is_code].max(initial=0))))


def _usual_if_spike(starts: np.ndarray, minutes: np.ndarray, counts: Floats) -> Floats:
    """For each spike, what the busier intervals around it hold; NaN for the rest. A record of days has its own rule."""
    usual, days = np.full(len(counts), np.nan), starts.astype("datetime64[D]")
    breaks = np.flatnonzero(np.diff(days) > np.timedelta64(7, "D")) + 1
    for first, stop in zip([0, *breaks], [*breaks, len(counts)], strict=True):
        hours = minutes[first:stop] / 60
        rates = counts[first:stop] / hours
        if hours.sum() >= 24 * FEWEST_DAYS or len(others := np.sort(rates[np.isfinite(rates)])[:-1]) == 0:
            continue
        busy = hours * others[round(0.9 * (len(others) - 1))]
        hour = (starts[first:stop] - days[first:stop]) / np.timedelta64(1, "h")
        is_night = (hour >= 2) & (hour + hours <= 5) & (hours.sum() >= 12)
        times = np.where(is_night, ODD_AT_NIGHT, ODD if len(others) > 2 else ODD_AMONG_FEW)
        usual[first:stop] = np.where(counts[first:stop] > times * busy + FEWEST_PEOPLE, busy, np.nan)
    return usual
