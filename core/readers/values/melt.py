"""One row for each cell of counts, with the text of everything that describes it."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ...base import Flags, codes, constant, joined, note, per_label, plural, relabel, used
from .. import cells
from ..layout.tables import FileTable
from ..mapping.headings import direction_in_cell, named_period
from ..roles import COUNTED, LABEL_ROLES, TIME_ROLES, Mapping, Role

DITTO = ('"', "''", "”", "〃", "ditto", "same", "same as above", "idem")


def melted_columns(mapping: Mapping) -> list[str]:
    """The counts of people, and the totals that may hold more of them."""
    counts = [heading for heading in mapping.having(*COUNTED) if mapping.columns[heading].mode != "vehicle"]
    totals = [h for h, parts in mapping.parts.items() if h in mapping.having("total") and set(parts) <= set(counts)]
    return [*counts, *totals]


def melt(table: FileTable, mapping: Mapping) -> pd.DataFrame:
    """Columns of text named by role, with `value`, `row` and `column`, one column of the table after another.

    `standing` is what the row's classes make of it, if not a count. In a list of passers-by each value is 1.
    """
    is_data = mapping.is_data
    body = table.body if is_data.all() else table.body[is_data]
    labels = {heading: body[heading] for heading in mapping.having(*TIME_ROLES, *LABEL_ROLES)}
    if not table.is_tidy:
        _unmerge(labels, mapping)
    described = {role: fact[is_data] for role, fact in table.facts.items()}
    if mapping.having("month") and mapping.having("day"):
        described.pop("date", None)
    for role in (*TIME_ROLES, *LABEL_ROLES):
        if headings := mapping.having(role):
            described[role] = joined([labels[heading] for heading in headings], " & " if role == "site" else " ")
    if "direction" in described:
        described["direction"] = relabel(described["direction"], direction_in_cell)
    described |= _classes(labels, mapping)
    counted = {heading: mapping.columns[heading] for heading in melted_columns(mapping)}
    stated = {heading: _stated(role) for heading, role in counted.items()} or {"": {}}
    # Columns with the same role are kinds of one mode, such as walkers and joggers.
    alike = Counter(counted.values())
    stated |= {h: stated[h] | {"kind": h} for h, role in counted.items() if alike[role] > 1 or role.role == "total"}
    names = {*described, *(name for stated_values in stated.values() for name in stated_values)}
    long: dict[str, Any] = {
        name: _labels(
            described.get(name), [stated_values.get(name, "") for stated_values in stated.values()], name, len(body)
        )
        for name in names
    }
    values: list[Any] = [body[heading].array if heading else constant("1", len(body)) for heading in stated]
    long["value"] = values[0] if len(values) == 1 else pd.api.types.union_categoricals(values)
    first, last = (body.index[0], body.index[-1]) if len(body) else (0, 0)
    is_unbroken = last - first + 1 == len(body)  # spares a copy of twice the size
    rows = np.arange(first, last + 1, dtype=np.int32) if is_unbroken else body.index.to_numpy(np.int32)
    long["row"] = rows if len(stated) == 1 else np.tile(rows, len(stated))
    long["column"] = _labels(None, list(stated), "column", len(body))
    return pd.DataFrame(long, copy=False)


def _classes(labels: dict[str, pd.Series], mapping: Mapping) -> dict[str, pd.Series]:
    """Each row's mode, kind and standing, by the roles of its values."""
    by_role: dict[str, pd.Series] = {}
    standings = []
    for heading, roles in sorted(
        mapping.classes.items(), key=lambda heading_classes: mapping.columns[heading_classes[0]].role == "mode"
    ):
        modes = {text: role.mode for text, role in roles.items()}
        standing = {text: role.role for text, role in roles.items() if role.role != "count"}
        if mapping.columns[heading].role == "mode" or any(modes.values()):
            by_role["mode"] = relabel(labels[heading], lambda text: modes.get(text, ""))  # noqa: B023 (used at once)
            by_role["kind"] = relabel(labels[heading], str.casefold)
        if standing:
            standings.append(relabel(labels[heading], lambda text: standing.get(text, "")))  # noqa: B023
    if "kind" in by_role and len(used(by_role["kind"])) == len(used(by_role["mode"])):
        del by_role["kind"]
    return by_role | ({"standing": joined(standings)} if standings else {})


