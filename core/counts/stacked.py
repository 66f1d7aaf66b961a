"""The days of many counts in one set of arrays, so that all of them can be worked out at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base import Dates, Flags, Floats, Ints
from .hourly import TIMED_MINUTES, HourlyCounts


class StackedDays(NamedTuple):
    """A row for each day of each count. `whose` says which count it is of, and `date` is its place among `dates`.

    `people`, `cover` and `is_timed` have a column for each hour.
    """

    dates: Dates
    whose: Ints
    date: Ints
    people: Floats
    cover: Floats
    is_timed: Flags

    def sums(self, values: Floats | Flags) -> Floats:
        """Each count's sum of a value that each of its days has."""
        return np.bincount(self.whose, values).astype(float)

    def in_pairs(self) -> "StackedDays":
        """The same days, with every two counts in a row taken as one."""
        return self._replace(whose=self.whose // 2)


def stack_days(counts: Sequence[HourlyCounts]) -> StackedDays:
    """The days of some counts, each of which has at least one."""
    dates, date = np.unique(np.concatenate([days.dates for days in counts]), return_inverse=True)
    return StackedDays(
        dates,
        np.repeat(np.arange(len(counts)), [len(days.dates) for days in counts]),
        date,
        np.concatenate([days.count for days in counts]),
        np.concatenate([days.cover for days in counts]),
        np.concatenate([days.grain for days in counts]) <= TIMED_MINUTES,
    )
