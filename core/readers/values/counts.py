"""Apply a mapping: the number, the labels and the time of each cell, and then the counts table."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...base import Note, constant, group_ids, listed, note, per_label, quoted, relabel, used
from ...counts import ATTRIBUTES, as_counts, movement, no_counts
from .. import accounts, cells, limits, words
from ..accounts import Accounts
from ..layout import facts, names
from ..layout.tables import FileTable
from ..mapping import asking
from ..options import ReadOptions
from ..roles import COUNTED, TIME_ROLES, Mapping
from . import intervals, meters, numbers, repeats, zeros, zones
from .melt import melt, melted_columns
from .problems import Problems

VEHICLES_LEFT_OUT = "Cars, trucks and buses were left out."


def to_counts(
    table: FileTable, mapping: Mapping, site: str, options: ReadOptions, books: Accounts
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The counts table, and the cells that it was made of, each with its `row` of the table.

    `site` names the counts that the table does not place.
    """
    numbers.post_other_columns(table, mapping, books)
    if not mapping.is_data.any() or (mapping.having(*COUNTED) and not melted_columns(mapping)):
        return no_counts(), no_counts()
    long = _with_titles(melt(table, mapping), table, options)
    options = _with_hints(table, mapping, options)
    problems = Problems(long)
    start, minutes, is_utc = intervals.place(long, table, mapping, options, problems)
    count = numbers.read(long, mapping, problems, books)
    labels = labels_of(long, table, mapping, site, options, problems)
    problems.settle(options.skip_bad_rows)
    books.move(accounts.LEFT_OUT, count[problems.bad], "rows that cannot be read or dated")
    # Columns are converted in place and never copied, since a file may have millions of rows.
    start[problems.bad] = 0
    start *= 60
    timed: dict[str, Any] = {
        "start": np.round(start, out=start).astype(np.int64).view("datetime64[s]"),
        "minutes": np.zeros(len(count), np.int32),
        "count": count,
    }
    is_list = minutes is None
    if minutes is not None:
        np.copyto(timed["minutes"], minutes, "unsafe", where=~problems.bad)
    del start, minutes
    rows = pd.DataFrame(labels | timed | {name: long[name] for name in ("row", "column", "value")}, copy=False)
    rows = rows[~problems.bad] if problems.bad.any() else rows
    limits.refuse_over(rows["minutes"].to_numpy().sum(dtype=float) / 60, limits.COUNTED_HOURS, "counted hours")
    del long, timed, labels
    rows = zones.in_local_time(rows, options) if is_utc and len(rows) else rows
    cells_read = rows
    rows = meters.differences(rows, mapping, books) if mapping.having("meter") else rows
    rows = zeros.tallied(rows) if is_list else rows
    is_known = np.isfinite(rows["count"].to_numpy())
    counted = _people_once(rows if is_known.all() else rows[is_known], options, books)
    if counted.empty:
        return no_counts(), cells_read
    counted = zeros.with_zeros(counted, rows, table, is_list, options)
    if accounts.MOTOR in books:
        note(VEHICLES_LEFT_OUT)
    return as_counts(_with_modes(counted, table, options)), cells_read


def _with_hints(table: FileTable, mapping: Mapping, options: ReadOptions) -> ReadOptions:
    """Take the order of dates and the length of counts from the headings and titles, unless the user gave them."""
    texts = used(table.facts["step"]) if "step" in table.facts else mapping.having("count")
    lengths = {length[0] if (length := cells.length_within(text)) else None for text in texts}
    order = facts.date_order(mapping.having(*TIME_ROLES)) or facts.date_order(table.titles)
    minutes = lengths.pop() if len(lengths) == 1 else None
    return replace(options, date_order=options.date_order or order, minutes=options.minutes or minutes)


def _with_titles(long: pd.DataFrame, table: FileTable, options: ReadOptions) -> pd.DataFrame:
    """Take from the titles what neither the table nor the user says."""
    parts = cells.date_parts(cells.split_stamp(long["date"].iloc[0])[0]) if "date" in long else None
    lacks = {
        "mode": not options.mode,
        "date": not options.date and "day" not in long and "time" in long,
        "year": not options.year and ("day" in long if parts is None else not cells.has_year(parts)),
    }
    for role, value in facts.in_titles(table.titles).items():
        if lacks[role] and role not in long:
            note(f"The {role}, {quoted(value)}, was taken from the title.")
            long[role] = constant(value, len(long))
    return long


def _gender(text: str) -> str:
    word = words.fold(text)
    return words.meaning("gender", word) or {"f": "female", "w": "female", "m": "male"}.get(word, word)


