"""What was counted in each hour, day, week, month or year, and the total with its gaps filled."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import InputError, listed, quoted
from ..counts import Key
from . import counted_profiles
from .site_directory import site_year_at
from .stages import Analysis
from .totals import in_totals

# Each interval's frequency in pandas, and the longest count that says anything of it, in minutes.
INTERVALS = {
    "hour": ("h", 60),
    "day": ("D", 1440),
    "week": ("W", 1440 * 7),
    "month": ("M", 1440 * 31),
    "year": ("Y", np.inf),
}
COLUMNS = ["site", "mode", "start", "counted", "total", "filled"]
DateSpan = tuple[pd.Timestamp, pd.Timestamp]  # the first and the last


def _parts(analysis: Analysis, keys: Sequence[Key], by: str) -> pd.DataFrame:
    """One site's hours or days: counted, added and whether it is whole, by its start."""
    tables = []
    for key in filter(analysis.counts.is_usable, keys):
        dates, counted, added, grain = analysis.filling.year(key)
        rows = grain <= INTERVALS[by][1]
        if by == "hour":
            starts = (dates[rows, None] + np.arange(24).astype("timedelta64[h]")).ravel()
            columns = {"counted": counted[rows].ravel(), "added": added[rows].ravel()}
        else:
            starts, is_counted = dates[rows], np.isfinite(counted[rows]).any(axis=1)
            columns = {
                "counted": np.where(is_counted, np.nansum(counted[rows], axis=1), np.nan),
                "added": added[rows].sum(axis=1),
            }
        tables.append(pd.DataFrame(columns, pd.DatetimeIndex(starts.astype("datetime64[s]"))))
    return pd.concat(tables) if tables else pd.DataFrame({"counted": [], "added": []}, pd.DatetimeIndex([]))


def _at_site(analysis: Analysis, keys: Sequence[Key], by: str, dates: DateSpan | None) -> pd.DataFrame:
    parts = _parts(analysis, keys, by)
    if dates:
        parts = parts[(parts.index >= dates[0]) & (parts.index < dates[1] + pd.Timedelta(days=1))]
    if by == "year":  # a figure that a file gave ready made has no days
        parts = parts.reindex(parts.index.union(pd.DatetimeIndex([pd.Timestamp(key[2], 1, 1) for key in keys])))
    periods = parts.groupby(pd.DatetimeIndex(parts.index).to_period(INTERVALS[by][0]))
    table, known = periods.sum(min_count=1), periods["added"].count()
    starts, ends = pd.PeriodIndex(table.index).start_time, (pd.PeriodIndex(table.index) + 1).start_time
    total = (table["counted"].fillna(0) + table["added"]).where(known.to_numpy() == np.maximum((ends - starts).days, 1))
    if by == "year":  # the same total as the site's own figure has, however that was made
        years = [
            key
            for key in keys
            if not dates or (dates[0] <= pd.Timestamp(key[2], 1, 1) and pd.Timestamp(key[2], 12, 31) <= dates[1])
        ]
        annual = {key[2]: analysis.estimates.shown(key).working.annual for key in years}
        total = pd.Series([annual.get(year, np.nan) for year in starts.year], table.index, dtype=float)
    table = table.assign(site=keys[0][0], mode=keys[0][1], start=starts, total=total)
    table["filled"] = (total - table["counted"].fillna(0)).round(6)
    return pd.DataFrame(table.dropna(subset=["counted", "total"], how="all")[COLUMNS])


def totals_in(
    analysis: Analysis, by: str, keys: Iterable[Key] | None = None, dates: DateSpan | None = None
) -> pd.DataFrame:
    """In people. `total` is empty where too little was counted to fill the rest, and `filled` is the part not counted.

    Weeks begin on Monday. docs/change.md says how gaps are filled.
    """
    if by not in INTERVALS:
        raise InputError(f"The interval {quoted(by)} is not known. Use {listed(INTERVALS, 9, 'or')}.")
    series: dict[tuple[str, str], list[Key]] = {}
    for key in analysis.keys if keys is None else keys:
        if not dates or dates[0].year <= key[2] <= dates[1].year:
            series.setdefault(key[:2], []).append(key)
    tables = [table for of_site in series.values() if len(table := _at_site(analysis, of_site, by, dates))]
    return (
        pd.concat(tables, ignore_index=True)
        if tables
        else pd.DataFrame(columns=COLUMNS).astype({"start": "datetime64[s]"} | dict.fromkeys(COLUMNS[3:], float))
    )


