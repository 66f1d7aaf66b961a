"""What was counted, laid beside the profile that a method assumes."""

import numpy as np
import pandas as pd

from ..base import CHOICES, Floats, calendar, days_off, mean_by, mean_known, ratio, wording
from ..checks import CleanCounts
from ..counts import HourlyCounts, spread, start_minutes
from ..factors import AssumedProfile, ReferenceData, SiteYear
from ..methods import Estimate, nbpd

MOST_DIRECTIONS = 4
UNKNOWN = AssumedProfile(np.full((2, 24), np.nan), np.full(7, np.nan), np.full(12, np.nan))


def _per_hour(days: HourlyCounts) -> Floats:
    return np.where(days.grain <= 180, ratio(days.count, days.cover), np.nan)


def _rows_of(table: pd.DataFrame, site_year: SiteYear) -> pd.DataFrame:
    rows = table[(table["site"] == site_year.days.site) & (table["mode"] == site_year.days.mode)]
    return pd.DataFrame(rows[rows["start"].dt.year == site_year.year])


def directions(clean: CleanCounts, site_year: SiteYear) -> dict[str, HourlyCounts]:
    """Each direction's counts in the intervals that are used. A corrected or split counter has none to show."""
    counts = _rows_of(clean.raw.counts, site_year)
    ways = [way for way in counts["direction"].unique() if way]
    if not 2 <= len(ways) <= MOST_DIRECTIONS or any(
        adjustment.site == site_year.days.site for adjustment in clean.adjustments
    ):
        return {}
    used = _rows_of(clean.volumes, site_year)
    starts = start_minutes(counts)
    minutes = counts["minutes"].to_numpy(np.int64)
    used_intervals = pd.MultiIndex.from_arrays([start_minutes(used), used["minutes"]])
    is_used = pd.MultiIndex.from_arrays([starts, minutes]).isin(used_intervals)
    by_direction = {}
    for way in ways:
        if (rows := is_used & (counts["direction"] == way).to_numpy()).any():
            # Rows by gender or helmet share an interval, which is still covered only once.
            intervals = pd.DataFrame(
                {"start": starts[rows], "minutes": minutes[rows], "count": counts["count"].to_numpy()[rows]}
            )
            intervals = intervals.groupby(["start", "minutes"], as_index=False).sum()
            by_direction[way] = spread(
                site_year.days.site, site_year.days.mode, *(intervals[name].to_numpy() for name in intervals)
            )
    return by_direction


def by_hour(estimate: Estimate, is_weekend: bool, ways: dict[str, HourlyCounts]) -> pd.DataFrame:
    """The people counted and assumed in each hour of the mean weekday or weekend day. Holidays go with weekends."""
    site_year, profile = estimate.site_year, estimate.working.profile or UNKNOWN

    def mean_day(days: HourlyCounts) -> Floats:
        return mean_known(_per_hour(days)[days.is_day_off(site_year.settings.calendar) == is_weekend])

    season = profile.months[calendar.month(site_year.days.dates)].mean()
    dates = site_year.days.dates[site_year.days.is_day_off(site_year.settings.calendar) == is_weekend]
    is_of_kind = (days_off.week(site_year.settings.calendar, site_year.year) >= days_off.SATURDAY) == is_weekend
    weekdays = calendar.weekday(dates)[is_of_kind[calendar.weekday(dates)]]
    level = estimate.aadt * season * profile.weekdays[weekdays if len(weekdays) else is_of_kind].mean()
    columns = {
        "hour": range(24),
        "counted": mean_day(site_year.days),
        "assumed": level * profile.hours[int(is_weekend)],
    }
    return pd.DataFrame(columns | {way.capitalize(): mean_day(days) for way, days in ways.items()})


def by_period(estimate: Estimate, of_year: bool) -> pd.DataFrame:
    """The people a day, counted and assumed, in each month or on each day of the week.

    Where no day was counted whole, `implied` scales part days up.
    """
    days, profile = estimate.site_year.days, estimate.working.profile or UNKNOWN
    month = calendar.month(days.dates)
    weekday = calendar.weekday(days.dates)
    shares = profile.hours[days.is_day_off(estimate.site_year.settings.calendar).astype(int)]
    scaled = ratio(days.totals, np.nansum(shares * days.cover, axis=1))
    names, period = (calendar.MONTHS, month) if of_year else (calendar.WEEKDAYS, weekday)
    counted = mean_by(period, np.where(days.is_whole, days.totals, np.nan), len(names))
    implied = mean_by(period, scaled / profile.weekdays[weekday] if of_year else scaled, len(names))
    assumed = profile.months if of_year else profile.weekdays * profile.months[month].mean()
    return pd.DataFrame(
        {
            "period": names,
            "counted": counted,
            "implied": np.where(np.isnan(counted), implied, np.nan),
            "assumed": estimate.aadt * assumed,
        }
    )