def labels_of(
    long: pd.DataFrame,
    table: FileTable,
    mapping: Mapping,
    site: str,
    options: ReadOptions,
    problems: Problems,
) -> dict[str, pd.Series]:
    blank = pd.Series(constant("", len(long)), copy=False)
    labels = {name: long.get(name, blank) for name in ("site", "mode", "direction", "kind", "standing", *ATTRIBUTES)}
    sites = used(labels["site"])
    if table.is_tidy and len(sites) > 1:
        problems.add((labels["site"] == "").to_numpy(), labels["site"], "is not a site. Give each row its site.")
    is_renamed = options.site and len(sites) == 1 and not mapping.having("site")
    if options.site and not is_renamed and "" not in sites:
        note("The file names its sites, so they were kept.")
    changes: dict[str, Callable[[str], str]] = {
        "site": lambda text: site if is_renamed else text or site,
        "mode": lambda text: words.mode_in_cell(text).replace("total", ""),
        "direction": lambda text: "" if text == "total" else text,
        "gender": lambda text: "" if words.only(text, "total") else _gender(text),
        "helmet": lambda text: words.meaning("answer", words.fold(text)) or text,
    }
    for name, change in changes.items():
        if any(change(label) != label for label in labels[name].cat.categories):
            labels[name] = relabel(labels[name], change)
    return labels if table.is_tidy else labels | _directions_out_of_sites(labels)


def _directions_out_of_sites(labels: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """The sites and directions, with any direction taken out of a site's name.

    Sites such as "Elm St N/B" and "Elm St S/B" are one, with two directions.
    """
    pairs = names.opposite_ways(used(labels["site"])) if used(labels["direction"]) == [""] else {}
    return {
        name: relabel(labels["site"], lambda site: pairs.get(site, (site, ""))[n])  # noqa: B023 (used at once)
        for n, name in enumerate(("site", "direction") if pairs else ())
    }


def _people_once(rows: pd.DataFrame, options: ReadOptions, books: Accounts) -> pd.DataFrame:
    """The rows without motor traffic, totals and repeats, and with the kinds of each mode added up."""
    is_motor = per_label(rows["mode"], "vehicle".__eq__, bool)
    is_other = per_label(rows["standing"], lambda standing: "ignore" in standing, bool) & ~is_motor
    is_twice = per_label(rows["standing"], bool, bool) & ~is_other & ~is_motor
    if is_twice.any():
        is_twice &= ~_stands_alone(rows, is_twice, is_motor | is_other)
    for account, where in ((accounts.MOTOR, is_motor), (accounts.NOT_COUNTS, is_other), (accounts.TWICE, is_twice)):
        if where.any():
            books.move(account, rows["count"][where], "rows by their class")
    is_out = is_motor | is_other | is_twice
    rows = repeats.once_each(rows[~is_out] if is_out.any() else rows, options, books)
    if len(rows["kind"].cat.categories) == 1:
        return rows
    ids = group_ids(rows, ["site", "mode", "direction", "gender", "helmet", "minutes", "start", "repeat"])
    is_later = pd.Series(ids).duplicated().to_numpy()
    if modes := used(rows["mode"][is_later]):
        note(f"Several kinds of user were added up as {listed(mode or 'one' for mode in modes)}.")
    return rows.assign(count=rows["count"].groupby(ids).transform("sum"))[~is_later]


def _stands_alone(rows: pd.DataFrame, is_twice: np.ndarray, is_out: np.ndarray) -> np.ndarray:
    """Which rows of totals have no rows for their parts in the same interval, and so are its count."""
    interval = group_ids(rows, ["site", "start", "minutes"])
    of_mode = pd.Series(group_ids(rows, ["site", "start", "minutes", "mode"]))
    has_parts = np.where(
        rows["mode"] == "", np.isin(interval, interval[~is_twice]), of_mode.isin(of_mode[~is_twice & ~is_out])
    )
    is_total = per_label(rows["standing"], lambda standing: "breakdown" not in standing, bool)
    totals = rows["count"].reset_index(drop=True)[is_twice & is_total & ~has_parts]
    # Only the largest stands, where a direction's total is beside the total of both.
    is_alone = np.zeros(len(rows), bool)
    is_alone[totals.groupby(of_mode[totals.index]).idxmax().to_numpy(int)] = True
    return is_alone & ((rows["mode"] != "").to_numpy() | ~np.isin(interval, interval[is_alone & (rows["mode"] != "")]))


def _with_modes(rows: pd.DataFrame, table: FileTable, options: ReadOptions) -> pd.DataFrame:
    modes = used(rows["mode"])
    if "" not in modes:
        if options.mode and options.mode not in modes:
            note(f"The file states its modes ({listed(modes)}), so they were kept.")
        return rows
    if options.mode is None:
        if any(map(movement, used(rows["direction"][rows["mode"] == ""]))):
            raise asking.for_the_mode("It has turning movements with no mode, and those are usually motor traffic.")
        if any(words.has(heading, "passing") for heading in table.body.columns):
            raise asking.for_the_mode("It lists what passed a tube counter with no class, which may be motor traffic.")
        text = "The mode is not stated, so the counts were taken as all users combined. Give the mode if you know it."
        note(Note(text, "assumed-mode"))
    return rows.assign(mode=relabel(rows["mode"], lambda mode: mode or options.mode or "combined"))
