"""Counts on dates that cannot be right: in the future, or many years from the rest."""

import datetime as dt
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...base import Flags, Question
from ...counts import each_series
from ..finding import EXCLUDED, Finding

# The counts do not say which time zone they are in, so every clock on Earth is allowed for.
FURTHEST_AHEAD = dt.timezone(dt.timedelta(hours=14))
FURTHEST_BEHIND = dt.timezone(dt.timedelta(hours=-12))
DAY = np.timedelta64(1, "D")
YEAR = 365 * DAY
LONGEST_VISIT = 31 * DAY
FAR_APART = 10 * YEAR
# This many sites that were counted in one far-off year are an old survey, and no slip.
SITES_IN_A_SURVEY = 3
QUESTION = Question("Is the date right?")


class Visit(NamedTuple):
    """A site's counts of one mode, with no break of over a year."""

    site: str
    mode: str
    start: np.datetime64
    end: np.datetime64


def _today(zone: dt.timezone) -> np.datetime64:
    return np.datetime64(dt.datetime.now(zone).date())


def _ends(volumes: pd.DataFrame) -> np.ndarray:
    return np.asarray(volumes["start"].to_numpy() + volumes["minutes"].to_numpy().astype("timedelta64[m]"))


def _is_future(volumes: pd.DataFrame) -> Flags:
    """Which intervals cannot have been counted yet. A total for 24 hours from this morning may end tomorrow."""
    tomorrow = _today(FURTHEST_AHEAD) + DAY
    return np.asarray((volumes["start"].to_numpy() >= tomorrow) | (_ends(volumes) > tomorrow + DAY))


def future_counts(volumes: pd.DataFrame) -> Iterator[Finding]:
    """Findings for counts that are dated after today. Padding and an unfinished total get no question."""
    earliest_today = _today(FURTHEST_BEHIND)
    recent = volumes[volumes["start"].to_numpy() > earliest_today - YEAR - DAY]
    is_future = _is_future(recent)
    if not is_future.any():
        return
    starts = recent["start"].to_numpy()
    ends = _ends(recent)
    counts = recent["count"].to_numpy()
    for site, mode, rows in each_series(recent):
        future = rows.start + np.flatnonzero(is_future[rows])
        if not len(future):
            continue
        first = future[0]
        has_begun = starts[future] < _today(FURTHEST_AHEAD) + DAY
        question = None
        if counts[future[~has_begun]].any():
            message = "This count is dated in the future. Its year may be mistyped, or its day and month swapped."
            question = QUESTION
        elif counts[first] > 0:
            message = "This total is for a period that is not over yet."
        else:
            message = "The file is padded with zeros for times that have not come yet."
            while first > rows.start and counts[first - 1] == 0 and starts[first - 1] >= earliest_today:
                first -= 1
        start = pd.Timestamp(starts[first])
        end = pd.Timestamp(ends[future[-1]])
        yield Finding(site, mode, start, end, "future-date", EXCLUDED, message, question)


def stray_counts(volumes: pd.DataFrame) -> Iterator[Finding]:
    """Findings for short counts ten years or more from the rest of their site's, or else of the project's."""
    starts = volumes["start"].to_numpy()
    if not len(starts) or starts.max() - starts.min() < FAR_APART:
        return
    visits = _visits(volumes[~_is_future(volumes)])
    lone = _lone(visits)
    lone_sites = np.array([visit.site for visit, _ in lone])
    lone_starts = np.array([visit.start for visit, _ in lone])
    for visit, distance in lone:
        surveyed = set(lone_sites[np.abs(lone_starts - visit.start) < YEAR])
        if len(surveyed) < SITES_IN_A_SURVEY:
            start = pd.Timestamp(visit.start)
            end = pd.Timestamp(visit.end)
            message = (
                f"This count is dated {start.year}, about {round(distance / YEAR)} years from the other counts. "
                "Its year may be mistyped."
            )
            yield Finding(visit.site, visit.mode, start, end, "stray-date", EXCLUDED, message, QUESTION)


def _visits(volumes: pd.DataFrame) -> list[Visit]:
    starts = volumes["start"].to_numpy()
    ends = _ends(volumes)
    visits = []
    for site, mode, rows in each_series(volumes):
        breaks = rows.start + 1 + np.flatnonzero(np.diff(starts[rows]) > YEAR)
        for first, stop in pairwise([rows.start, *breaks.tolist(), rows.stop]):
            visits.append(Visit(site, mode, starts[first], ends[stop - 1]))
    return visits


def _lone(visits: list[Visit]) -> list[tuple[Visit, np.timedelta64]]:
    """The short visits that are far from the rest, each with its distance from them."""
    if not visits:
        return []
    starts = np.array([visit.start for visit in visits])
    ends = np.array([visit.end for visit in visits])
    sites = pd.Categorical([visit.site for visit in visits]).codes
    is_short = ends - starts <= LONGEST_VISIT
    # Of two counts that are far from each other, the one nearer to the middle of the project is believed.
    from_middle = np.abs(ends - np.sort(ends)[len(ends) // 2])
    lone = []
    for n in np.flatnonzero(is_short).tolist():
        distances = np.maximum(starts - ends[n], starts[n] - ends)
        is_other = ~is_short | (distances > LONGEST_VISIT)
        is_same_site = is_other & (sites == sites[n])
        rest = is_same_site if is_same_site.any() else is_other
        is_rest_believed = (rest & (~is_short | (from_middle < from_middle[n]))).any()
        if is_rest_believed and distances[rest].min() >= FAR_APART:
            lone.append((visits[n], distances[rest].min()))
    return lone