def by_date(site_year: SiteYear) -> pd.DataFrame:
    """The total and the hours counted on every date of the year. One that was not counted has no total."""
    days = site_year.days
    counted = pd.DataFrame(
        {"total": days.totals, "hours": days.cover.sum(axis=1), "whole": days.is_whole}, pd.DatetimeIndex(days.dates)
    )
    year = counted.reindex(pd.DatetimeIndex(calendar.days_of(site_year.year), name="date"))
    return year.assign(hours=year["hours"].fillna(0), whole=year["whole"].eq(True)).reset_index()


def record(
    clean: CleanCounts, site: str, mode: str, start: pd.Timestamp, end: pd.Timestamp
) -> tuple[pd.DataFrame, bool]:
    """Volumes used and left out between two times, and whether that is by the day or by the hour."""

    def rows_of(table: pd.DataFrame) -> pd.DataFrame:
        rows = table[(table["site"] == site) & (table["mode"] == mode)]
        return pd.DataFrame(rows[rows["start"].between(start, end, inclusive="left")])

    parts = {"used": rows_of(clean.volumes), "left_out": rows_of(clean.excluded)}
    if (site, mode) not in clean.series:
        # A counter of all users that was split into modes is still checked, and drawn, as it counted.
        counted = rows_of(clean.raw.volumes)
        parts["used"] = counted[~counted["start"].isin(parts["left_out"]["start"])]
    both = pd.concat(parts.values())
    is_daily = bool(both["minutes"].max() > 180 or both["start"].max() - both["start"].min() > pd.Timedelta(days=35))
    sums = {
        name: values.groupby(values["start"].dt.floor("D" if is_daily else "h"))["count"].sum()
        for name, values in parts.items()
    }
    return pd.DataFrame(sums).sort_index().rename_axis("start").reset_index(), is_daily


def common_day(site_years: list[SiteYear]) -> pd.DataFrame:
    """Each hour's share of a weekday and a weekend day, over the sites that counted whole days by the hour."""
    sums = np.zeros((2, 24))
    for site_year in (site_year for site_year in site_years if len(site_year.days.dates)):
        hourly, is_off = site_year.days.hourly(60), site_year.day_types.is_off
        is_timed = np.isfinite(hourly).all(axis=1)
        sums += np.nan_to_num([mean_known(hourly[is_timed & (is_off == off)]) for off in (False, True)])
    weekday, weekend = ratio(sums, sums.sum(axis=1, keepdims=True))
    return pd.DataFrame({"hour": range(24), "weekday": weekday, "weekend": weekend})


def years_compared(site_year: SiteYear, reference: ReferenceData) -> pd.DataFrame:
    """Each month over the year's average: as the place implies, at the local counters, and in NBPD's three zones."""
    months = {"place": reference.library_at(site_year).usual.months[0]}
    if town := reference.nearest(site_year):
        months["counters"] = town.counters.profiles.months[town.usable(site_year)].mean(axis=0)
    months |= {f"NBPD {wording(zone).lower()}": nbpd.month_levels(zone) for zone in CHOICES["climate"]}
    order = calendar.northern_month(np.arange(12), site_year.settings.value("hemisphere"))
    return pd.DataFrame({"month": calendar.MONTHS} | {name: levels[order] for name, levels in months.items()})


def hours_counted(site_year: SiteYear) -> pd.DataFrame:
    """People an hour, from the first counted to the last, on weekdays or else on days off. Empty for whole days."""
    is_off = site_year.day_types.is_off
    people = mean_known(_per_hour(site_year.days)[~is_off | is_off.all()])
    hours = np.flatnonzero(np.isfinite(people))
    hours = np.arange(hours[0], hours[-1] + 1) if len(hours) else hours
    return pd.DataFrame({"hour": hours, "Day off" if is_off.all() else "Weekday": people[hours]})
