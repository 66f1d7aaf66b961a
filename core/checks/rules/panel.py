"""A counter's record on an unbroken calendar, with what it usually counts. The rules read this."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ...base import Dates, Flags, Floats, calendar, mean_known, ratio
from ...counts import HourlyCounts

LEVEL_REACH = 14  # days either side
FEWEST_HOURS = 20
FEWEST_DAYS = 3
# People a day at its busiest, below which a level is mostly chance.
FEWEST_PEOPLE = 15
# A record of this many days shows its own weather, and can be a neighbour.
LONG = 28
# The squared difference between the square roots of two days' shares, from which they are days of different kinds.
UNLIKE_DAYS = 0.03


def median_known(values: Floats, axis: int = 0) -> Floats:
    """The median of what is not NaN. Sorting is many times quicker than `nanmedian` on short rows."""
    ordered = np.sort(values, axis)
    known = np.expand_dims(np.isfinite(values).sum(axis), axis)
    middles = [np.take_along_axis(ordered, at, axis) for at in (np.maximum(known - 1, 0) // 2, known // 2)]
    return np.asarray(np.squeeze(middles[0] + middles[1], axis) / 2)


def windows(values: Floats, before: int, after: int) -> Floats:
    """For each value, those around it, with NaN beyond the ends."""
    padded = np.concatenate([np.full(before, np.nan), values, np.full(after, np.nan)])
    return sliding_window_view(padded, before + after + 1)


def bridged(values: Floats) -> Floats:
    """The values with each gap filled by a straight line between its ends."""
    known = np.flatnonzero(np.isfinite(values))
    return np.asarray(np.interp(np.arange(len(values)), known, values[known])) if len(known) else values


@dataclass(eq=False)
class Panel:
    """`values` has a row for every day from first to last, and 24 columns, or one for a counter of daily totals.

    It is NaN where nothing was counted, and where an earlier rule has excluded the count.
    """

    site: str
    mode: str
    dates: Dates
    values: Floats
    directions: dict[str, Floats] = field(default_factory=dict)
    find_neighbours: Callable[["Panel"], list["Panel"]] = lambda _: []
    # The cells that a finding has already explained, so that the next rule does not report them again.
    explained: list[tuple[int, int]] = field(default_factory=list)
    has_wrong_clock: bool = False

    @cached_property
    def neighbours(self) -> list["Panel"]:
        return self.find_neighbours(self)

    @cached_property
    def first_day(self) -> int:
        return int(self.dates[0].astype(np.int64))

    @property
    def width(self) -> int:
        """The number of cells in a day."""
        return int(self.values.shape[1])

    @property
    def is_hourly(self) -> bool:
        return self.width == 24

    @property
    def flat(self) -> Floats:
        """Every cell in order of time. It is a view, so writing to it changes the panel."""
        return self.values.reshape(-1)

    def moment(self, cell: int) -> pd.Timestamp:
        """When a position in `flat` starts."""
        when: pd.Timestamp = pd.Timestamp(self.dates[0]) + pd.Timedelta(hours=cell * 24 // self.width)
        return when

    def cell(self, moment: pd.Timestamp) -> int:
        """The position in `flat` of the cell that holds a moment."""
        return int((moment - self.moment(0)) // pd.Timedelta(hours=24 // self.width))

    def falls_on(self, *month_days: tuple[int, int]) -> Flags:
        """Which days fall on any of some dates, each given as its month and day."""
        day = (self.dates - self.dates.astype("datetime64[M]")).astype(np.int64) + 1
        return np.isin(100 * (calendar.month(self.dates) + 1) + day, [100 * m + d for m, d in month_days])

    @cached_property
    def is_weekend(self) -> np.ndarray:
        """Which days are the weekend.

        That is Friday and Saturday where the record shows that Sunday is worked, so the checks need no country.
        """
        weekday = calendar.weekday(self.dates)
        if self.is_hourly and len(self.dates) >= 7:
            shares = ratio(self.values, self.values.sum(axis=1, keepdims=True))
            midweek, friday, sunday = (np.sqrt(mean_known(shares[np.isin(weekday, axis)])) for axis in ((1, 2), 4, 6))
            if 2 * ((sunday - midweek) ** 2).sum() + UNLIKE_DAYS < ((friday - midweek) ** 2).sum():
                return np.isin(weekday, (4, 5))
        return weekday >= 5

    @cached_property
    def shape(self) -> Floats:
        """Each cell's usual share of its day."""
        totals = self.values.sum(axis=1)
        shares = ratio(self.values, totals[:, None])
        overall = mean_known(shares)
        if np.isnan(overall).any():  # never a whole day, as with a counter that is off at night
            means = mean_known(self.values)
            overall = np.nan_to_num(ratio(means, np.nansum(means)))
        kinds = [shares[rows & (totals > 0)] for rows in (~self.is_weekend, self.is_weekend)]
        by_kind = np.array([(kind.sum(axis=0) + 0.5 * overall) / (len(kind) + 0.5) for kind in kinds])
        return np.asarray(by_kind[self.is_weekend.astype(int)])

    def day_totals(self) -> Floats:
        """Each day's total, made up for a few missing hours."""
        share = (self.shape * np.isfinite(self.values)).sum(axis=1)
        return ratio(np.nansum(self.values, axis=1), np.where(share > 0.7, share, 0))

    @cached_property
    def level(self) -> Floats:
        """Each day's usual total: the median of the weeks around it, for its day of the week. Zeros are left out."""
        totals = self.day_totals()
        logs = np.log(np.where(totals > 0, totals, np.nan))
        rough = bridged(median_known(windows(logs, LEVEL_REACH, LEVEL_REACH), 1))
        weekday = calendar.weekday(self.dates)
        groups = weekday if np.isfinite(logs).sum() >= 56 else self.is_weekend.astype(int)
        effects = median_known(np.where(groups[:, None] == np.arange(7), (logs - rough)[:, None], np.nan))
        effect = np.nan_to_num(effects)[groups]
        near = windows(logs - effect, LEVEL_REACH, LEVEL_REACH)
        is_sure = np.isfinite(near).sum(axis=1) >= min(8, np.isfinite(logs).sum())
        level = bridged(np.where(is_sure, median_known(near, 1), np.nan))
        return np.nan_to_num(np.exp(np.where(np.isnan(level), rough, level) + effect))

    @cached_property
    def logs(self) -> Floats:
        """The log of each day's total, for the level rules. NaN on days of nobody, and at a very quiet site."""
        totals = self.day_totals()
        is_telling = (totals > 0) & (self.level.max() >= FEWEST_PEOPLE)
        return np.log(np.where(is_telling, totals, np.nan))

    @cached_property
    def season(self) -> Floats:
        """Each week's usual total as a share of the high season's."""
        weekly = median_known(windows(self.level, 3, 3), 1)
        return ratio(weekly, np.quantile(weekly, 0.85))

    @cached_property
    def usual(self) -> Floats:
        """The usual count in each cell: its day's usual total times its usual share of the day."""
        return self.level[:, None] * self.shape

    @cached_property
    def busyness(self) -> Floats:
        """Each day's total over its usual total. Four or more days of zeros say nothing of the weather, so are NaN."""
        totals = self.day_totals()
        is_dead = (windows(totals, 0, 3) == 0).all(axis=1).astype(float)
        return np.where((windows(is_dead, 3, 0) == 1).any(axis=1), np.nan, ratio(totals, self.level))

    def on_my_dates(self, other: "Panel", values: Floats) -> Floats:
        """Another panel's daily values on this panel's dates, with NaN where it has none."""
        mine = np.full(len(self.dates), np.nan)
        later = other.first_day - self.first_day
        shared = values[max(-later, 0) : max(len(mine) - later, 0)]
        mine[max(later, 0) :][: len(shared)] = shared
        return mine

    @cached_property
    def weather(self) -> Floats:
        """How busy each day was at the neighbours, against their usual. NaN without any."""
        seen = [self.on_my_dates(other, other.busyness) for other in self.neighbours]
        return median_known(np.array(seen)) if seen else np.full(len(self.dates), np.nan)