def added_up(analysis: Analysis, by: str) -> pd.DataFrame:
    """Over sites. A period has a total only if every site has, so that a missing site does not look like a fall."""
    totals = totals_in(analysis, by, in_totals(analysis, analysis.keys))
    totals["site"] = totals["site"].map(analysis.sites.last_successor)
    periods = totals.groupby(["mode", "start"], as_index=False)
    table, sites = periods[COLUMNS[3:]].sum(min_count=1), totals.groupby("mode")["site"].nunique()
    is_whole = periods[["total"]].count()["total"].eq(table["mode"].map(sites))
    return table.assign(total=table["total"].where(is_whole), filled=table["filled"].where(is_whole))


def year_before(dates: DateSpan, by: str) -> tuple[DateSpan, pd.DateOffset]:
    """The dates to compare with, and how far back they are. Short intervals keep their days of the week."""
    back = pd.DateOffset(years=1) if by in ("month", "year") else pd.DateOffset(days=364)
    return (dates[0] - back, dates[1] - back), back


class SiteSummary(NamedTuple):
    """For some dates. What is not known is NaN or None. The busiest day and hour were counted, never filled in.

    `peak_hour` is that of the average day. The year to date runs to the last day that has a total.
    """

    site: str
    counted: float
    total: float
    days: int
    average_day: float
    busiest_day: pd.Timestamp | None
    on_busiest_day: float
    peak_hour: int | None
    in_peak_hour: float
    busiest_hour: pd.Timestamp | None
    in_busiest_hour: float
    directions: dict[str, float]
    year_to_date: float
    year_before_to_date: float


def summary(analysis: Analysis, site: str, mode: str, dates: DateSpan) -> SiteSummary:
    keys = [key for key in analysis.keys if key[:2] == (site, mode)]
    days, hours = (totals_in(analysis, by, keys, dates).set_index("start") for by in ("day", "hour"))
    whole, by_hour = days["total"].dropna(), hours["total"].groupby(pd.DatetimeIndex(hours.index).hour).mean().dropna()
    busiest = [table.loc[table["filled"] == 0, "counted"].nlargest(1) for table in (days, hours)] + [
        by_hour.nlargest(1)
    ]
    day, hour, peak = (next(iter(most.items()), (None, np.nan)) for most in busiest)
    last = whole.index.max() if len(whole) else dates[1]
    so_far = [_to_date(analysis, keys, end) for end in (last, last - pd.DateOffset(years=1))]
    total = float(whole.sum()) if len(whole) else np.nan
    ways = _directions(analysis, keys, dates)
    counted = days["counted"].sum(min_count=1)
    return SiteSummary._make((site, counted, total, len(whole), whole.mean(), *day, *peak, *hour, ways, *so_far))


def _to_date(analysis: Analysis, keys: Sequence[Key], last: pd.Timestamp) -> float:
    totals = totals_in(analysis, "day", keys, (last.replace(month=1, day=1), last))["total"]
    return float(totals.sum()) if totals.count() == last.day_of_year else np.nan


def _directions(analysis: Analysis, keys: Sequence[Key], dates: DateSpan) -> dict[str, float]:
    """Each one's share of what was counted."""
    people, span = pd.Series(dtype=float), np.array(dates, "datetime64[D]")
    for key in (key for key in keys if dates[0].year <= key[2] <= dates[1].year):
        ways = counted_profiles.directions(analysis.counts, site_year_at(analysis.counts, analysis.sites, key))
        people = people.add(
            pd.Series({way: days.between(span).totals.sum() for way, days in ways.items()}, dtype=float), fill_value=0
        )
    return {str(way): share for way, share in (people / people.sum()).items()} if people.sum() else {}
