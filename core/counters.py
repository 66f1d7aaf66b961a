"""Permanent counters: any site that counted most of a year. They are found without being asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import annual, calendar, shapes
from .calendar import Dates
from .days import Days, mean_by, mean_known, ratio
from .shapes import Almanac, Shapes
from .tables import Flags, Floats, Ints

FEWEST_DAYS = 240
LARGEST_JUMP = 2.5
# A gap is filled from the weeks around it, which reach about this many days either way.
NEARBY_DAYS = 25


@dataclass(frozen=True, eq=False)
class Counters:
    """The counters of one mode over twelve months, one along the first axis of each array.

    `daily` [counter, date] and `hourly` [counter, date, hour] are as counted, with NaN for what is missing.
    `usual` is what the library expects of each date, for when the counters are too few to say.
    `filled` is `daily` with its gaps estimated. `aadt` is measured wherever `is_measured`, and else rests on `filled`.
    """

    sites: list[str]
    dates: Dates
    when: Almanac
    usual: Floats
    daily: Floats
    hourly: Floats
    filled: Floats
    aadt: Floats
    is_measured: Flags
    shapes: Shapes

    @property
    def is_calendar_year(self) -> bool:
        return bool(self.dates[0] == self.dates[0].astype("datetime64[Y]"))

    def rows_of(self, dates: Dates) -> tuple[Ints, Flags]:
        """Where some dates lie among ours, and whether they do."""
        rows = (dates - self.dates[0]).astype(np.int64)
        return np.clip(rows, 0, len(self.dates) - 1), (rows >= 0) & (rows < len(self.dates))

    @cached_property
    def is_hourly(self) -> Flags:
        return np.asarray(np.isfinite(self.hourly).all(axis=2).sum(axis=1) >= shapes.FEWEST_TIMED_DAYS)

    @cached_property
    def noise(self) -> Floats:
        """How far each counter's days stray, in logs, from its own shape under the weather that all share."""
        usual = self.shapes.season_on(self.when) * self.shapes.day_on(self.when) * self.aadt[:, None]
        strayed = np.log((self.filled + 3) / (usual + 3))
        own = np.where(np.isnan(self.daily), np.nan, strayed - np.median(strayed, axis=0))
        return np.sqrt(mean_known(own**2, axis=1))

    @property
    def is_steady(self) -> Flags:
        return np.asarray(self.unsteadiness <= np.log(LARGEST_JUMP))

    @cached_property
    def unsteadiness(self) -> Floats:
        """The largest jump of each counter against the others from one month to the next, in logs."""
        logs = np.log(self.shapes.months)
        own = logs - np.median(np.vstack([logs, np.log(mean_by(self.when.month, self.usual, 12))]), axis=0)
        return np.asarray(np.abs(own - np.roll(own, 1, axis=1)).max(axis=1))


def is_counter(days: Days, dates: Dates) -> bool:
    if len(days.dates) < annual.CELLS:
        return False
    own = days.between(dates)
    return bool((own.is_whole.sum() >= FEWEST_DAYS or np.isfinite(annual.average(own))) and own.totals.mean() >= 1)


def twelve_months(series: Sequence[Days], year: int) -> Dates | None:
    """The calendar year, or the latest twelve months while it is still running. None if no counter counted in it."""
    whole = calendar.days_of(year)
    lasts = {
        days.by_year[year].dates[-1] for days in series if year in days.by_year and len(days.dates) >= annual.CELLS
    }
    for last in sorted(lasts, reverse=True):
        has_december = last >= whole[-1] - np.timedelta64(24, "D")
        latest = np.arange(last - np.timedelta64(364, "D"), last + np.timedelta64(1, "D"))
        for dates in (whole, latest) if has_december else (latest,):
            if any(is_counter(days, dates) for days in series):
                return dates
    return None


def gather(series: Sequence[Days], dates: Dates, when: Almanac, usual: Floats) -> Counters:
    """Lay out counters."""
    daily, hourly = np.full((len(series), len(dates)), np.nan), np.full((len(series), len(dates), 24), np.nan)
    own = [days.between(dates) for days in series]
    for n, days in enumerate(own):
        rows = (days.dates - dates[0]).astype(np.int64)
        daily[n, rows], hourly[n, rows] = np.where(days.is_whole, days.totals, np.nan), days.hourly()
    measured = np.array([annual.average(days) for days in own])
    cell = 7 * when.month + calendar.weekday(dates)
    aadt = mean_known(daily, axis=1)
    for _ in range(3):
        pool = _filled(mean_known(daily / aadt[:, None])[None], usual, when.is_off)[0] + 0.001
        filled = _filled(daily, pool, when.is_off)
        aadt = np.where(np.isnan(measured), [mean_known(mean_by(cell, row, annual.CELLS)) for row in filled], measured)
    fitted = [shapes.fit(hourly[n], when, filled[n] / aadt[n]) for n in range(len(own))]
    sites = [days.site for days in own]
    return Counters(
        sites, dates, when, usual, daily, hourly, filled, aadt, np.isfinite(measured), shapes.joined(fitted)
    )


def _filled(daily: Floats, guide: Floats, is_off: Flags) -> Floats:
    """Fill each row's gaps with the guide, scaled as that row ran against it on like days nearby."""
    apart = np.abs(np.arange(len(guide))[:, None] - np.arange(len(guide)))
    nearness = np.exp(-0.5 * (np.minimum(apart, len(guide) - apart) / NEARBY_DAYS) ** 2) + 0.002
    nearness *= np.where(is_off[:, None] == is_off, 1, 0.001)
    is_known = np.isfinite(daily)
    scale = ratio(np.where(is_known, daily, 0) @ nearness, (is_known * guide) @ nearness)
    return np.where(is_known, daily, scale * guide)
