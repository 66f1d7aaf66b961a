"""A site's volume in each interval: its directions added together, with no moment counted twice.

Volumes have the columns site, mode, start, minutes and count, and are sorted by the first three.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .tables import UNEXPLAINED, Flags, Floats, Ints, codes, group_ids, run_starts

COLUMNS = ["site", "mode", "start", "minutes", "count"]
OPPOSITES = (
    {"north", "south"},
    {"east", "west"},
    {"northbound", "southbound"},
    {"eastbound", "westbound"},
    {"in", "out"},
)


def start_minutes(intervals: pd.DataFrame) -> Ints:
    """Starts in minutes since 1970."""
    return intervals["start"].to_numpy().astype("datetime64[m]").view(np.int64)


def each_series(volumes: pd.DataFrame) -> Iterator[tuple[str, str, slice]]:
    """Each site and mode, with its rows."""
    firsts = run_starts(group_ids(volumes, ["site", "mode"]))
    heads = volumes.iloc[firsts]
    stops = [*firsts[1:].tolist(), len(volumes)]
    for site, mode, first, stop in zip(
        heads["site"].tolist(), heads["mode"].tolist(), firsts.tolist(), stops, strict=False
    ):
        yield site, mode, slice(first, stop)


def add_directions(counts: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The volumes, and the intervals that are missing because they lack a direction."""
    if UNEXPLAINED in counts["notes"].cat.categories:
        counts = counts[counts["notes"] != UNEXPLAINED]
    if counts.empty:
        return counts[COLUMNS], counts[COLUMNS]
    ids = group_ids(counts, ["site", "mode", "start", "minutes"])
    order = np.argsort(ids, kind="stable")
    firsts = run_starts(ids[order])
    del ids
    volumes = counts[COLUMNS[:-1]].iloc[order[firsts]].reset_index(drop=True)
    volumes["count"] = np.add.reduceat(counts["count"].to_numpy()[order], firsts)
    names = counts["direction"].cat.categories.tolist()
    lacking = _lacks_a_direction(volumes, codes(counts["direction"])[order], names, firsts)
    return (volumes[~lacking].reset_index(drop=True) if lacking.any() else volumes), volumes[lacking]


def _lacks_a_direction(volumes: pd.DataFrame, ways: np.ndarray, names: list[str], firsts: Ints) -> Flags:
    """An interval is short of a direction if, that year, its directions are counted with others as well.

    A row with no direction is a total, or what a total holds beyond its parts, and makes its interval whole.
    """
    lacking = np.zeros(len(volumes), bool)
    if len(names) < 2:
        return lacking
    blank = names.index("") if "" in names else -1
    bounds = np.r_[firsts, len(ways)]
    for _, _, rows in each_series(volumes):
        present, own = np.unique(ways[bounds[rows.start] : bounds[rows.stop]], return_inverse=True)
        if len(present) < 2:
            continue
        # Each interval's directions as the bits of one integer.
        bits = np.array([1 << n for n in range(len(present))], np.int64 if len(present) < 63 else object)
        sets = np.bitwise_or.reduceat(bits[own], firsts[rows] - firsts[rows.start])
        bit = {names[way]: int(value) for way, value in zip(present, bits, strict=True)}
        whole = bit.get("", 0) if blank >= 0 else 0
        years = volumes["start"].to_numpy()[rows].astype("datetime64[Y]")
        for year in years[run_starts(years)]:
            seen = [int(found) for found in np.unique(sets[years == year])]
            ever = {name for name in bit if any(found & bit[name] for found in seen)}
            full = [found & ~whole for found in seen] + [
                sum(bit[name] for name in pair) for pair in OPPOSITES if pair <= ever
            ]
            short = [
                found for found in seen if not found & whole and any(found != f and found & f == found for f in full)
            ]
            lacking[rows] |= (years == year) & np.isin(sets, short)
    return lacking


def minutes_covered(starts: Ints, ends: Ints, by_starts: Ints, by_ends: Ints) -> Floats:
    """How many minutes of each interval lie within some others, which are sorted and do not overlap."""
    if not len(by_starts):
        return np.zeros(len(starts))
    before = np.r_[0, np.cumsum(by_ends - by_starts)]
    moments, totals = np.c_[by_starts, by_ends].ravel(), np.c_[before[:-1], before[1:]].ravel()
    return np.asarray(np.interp(ends, moments, totals) - np.interp(starts, moments, totals))


def drop_overlaps(volumes: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The volumes without overlaps, and what was dropped.

    Short intervals stand where they fill a longer one. Otherwise the longer stands, and of equals the earlier.
    """
    starts, minutes = start_minutes(volumes), volumes["minutes"].to_numpy()
    dropped = np.zeros(len(volumes), bool)
    for _, _, rows in each_series(volumes):
        begin, end = starts[rows], starts[rows] + minutes[rows]
        if (begin[1:] < end[:-1]).any():
            dropped[rows] = ~_without_overlaps(begin, end)
    return (volumes[~dropped].reset_index(drop=True) if dropped.any() else volumes), volumes[dropped]


def _without_overlaps(starts: Ints, ends: Ints) -> Flags:
    keep = np.zeros(len(starts), bool)
    for length in np.unique(ends - starts):
        new = np.zeros(len(starts), bool)
        free_from = starts[0]
        for at in np.flatnonzero(ends - starts == length).tolist():
            if starts[at] >= free_from:
                new[at], free_from = True, ends[at]
        # A day that loses an hour to the clocks is still filled.
        new &= minutes_covered(starts, ends, starts[keep], ends[keep]) < length - 60 * (length >= 1440)
        keep = new | (keep & (minutes_covered(starts, ends, starts[new], ends[new]) == 0))
    return keep
