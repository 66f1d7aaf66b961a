"""Which year, and which count, to show first."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from ..checks import CleanCounts
from ..counts import Key


def runs_over(counts: CleanCounts, key: Key) -> bool:
    """Whether this is only the first few days of a year, run on from a count of the year before."""
    site, mode, year = key
    if not (counts.is_usable((site, mode, year - 1)) and counts.is_usable(key)):
        return False
    years, new_year = counts.series[site, mode].by_year, np.datetime64(f"{year}-01-01")
    week = np.timedelta64(7, "D")
    return bool(years[year - 1].dates[-1] >= new_year - week and years[year].dates[-1] < new_year + 2 * week)


def main_year(counts: CleanCounts, keys: Iterable[Key]) -> int:
    """The latest year with a fair share of the counts, so that one stray count hides nothing."""
    keys = list(keys)
    sizes = Counter(key[2] for key in keys if not runs_over(counts, key)) or Counter(key[2] for key in keys)
    return max(year for year, size in sizes.items() if 3 * size >= max(sizes.values()))


def longest_count(counts: CleanCounts, keys: Iterable[Key]) -> Key:
    """The latest of the counts with the most days."""
    return max(keys, key=lambda key: (len(counts.everything[key].dates) if counts.is_usable(key) else 0, key[2]))
