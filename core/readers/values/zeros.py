"""Intervals in which nobody passed, where a file has no row or no number for them. Any other gap stays missing."""

import numpy as np
import pandas as pd

from ...base import Flags, Floats, Ints, constant, note, plural, quoted, runs, stack, used
from ...counts import start_minutes
from .. import limits, words
from ..layout.tables import FileTable
from ..mapping.headings import describe
from ..options import ReadOptions
from ..questions import needs_answer, read_as

TALLY_MINUTES = 15
FEW = 3
# Where this many intervals have one person and none has nobody, the zeros have been left out.
ONES_AS_PROOF = 10
# A gap in which this many people would usually pass was not counted.
MOST_EXPECTED = 20
ROUND_THE_CLOCK_HOURS = 14
SERIES = ["mode", "direction"]


def tallied(rows: pd.DataFrame) -> pd.DataFrame:
    """Add passers-by up by quarter hour or, where their times are only given so, by the half hour or the hour."""
    seconds = np.unique(rows["start"].to_numpy().astype(np.int64))
    minutes = next((n for n in (60, 30) if len(seconds) > 2 and not (seconds % (60 * n)).any()), TALLY_MINUTES)
    note(f"Each row is someone passing. They were added up by {minutes} minutes.")
    rows = rows.assign(start=rows["start"].dt.floor(f"{minutes}min"), minutes=np.int32(minutes)).dropna(subset="count")
    key = ["site", *SERIES, "gender", "helmet", "standing", "start"]
    firsts = {name: "first" for name in rows.columns if name not in key}
    return rows.groupby(key, observed=True, as_index=False).agg(firsts | {"count": "sum"})


def with_zeros(
    counts: pd.DataFrame, cells: pd.DataFrame, table: FileTable, is_list: bool, options: ReadOptions
) -> pd.DataFrame:
    """The counts with the zeros that the file leaves out.

    `cells` are all that were read, even blanks and motor traffic: they show when the counting went on.
    """
    is_told = options.gaps == "zero"
    values = counts["count"].to_numpy()
    with_zero = [] if is_told else used(counts["site"][values == 0])
    if options.gaps == "missing" or len(with_zero) == len(used(counts["site"])):
        return counts
    is_machine = is_list and (
        not table.has_headings or any(words.has(h, "passing", "speed") for h in table.body.columns)
    )
    few = used(counts["site"][values <= (np.inf if is_told or is_list else FEW)])
    sites = [site for site in few if site not in with_zero]
    zero_rows = []
    by_site = cells[cells["site"].isin(sites)].groupby("site", observed=True)
    for site, site_counts in counts[counts["site"].isin(sites)].groupby("site", observed=True):
        is_proved = is_told or is_list or (site_counts["count"] == 1).sum() >= ONES_AS_PROOF
        if not is_proved and (with_zero or table.is_tidy):
            continue
        empty = _empty_intervals(site_counts, by_site.get_group(site), is_list, is_machine, is_told)
        if not (is_told or is_list):  # a mode that never comes near zero has none to leave out
            empty = empty[empty["mode"].isin(used(site_counts["mode"][site_counts["count"] <= FEW]))]
        if is_proved:
            zero_rows.append(empty)
        elif (
            len(empty) > len(site_counts) / 20
            and site_counts.groupby("mode", observed=True)["count"].median().min() <= 10
            and not _writes_zeros(table)
        ):
            raise needs_answer(
                f"{quoted(site)} has small counts but never a zero, and {plural(len(empty), 'interval')} with a blank "
                f"or no row, such as {empty['start'].iloc[0]:%Y-%m-%d %H:%M}. What do those mean?",
                "gaps",
                read_as("Nobody passed", {"gaps": "zero"}),
                read_as("Nobody was counting", {"gaps": "missing"}),
            )
    if (number := sum(map(len, zero_rows))) and not is_list:
        note(f"The file leaves out its zeros, so {plural(number, 'empty interval')} had nobody passing.")
    return stack([counts, *zero_rows]).sort_values("start", kind="stable") if number else counts


