"""Rows that say the same thing twice, within a file or across files."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ...errors import NeedsAnswerError
from ...tables import Flags, Ints, as_counts, codes, group_ids, no_counts, stack
from ...text import figure, plural, quoted

MOST_LENGTHS = 20
SERIES = ("minutes", "site", "is_total", "mode", "direction", "gender", "helmet", "kind")
INTERVAL = ["site", "mode", "start", "minutes", "repeat"]
# Between them, these have every common rule for putting the clocks back.
ZONES = (
    "America/New_York",
    "America/Mexico_City",
    "America/Santiago",
    "Europe/London",
    "Europe/Berlin",
    "Europe/Helsinki",
    "Australia/Sydney",
    "Pacific/Auckland",
)


def _key(rows: pd.DataFrame, *more: str) -> Ints:
    return group_ids(rows, [name for name in (*SERIES, "start", *more) if name in rows])


def _is_in_order(rows: pd.DataFrame) -> bool:
    """Whether each series is one run of rising times. Most files are, and need no sorting to rule out repeats."""
    names, start = [name for name in SERIES if name in rows], rows["start"].to_numpy()
    begins = np.r_[True, start[1:] <= start[:-1]]
    for name in names:
        values = codes(rows[name]) if rows[name].dtype == "category" else rows[name].to_numpy()
        begins[1:] |= values[1:] != values[:-1]
    return bool(begins.mean() < 0.1) and not rows.loc[begins, names].duplicated().any()


def _shared(ids: Ints) -> Flags:
    ordered = np.sort(ids, kind="stable")
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    del ordered
    return pd.Series(ids, copy=False).isin(twice).to_numpy()


def _happens_twice(when: pd.Timestamp, zones: Sequence[str]) -> bool:
    moment = when.to_pydatetime()
    offsets = ([moment.replace(tzinfo=ZoneInfo(zone), fold=fold).timestamp() for fold in (0, 1)] for zone in zones)
    return any(first < second for first, second in offsets)


def without_repeats(rows: pd.DataFrame, timezone: str | None, notes: list[str]) -> pd.DataFrame:
    """Add `repeat`, and keep one row for each place and interval."""
    if _is_in_order(rows) or not _has_repeats(_key(rows)):
        return rows.assign(repeat=False)
    return once_each(_mark_repeated_hour(rows, timezone), notes)


def _has_repeats(ids: Ints) -> bool:
    ids.sort(kind="stable")
    return bool((ids[1:] == ids[:-1]).any())


def _mark_repeated_hour(rows: pd.DataFrame, timezone: str | None) -> pd.DataFrame:
    """Add `repeat`, which is true for the second pass through the hour when the clocks go back."""
    ids = _key(rows)
    repeat = np.zeros(len(rows), bool)
    twice = np.flatnonzero(_shared(ids))
    starts = rows["start"].iloc[twice]
    at_night = starts[(starts.dt.hour < 4) | (starts.dt.hour == 23)].unique()
    folds = [when for when in at_night if _happens_twice(when, [timezone] if timezone else ZONES)]
    in_fold = twice[starts.isin(folds).to_numpy() & (rows["minutes"].to_numpy()[twice] <= 60)]
    if len(in_fold):
        counts = rows["count"].iloc[in_fold].groupby(ids[in_fold])
        differs = (rows["count"].iloc[in_fold] != counts.transform("first")).to_numpy()
        # Equal counts are two real ones too, unless the file has the rest of that day twice as well.
        days = rows["start"].to_numpy().astype("datetime64[D]")
        that_day = np.flatnonzero(np.isin(days, np.unique(days[in_fold])))
        that_day = that_day[~rows["start"].iloc[that_day].isin(folds)]
        copies = round(len(that_day) / len(np.unique(ids[that_day]))) if len(that_day) else 1
        is_equal_pair = (counts.transform("nunique") == 1) & (counts.transform("size") >= 2 * copies)
        repeat[in_fold] = differs | (is_equal_pair & (counts.cumcount() % 2 == 1)).to_numpy()
    return rows.assign(repeat=repeat)


def _describe(row: pd.Series) -> str:
    return f"{quoted(row['site'])} at {row['start']:%Y-%m-%d %H:%M}"


def once_each(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Keep the first of rows for the same place and interval."""
    ids = _key(rows, "repeat")
    at = np.flatnonzero(_shared(ids))
    if not len(at):
        return rows
    twice, ids = rows.iloc[at], ids[at]
    is_later = pd.Series(ids).duplicated().to_numpy()
    first = twice["count"].groupby(ids).transform("first")
    conflicts = is_later & (twice["count"] != first).to_numpy()
    if conflicts.any():
        row = twice[conflicts].iloc[0]
        place = f"Row {row['row']}: " if "row" in rows else ""
        fault = (
            f"{place}{_describe(row)} has two counts, {figure(first[conflicts].iloc[0])} and {figure(row['count'])}."
        )
        if place and conflicts.sum() > max(20, (rows["count"] > 0).sum() / 4):
            cure = "Say which column holds the site, the direction or the time."
            raise NeedsAnswerError(f"{fault} So do too many rows for it to be a slip. {cure}", "columns")
        notes.append(f"{fault} The first was kept, and {plural(int(conflicts.sum()), 'such count')} left out.")
    if repeated := int((is_later & ~conflicts).sum()):
        notes.append(f"Left out {plural(repeated, 'count')} that only repeated another.")
    keep = np.ones(len(rows), bool)
    keep[at[is_later]] = False
    return rows[keep]


