"""A site's volume in each interval: its directions added together, with no moment counted twice.

Volumes have the columns site, mode, start, minutes and count, and are sorted by the first three.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from itertools import pairwise

import numpy as np
import pandas as pd

from ..base import Flags, Floats, Ints, codes, group_ids, run_starts
from .table import UNEXPLAINED

COLUMNS = ["site", "mode", "start", "minutes", "count"]
OPPOSITES = (
    {"north", "south"},
    {"east", "west"},
    {"northbound", "southbound"},
    {"eastbound", "westbound"},
    {"in", "out"},
)
# Sorting a few sites at a time is quicker than sorting them all, and needs far less memory.
BATCH_ROWS = 100_000


def start_minutes(intervals: pd.DataFrame) -> Ints:
    """When each interval starts, in minutes since 1970."""
    return intervals["start"].to_numpy().astype("datetime64[s]", copy=False).view(np.int64) // 60


def _series_ids(rows: pd.DataFrame) -> np.ndarray:
    """One small integer for each site and mode, which sorts as they do."""
    sites, modes = (len(rows[name].cat.categories) for name in ("site", "mode"))
    small: np.ndarray = codes(rows["site"]).astype(np.int16 if sites * modes < 2**15 else np.int64)
    return np.asarray(small * modes + codes(rows["mode"]))


def each_series(volumes: pd.DataFrame) -> Iterator[tuple[str, str, slice]]:
    """Each site and mode, with its rows."""
    firsts = run_starts(_series_ids(volumes))
    sites, modes = (volumes[name].iloc[firsts].tolist() for name in ("site", "mode"))
    for site, mode, (first, stop) in zip(sites, modes, pairwise([*firsts.tolist(), len(volumes)]), strict=True):
        yield site, mode, slice(first, stop)


def _grouped(ids: np.ndarray, about: int = 1) -> list[slice | Ints]:
    """The row positions in groups, in order of id.

    Each group is one id, or as many whole ids as make `about` that many rows.
    """
    firsts = run_starts(ids)
    if len(firsts) > len(np.unique(ids[firsts])):
        order = np.argsort(ids, kind="stable")
        firsts = run_starts(ids[order])
        return list(np.split(order, firsts[run_starts(firsts // about)][1:]))
    # Most files keep each site's rows together, and only these blocks need sorting.
    blocks = np.c_[firsts, np.r_[firsts[1:], len(ids)][: len(firsts)]][np.argsort(ids[firsts])]
    sizes = blocks[:, 1] - blocks[:, 0]
    bounds = pairwise([*run_starts((np.cumsum(sizes) - sizes) // about).tolist(), len(blocks)])
    return [
        slice(blocks[first, 0], blocks[stop - 1, 1])
        if (blocks[first + 1 : stop, 0] == blocks[first : stop - 1, 1]).all()
        else np.concatenate([np.arange(*block) for block in blocks[first:stop].tolist()])
        for first, stop in bounds
    ]


def rows_by_series(counts: pd.DataFrame) -> dict[tuple[str, str], slice | Ints]:
    """The rows of each site and mode, in a table in any order."""
    groups = _grouped(_series_ids(counts))
    firsts = [rows.start if isinstance(rows, slice) else rows[0] for rows in groups]
    keys = zip(*(counts[name].iloc[firsts].tolist() for name in ("site", "mode")), strict=True)
    return dict(zip(keys, groups, strict=True))


def add_directions(counts: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The volumes, and the intervals that are missing because they lack a direction or a side."""
    rows = counts.filter([*COLUMNS, "direction", "lacks_a_side"])
    if UNEXPLAINED in counts["notes"].cat.categories:
        rows = rows[counts["notes"] != UNEXPLAINED]
    if rows.empty:
        return rows[COLUMNS], rows[COLUMNS]

    def add_batch(batch: Ints | slice) -> tuple[pd.DataFrame, Flags]:
        return _added(rows.iloc[batch])

    with ThreadPoolExecutor(2) as pool:
        added = pool.map(add_batch, _grouped(codes(rows["site"]), BATCH_ROWS))
    parts, flags = zip(*added, strict=True)
    volumes = pd.concat(parts, ignore_index=True)
    lacking = np.concatenate(flags)
    return (volumes[~lacking].reset_index(drop=True) if lacking.any() else volumes), volumes[lacking]


def _added(counts: pd.DataFrame) -> tuple[pd.DataFrame, Flags]:
    """The volume in each interval, and which of those intervals lack a direction or a side."""
    ids = group_ids(counts, COLUMNS[:-1])
    order = np.argsort(ids, kind="stable")
    firsts = run_starts(ids[order])
    volumes = counts[COLUMNS[:-1]].take(order[firsts]).reset_index(drop=True)
    volumes["count"] = np.add.reduceat(counts["count"].to_numpy()[order], firsts)
    names = counts["direction"].cat.categories
    lacking = np.zeros(len(volumes), bool)
    if len(names) > 1:
        ways = codes(counts["direction"])[order]
        bounds = np.r_[firsts, len(order)]
        starts = volumes["start"].to_numpy()
        for _, _, rows in each_series(volumes):
            series_bounds = bounds[rows.start : rows.stop + 1]
            lacking[rows] = _lacks_a_direction(
                starts[rows], ways[series_bounds[0] : series_bounds[-1]], series_bounds - series_bounds[0], names
            )
    if "lacks_a_side" in counts:
        lacking |= np.logical_or.reduceat(counts["lacks_a_side"].to_numpy()[order], firsts)
    return volumes, lacking


