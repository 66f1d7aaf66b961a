"""A counter's record on an unbroken calendar, with what it usually counts. The rules read this."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from .. import calendar
from ..calendar import Dates
from ..days import Days, mean_known, ratio
from ..tables import Floats

LEVEL_REACH = 14  # days either side
FEWEST_DAYS = 3
NEIGHBOURS = 6


def median_known(values: Floats, axis: int = 0) -> Floats:
    """The median of what is not NaN. Sorting is many times quicker than `nanmedian` on short rows."""
    ordered = np.sort(values, axis)
    known = np.expand_dims(np.isfinite(values).sum(axis), axis)
    middles = [np.take_along_axis(ordered, at, axis) for at in (np.maximum(known - 1, 0) // 2, known // 2)]
    return np.asarray(np.squeeze(middles[0] + middles[1], axis) / 2)


def windows(values: Floats, before: int, after: int) -> Floats:
    """For each value, those around it, with NaN beyond the ends."""
    return sliding_window_view(np.pad(values, (before, after), constant_values=np.nan), before + after + 1)


def bridged(values: Floats) -> Floats:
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
    neighbours: list["Panel"] = field(default_factory=list)

    @property
    def is_hourly(self) -> bool:
        return bool(self.values.shape[1] == 24)

    @property
    def flat(self) -> Floats:
        return self.values.reshape(-1)

    def moment(self, cell: int) -> pd.Timestamp:
        """When a position in `flat` starts."""
        when: pd.Timestamp = pd.Timestamp(self.dates[0]) + pd.Timedelta(hours=cell * 24 // self.values.shape[1])
        return when

    @cached_property
    def is_weekend(self) -> np.ndarray:
        return calendar.weekday(self.dates) >= 5

    @cached_property
    def shape(self) -> Floats:
        """Each cell's usual share of its day."""
        totals = self.values.sum(axis=1)
        shares = ratio(self.values, totals[:, None])
        overall = mean_known(shares)
        if np.isnan(overall).any():  # never a whole day, as with a counter that is off at night
            overall = np.nan_to_num(ratio(means := mean_known(self.values), np.nansum(means)))
        kinds = [shares[rows & (totals > 0)] for rows in (~self.is_weekend, self.is_weekend)]
        by_kind = np.array([(kind.sum(axis=0) + 0.5 * overall) / (len(kind) + 0.5) for kind in kinds])
        return np.asarray(by_kind[self.is_weekend.astype(int)])

    def day_totals(self) -> Floats:
        """Each day's total, made up for a few missing hours."""
        share = (self.shape * np.isfinite(self.values)).sum(axis=1)
        return ratio(np.nansum(self.values, axis=1), np.where(share > 0.7, share, 0))

    @cached_property
    def level(self) -> Floats:
        """Each day's usual total: the median of the weeks around it, for its day of the week. Zeros have no say."""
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
    def usual(self) -> Floats:
        return self.level[:, None] * self.shape

    @cached_property
    def busyness(self) -> Floats:
        """Each day against its usual total. Over three days of zeros say nothing of the weather, and are NaN."""
        totals = self.day_totals()
        is_dead = (windows(totals, 0, 3) == 0).all(axis=1).astype(float)
        return np.where((windows(is_dead, 3, 0) == 1).any(axis=1), np.nan, ratio(totals, self.level))

    def on_my_dates(self, other: "Panel", values: Floats) -> Floats:
        at = (self.dates - other.dates[0]).astype(np.int64)
        inside = (at >= 0) & (at < len(values))
        return np.where(inside, values[np.clip(at, 0, len(values) - 1)], np.nan)

    @cached_property
    def weather(self) -> Floats:
        """How busy each day was at the neighbours, against their usual. NaN without any."""
        seen = [self.on_my_dates(other, other.busyness) for other in self.neighbours]
        return median_known(np.array(seen)) if seen else np.full(len(self.dates), np.nan)


def on_calendar(days: Days, dates: Dates, values: Floats) -> Floats:
    full = np.full((len(dates), values.shape[1]), np.nan)
    at = (days.dates - dates[0]).astype(np.int64)
    inside = (at >= 0) & (at < len(dates))
    full[at[inside]] = values[inside]
    return full


def panels(days: Days) -> list[Panel]:
    """The record by the hour and by the day, wherever there is enough of it to judge."""
    if days.hours_counted < 20:
        return []
    is_daily = days.is_whole & (days.grain.max(axis=1) == 1440)
    found = []
    for values in (days.hourly(60), np.where(is_daily, days.totals.round(6), np.nan)[:, None]):
        counted = days.dates[np.isfinite(values).any(axis=1)]
        if np.isfinite(values).sum() >= (20 if values.shape[1] == 24 else FEWEST_DAYS):
            dates = np.arange(counted[0], counted[-1] + np.timedelta64(1, "D"))
            found.append(Panel(days.site, days.mode, dates, on_calendar(days, dates, values)))
    return found


def introduce_neighbours(everyone: list[Panel]) -> None:
    """A counter's neighbours are the other sites whose good and bad days are most like its own."""
    long = [panel for panel in everyone if np.isfinite(panel.busyness).sum() >= 28]
    if not long:
        return
    first, last = min(panel.dates[0] for panel in everyone), max(panel.dates[-1] for panel in everyone)
    logs = np.full((len(long), (last - first).astype(int) + 1), np.nan, np.float32)
    for row, panel in zip(logs, long, strict=True):
        at = (panel.dates[0] - first).astype(int)
        row[at : at + len(panel.dates)] = np.log(np.clip(panel.busyness, 0.3, 3))
    sites, modes = (np.array([getattr(panel, name) for panel in long]) for name in ("site", "mode"))
    for panel in everyone:
        at = (panel.dates[0] - first).astype(int)
        theirs, own = logs[:, at : at + len(panel.dates)], np.log(np.clip(panel.busyness, 0.3, 3))
        both = np.isfinite(theirs) & np.isfinite(own)
        theirs, mine = np.where(both, theirs, 0), np.where(both, own, 0)
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            likeness = (theirs * mine).sum(axis=1) / np.sqrt((theirs**2).sum(axis=1) * (mine**2).sum(axis=1))
        # A few days are too little to go by, so a short count takes the counters of its mode.
        likeness = np.where(both.sum(axis=1) >= 28, likeness, 0.31 * (modes == panel.mode) * both.any(axis=1))
        likeness = np.where(sites == panel.site, 0, np.nan_to_num(likeness))
        best = np.argsort(-likeness * np.sqrt(both.mean(axis=1)), kind="stable")[:NEIGHBOURS]
        panel.neighbours = [long[n] for n in best if likeness[n] > 0.3]
