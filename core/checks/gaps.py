"""What is absent from a record, or in it twice."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..days import Days
from ..tables import runs
from ..text import duration
from ..volumes import each_series, start_minutes
from .finding import FLAGGED, Finding, episodes, found
from .panel import Panel


def gaps(panel: Panel) -> Iterator[Finding]:
    """Holes in a continuous record. The time between one short count and the next is not a hole."""
    width, is_missing = panel.values.shape[1], np.isnan(panel.flat)
    counted = int((~is_missing).sum())
    if counted < 0.75 * width * np.isfinite(panel.values).any(axis=1).sum():
        return
    inner = [(a, b) for a, b in runs(is_missing) if a > 0 and b < len(is_missing) and width / 24 < b - a <= counted]
    for first, stop in episodes(inner, 2 * width):
        lost = duration(is_missing[first:stop].sum() * 1440 / width)
        rule = "part-day" if stop - first < width else "gap"
        message = f"Nothing was recorded for {lost}. It is treated as missing, not as zero."
        yield found(
            panel,
            first,
            stop,
            rule,
            FLAGGED,
            message + " A day with under 23 hours is not a whole day." * (rule != "gap"),
        )


def night_counts(days: Days) -> Iterator[Finding]:
    """A short count that lies wholly in the night was most likely written with AM for PM."""
    for n in (
        np.flatnonzero(days.cover[:, 6:].sum(axis=1) < 1.01) if len(days.dates) < 7 and not days.is_whole.any() else ()
    ):
        hours = np.flatnonzero(days.cover[n])
        if hours[0] < 6 and days.hours_counted < 20:
            start, end = (
                pd.Timestamp(days.dates[n]) + pd.Timedelta(hours=int(hour)) for hour in (hours[0], hours[-1] + 1)
            )
            yield Finding(
                days.site, days.mode, start, end, "night-count", FLAGGED, "This count is in the night. Check AM and PM."
            )


def _episodes_of(intervals: pd.DataFrame, rule: str, action: str, message: str) -> Iterator[Finding]:
    starts = start_minutes(intervals)
    ends = starts + intervals["minutes"].to_numpy()
    for site, mode, rows in each_series(intervals):
        for span in episodes(zip(starts[rows].tolist(), ends[rows].tolist(), strict=True), 1440):
            start, end = (pd.Timestamp(minute, unit="m") for minute in span)
            yield Finding(site, mode, start, end, rule, action, message)


def lacking_directions(intervals: pd.DataFrame) -> Iterator[Finding]:
    message = "A direction has no count here, so these intervals are treated as missing rather than halved."
    return _episodes_of(intervals, "missing-direction", FLAGGED, message)


def overlaps(intervals: pd.DataFrame) -> Iterator[Finding]:
    message = (
        "Two counts cover the same time. Only one is used: the finer where it covers all of the other, "
        "or else the longer."
    )
    return _episodes_of(intervals, "overlap", FLAGGED, message)
