"""What was counted in each hour, day, week, month or year, and the total with its gaps filled."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..analysis.filling import FilledDays
from ..analysis.open_questions import FARTHEST_APART
from ..analysis.site_directory import site_year_at
from ..analysis.stages import Analysis
from ..analysis.totals import in_totals
from ..base import Flags, Floats, InputError, listed, quoted
from ..checks import Decision
from ..counts import FULL, Key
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
ASKED, HELD = "A question is open about these counts.", "It waits on a question about these counts."
DateSpan = tuple[pd.Timestamp, pd.Timestamp]  # the first and the last


def _parts(analysis: Analysis, keys: Sequence[Key], by: str) -> pd.DataFrame:
    """One site's hours or days, by their start: the people counted, added, and in all if doubted counts are real."""
    tables = []
    for key in filter(analysis.counts.is_usable, keys):
        filled = analysis.filling.year(key)
        rows = filled.grain <= INTERVALS[by][1]
        is_doubted, if_real = _in_doubt(analysis, key, filled)
        hours = {"counted": filled.counted, "added": filled.added, "if_real": if_real, "doubted": is_doubted}
        if by == "hour":
            starts = (filled.dates[rows, None] + np.arange(24).astype("timedelta64[h]")).ravel()
            columns = {name: values[rows].ravel() for name, values in hours.items()}
        else:
            starts = filled.dates[rows]
            columns = {name: values[rows].sum(axis=1) for name, values in hours.items()}
            is_counted = np.isfinite(filled.counted[rows]).any(axis=1)
            columns["counted"] = np.where(is_counted, np.nansum(filled.counted[rows], axis=1), np.nan)
        tables.append(pd.DataFrame(columns, pd.DatetimeIndex(starts.astype("datetime64[s]"))))
    if not tables:
        return pd.DataFrame(columns=["counted", "added", "if_real", "doubted"], index=pd.DatetimeIndex([]), dtype=float)
    return pd.concat(tables)


def _in_doubt(analysis: Analysis, key: Key, filled: FilledDays) -> tuple[Flags, Floats]:
    """[date, hour]: which hours an open question touches, and each hour's people if its counts are real."""
    is_doubted = np.zeros(filled.counted.shape, bool)
    if_real = np.nan_to_num(filled.counted) + filled.added
    if key in analysis.estimates.doubts.disputes:
        is_doubted |= filled.added != 0
    findings = analysis.counts.open_findings(*key)
    if not findings:
        return is_doubted, if_real

    hours = filled.dates[:, None] + np.arange(24).astype("timedelta64[h]")
    for finding in findings:
        for start, end in filter(None, [(finding.start, finding.end), finding.rival]):
            is_doubted |= (start.floor("h") <= hours) & (hours < end)
    if recorded := analysis.counts.supposing(*key[:2], [Decision.on(finding, False) for finding in findings]):
        recorded = recorded.between(filled.dates)
        rows = (recorded.dates - filled.dates[0]).astype(int)
        if_real[rows] = np.where(is_doubted[rows] & (recorded.cover >= FULL), recorded.count, if_real[rows])
    return is_doubted, if_real


def _files_are_far_apart(analysis: Analysis, keys: Sequence[Key], table: pd.DataFrame, by: str) -> Flags:
    """Which periods have over twice the people by one of two files that disagree. An hour goes by its day."""
    disputes = [dispute for key in keys for dispute in analysis.estimates.doubts.disputes.get(key, ())]
    if not disputes:
        return np.zeros(len(table), bool)
    days = pd.concat(pd.DataFrame.from_dict(dispute.by_day, orient="index") for dispute in disputes)
    frequency = INTERVALS["day" if by == "hour" else by][0]
    by_file = days.groupby(pd.DatetimeIndex(days.index).to_period(frequency)).sum()
    by_file = by_file.reindex(pd.PeriodIndex(table.index).asfreq(frequency))
    people = by_file.to_numpy() + table[["counted"]].fillna(0).to_numpy()
    return np.asarray((people.max(axis=1) > FARTHEST_APART * people.min(axis=1)) & (table["doubted"] > 0))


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
        is_held = starts.year.isin([key[2] for key in years if analysis.estimates.shown(key).is_held])
    else:
        least, most = np.minimum(total, table["if_real"]), np.maximum(total, table["if_real"])
        is_held = np.asarray(most > FARTHEST_APART * least) | _files_are_far_apart(analysis, keys, table, by)
    total = total.mask(is_held)
    notes = np.select([is_held, table["doubted"] > 0], [HELD, ASKED], "")
    table = table.assign(site=keys[0][0], mode=keys[0][1], start=starts, total=total, note=notes)
    table["filled"] = (total - table["counted"].fillna(0)).round(6)
    return pd.DataFrame(table.loc[table["counted"].notna() | total.notna() | (notes != ""), COLUMNS])


def totals_in(
    analysis: Analysis, by: str, keys: Iterable[Key] | None = None, dates: DateSpan | None = None
) -> pd.DataFrame:
    """In people. `total` is empty where too little was counted to fill the rest, and `filled` is the part not counted.

    It is empty too where the answers to an open question would make it differ more than twofold, as `note` says.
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
        else pd.DataFrame(columns=COLUMNS).astype({"start": "datetime64[s]"} | dict.fromkeys(FIGURES, float))
    )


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
