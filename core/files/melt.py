"""The fifth stage: one row for each cell of counts, with the text of everything that describes it."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..errors import NeedsAnswerError
from ..tables import Flags, codes, constant, group_ids, per_label, relabel, used
from ..text import plural, quoted
from . import cells, words
from .headings import Role, direction_in_cell, named_period
from .layout import Table
from .roles import LABEL_ROLES, TIME_ROLES

SHOWN_PROBLEMS = 5


class Problems:
    """The cells that cannot be read, gathered so that they are all reported at once."""

    def __init__(self, cells_frame: pd.DataFrame) -> None:
        self.rows = cells_frame["row"].to_numpy()
        self.bad = np.zeros(len(cells_frame), bool)
        self.has_value = per_label(cells_frame["value"], lambda text: cells.kind(text) != "blank", bool)
        self.messages: dict[int, str] = {}

    def add(self, where: Flags, texts: pd.Series, fault: str) -> None:
        """Record a fault, worded to follow the quoted cell. A cell without a count is no loss, and is let by."""
        new = np.flatnonzero(where & ~self.bad & self.has_value)
        self.bad |= where
        for at in new[np.unique(self.rows[new], return_index=True)[1][:SHOWN_PROBLEMS]]:
            self.messages.setdefault(int(self.rows[at]), f"{quoted(texts.iloc[at])} {fault}")

    def settle(self, skip: bool, notes: list[str]) -> None:
        if not self.messages:
            return
        total = len(np.unique(self.rows[self.bad & self.has_value]))
        lines = [f"Row {row}: {message}" for row, message in sorted(self.messages.items())[:SHOWN_PROBLEMS]]
        if total > len(lines):
            lines.append(f"{plural(total, 'row')} in all cannot be read.")
        if not skip:
            raise NeedsAnswerError("\n".join(lines), "skip_bad_rows")
        notes.append(f"Counts in {plural(total, 'row')} could not be read and were left out. {lines[0]}")


def joined(columns: list[pd.Series], between: str = " ") -> pd.Series:
    """Join the text of several columns, row by row."""
    if len(columns) == 1:
        return columns[0]
    ids = group_ids(pd.DataFrame(dict(enumerate(columns))).rename(columns=str), [str(n) for n in range(len(columns))])
    _, first, positions = np.unique(ids, return_index=True, return_inverse=True)
    texts = [between.join(filter(None, row)) for row in zip(*(c.iloc[first].tolist() for c in columns), strict=True)]
    merged, distinct = pd.factorize(pd.Index(texts, dtype="str"))
    return pd.Series(pd.Categorical.from_codes(merged[positions], distinct), columns[0].index)


def _carried_down(column: pd.Series, blank: Flags) -> pd.Series:
    source = np.maximum.accumulate(np.where(blank, 0, np.arange(len(column))))
    return pd.Series(pd.Categorical.from_codes(codes(column)[source], column.cat.categories), column.index)


def _is_summary(text: str) -> bool:
    """Whether a cell where a time belongs labels a row of totals, or of details about the columns."""
    if text[:1].isdigit() and not text.endswith(("otal", "OTAL")):
        return False
    is_detail = words.only(text, "latitude", "longitude", "site", "name", "id")
    return is_detail or (words.has(text, "total", "summary") and not words.has(text, "place") and len(text) < 60)


def _is_all_sites(text: str) -> bool:
    return words.only(re.sub(r"(?i)^grand ", "", text), "total", beside=("site",)) or text.lower() in (
        "average",
        "mean",
    )


def _data_rows(table: Table, roles: dict[str, Role]) -> tuple[Flags, Flags]:
    """Which rows are data, and which are the table's own totals. The rest are footnotes."""
    body = table.body
    is_summary, has_time, has_number = (np.zeros(len(body), bool) for _ in range(3))
    is_timed = any(role.role in ("date", "time", "day") for role in roles.values())

    def where(heading: str, test: Callable[[str], object]) -> Flags:
        return per_label(body[heading], test, bool)

    for heading, role in roles.items():
        if role.role in ("date", "time", "day", "month", "year"):
            has_time |= where(heading, lambda text: text[:1].isdigit() or cells.kind(text) in ("date", "clock"))
            is_summary |= where(heading, _is_summary)
        elif role.role == "site":
            is_summary |= where(heading, _is_all_sites)
        elif role.role in ("count", "total"):
            has_number |= where(heading, lambda text: cells.kind(text) == "number")
    if is_timed and not has_time.all():
        is_summary |= where(body.columns[0], _is_summary) & ~has_time
        is_summary |= _unlabelled_total(table, roles, has_number & ~is_summary, has_time)
        # Once the times have ended, whatever follows a blank line or a total is about the table.
        end = len(body) - int((has_time & ~is_summary)[::-1].argmax())
        is_past = np.logical_or.accumulate((np.diff(body.index[end - 1 :]) > 1) | is_summary[end:])
        has_number[end:] &= ~is_past
    is_data = has_number | has_time
    if not has_number.all():  # a footnote may start with a digit, but it is long and fills only one cell
        filled = sum((where(heading, bool).astype(np.int16) for heading in body.columns), np.zeros(len(body), np.int16))
        is_data &= has_number | (filled > 1) | where(body.columns[0], lambda text: len(text) < 40)
    return is_data & ~is_summary, is_summary