def combine(tables: Sequence[pd.DataFrame], notes: list[str]) -> pd.DataFrame:
    """One counts table from several, in which no interval is counted twice.

    Tables that each hold one direction add up. Otherwise the table with the most detail gives the whole interval.
    """
    tables = [table for table in tables if len(table)]
    if len(tables) < 2:
        return tables[0] if tables else no_counts()
    rows = stack(tables)
    source = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    ids = group_ids(rows, INTERVAL)
    at = np.flatnonzero(_shared(ids))
    shared = rows.iloc[at].assign(interval=ids[at], source=source[at], is_whole=lambda r: r["direction"] == "")
    by_offer = shared.groupby(["interval", "source"])
    is_one_way = ~by_offer["is_whole"].transform("any") & (by_offer["direction"].transform("nunique") == 1)
    shared["source"] = shared["source"].mask(is_one_way, len(tables))  # together they make one offer, the last
    offers = (
        shared.drop_duplicates(["interval", "source", "direction", "gender", "helmet"])
        .groupby(["interval", "source"], as_index=False)
        .agg(detail=("count", "size"), total=("count", "sum"))
    )
    offers = offers.sort_values(["interval", "detail", "source"], ascending=[True, False, True])
    kept = offers.groupby("interval")["total"].transform("first")
    beaten = offers.assign(kept=kept)[offers.duplicated("interval")]
    conflicts = beaten[beaten["total"] != beaten["kept"]]
    if len(conflicts):
        first = conflicts.iloc[0]
        row = shared[(shared["interval"] == first["interval"]) & (shared["source"] == first["source"])].iloc[0]
        notes.append(
            f"{row['file']}: {_describe(row)} has {figure(first['total'])}, but {figure(first['kept'])} was already "
            f"given and was kept. Files disagree on {plural(len(conflicts), 'interval')} in all."
        )
    if len(beaten) > len(conflicts):
        notes.append(f"Left out {plural(len(beaten) - len(conflicts), 'interval')} that another file repeats.")
    lost = pd.MultiIndex.from_frame(shared[["interval", "source"]]).isin(
        pd.MultiIndex.from_frame(beaten[["interval", "source"]])
    )
    return as_counts(once_each(rows.drop(index=pd.Index(at[lost])), notes))


def without_subtotals(counts: pd.DataFrame, name: str, notes: list[str]) -> pd.DataFrame:
    """Leave out a longer interval that only adds up shorter ones, as a sheet of daily totals does."""
    minutes = counts["minutes"].to_numpy()
    if not len(counts) or minutes.min() == minutes.max():
        return counts
    begins = group_ids(counts, ["site", "mode"]) * 2**34 + counts["start"].to_numpy().astype(np.int64)
    values, drop = counts["count"].to_numpy(), np.zeros(len(counts), bool)
    lengths = np.unique(minutes).tolist()
    for length in lengths[1:] if len(lengths) <= MOST_LENGTHS else ():
        longer, shorter = np.flatnonzero(minutes == length), np.flatnonzero((minutes < length) & ~drop)
        shorter = shorter[np.argsort(begins[shorter], kind="stable")]
        running = np.r_[0, np.cumsum(values[shorter])]
        first, stop = (np.searchsorted(begins[shorter], begins[longer] + after) for after in (0, 60 * length))
        stated = pd.Series(values[longer]).groupby(begins[longer]).transform("sum").to_numpy()
        drop[longer] = (stop - first > 1) & np.isclose(running[stop] - running[first], stated)
    if not drop.any():
        return counts
    notes.append(f"{name}: Left out {plural(int(drop.sum()), 'count')} that only added up shorter ones.")
    return as_counts(counts[~drop])
