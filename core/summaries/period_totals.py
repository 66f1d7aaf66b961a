"""What was counted in each hour, day, week, month or year, and the total with its gaps filled."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis.filling import FilledDays
from ..analysis.site_directory import site_year_at
from ..analysis.stages import Analysis
from ..analysis.totals import in_totals
from ..base import Dates, Flags, Floats, InputError, Ints, listed, quoted
from ..checks import Decision
from ..counts import FULL, Key
from ..methods import FARTHEST_APART
from . import counted_profiles

# Each interval's frequency in pandas, and the longest count that says anything of it, in minutes.
INTERVALS = {
    "hour": ("h", 60),
    "day": ("D", 1440),
    "week": ("W", 1440 * 7),
    "month": ("M", 1440 * 31),
    "year": ("Y", np.inf),
}
COLUMNS = ["site", "mode", "start", "counted", "total", "filled", "note"]
FIGURES = ["counted", "total", "filled"]
ASKED = "A question is open about these counts."
HELD = "It waits on a question about these counts."
HOURS = np.arange(24).astype("timedelta64[h]")
DateSpan = tuple[pd.Timestamp, pd.Timestamp]  # the first and the last


class _Parts(NamedTuple):
    """Some hours or days: the people counted, those added to fill gaps, and all of them if doubted counts are real.

    `doubted` is the number of hours that an open question touches.
    """

    start: Dates
    counted: Floats
    added: Floats
    if_real: Floats
    doubted: Ints


def _parts_of(analysis: Analysis, key: Key, by: str) -> _Parts:
    """One site's hours of a year or, for any longer interval, its days. Counts too coarse for `by` are left out."""
    filled = analysis.filling.year(key)
    is_doubted, if_real = _in_doubt(analysis, key, filled)
    rows = filled.grain <= INTERVALS[by][1]
    counted = filled.counted[rows]
    added = filled.added[rows]
    if_real = if_real[rows]
    doubted = is_doubted[rows].astype(np.int64)
    if by == "hour":
        starts = filled.dates[rows, None] + HOURS
        return _Parts(starts.ravel(), counted.ravel(), added.ravel(), if_real.ravel(), doubted.ravel())
    is_counted = np.isfinite(counted).any(axis=1)
    day_totals = np.where(is_counted, np.nansum(counted, axis=1), np.nan)
    return _Parts(filled.dates[rows], day_totals, added.sum(axis=1), if_real.sum(axis=1), doubted.sum(axis=1))


def _new_year(year: int) -> _Parts:
    """An empty first of January, which gives a row to a year that has a figure but no days."""
    unknown = np.full(1, np.nan)
    return _Parts(np.array([f"{year:04}-01-01"], "datetime64[D]"), unknown, unknown, unknown, np.zeros(1, np.int64))


def _in_doubt(analysis: Analysis, key: Key, filled: FilledDays) -> tuple[Flags, Floats]:
    """[date, hour]: which hours an open question touches, and each hour's people if its counts are real."""
    is_doubted = np.zeros(filled.counted.shape, bool)
    if_real = np.where(np.isnan(filled.counted), 0, filled.counted) + filled.added
    if key in analysis.estimates.doubts.disputes:
        is_doubted |= filled.added != 0
    findings = analysis.counts.open_findings(*key)
    if not findings:
        return is_doubted, if_real

    hours = filled.dates[:, None] + HOURS
    for finding in findings:
        for start, end in filter(None, [(finding.start, finding.end), finding.rival]):
            is_doubted |= (start.floor("h").to_datetime64() <= hours) & (hours < end.to_datetime64())
    if recorded := analysis.counts.supposing(*key[:2], [Decision.on(finding, False) for finding in findings]):
        recorded = recorded.between(filled.dates)
        rows = (recorded.dates - filled.dates[0]).astype(int)
        if_real[rows] = np.where(is_doubted[rows] & (recorded.cover >= FULL), recorded.count, if_real[rows])
    return is_doubted, if_real


