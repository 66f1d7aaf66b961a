"""The fifth stage: one row for each cell of counts, with the text of everything that describes it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..errors import NeedsAnswerError
from ..tables import Flags, codes, constant, group_ids, per_label, relabel, stack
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


def _carried_down(column: pd.Series) -> pd.Series:
    """Fill blanks from above, as for merged cells."""
    filled = per_label(column, bool, bool)
    source = np.maximum.accumulate(np.where(filled, np.arange(len(column)), 0))
    return pd.Series(pd.Categorical.from_codes(codes(column)[source], column.cat.categories), column.index)


def _is_summary(text: str) -> bool:
    opens = words.split(text)[:2]
    return bool(opens) and not words.has(text, "place") and any(words.has(w, "total", "summary") for w in opens)


def _data_rows(table: Table, roles: dict[str, Role]) -> tuple[Flags, Flags]:
    """Which rows are data, and which are the table's own totals. The rest are footnotes."""
    body = table.body
    is_summary, has_time, has_number = (np.zeros(len(body), bool) for _ in range(3))
    is_timed = any(role.role in ("date", "time", "day") for role in roles.values())

    def where(heading: str, test: Callable[[str], object]) -> Flags:
        return per_label(body[heading], test, bool)

    for heading, role in roles.items():
        if role.role in ("date", "time", "day", "year"):
            has_time |= where(heading, lambda text: text[:1].isdigit() or cells.kind(text) in ("date", "clock"))
            is_summary |= where(heading, lambda text: not text[:1].isdigit() and _is_summary(text))
        elif role.role == "site":
            is_summary |= where(
                heading,
                lambda text: (
                    words.only(text.replace("rand", ""), "total", "summary", beside=("site",))
                    or text.lower() == "grand total"
                ),
            )
        elif role.role in ("count", "total"):
            has_number |= where(heading, lambda text: cells.kind(text) == "number")
    is_summary |= (
        where(body.columns[0], lambda text: not text[:1].isdigit() and _is_summary(text)) & ~has_time & is_timed
    )
    # A footnote may start with a digit, but fills only one cell.
    filled = sum((where(heading, bool).astype(np.int16) for heading in body.columns), np.zeros(len(body), np.int16))
    return (
        has_number | (has_time & ((filled > 1) | where(body.columns[0], lambda t: len(t) < 40)))
    ) & ~is_summary, is_summary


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
    for name in (*TIME_ROLES, *LABEL_ROLES):
        if columns := [body[heading] for heading, role in roles.items() if role.role == name]:
            described[name] = joined(columns)
    if "direction" in described:
        described["direction"] = relabel(described["direction"], direction_in_cell)
    for name in ("site", "date") if "time" in described else ("site",):
        if name in described and len(body) and (blank := ~per_label(described[name], bool, bool)).any():
            if not blank.all():
                notes.append(f"The {name} is blank in {plural(int(blank.sum()), 'row')}, and was taken from above.")
            described[name] = _carried_down(described[name])
    counted = {heading: role for heading, role in roles.items() if role.role in ("count", "total")}
    stated = {heading: _stated(role) for heading, role in counted.items()} or {"": {}}
    names = {*described, *(name for labels in stated.values() for name in labels)}
    parts = []
    for heading, labels in stated.items():
        part = {name: _label(described.get(name), labels.get(name, ""), name, body.index) for name in names}
        part["value"] = body[heading] if heading else pd.Series(constant("1", len(body)), body.index)
        frame = pd.DataFrame(part, copy=False).assign(
            row=body.index.to_numpy(np.int32), column=constant(heading, len(body))
        )
        parts.append(frame.assign(is_total=bool(heading) and counted[heading].role == "total"))
    return stack(parts)


def _stated(role: Role) -> dict[str, str]:
    labels = {name: getattr(role, name) for name in ("site", "mode", "direction", "gender", "helmet")}
    if role.time:
        labels["period" if named_period(role.time) else "date" if cells.kind(role.time) == "date" else "time"] = (
            role.time
        )
    return {name: label for name, label in labels.items() if label}


def _label(in_rows: pd.Series | None, in_heading: str, name: str, index: pd.Index) -> pd.Series:
    if in_rows is not None and not in_heading:
        return in_rows
    if in_rows is not None and name == "direction":
        return relabel(in_rows, lambda text: direction_in_cell(f"{text} {in_heading}".strip()))
    return pd.Series(constant(in_heading, len(index)), index)