def _lacks_a_direction(starts: np.ndarray, ways: np.ndarray, bounds: Ints, names: pd.Index) -> Flags:
    """Which of one series' intervals lack a direction.

    An interval lacks one if the same directions come with more at other times of that year, or if it has a direction
    without its opposite.

    `bounds` parts `ways` into intervals. A row with no direction is a total, or what a total holds beyond its parts,
    and makes its interval whole.
    """
    lacking = np.zeros(len(starts), bool)
    size = bounds[1]
    if (bounds[1:] - bounds[:-1] == size).all() and (ways[size:] == ways[:-size]).all():
        return lacking
    # Each interval's directions as the bits of one integer.
    present = np.flatnonzero(np.bincount(ways))
    bits = np.zeros(present[-1] + 1, np.int64 if len(present) < 63 else object)
    bits[present] = [1 << n for n in range(len(present))]
    sets = np.bitwise_or.reduceat(bits[ways], bounds[:-1])
    if (sets == sets[0]).all():
        return lacking
    bit = {names[way]: int(bits[way]) for way in present.tolist()}
    whole = bit.get("", 0)
    for first, stop in pairwise([*run_starts(starts.astype("datetime64[Y]")), len(starts)]):
        seen = [int(way_set) for way_set in pd.unique(sets[first:stop])]
        full = [way_set & ~whole for way_set in seen]
        full += [sum(bit[name] for name in pair) for pair in OPPOSITES if pair <= bit.keys()]
        # A few counts of one direction at a time are parts of a whole too, whatever the directions are called.
        if (
            all(way_set.bit_count() == 1 for way_set in seen)
            and len(np.unique(starts[first:stop].astype("M8[D]"))) < 28
        ):
            full.append(sum(seen) & ~whole)
        short = [
            way_set
            for way_set in seen
            if not way_set & whole and any(way_set != f and way_set & f == way_set for f in full)
        ]
        lacking[first:stop] = np.isin(sets[first:stop], np.array(short, sets.dtype))
    return lacking


def minutes_covered(starts: Ints, ends: Ints, by_starts: Ints, by_ends: Ints) -> Floats:
    """How many minutes of each interval lie within some others, which are sorted and do not overlap."""
    if not len(by_starts):
        return np.zeros(len(starts))
    before = np.r_[0, np.cumsum(by_ends - by_starts)]
    moments = np.c_[by_starts, by_ends].ravel()
    totals = np.c_[before[:-1], before[1:]].ravel()
    return np.asarray(np.interp(ends, moments, totals) - np.interp(starts, moments, totals))


def drop_overlaps(volumes: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The volumes without overlaps, and what was dropped.

    Short intervals stand where they fill a longer one. Otherwise the longer stands, and of equals the earlier.
    """
    starts = start_minutes(volumes)
    minutes = volumes["minutes"].to_numpy()
    dropped = np.zeros(len(volumes), bool)
    for _, _, rows in each_series(volumes):
        begin = starts[rows]
        end = begin + minutes[rows]
        if (begin[1:] < end[:-1]).any():
            dropped[rows] = ~_without_overlaps(begin, end)
    return (volumes[~dropped].reset_index(drop=True) if dropped.any() else volumes), volumes[dropped]


def _without_overlaps(starts: Ints, ends: Ints) -> Flags:
    """Which intervals to keep so that no moment is counted twice."""
    keep = np.zeros(len(starts), bool)
    for length in np.unique(ends - starts):
        new = np.zeros(len(starts), bool)
        free_from = starts[0]
        for at in np.flatnonzero(ends - starts == length).tolist():
            if starts[at] >= free_from:
                new[at] = True
                free_from = ends[at]
        # A day that loses an hour to the clocks is still filled.
        new &= minutes_covered(starts, ends, starts[keep], ends[keep]) < length - 60 * (length >= 1440)
        keep = new | (keep & (minutes_covered(starts, ends, starts[new], ends[new]) == 0))
    return keep


def side_by_side(series: Sequence[pd.DataFrame]) -> tuple[pd.DataFrame, list[Floats]]:
    """The shortest spans (start, minutes) that every series fills with whole intervals, and each one's totals there."""
    edges = []
    for intervals in series:
        starts = start_minutes(intervals)
        edges.append((starts, starts + intervals["minutes"].to_numpy()))
    firsts, lasts = (reduce(np.intersect1d, side) for side in zip(*edges, strict=True))
    following = np.searchsorted(lasts, firsts, side="right")
    firsts = firsts[following < len(lasts)]
    lasts = lasts[following[following < len(lasts)]]
    is_filled = np.all([minutes_covered(firsts, lasts, *edge) > lasts - firsts - 0.5 for edge in edges], axis=0)
    firsts = firsts[is_filled]
    lasts = lasts[is_filled]
    bounds = np.c_[firsts, lasts].ravel()
    totals = []
    for intervals, (starts, _) in zip(series, edges, strict=True):
        counts = np.r_[intervals["count"].to_numpy(), 0]
        # Every other sum is of the time between two spans.
        totals.append(np.add.reduceat(counts, np.searchsorted(starts, bounds))[::2])
    spans = {"start": (60 * firsts).astype("datetime64[s]"), "minutes": (lasts - firsts).astype(np.int32)}
    return pd.DataFrame(spans), totals