def _periods(analysis: Analysis, keys: Sequence[Key], by: str, dates: DateSpan | None) -> pd.DataFrame:
    """The sums of `_Parts` for each site, mode and period, with `is_complete` where every part has a total."""
    series = {site_mode: number for number, site_mode in enumerate(dict.fromkeys(key[:2] for key in keys))}
    pieces = [(key, _parts_of(analysis, key, by)) for key in keys if analysis.counts.is_usable(key)]
    if dates:
        pieces = [(key, _within(parts, dates)) for key, parts in pieces]
    if by == "year":
        pieces += [(key, _new_year(key[2])) for key in keys]
    if not pieces:
        return pd.DataFrame()

    owners = np.repeat([series[key[:2]] for key, _ in pieces], [len(parts.start) for _, parts in pieces])
    columns = {name: np.concatenate([getattr(parts, name) for _, parts in pieces]) for name in _Parts._fields}
    periods = pd.DatetimeIndex(columns.pop("start").astype("datetime64[s]")).to_period(INTERVALS[by][0])
    groups = pd.DataFrame(columns, copy=False).groupby([owners, periods])
    sums = groups.sum(min_count=1)

    owner = sums.index.get_level_values(0).to_numpy()
    period = pd.PeriodIndex(sums.index.get_level_values(1))
    starts = period.start_time
    parts_needed = np.maximum(((period + 1).start_time - starts).days, 1)
    return sums.reset_index(drop=True).assign(
        site=pd.Index([site for site, _ in series]).take(owner),
        mode=pd.Index([mode for _, mode in series]).take(owner),
        start=starts,
        is_complete=groups["added"].count().to_numpy() == parts_needed,
    )


def _within(parts: _Parts, dates: DateSpan) -> _Parts:
    """The parts from the first of two dates to the end of the second."""
    until = dates[1] + pd.Timedelta(days=1)
    rows = (parts.start >= dates[0].to_datetime64()) & (parts.start < until.to_datetime64())
    return _Parts._make(column[rows] for column in parts)


def _files_are_far_apart(analysis: Analysis, periods: pd.DataFrame, by: str) -> Flags:
    """Which periods have over twice the people by one of two files that disagree. An hour goes by its day."""
    disputed_days: dict[tuple[str, str], list[pd.DataFrame]] = {}
    for key, disputes in analysis.estimates.doubts.disputes.items():
        for dispute in disputes:
            disputed_days.setdefault(key[:2], []).append(pd.DataFrame.from_dict(dispute.by_day, orient="index"))
    frequency = INTERVALS["day" if by == "hour" else by][0]
    are_far_apart = np.zeros(len(periods), bool)
    for (site, mode), doubted in periods[periods["doubted"] > 0].groupby(["site", "mode"]):
        if tables := disputed_days.get((str(site), str(mode))):
            days = pd.concat(tables)
            by_file = days.groupby(pd.DatetimeIndex(days.index).to_period(frequency)).sum()
            by_file = by_file.reindex(pd.DatetimeIndex(doubted["start"]).to_period(frequency))
            people = by_file.to_numpy() + doubted[["counted"]].fillna(0).to_numpy()
            are_far_apart[doubted.index] = people.max(axis=1) > FARTHEST_APART * people.min(axis=1)
    return are_far_apart


def _filled_totals(analysis: Analysis, periods: pd.DataFrame, by: str) -> tuple[pd.Series, Flags]:
    """Each period's total with its gaps filled, and whether it waits on a question."""
    total = (periods["counted"].fillna(0) + periods["added"]).where(periods["is_complete"])
    least = np.minimum(total, periods["if_real"])
    most = np.maximum(total, periods["if_real"])
    return total, np.asarray(most > FARTHEST_APART * least) | _files_are_far_apart(analysis, periods, by)