def _writes_zeros(table: FileTable) -> bool:
    return any("0" in table.body[heading].cat.categories and describe(heading).mode for heading in table.body.columns)


def _empty_intervals(
    counts: pd.DataFrame, cells: pd.DataFrame, is_list: bool, is_machine: bool, is_told: bool
) -> pd.DataFrame:
    """A row of zero for each of one site's intervals that may have been left out for being one."""
    step = int(counts["minutes"].iloc[0])
    seen = start_minutes(cells)
    first = seen.min()
    if (cells["minutes"] != step).any() or ((seen - first) % step).any() or 1440 % step:
        return counts.iloc[:0]
    series = counts.drop_duplicates(SERIES)
    limits.refuse_over((seen.max() - first) / step * len(series), limits.COUNTED_HOURS, "intervals")
    slots = np.arange(first, seen.max() + 1, step)
    of_day = slots % 1440 // step
    is_open = _were_watched(np.isin(slots, seen), of_day, step, is_list, is_machine)
    # "N/A" and -1 say that there is no count, but a blank or a dash may be a zero.
    is_marked = cells["count"].isna() & cells["value"].astype("str").str.contains(r"\w")
    zero_rows = []
    for at in range(len(series)):
        row = series.iloc[[at]]
        counted_rows, marked = (
            part[(part[SERIES] == row[SERIES].iloc[0]).all(axis="columns")] for part in (counts, cells[is_marked])
        )
        if row["direction"].iloc[0] == "" and (series["mode"] == row["mode"].iloc[0]).sum() > 1:
            continue  # a total's excess
        whole = counts[(counts["mode"] == row["mode"].iloc[0]) & (counts["direction"] == "")]
        count = np.bincount((start_minutes(counted_rows) - first) // step, counted_rows["count"], len(slots)).astype(
            float
        )
        is_empty = is_open & ~np.isin(
            slots, np.r_[start_minutes(counted_rows), start_minutes(marked), start_minutes(whole)]
        )
        if not (is_told and len(slots) < 100):
            is_empty &= ~_would_be_busy(is_empty, count, of_day, is_open)
        starts = (60 * slots[is_empty]).astype("datetime64[s]")
        blank = {name: constant("", len(starts)) for name in ("gender", "helmet", "notes")}
        zero_rows.append(row.iloc[[0] * len(starts)].assign(start=starts, count=0.0, repeat=False, **blank))
    return stack(zero_rows)


def _were_watched(is_listed: Flags, of_day: Ints, step: int, is_list: bool, is_machine: bool) -> Flags:
    """Which empty intervals were being counted. A machine counts all the time, and a person until a break."""
    hours = len(np.unique(of_day[is_listed] * step // 60))
    if (
        is_machine
        or (hours >= ROUND_THE_CLOCK_HOURS and len(is_listed) * step > 2880)
        or (step == 1440 and is_listed.mean() > 0.3)
    ):
        return np.ones(len(is_listed), bool)
    is_open = is_listed.copy()
    is_usual = np.isin(of_day, of_day[is_listed])
    for first, stop in runs(~is_listed):
        lasts = (stop - first) * step
        is_open[first:stop] = lasts <= (120 if is_list else 45) or (lasts <= 180 and is_usual[first:stop].all())
    return is_open


def _would_be_busy(is_empty: Flags, count: Floats, of_day: Ints, is_open: Flags) -> Flags:
    """The gaps in which too many would have passed, going by the same times on the days that have any count."""
    day = np.cumsum(np.r_[0, np.diff(of_day) <= 0])
    is_sound = is_open & (np.bincount(day, count)[day] > 0)
    usual = np.bincount(of_day, count) / np.maximum(np.bincount(of_day, is_sound), 1)
    gap = np.cumsum(np.r_[0, np.diff(is_empty)])
    return np.asarray(np.bincount(gap, usual[of_day])[gap] > MOST_EXPECTED)