def panels(days: HourlyCounts) -> list[Panel]:
    """The record by the hour and by the day, wherever there is enough of it to judge."""
    if days.hours_counted < FEWEST_HOURS:
        return []
    stretches = _stretches(days, days.hourly(60), FEWEST_HOURS)
    if days.grain.max() >= 1440:
        is_daily = days.is_whole & (days.grain.max(axis=1) == 1440)
        stretches += _stretches(days, np.where(is_daily, days.totals.round(6), np.nan)[:, None], FEWEST_DAYS)
    return stretches


def _stretches(days: HourlyCounts, values: Floats, fewest: int) -> list[Panel]:
    """A panel for each stretch of counting that has `fewest` cells or more.

    A break that is longer than a week, and than all the days counted, begins a new stretch.
    """
    cells = np.isfinite(values).sum(axis=1)
    dates = days.dates[cells > 0]
    values = values[cells > 0]
    cells = cells[cells > 0]
    numbers = dates.astype(np.int64)
    breaks = np.flatnonzero(numbers[1:] - numbers[:-1] > max(len(dates), 7)) + 1
    stretches = []
    for first, stop in pairwise([0, *breaks.tolist(), len(dates)]):
        if cells[first:stop].sum() >= fewest:
            at = numbers[first:stop] - numbers[first]
            full = np.full((at[-1] + 1, values.shape[1]), np.nan)
            full[at] = values[first:stop]
            every_date = dates[first] + np.arange(len(full)).astype("timedelta64[D]")
            stretches.append(Panel(days.site, days.mode, every_date, full))
    return stretches
