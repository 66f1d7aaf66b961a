"""Rows of one table for the same place and interval: a repeat, the hour when clocks go back, or a question."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ...base import Ints, codes, figure, group_ids, plural, shared
from .. import accounts, overlaps
from ..accounts import Accounts
from ..options import ReadOptions
from ..questions import needs_answer

SERIES = ("minutes", "site", "mode", "direction", "gender", "helmet", "kind")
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
    names = [name for name in SERIES if name in rows]
    start = rows["start"].to_numpy()
    begins = np.r_[True, start[1:] <= start[:-1]]
    for name in names:
        values = codes(rows[name]) if rows[name].dtype == "category" else rows[name].to_numpy()
        begins[1:] |= values[1:] != values[:-1]
    return bool(begins.mean() < 0.1) and not rows.loc[begins, names].duplicated().any()


def _happens_twice(when: pd.Timestamp, zones: Sequence[str]) -> bool:
    moment = when.to_pydatetime()
    offsets = ([moment.replace(tzinfo=ZoneInfo(zone), fold=fold).timestamp() for fold in (0, 1)] for zone in zones)
    return any(first < second for first, second in offsets)


def once_each(rows: pd.DataFrame, options: ReadOptions, books: Accounts) -> pd.DataFrame:
    """Add `repeat`, and keep one row for each place and interval."""
    if rows.empty or _is_in_order(rows) or not _has_repeats(_key(rows)):
        return rows.assign(repeat=False)
    rows = _mark_repeated_hour(rows, options.timezone or options.place_zone).reset_index(drop=True)
    ids = pd.Series(_key(rows, "repeat"))
    twice = rows[shared(ids.to_numpy())]
    counts = twice["count"].groupby(ids)
    if options.conflicts == "add":
        rows.loc[twice.index, "count"] = counts.transform("sum")
        return rows[~ids.duplicated()]
    if options.conflicts is None:
        _ask_about_ticks(rows, twice, ids)
        _ask_about_conflicts(rows, twice, ids)
    if options.conflicts:
        kept = counts.transform("first" if options.conflicts == "first" else "last")
    else:
        kept = counts.transform("max")
    is_dropped = ~((twice["count"] == kept) & ~pd.concat([ids, twice["count"]], axis=1).loc[twice.index].duplicated())
    is_overruled = is_dropped & (twice["count"] != kept) & bool(options.conflicts)
    books.move(accounts.REPEATS, twice["count"][is_dropped & ~is_overruled], "rows that another repeats")
    books.move(accounts.LEFT_OUT, twice["count"][is_overruled], "rows that another replaces")
    return rows.drop(index=twice.index[is_dropped])


def _ask_about_ticks(rows: pd.DataFrame, twice: pd.DataFrame, ids: pd.Series) -> None:
    """Ask about rows that are alike, if each may be one person.

    Where each row is a person, two that are alike are not a repeat.
    """
    if rows["count"].max() == 1 and twice["count"].groupby(ids).sum().max() > 2:
        message = (
            "Its counts are all 0 or 1, and many rows are alike. If each row is a person, keep only the columns that "
            "count each of them once, and add the rows."
        )
        raise needs_answer(message, "conflicts", overlaps.ANSWERS[0])


def _ask_about_conflicts(rows: pd.DataFrame, twice: pd.DataFrame, ids: pd.Series) -> None:
    """Ask about rows that give one interval two counts, unless they change no figure.

    A zero beside a count is the same whether it is added or replaced.
    """
    twice = twice[twice["count"] > 0]
    counts = twice["count"].groupby(ids)
    lesser = twice[twice["count"] < counts.transform("max")]
    at_stake, whole = (table.groupby("site", observed=True)["count"].sum() for table in (lesser, rows))
    lesser = lesser[lesser["site"].isin(at_stake.index[at_stake > overlaps.NEGLIGIBLE * whole[at_stake.index]])]
    if lesser.empty:
        return
    pair = twice[ids[twice.index] == ids[lesser.index[0]]].drop_duplicates("count").iloc[:2]
    by = " by two observers" if pair["observer"].nunique() > 1 else ""
    others = ""
    if len(lesser) > 1:
        others = f" So {'do' if len(lesser) > 2 else 'does'} {plural(len(lesser) - 1, 'other interval')}."
    raise needs_answer(
        f"Rows {' and '.join(map(str, pair['row']))} conflict: {overlaps.place_and_time(pair.iloc[0])} "
        f"has two counts{by}, {' and '.join(map(figure, pair['count']))}.{others} "
        "If a column tells them apart, give it its role.",
        "conflicts",
        *overlaps.ANSWERS,
    )


def _has_repeats(ids: Ints) -> bool:
    ids.sort(kind="stable")
    return bool((ids[1:] == ids[:-1]).any())


def _mark_repeated_hour(rows: pd.DataFrame, timezone: str | None) -> pd.DataFrame:
    """Add `repeat`, which is true for the second pass through the hour when the clocks go back."""
    ids = _key(rows)
    repeat = np.zeros(len(rows), bool)
    twice = np.flatnonzero(shared(ids))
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