def _annual_totals(analysis: Analysis, years: pd.DataFrame, dates: DateSpan | None) -> tuple[pd.Series, Flags]:
    """Each year's total as the site's own figure has it, however that was made, and whether it waits on a question."""
    total = np.full(len(years), np.nan)
    is_held = np.zeros(len(years), bool)
    for row, (site, mode, start) in enumerate(zip(years["site"], years["mode"], years["start"], strict=True)):
        if not dates or (dates[0] <= start and start.replace(month=12, day=31) <= dates[1]):
            estimate = analysis.estimates.shown((site, mode, start.year))
            total[row] = estimate.working.annual
            is_held[row] = estimate.is_held
    return pd.Series(total), is_held


def totals_in(
    analysis: Analysis, by: str, keys: Iterable[Key] | None = None, dates: DateSpan | None = None
) -> pd.DataFrame:
    """The people at each site in each hour, day, week, month or year. Weeks begin on Monday.

    `filled` is the part of `total` that was not counted. `total` is empty where too little was counted to fill the
    rest, or where the answers to an open question would make it differ more than twofold, as `note` says.
    docs/change.md says how gaps are filled.
    """
    if by not in INTERVALS:
        raise InputError(f"The interval {quoted(by)} is not known. Use {listed(INTERVALS, 9, 'or')}.")
    wanted = list(analysis.keys if keys is None else keys)
    if dates:
        wanted = [key for key in wanted if dates[0].year <= key[2] <= dates[1].year]
    periods = _periods(analysis, wanted, by, dates)
    if periods.empty:
        return pd.DataFrame(columns=COLUMNS).astype({"start": "datetime64[s]"} | dict.fromkeys(FIGURES, float))

    if by == "year":
        total, is_held = _annual_totals(analysis, periods, dates)
    else:
        total, is_held = _filled_totals(analysis, periods, by)
    total = total.mask(is_held)
    notes = pd.Series("", periods.index).mask(periods["doubted"] > 0, ASKED).mask(is_held, HELD)
    table = periods.assign(total=total, filled=(total - periods["counted"].fillna(0)).round(6), note=notes)
    has_row = periods["counted"].notna() | total.notna() | (notes != "")
    return pd.DataFrame(table.loc[has_row, COLUMNS]).reset_index(drop=True)


def added_up(analysis: Analysis, by: str) -> pd.DataFrame:
    """The totals over all sites. A period has one only if every site has, and else `note` names those that lack it."""
    keys = in_totals(analysis, analysis.keys)
    totals = totals_in(analysis, by, keys)
    twins = {pair.earlier for pair in analysis.estimates.doubts.twins}
    members = {key[:2] for key in keys} | {key[:2] for key in analysis.keys if key[0] in twins}
    tables = []
    for mode, of_mode in totals.groupby("mode"):
        sites = sorted(site for site, its_mode in members if its_mode == mode)
        table = of_mode.groupby("start")[FIGURES].sum(min_count=1)
        lacking = _names_in_each(analysis, of_mode[of_mode["total"].notna()], table.index, sites, absent=True)
        asked = _names_in_each(analysis, of_mode[of_mode["note"] != ""], table.index, sites, absent=False)
        table.loc[lacking != "", ["total", "filled"]] = np.nan
        notes = ("There is no total for " + lacking + ". ").where(lacking != "", "")
        notes += ("A question is open at " + asked + ".").where(asked != "", "")
        tables.append(table.assign(mode=mode, note=notes.str.strip()).reset_index())
    return pd.concat(tables, ignore_index=True) if tables else totals.drop(columns="site")


def _names_in_each(
    analysis: Analysis, rows: pd.DataFrame, starts: pd.Index, sites: list[str], absent: bool
) -> pd.Series:
    """For each start, the names of the sites that have a row there or, if `absent`, of those that have none."""
    has_row = np.zeros((len(starts), len(sites)), bool)
    has_row[starts.get_indexer(pd.Index(rows["start"])), pd.Index(sites).get_indexer(pd.Index(rows["site"]))] = True
    names = np.array([analysis.sites.name(site) for site in sites])
    kinds, kind = np.unique(has_row != absent, axis=0, return_inverse=True)
    return pd.Series([listed(names[is_named], 3) for is_named in kinds], dtype="str").take(kind).set_axis(starts)


