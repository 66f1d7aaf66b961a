"""Rows that say the same thing twice, within a file or across files."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ..errors import NeedsAnswerError
from ..tables import Flags, Ints, as_counts, group_ids, no_counts, stack
from ..text import figure, plural, quoted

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
    names = ("site", "mode", "direction", "gender", "helmet", "kind", "is_total", "minutes", "start", *more)
    return group_ids(rows, [name for name in names if name in rows])


def _shared(ids: Ints) -> Flags:
    ordered = np.sort(ids, kind="stable")
    return np.isin(ids, ordered[1:][ordered[1:] == ordered[:-1]])


def _happens_twice(when: pd.Timestamp, zones: Sequence[str]) -> bool:
    moment = when.to_pydatetime()
    offsets = ([moment.replace(tzinfo=ZoneInfo(zone), fold=fold).timestamp() for fold in (0, 1)] for zone in zones)
    return any(first < second for first, second in offsets)


def mark_repeated_hour(rows: pd.DataFrame, timezone: str | None) -> pd.DataFrame:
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
        that_day = rows["start"].dt.normalize().isin(pd.DatetimeIndex(folds).normalize()) & ~rows["start"].isin(folds)
        copies = round(that_day.sum() / len(np.unique(ids[that_day]))) if that_day.any() else 1
        is_equal_pair = (counts.transform("nunique") == 1) & (counts.transform("size") >= 2 * copies)
        repeat[in_fold] = differs | (is_equal_pair & (counts.cumcount() % 2 == 1)).to_numpy()
    return rows.assign(repeat=repeat)


def _describe(row: pd.Series) -> str:
    return f"{quoted(row['site'])} at {row['start']:%Y-%m-%d %H:%M}"


def once_each(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Keep the first of rows for the same place and interval."""
    ids = _key(rows, "repeat")
    if not _shared(ids).any():
        return rows
    is_later = pd.Series(ids).duplicated().to_numpy()
    first = rows["count"].groupby(ids).transform("first")
    conflicts = is_later & (rows["count"] != first).to_numpy()
    if conflicts.any():
        row = rows[conflicts].iloc[0]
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
    return rows[~is_later]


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
    offers = shared.groupby(["interval", "source"], as_index=False).agg(
        detail=("count", "size"), total=("count", "sum"), ways=("direction", "nunique"), is_whole=("is_whole", "any")
    )
    offers = offers[(offers["is_whole"] | (offers["ways"] > 1)).groupby(offers["interval"]).transform("any")]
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
