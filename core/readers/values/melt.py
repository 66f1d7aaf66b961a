"""The fifth stage: one row for each cell of counts, with the text of everything that describes it."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ...tables import Flags, codes, constant, group_ids, per_label, relabel, used
from ...text import plural
from .. import cells
from ..layout.tables import Table
from ..mapping.columns import LABEL_ROLES, TIME_ROLES
from ..mapping.headings import Role, direction_in_cell, named_period
from . import data_rows

DITTO = ('"', "''", "”", "〃", "ditto", "same", "same as above", "idem")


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


def melt(table: Table, roles: dict[str, Role], notes: list[str]) -> pd.DataFrame:
    """Columns of text named by role, with `value`, `row`, `column` and `is_total`.

    A table without any column of counts lists passers-by, and each row has the value 1.
    """
    is_data = data_rows.find(table, roles, notes)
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
    first, last = (body.index[0], body.index[-1]) if len(body) else (0, 0)
    is_unbroken = last - first + 1 == len(body)  # spares a copy of twice the size
    rows = np.arange(first, last + 1, dtype=np.int32) if is_unbroken else body.index.to_numpy(np.int32)
    long["row"] = rows if len(stated) == 1 else np.tile(rows, len(stated))
    long["column"] = _labels(None, list(stated), "column", len(body))
    long["is_total"] = np.repeat([bool(h) and counted[h].role == "total" for h in stated], len(body))
    return pd.DataFrame(long, copy=False)


def _is_ditto(text: str) -> bool:
    return len(text) < 14 and text.lower() in DITTO


def _unmerge(described: dict[str, pd.Series], notes: list[str]) -> None:
    """Fill in ditto marks, and the blanks that merged cells leave.

    A blank direction or mode is only filled where a site or date was too.
    """
    for name, column in described.items():
        if name in ("site", "date", "mode") and (is_ditto := per_label(column, _is_ditto, bool)).any():
            described[name] = _carried_down(column, is_ditto)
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