def why_no_totals(analysis: Analysis, site: str, mode: str, by: str) -> str:
    """Why a site may have no total for any period of an interval."""
    days = analysis.counts.series.get((site, mode))
    if days is None:
        keys = [key for key in analysis.keys if key[:2] == (site, mode)]
        if all(key in analysis.estimates.given for key in keys):
            return "a file gave only its annual volume"
        is_asked = any(analysis.estimates.shown(key).working.questions for key in keys)
        return "its counts wait on a question" if is_asked else "none of its counts can be used"
    if days.grain.max(axis=1).min() > INTERVALS[by][1]:
        return f"its counts are of longer intervals than one {by}"
    return "too little was counted there in those dates"


def year_before(dates: DateSpan, by: str) -> tuple[DateSpan, pd.DateOffset]:
    """The dates to compare with, and how far back they are. Short intervals keep their days of the week."""
    back = pd.DateOffset(years=1) if by in ("month", "year") else pd.DateOffset(days=364)
    return (dates[0] - back, dates[1] - back), back


class SiteSummary(NamedTuple):
    """A site's totals and peaks over some dates. What is not known is NaN or None.

    The busiest day and hour were counted, never filled in. `peak_hour` is that of the average day. The year to date
    runs to the last day that has a total.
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
    """One site's totals and peaks between two dates."""
    keys = [key for key in analysis.keys if key[:2] == (site, mode)]
    days = totals_in(analysis, "day", keys, dates).set_index("start")
    hours = totals_in(analysis, "hour", keys, dates).set_index("start")
    day_totals = days["total"].dropna()
    average_hours = hours["total"].groupby(pd.DatetimeIndex(hours.index).hour).mean()
    busiest_day, on_busiest_day = _largest(days["counted"][days["filled"] == 0])
    busiest_hour, in_busiest_hour = _largest(hours["counted"][hours["filled"] == 0])
    peak_hour, in_peak_hour = _largest(average_hours)
    last = day_totals.index.max() if len(day_totals) else dates[1]
    return SiteSummary(
        site=site,
        counted=days["counted"].sum(min_count=1),
        total=day_totals.sum(min_count=1),
        days=len(day_totals),
        average_day=day_totals.mean(),
        busiest_day=busiest_day,
        on_busiest_day=on_busiest_day,
        peak_hour=peak_hour,
        in_peak_hour=in_peak_hour,
        busiest_hour=busiest_hour,
        in_busiest_hour=in_busiest_hour,
        directions=_directions(analysis, keys, dates),
        year_to_date=_to_date(analysis, keys, last),
        year_before_to_date=_to_date(analysis, keys, last - pd.DateOffset(years=1)),
    )


def _largest(people: pd.Series) -> tuple[Any, float]:
    """The label and the value of the largest, or None and NaN if none is known."""
    if not people.count():
        return None, np.nan
    return people.idxmax(), float(people.max())


def _to_date(analysis: Analysis, keys: Sequence[Key], last: pd.Timestamp) -> float:
    """The people from the first of January to the end of a date, or NaN if any day lacks a total."""
    totals = totals_in(analysis, "day", keys, (last.replace(month=1, day=1), last))["total"]
    return float(totals.sum()) if totals.count() == last.day_of_year else np.nan


def _directions(analysis: Analysis, keys: Sequence[Key], dates: DateSpan) -> dict[str, float]:
    """Each direction's share of what was counted."""
    people = pd.Series(dtype=float)
    span = np.array(dates, "datetime64[D]")
    for key in keys:
        if dates[0].year <= key[2] <= dates[1].year:
            ways = counted_profiles.directions(analysis.counts, site_year_at(analysis.counts, analysis.sites, key))
            in_year = pd.Series({way: days.between(span).totals.sum() for way, days in ways.items()}, dtype=float)
            people = people.add(in_year, fill_value=0)
    return {str(way): share for way, share in (people / people.sum()).items()} if people.sum() else {}
