"""Which rows of a table are data, and not its totals or footnotes."""

import re
from collections.abc import Callable

import numpy as np

from ...base import Flags, note, per_label, plural, quoted
from .. import cells, words
from ..layout.tables import FileTable
from ..roles import COUNTED, Mapping, Role

OFF = words.WORDS["cell"]["off"]
EXAMPLE = re.compile(r"^(example ?:|e\.g\.)|[(\[]example[)\]]", re.I)


def find(table: FileTable, mapping: Mapping) -> Flags:
    roles = mapping.columns
    is_data, is_summary = _sorted_out(table, roles)
    _check_totals(table, roles, is_data, is_summary)
    is_off = _switched_off(table, roles) & is_data
    if is_off.any():
        rows = plural(int(is_off.sum()), "row")
        note(f"The file marks {rows} of zeros as not counted, so they were taken as missing.")
    return is_data & ~is_off if table.is_tidy else _without_examples(table, roles, is_data & ~is_off)


def _without_examples(table: FileTable, roles: dict[str, Role], is_data: Flags) -> Flags:
    """Which rows are data, less a form's example.

    A form's first row often shows how to fill it in, and is sent back with the real ones.
    """
    for heading in (heading for heading, role in roles.items() if role.role == "site"):
        is_example = is_data & per_label(table.body[heading], EXAMPLE.search, bool)
        if is_example.any() and (is_real := is_data & ~is_example).any():
            name = quoted(table.body[heading][is_example].iloc[0])
            note(f"{name} was taken as a form's example and left out. If it is real, rename it.")
            is_data = is_real
    return is_data


def _switched_off(table: FileTable, roles: dict[str, Role]) -> Flags:
    """Which rows are all zeros, with a status or uptime that says that the counter was not working."""
    is_off = np.zeros(len(table.body), bool)
    for heading in (heading for heading, role in roles.items() if role.role == "ignore"):
        if words.only(heading, "uptime"):
            is_off |= per_label(table.body[heading], lambda text: cells.number(text) == 0, bool)
        elif words.only(heading, "status", beside=("count", "stock")):
            is_off |= per_label(table.body[heading], lambda text: "".join(words.split(text)) in OFF, bool)
    counted = [heading for heading, role in roles.items() if role.role in (*COUNTED, "total")]
    if is_off.any():
        for heading in counted:
            is_off &= ~per_label(table.body[heading], lambda text: cells.number(text) > 0, bool)
    return is_off & bool(counted)


def _is_summary(text: str) -> bool:
    """Whether a cell where a time belongs labels a row of totals, or of details about the columns."""
    if text[:1].isdigit() and not text.endswith(("otal", "OTAL")):
        return False
    is_detail = words.only(text, "latitude", "longitude", "site", "name", "id")
    return is_detail or (words.has(text, "total", "summary") and not words.has(text, "place") and len(text) < 60)


def _sorted_out(table: FileTable, roles: dict[str, Role]) -> tuple[Flags, Flags]:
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
        elif role.role in (*COUNTED, "total"):
            has_number |= where(heading, lambda text: cells.kind(text) == "number")
    if any(role.role == "month" for role in roles.values()):  # a row of totals may add up the days and months too
        is_labelled = where(body.columns[0], _is_summary)
        is_summary |= _unlabelled_total(table, roles, has_number, has_time & ~is_labelled) & is_labelled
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


def _unlabelled_total(table: FileTable, roles: dict[str, Role], has_number: Flags, has_time: Flags) -> Flags:
    """The last row of numbers, if it has no time and holds the sum of the rest."""
    is_total = np.zeros(len(has_number), bool)
    rows = np.flatnonzero(has_number)
    if len(rows) > 2 and not has_time[rows[-1]]:
        counted = (table.body[heading] for heading, role in roles.items() if role.role == "count")
        columns = (per_label(column, lambda text: cells.number(text, True))[rows] for column in counted)
        is_total[rows[-1]] = all(np.nansum(values[:-1]) == np.nan_to_num(values[-1]) for values in columns)
    return is_total


def _check_totals(table: FileTable, roles: dict[str, Role], is_data: Flags, is_summary: Flags) -> None:
    if is_summary.sum() != 1 or not any(words.has(text, "total") for text in table.body[is_summary].iloc[0].tolist()):
        return
    for heading in (heading for heading, role in roles.items() if role.role == "count"):
        values = per_label(table.body[heading], lambda text: cells.number(text, True))
        stated = values[is_summary][0]
        added = values[is_data & (values > 0)].sum()
        if abs(stated - added) > 0.5:
            row = table.body.index[is_summary][0]
            note(
                f"Row {row} gives a total of {stated:,.0f} for {quoted(heading)}, but its rows add up to {added:,.0f}. "
                "The rows were used."
            )
