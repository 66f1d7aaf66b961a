"""The last stage: numbers, modes and times for each cell, and then the counts table."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...tables import ATTRIBUTES, UNEXPLAINED, Floats, constant, group_ids, per_label, relabel, stack, used
from ...text import listed, plural, quoted
from .. import cells, limits, words
from ..mapping.headings import Role
from ..options import ReadOptions
from . import intervals
from .melt import joined
from .problems import Problems
from .repeats import without_repeats

NO_DATA_CODES = (-1, -9, -99, -999, -9999)
FULL_DISPLAYS = (9999, 99_999, 999_999)
TALLY_MINUTES = 15
TALLY_SHEET_CELLS = 200
VEHICLES_LEFT_OUT = "Cars, trucks and buses were left out."


def to_counts(
    long: pd.DataFrame, roles: dict[str, Role], site: str, options: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    """`site` names the counts that the table does not place."""
    problems = Problems(long)
    headings = {role.role: heading for heading, role in roles.items() if role.role in ("date", "time", "day")}
    start, minutes = intervals.place(long, options, headings, problems, notes)
    count = _numbers(long["value"], problems, notes)
    rows = _labels(long, site, problems)
    problems.settle(options.skip_bad_rows, notes)
    keep = ~problems.bad & np.isfinite(count)
    # Columns are converted in place and never copied, since a file may have millions of rows.
    start[~keep] = 0
    start *= 60
    timed: dict[str, Any] = {
        "start": np.round(start, out=start).astype(np.int64).view("datetime64[s]"),
        "minutes": np.full(len(keep), TALLY_MINUTES, np.int32),
        "count": count,
        "row": long["row"],
    }
    is_tally = minutes is None
    if minutes is not None:
        np.copyto(timed["minutes"], minutes, "unsafe", where=keep)
    del start, minutes
    rows = pd.DataFrame({name: rows[name] for name in rows.columns} | timed, copy=False)
    rows = rows if keep.all() else rows[keep]
    if rows.empty:
        return rows
    limits.refuse_over(rows["minutes"].to_numpy().sum(dtype=float) / 60, limits.COUNTED_HOURS, "counted hours")
    rows = _tallied(rows, notes) if is_tally else rows
    rows = without_repeats(rows, options.timezone, notes)
    return _with_modes(_without_totals(_kinds_added(rows, notes), notes), options, notes)


def _numbers(texts: pd.Series, problems: Problems, notes: list[str]) -> Floats:
    written = used(texts)
    marks = cells.marks_group_thousands(written)
    if "." in marks:
        example = next(text for text in written if "." in text)
        notes.append(f"The point in counts such as {quoted(example)} was read as a thousands separator.")
    count = per_label(texts, lambda text: cells.number(text, any(mark in text for mark in marks)) + 0.0)  # no -0
    problems.add(np.isnan(count) & problems.has_value, texts, "is not a count. Write a number, or leave it blank.")
    if len(count) <= TALLY_SHEET_CELLS and "" in written and (count > 0).any() and not (count == 0).any():
        notes.append("There are blank cells but no zeros. A blank is taken as not counted: write 0 if nobody passed.")
    below = np.flatnonzero(count < 0)
    count[below[np.isin(count[below], NO_DATA_CODES)]] = np.nan
    problems.add(count < 0, texts, "is below zero. Correct it, or leave it blank.")
    problems.add(count > limits.LARGEST_COUNT, texts, "is too large to be a count. Correct it, or leave it blank.")
    most = np.fmax.reduce(count, initial=0)
    if most in FULL_DISPLAYS and 0 < 20 * count[count < most].max(initial=0) < most:
        problems.add(count == most, texts, "looks like a code for no data. Correct it, or leave it blank.")
    return count


def _gender(text: str) -> str:
    word = words.fold(text)
    return words.meaning("gender", word) or {"f": "female", "w": "female", "m": "male"}.get(word, word)


def _labels(long: pd.DataFrame, site: str, problems: Problems) -> pd.DataFrame:
    names, blank = ("site", "mode", "direction", *ATTRIBUTES), pd.Series(constant("", len(long)), copy=False)
    rows = pd.DataFrame({name: long.get(name, blank) for name in names}, copy=False)
    modes = relabel(rows["mode"], lambda text: words.mode_in_cell(text) or ("" if cells.is_missing(text) else "?"))
    problems.add((modes == "?").to_numpy(), rows["mode"], "is not a mode. Use bicycle, pedestrian, other or combined.")
    # "All" is a total only beside its parts. Alone, it is all users together.
    has_parts = bool(set(used(modes)) - {"total", "combined", ""})
    is_total = long["is_total"] | per_label(rows["direction"], words.says_total, bool)
    in_parts = {words.mode_in_cell(text) for text in used(rows["mode"]) if not words.has(text, "total")}
    in_parts |= {"total"} if has_parts else set()
    is_total |= per_label(
        rows["mode"], lambda text: words.has(text, "total") and words.mode_in_cell(text) in in_parts, bool
    )
    if "gender" in long:
        is_total |= per_label(rows["gender"], lambda text: words.only(text, "total"), bool)
    spellings = {words.fold(text) for text in used(rows["mode"])}
    if "kind" in long or len(spellings) > len(used(modes)):
        rows["kind"] = joined([relabel(rows["mode"], words.fold), *([long["kind"]] if "kind" in long else [])])
    changes: dict[str, Callable[[str], str]] = {
        "site": lambda text: text or site,
        "mode": lambda mode: mode if mode != "total" else "" if has_parts else "combined",
        "direction": lambda text: "" if text == "total" else text,
        "gender": lambda text: "" if words.only(text, "total") else _gender(text),
        "helmet": lambda text: words.meaning("answer", words.fold(text)) or text,
    }
    rows = rows.assign(mode=modes, is_total=is_total)
    for name, change in changes.items():
        if any(change(label) != label for label in rows[name].cat.categories):
            rows[name] = relabel(rows[name], change)
    return rows


def _tallied(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Add passers-by up by quarter hour. Between a day's first and last, a quarter with nobody in it is a zero.

    Where the times are only given to the hour or the half hour, that is the interval.
    """
    seconds = np.unique(rows["start"].to_numpy().astype(np.int64))
    minutes = next((n for n in (60, 30) if len(seconds) > 2 and not (seconds % (60 * n)).any()), TALLY_MINUTES)
    notes.append(
        f"Each row is someone passing. They were added up by {minutes} minutes, from each day's first to its "
        "last. A break of over two hours was taken as not counted."
    )
    step = pd.Timedelta(minutes=minutes)
    rows = rows.assign(start=rows["start"].dt.floor(step), minutes=np.int32(minutes))
    busy = rows[["site", "start"]].drop_duplicates().sort_values(["site", "start"])
    gaps = busy.groupby("site", observed=True)["start"].shift(-1) - busy["start"]
    gaps = gaps.dt.total_seconds() / step.total_seconds()
    quarters = busy.loc[busy.index.repeat(gaps.where(gaps <= 1 + 120 / minutes, 1).astype(int))]
    quarters = quarters.assign(start=quarters["start"] + step * quarters.groupby(level=0).cumcount().to_numpy())
    kinds = rows.drop_duplicates(["site", "mode", "direction"]).drop(columns="start").assign(count=0.0)
    limits.refuse_over(len(kinds) * len(quarters) / rows["site"].nunique(), limits.COUNTED_HOURS, "intervals")
    both = pd.concat([rows, kinds.merge(quarters, on="site")], ignore_index=True)
    key = ["site", "mode", "direction", "gender", "helmet", "start"]
    others = {name: "first" for name in both.columns if name not in key}
    return (
        both.groupby(key, observed=True, as_index=False)
        .agg(others | {"count": "sum"})
        .astype({"start": "datetime64[s]"})
    )