def _carried_down(column: pd.Series, blank: Flags) -> pd.Series:
    source = np.maximum.accumulate(np.where(blank, 0, np.arange(len(column))))
    return pd.Series(pd.Categorical.from_codes(codes(column)[source], column.cat.categories), column.index)


def _unmerge(labels: dict[str, pd.Series], mapping: Mapping) -> None:
    """Fill in ditto marks, and the blanks that merged cells leave.

    A blank direction or mode is only filled where a site or date was too.
    """
    for heading in mapping.having("date", "mode", "site"):
        is_ditto = per_label(labels[heading], lambda text: len(text) < 14 and text.lower() in DITTO, bool)
        if is_ditto.any() and not is_ditto[0]:
            before = pd.DataFrame(labels)
            filled = _carried_down(labels[heading], is_ditto)
            # A site may be called Same. It then has the times of the one above.
            if (
                mapping.columns[heading].role != "site"
                or before.assign(**{heading: filled}).duplicated().sum() == before.duplicated().sum()
            ):
                labels[heading] = filled
    is_merged: Flags | None = None
    roles = ["site", "year"]
    if mapping.having("time"):
        roles += ["date", "month", "day"]
    for heading in mapping.having(*roles):
        if "" in (texts := used(labels[heading])) and len(texts) > 1:
            blank = ~per_label(labels[heading], bool, bool)
            role = mapping.columns[heading].role
            note(f"The {role} is blank in {plural(int(blank.sum()), 'row')}, and was taken from above.")
            labels[heading] = _carried_down(labels[heading], blank)
            is_merged = blank if is_merged is None else is_merged & blank
    if is_merged is not None:
        for heading in mapping.having("direction", "mode"):
            labels[heading] = _carried_down(labels[heading], is_merged & ~per_label(labels[heading], bool, bool))


def _stated(role: Role) -> dict[str, str]:
    labels = {name: getattr(role, name) for name in ("site", "mode", "direction", "gender", "helmet")}
    if part := re.fullmatch(r"(year|month|day|weekday) (\d+)", role.time):
        labels["of_week" if part[1] == "weekday" else part[1]] = part[2]
    elif role.time:
        if named_period(role.time):
            kind = "period"
        elif cells.kind(role.time) == "date":
            kind = "date"
        else:
            kind = "time"
        labels[kind] = role.time
    return {name: label for name, label in labels.items() if label}


def _labels(in_rows: pd.Series | None, in_headings: list[str], name: str, length: int) -> pd.Categorical:
    """One label for each cell, column after column: what its heading says, or else what its row says."""
    row_labels = in_rows.cat.categories.tolist() if in_rows is not None else [""]

    def label(in_row: str, in_heading: str) -> str:
        is_both = name == "direction" and in_row and in_heading
        return direction_in_cell(f"{in_row} {in_heading}") if is_both else in_heading or in_row

    said = {text: n for n, text in enumerate(dict.fromkeys(in_headings))}
    if in_rows is not None and list(said) == [""]:
        return pd.Categorical(in_rows if len(in_headings) == 1 else pd.concat([in_rows] * len(in_headings)), copy=False)
    merged, labels = pd.factorize(pd.Index([label(a, b) for b in said for a in row_labels], dtype="str"))
    table = merged.astype(np.min_scalar_type(-len(labels) - 1)).reshape(len(said), len(row_labels))
    rows = codes(in_rows) if in_rows is not None else np.zeros(length, np.int8)
    in_every_row = np.concatenate([table[said[text]][rows] for text in in_headings])
    return pd.Categorical.from_codes(in_every_row, labels, validate=False)
