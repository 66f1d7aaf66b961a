"""Permanent counters: any site that counted most of a year. They are found without being asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base import Dates, Flags, Floats, Ints, calendar, mean_by, mean_known, runs
from ..counts import HourlyCounts
from ..profiles import DayTypes, TemporalProfiles, holiday_travel, temporal
from . import annual, gaps

FEWEST_DAYS = 240
LARGEST_JUMP = 2.5
# A counter that sees nobody for this many days on end is closed, not quiet.
CLOSED_DAYS = 21


@dataclass(frozen=True, eq=False)
class Counters:
    """The counters of one mode over twelve months, one along the first axis of each array.

    `daily` [counter, date] and `hourly` [counter, date, hour] are as counted, with NaN for what is missing.
    `when` has the holidays as the counters saw them. `other_months` [profile, month] are the library's seasons.
    `filled` is `daily` with its gaps estimated. `aadt` is measured wherever `is_measured`, and else rests on `filled`.
    """

    sites: list[str]
    dates: Dates
    day_types: DayTypes
    other_months: Floats
    daily: Floats
    hourly: Floats
    filled: Floats
    aadt: Floats
    is_measured: Flags
    profiles: TemporalProfiles

    @property
    def is_calendar_year(self) -> bool:
        return bool(self.dates[0] == self.dates[0].astype("datetime64[Y]"))

    def rows_of(self, dates: Dates) -> tuple[Ints, Flags]:
        """Where some dates lie among ours, and whether they do."""
        rows = (dates - self.dates[0]).astype(np.int64)
        return np.clip(rows, 0, len(self.dates) - 1), (rows >= 0) & (rows < len(self.dates))

    @cached_property
    def is_hourly(self) -> Flags:
        return np.asarray(np.isfinite(self.hourly).all(axis=2).sum(axis=1) >= temporal.FEWEST_TIMED_DAYS)

    @cached_property
    def noise(self) -> Floats:
        """How far each counter's days stray, in logs, from its own shape under the weather that all share."""
        usual = self.profiles.season_on(self.day_types) * self.profiles.day_on(self.day_types) * self.aadt[:, None]
        strayed = np.log((self.filled + 3) / (usual + 3))
        straying = np.where(np.isnan(self.daily), np.nan, strayed - np.median(strayed, axis=0))
        return np.sqrt(mean_known(straying**2, axis=1))

    @cached_property
    def is_closed(self) -> Flags:
        """Its year is shorter than that of a site which stays open, so all of its factors would mislead."""
        return np.array([any(stop - first >= CLOSED_DAYS for first, stop in runs(row == 0)) for row in self.daily])

    @cached_property
    def is_steady(self) -> Flags:
        return np.asarray(self.unsteadiness <= np.log(LARGEST_JUMP))

    @cached_property
    def unsteadiness(self) -> Floats:
        """Each counter's largest jump from one month to the next, in logs, December to January too.

        It is against the other open counters or, with too few of those, the library profile that is most like it.
        """
        changes, library = (
            np.log(months / np.roll(months, 1, axis=1)) for months in (self.profiles.months, self.other_months)
        )
        if (~self.is_closed).sum() >= 3:
            return np.asarray(np.abs(changes - np.median(changes[~self.is_closed], axis=0)).max(axis=1))
        closest = ((changes[:, None] - library) ** 2).sum(axis=2).argmin(axis=1)
        return np.asarray(np.abs(changes - library[closest]).max(axis=1))


def is_counter(days: HourlyCounts, dates: Dates) -> bool:
    if len(days.dates) < annual.CELLS:
        return False
    year_days = days.between(dates)
    return bool(
        (year_days.is_whole.sum() >= FEWEST_DAYS or np.isfinite(annual.average(year_days)))
        and year_days.totals.mean() >= 1
    )


def twelve_months(series: Sequence[HourlyCounts], year: int) -> Dates | None:
    """The calendar year, or the latest twelve months while it is still running. None if no counter counted in it."""
    whole = calendar.days_of(year)
    lasts = {
        days.by_year[year].dates[-1] for days in series if year in days.by_year and len(days.dates) >= annual.CELLS
    }
    for last in sorted(lasts, reverse=True):
        has_december = last >= whole[-1] - np.timedelta64(24, "D")
        latest = np.arange(last - np.timedelta64(364, "D"), last + np.timedelta64(1, "D"))
        candidates = [whole, latest] if has_december else [latest]
        for dates in candidates:
            if any(is_counter(days, dates) for days in series):
                return dates
    return None


def gather(
    series: Sequence[HourlyCounts], dates: Dates, day_types: DayTypes, usual: Floats, other_months: Floats
) -> Counters:
    """Lay out the counters of one town. `usual` is what the library expects of each date, for dates that all lack."""
    daily = np.full((len(series), len(dates)), np.nan)
    hourly = np.full((len(series), len(dates), 24), np.nan)
    year_days = [days.between(dates) for days in series]
    for n, days in enumerate(year_days):
        rows = (days.dates - dates[0]).astype(np.int64)
        daily[n, rows] = np.where(days.is_whole, days.totals, np.nan)
        hourly[n, rows] = days.hourly()
    measured = np.array([annual.average(days) for days in year_days])
    cell = 7 * day_types.month + calendar.weekday(dates)
    aadt = mean_known(daily, axis=1)
    for _ in range(3):
        pool = gaps.filled(mean_known(daily / aadt[:, None]), usual, day_types.is_off) + 0.001
        filled = gaps.filled(daily, pool, day_types.is_off)
        aadt = np.where(np.isnan(measured), [mean_known(mean_by(cell, row, annual.CELLS)) for row in filled], measured)

    def fitted(day_types: DayTypes) -> TemporalProfiles:
        return temporal.joined([temporal.fit(hourly[n], day_types, filled[n] / aadt[n]) for n in range(len(year_days))])

    likelihood = holiday_travel.likelihood_at_counters(daily, hourly, fitted(day_types), aadt, day_types)
    day_types = holiday_travel.as_counters_saw(day_types, likelihood)
    sites = [days.site for days in year_days]
    return Counters(
        sites, dates, day_types, other_months, daily, hourly, filled, aadt, np.isfinite(measured), fitted(day_types)
    )