def _kinds_added(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Add up the kinds of one mode, such as walkers and joggers, that were counted side by side."""
    if "kind" not in rows:
        return rows
    ids = group_ids(rows, ["site", "mode", "direction", "gender", "helmet", "is_total", "minutes", "start", "repeat"])
    is_later = pd.Series(ids).duplicated().to_numpy()
    if modes := used(rows["mode"][is_later & (rows["mode"] != "vehicle").to_numpy()]):
        notes.append(f"Several kinds of user were added up as {listed(mode or 'one' for mode in modes)}.")
    # Two totals of the same thing do not add up.
    added = rows["count"].where(rows["is_total"], rows["count"].groupby(ids).transform("sum"))
    return rows.assign(count=added)[~is_later]


def _without_totals(rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Use the parts. What a total holds beyond them is kept as a row with no direction."""
    if not rows["is_total"].any():
        return rows
    parts = rows[~rows["is_total"]]
    over = under = 0
    for by_mode in (True, False):
        totals = rows[rows["is_total"] & ((rows["mode"] != "") == by_mode)]
        if totals.empty:
            continue
        key = ["site", *(["mode"] if by_mode else []), "start", "minutes", "repeat"]
        totals = _one_each(totals, key, used(parts["site"]))
        ids = group_ids(stack([parts[key], totals[key]]), key)
        added = parts["count"].groupby(ids[: len(parts)]).sum().reindex(ids[len(parts) :]).to_numpy()
        excess = totals["count"].to_numpy() - np.nan_to_num(added)
        over, under = over + int((totals["count"] > added + 1e-6).sum()), under + int((excess < -1e-6).sum())
        # A total of zero beside blank parts is a spreadsheet's sum of nothing, unless the site never has parts.
        keep = (excess > 1e-6) | ~totals["site"].isin(used(parts["site"])).to_numpy()
        extra = totals.assign(count=excess)[keep]
        parts = stack([parts, extra if by_mode else _given_a_mode(extra, parts, np.isnan(added[keep]))])
    if over:
        notes.append(f"The total exceeds its parts in {plural(over, 'row')}. The excess was kept, with no direction.")
    if under:
        notes.append(f"The total is less than its parts in {plural(under, 'row')}. The parts were used.")
    return parts


def _one_each(totals: pd.DataFrame, key: list[str], sites: list[str]) -> pd.DataFrame:
    """One total for each interval at these sites, where the table has one for each direction or gender."""
    splits = ["direction", "gender", "helmet"]
    has_parts = totals["site"].isin(sites)
    is_split = (totals[splits] != "").any(axis="columns")
    if not (is_split & has_parts).any():
        return totals
    own = totals[has_parts]
    levels: list[Any] = [group_ids(own, key), *(own[name] != "" for name in splits)]
    added = own["count"].groupby(levels).transform("sum").groupby(levels[0]).transform("max")
    own = own.assign(count=added, **{name: constant("", len(own)) for name in splits})
    return stack([own[~pd.Series(levels[0]).duplicated().to_numpy()], totals[~has_parts]])


def _given_a_mode(extra: pd.DataFrame, parts: pd.DataFrame, is_alone: np.ndarray) -> pd.DataFrame:
    """The excess of a total takes its parts' mode. Where they have several, nobody can say whose it is."""
    modes = parts[["site", "mode"]].drop_duplicates().astype("str").groupby("site")["mode"].agg(list)
    sole = per_label(
        extra["site"],
        lambda site: (found[0] if len(found) == 1 else "combined") if (found := modes.get(site)) else "",
        object,
    )
    is_mixed = per_label(extra["site"], lambda site: len(modes.get(site, ())) > 1, bool) & ~is_alone
    remarks = np.where(is_mixed, UNEXPLAINED, extra["notes"].astype("str"))
    return extra.assign(
        mode=pd.Categorical(pd.array(sole, dtype="str")), notes=pd.Categorical(pd.array(remarks, dtype="str"))
    )


def _with_modes(rows: pd.DataFrame, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    modes = used(rows["mode"])
    if "vehicle" in modes:
        notes.append(VEHICLES_LEFT_OUT)
        rows = rows[rows["mode"] != "vehicle"]
    if "" in modes and options.mode is None:
        notes.append(
            "The mode is not stated, so the counts were taken as all users combined. Give the mode if you know it."
        )
    if options.mode and "" not in modes and options.mode not in modes:
        notes.append(f"The file states its modes ({listed(used(rows['mode']))}), so they were kept.")
    if "" not in modes:
        return rows
    return rows.assign(mode=relabel(rows["mode"], lambda mode: mode or options.mode or "combined"))
