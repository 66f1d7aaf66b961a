"""How alike a count and some other places are, judged on what the count itself shows."""

import numpy as np

from ..base import Floats, Ints
from ..counts import TIMED_MINUTES, HourlyCounts
from .day_types import DayTypes

# A count is compared in these four ways. In logs, each varies this much between places that are alike.
HOURS, DAYS, WEEKEND, MONTHS = range(4)
SLACK = np.array([0.15, 0.1, 0.15, 0.15])
# Two months a few days apart say nothing of the season.
LEAST_SPAN = np.timedelta64(40, "D")


class CountShape:
    """A count cut into parts: its hours of the day, its days, its working days and days off, and its months.

    Each part is a share of a whole. The hours and the days have one whole for working days and one for days off.
    """

    def __init__(self, days: HourlyCounts, day_types: DayTypes) -> None:
        self.day_types, is_off = day_types, day_types.is_off.astype(int)
        is_timed = (days.cover > 0) & (days.grain <= TIMED_MINUTES)
        self._timed = (is_timed * (is_off == np.arange(2)[:, None])[:, :, None]).astype(float)
        self._sides, self._hours = self._timed.any(axis=1).nonzero()
        month = day_types.month * (days.dates[-1] - days.dates[0] > LEAST_SPAN)
        self._by_side, self._by_month = _members(is_off), _members(month)
        sizes = len(self._hours), len(is_off), self._by_side.shape[1], self._by_month.shape[1]
        way = np.repeat([HOURS, DAYS, WEEKEND, MONTHS], sizes)
        side = np.concatenate([self._sides, is_off, np.zeros(sizes[WEEKEND] + sizes[MONTHS], int)])
        self._same_whole = ((way[:, None] == way) & (side[:, None] == side)).astype(float)  # [part, part]
        self._ways, self._slack = way[:, None] == np.arange(4), SLACK[way]
        self._counted = self._parts(days.count[None])

    def _parts(self, hourly: Floats) -> Floats:
        hours, totals = np.einsum("pdh,sdh->psh", hourly, self._timed)[:, self._sides, self._hours], hourly.sum(axis=2)
        return np.concatenate([hours, totals, totals @ self._by_side, totals @ self._by_month], axis=1)

    def likeness(self, expected: Floats) -> tuple[Floats, Floats]:
        """From 0 to 1: in the hours, the weekend and from day to day; and from month to month.

        `expected` [place, date, hour] is what each place would have counted, on any scale. A part's misfit is its
        squared difference in logs, over what chance and ordinary variety would give.
        """
        parts, counted = self._parts(expected), self._counted + 0.5
        scaled = parts / (parts @ self._same_whole) * (self._counted @ self._same_whole) + 0.5
        misfit = (np.log(counted / scaled) ** 2 / (self._slack**2 + 2 / (scaled + counted)) @ self._ways).T
        within_weeks = 1 / (1 + misfit[HOURS] / 16) / (1 + misfit[WEEKEND] / 4) / np.sqrt(1 + misfit[DAYS] / 3)
        return within_weeks, (1 + misfit[MONTHS]) ** -1.5


def _members(groups: Ints) -> Floats:
    """[date, group], for the groups that have any."""
    return np.asarray(groups[:, None] == np.bincount(groups).nonzero()[0], float)