def _unlabelled_total(table: Table, roles: dict[str, Role], has_number: Flags, has_time: Flags) -> Flags:
    """The last row of numbers, if it has no time and holds the sum of the rest."""
    found = np.zeros(len(has_number), bool)
    rows = np.flatnonzero(has_number)
    if len(rows) > 2 and not has_time[rows[-1]]:
        counted = (table.body[heading] for heading, role in roles.items() if role.role == "count")
        columns = (per_label(column, lambda text: cells.number(text, True))[rows] for column in counted)
        found[rows[-1]] = all(np.nansum(values[:-1]) == np.nan_to_num(values[-1]) for values in columns)
    return found


def _check_totals(table: Table, roles: dict[str, Role], is_data: Flags, is_summary: Flags, notes: list[str]) -> None:
    if is_summary.sum() != 1 or not any(words.has(text, "total") for text in table.body[is_summary].iloc[0].tolist()):
        return
    for heading in (heading for heading, role in roles.items() if role.role == "count"):
        values = per_label(table.body[heading], lambda text: cells.number(text, True))
        stated, added = values[is_summary][0], values[is_data & (values > 0)].sum()
        if abs(stated - added) > 0.5:
            row = table.body.index[is_summary][0]
            notes.append(
                f"Row {row} gives a total of {stated:,.0f} for {quoted(heading)}, but its rows add up to {added:,.0f}. "
                "The rows were used."
            )


def melt(table: Table, roles: dict[str, Role], notes: list[str]) -> pd.DataFrame:
    """Columns of text named by role, with `value`, `row`, `column` and `is_total`.

    A table without any column of counts lists passers-by, and each row has the value 1.
    """
    is_data, is_summary = _data_rows(table, roles)
    _check_totals(table, roles, is_data, is_summary, notes)
    body = table.body if is_data.all() else table.body[is_data]
    described = {role: fact[is_data] for role, fact in table.facts.items()}
    if {"month", "day"} <= {role.role for role in roles.values()}:
        described.pop("date", None)
    for name in (*TIME_ROLES, *LABEL_ROLES):
        if columns := [body[heading] for heading, role in roles.items() if role.role == name]:
            described[name] = joined(columns)
    _unmerge(described, notes)
    if "direction" in described:
        described["direction"] = relabel(described["direction"], direction_in_cell)
    counted = {heading: role for heading, role in roles.items() if role.role in ("count", "total")}
    stated = {heading: _stated(role) for heading, role in counted.items()} or {"": {}}
    # Columns with the same role are kinds of one mode, such as walkers and joggers.
    alike = Counter(counted.values())
    stated |= {heading: stated[heading] | {"kind": heading} for heading, role in counted.items() if alike[role] > 1}
    names = {*described, *(name for labels in stated.values() for name in labels)}
    long: dict[str, Any] = {
        name: _labels(described.get(name), [labels.get(name, "") for labels in stated.values()], name, len(body))
        for name in names
    }
    values: list[Any] = [body[heading].array if heading else constant("1", len(body)) for heading in stated]
    long["value"] = values[0] if len(values) == 1 else pd.api.types.union_categoricals(values)
    long["row"] = np.tile(body.index[:].to_numpy(np.int32), len(stated))  # on a copy, since a range keeps its array
    long["column"] = _labels(None, list(stated), "column", len(body))
    long["is_total"] = np.repeat([bool(h) and counted[h].role == "total" for h in stated], len(body))
    return pd.DataFrame(long, copy=False)


def _unmerge(described: dict[str, pd.Series], notes: list[str]) -> None:
    """Fill the blanks that merged cells leave. A direction or a mode is only filled where a site or date was too."""
    is_merged: Flags | None = None
    for name in ("site", "date", "year", "month", "day") if "time" in described else ("site", "year"):
        if name in described and "" in (texts := used(described[name])) and len(texts) > 1:
            blank = ~per_label(described[name], bool, bool)
            notes.append(f"The {name} is blank in {plural(int(blank.sum()), 'row')}, and was taken from above.")
            described[name] = _carried_down(described[name], blank)
            is_merged = blank if is_merged is None else is_merged & blank
    for name in ("direction", "mode"):
        if name in described and is_merged is not None:
            described[name] = _carried_down(described[name], is_merged & ~per_label(described[name], bool, bool))


def _stated(role: Role) -> dict[str, str]:
    labels = {name: getattr(role, name) for name in ("site", "mode", "direction", "gender", "helmet")}
    if part := re.fullmatch(r"(month|day|weekday) (\d+)", role.time):
        labels["of_week" if part[1] == "weekday" else part[1]] = part[2]
    elif role.time:
        labels["period" if named_period(role.time) else "date" if cells.kind(role.time) == "date" else "time"] = (
            role.time
        )
    return {name: label for name, label in labels.items() if label}


def _labels(in_rows: pd.Series | None, in_headings: list[str], name: str, length: int) -> pd.Categorical:
    """One label for each cell, column after column: what its heading says, or else what its row says."""
    own = in_rows.cat.categories.tolist() if in_rows is not None else [""]

    def label(in_row: str, in_heading: str) -> str:
        is_both = name == "direction" and in_row and in_heading
        return direction_in_cell(f"{in_row} {in_heading}") if is_both else in_heading or in_row

    said = {text: n for n, text in enumerate(dict.fromkeys(in_headings))}
    if in_rows is not None and list(said) == [""]:
        return pd.Categorical(in_rows if len(in_headings) == 1 else pd.concat([in_rows] * len(in_headings)), copy=False)
    merged, labels = pd.factorize(pd.Index([label(a, b) for b in said for a in own], dtype="str"))
    table = merged.astype(np.min_scalar_type(-len(labels) - 1)).reshape(len(said), len(own))
    rows = codes(in_rows) if in_rows is not None else np.zeros(length, np.int8)
    found = np.concatenate([table[said[text]][rows] for text in in_headings])
    return pd.Categorical.from_codes(found, labels, validate=False)
