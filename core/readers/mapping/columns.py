"""Work out a table's mapping: first when, where and who, then the counts."""

import re
from dataclasses import replace

import numpy as np

from ...base import per_label, quoted, used
from ..layout.tables import FileTable, as_numbers
from ..options import ReadOptions
from ..questions import needs_answer
from ..reading import TALLY_VERSION
from ..roles import COUNTED, TOLD, TWICE, Mapping, Role
from . import classes, count_columns, data_rows, keys, number_columns, totals
from .label_columns import find_labels, find_site
from .time_columns import find_calendar_parts, find_duration, find_times


def map_labels(table: FileTable, options: ReadOptions) -> Mapping:
    """The mapping of a table's columns of labels and times.

    The user's corrections stand, and the rest is worked out around them. Any other column is ignored so far.
    """
    kinds = {heading: table.kind(heading) for heading in table.body.columns}
    told = {
        heading: told_role["role"]
        for heading, told_role in options.columns.items()
        if heading in kinds and "role" in told_role
    }
    tidy = {"site": "site", "mode": "mode", "minutes": "minutes"} if table.is_tidy else {}
    tidy |= dict.fromkeys(kinds.keys() & {TALLY_VERSION}, "ignore")
    roles = dict.fromkeys(table.beside, "ignore") | tidy | told
    for find in (find_times, find_calendar_parts, find_duration, find_labels, find_site):
        has_site = "site" in roles.values()
        free = {heading: kind for heading, kind in kinds.items() if heading not in roles and kind != "blank"}
        for role, heading in find(table, free, roles):
            if heading not in roles and (
                role in ("direction", "ignore") or role not in roles.values() or (role == "site" and not has_site)
            ):
                roles[heading] = role
    if "site" not in roles.values():
        roles = {heading: "site" if role == "name" else role for heading, role in roles.items()}
    columns = {heading: Role(roles.get(heading, "ignore")) for heading in kinds}
    mapping = Mapping(columns | {heading: Role(role, evidence=TOLD) for heading, role in told.items()})
    free_or_told = [h for h in kinds if h not in roles or roles[h] in (*COUNTED, *TWICE)]
    number_columns.describe_numbers(table, free_or_told, mapping, options)
    return mapping


def map_counts(table: FileTable, mapping: Mapping, options: ReadOptions) -> None:
    """Complete the mapping of a table of counts. If a question stops that, it shows how far it got."""
    _refuse_split_numbers(table, mapping)
    is_data = mapping.is_data = data_rows.find(table, mapping)
    table = table if is_data.all() else replace(table, body=table.body[is_data], _samples={})
    rows = table.some_rows(mapping.first("date") or mapping.first("day"))
    keys.find_missing_key(table, rows, mapping, options)
    number_columns.drop_by_behaviour(table, rows, mapping)
    count_columns.relate(table, rows, mapping, options)
    number_columns.ask_about_other_places(table, mapping)
    for heading in options.columns.keys() & mapping.columns.keys():
        told = {name: value for name, value in options.columns[heading].items() if value or name != "mode"}
        mapping.columns[heading] = replace(mapping.columns[heading], **told, evidence=TOLD)
    classes.map_classes(table, rows, mapping, options)


def _refuse_split_numbers(table: FileTable, mapping: Mapping) -> None:
    """Ask about a row that runs past the last heading because an unquoted "1,204" made two cells."""
    last = table.body.columns[-1]
    role = mapping.columns[last]
    is_unexplained = table.has_headings and role.evidence != TOLD
    if not is_unexplained or not re.fullmatch(r"column \d+", last) or used(table.body[last]) == [""]:
        return
    others = [as_numbers(table.body[heading]) for heading in mapping.having(*COUNTED) if heading != last]
    if len(others) > 1 and totals.agree(as_numbers(table.body[last]), np.nansum(others, axis=0)):
        return
    for number, *row in table.body[per_label(table.body[last], str.isdigit, bool)].head(20).itertuples():
        if split := re.search(r"(?<=,)\d{1,3},\d{3}(?=,)", ",".join([*row, ""])):
            raise needs_answer(
                f"Row {number} has more cells than there are headings. If {quoted(split[0])} is one number, remove "
                f"its comma. If not, say what {quoted(last)} holds.",
                "columns",
            )
