"""What is absent from a record, or in it twice."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...base import Question, duration, runs
from ...counts import HourlyCounts, each_series, rows_by_series, start_minutes
from ..finding import EXCLUDED, FLAGGED, Finding
from .episodes import episodes, finding_in
from .panel import FEWEST_HOURS, LONG, Panel

# With this many ones and short holes, chance would hardly have spared a record from zeros.
FEWEST_ONES = FEWEST_HOLES = 10


def gaps(panel: Panel) -> Iterator[Finding]:
    """Findings for holes in a continuous record. The time between one short count and the next is not a hole."""
    width = panel.width
    is_missing = np.isnan(panel.flat)
    counted = int((~is_missing).sum())
    if counted == len(is_missing) or counted < 0.75 * width * np.isfinite(panel.values).any(axis=1).sum():
        return
    longest = counted if counted >= LONG * width else counted / 3
    # One hour is what a day loses when the clocks go forward.
    holes = []
    for first, stop in runs(is_missing):
        is_inside = first > 0 and stop < len(is_missing)
        if not is_inside or not width / 24 < stop - first <= longest:
            continue
        # A missing direction leaves a hole too, and has its own finding.
        if not any(start <= first and stop <= end + 1 for start, end in panel.explained):
            holes.append((first, stop))
    joined = episodes(holes, 14 * width)
    # An export that drops the last day of every month has one fault, not twelve.
    if len(joined) > 6:
        joined = episodes(joined, 31 * width)
    for first, stop in joined:
        holes_within = [end - start for start, end in holes if first <= start < stop]
        message = f"Nothing was recorded for {duration(sum(holes_within) * 1440 / width)}"
        message += f", in {len(holes_within)} stretches." if len(holes_within) > 1 else "."
        message += " That time is treated as missing, not as zero."
        if max(holes_within) < width:
            message += " A day with under 23 hours is not a whole day."
        yield finding_in(panel, first, stop, "part-day" if max(holes_within) < width else "gap", FLAGGED, message)


def omitted_zeros(counts: pd.DataFrame) -> Iterator[Finding]:
    """Findings for records that seem to have a row only when somebody passed.

    Averaging those rows alone overstates a quiet site.
    """
    values = counts["count"].to_numpy()
    minutes = counts["minutes"].to_numpy()
    for (site, mode), rows in rows_by_series(counts).items():
        if not values[rows].all() or (values[rows] == 1).sum() < FEWEST_ONES:
            continue
        starts, firsts = np.unique(start_minutes(counts.iloc[rows]), return_index=True)
        lengths = minutes[rows][firsts]
        ends = starts + lengths
        holes = starts[1:] - ends[:-1]
        # The hours between the periods of a manual count are many intervals long.
        if ((holes > 0) & (holes <= 2 * lengths[:-1])).sum() >= FEWEST_HOLES:
            message = (
                "There are many holes and no zeros, so the file may leave out the times when nobody passed. If it "
                "does, add those rows with a count of 0."
            )
            start, end = (pd.Timestamp(minute, unit="m") for minute in (starts[0], ends[-1]))
            question = Question("Were the holes really not counted?")
            yield Finding(site, mode, start, end, "no-zeros", EXCLUDED, message, question)


def night_counts(days: HourlyCounts) -> Iterator[Finding]:
    """Findings for short counts that begin at night and end by 7 am, which most likely have AM written for PM."""
    if days.hours_counted >= FEWEST_HOURS or not days.cover[:, :6].any():
        return
    for n, date in enumerate(days.dates):
        hours = np.flatnonzero(days.cover[n])
        # The small hours after an evening's count are the end of that count.
        runs_on = n > 0 and hours[0] == 0 and days.cover[n - 1, -1] > 0
        if hours[0] < 6 and hours[-1] < 7 and not runs_on:
            start, end = (pd.Timestamp(date) + pd.Timedelta(hours=int(hour)) for hour in (hours[0], hours[-1] + 1))
            message = "This count is in the night. If it was in the afternoon, correct AM to PM."
            question = Question("Is the time right?")
            yield Finding(days.site, days.mode, start, end, "night-count", EXCLUDED, message, question)


def _episodes_of(intervals: pd.DataFrame, rule: str, action: str, message: str) -> Iterator[Finding]:
    """One finding for each run of these intervals that has no break of over a week."""
    starts = start_minutes(intervals)
    ends = starts + intervals["minutes"].to_numpy()
    for site, mode, rows in each_series(intervals):
        for span in episodes(zip(starts[rows].tolist(), ends[rows].tolist(), strict=True), 7 * 1440):
            start, end = (pd.Timestamp(minute, unit="m") for minute in span)
            yield Finding(site, mode, start, end, rule, action, message)


def lacking_directions(intervals: pd.DataFrame) -> Iterator[Finding]:
    """Findings for intervals in which a direction was not counted."""
    message = "A direction has no count here, so these intervals are treated as missing rather than halved."
    return _episodes_of(intervals, "missing-direction", FLAGGED, message)


def overlaps(intervals: pd.DataFrame) -> Iterator[Finding]:
    """Findings for intervals that were dropped because another covers the same time."""
    message = (
        "Two counts cover the same time. Only one is used: the finer where it covers all of the other, "
        "or else the longer."
    )
    return _episodes_of(intervals, "overlap", FLAGGED, message)
