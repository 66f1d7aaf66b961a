"""The table of typed counts. Each row is saved as it is typed, and can be corrected or deleted in place."""

from dataclasses import replace

import streamlit as st

from core.base import plural
from core.project import TYPED_COUNT, Change, difference
from core.readers import TYPED, typed_counts

from ...format.escaping import plain
from ...state import saving, session
from .. import fields

MOST_FAULTS = 8
COLUMNS = {
    "site": fields.column("Site"),
    "mode": fields.column("Mode (bicycle)"),
    "date": fields.column("Date (2025-09-17)"),
    "time": fields.column("Start (4 pm)"),
    "minutes": fields.column("Length (2 hours)"),
    "count": fields.column("Count"),
}


def _filled(rows: fields.Rows) -> fields.Rows:
    return [{name: row[name] for name in COLUMNS if name in row} for row in rows if row]


def _save(seen: fields.Rows, rows: fields.Rows) -> None:
    seen = _filled(seen)
    rows = _filled(rows)
    project = session.project()
    left, arrived = difference(*(sorted({row.get("site", "") for row in table}) for table in (seen, rows)))
    # Rows that move between sites which other files or the count program have are no change of name.
    elsewhere = replace(project, sources=tuple(source for source in project.sources if not source.is_typed)).named_sites
    is_renamed = len(left) == len(arrived) == 1 and len(seen) == len(rows) and left[0] and arrived[0]

    def edit(change: Change) -> None:
        change.edit_rows(TYPED_COUNT, seen, rows)
        if is_renamed and not {*left, *arrived} & elsewhere:
            change.rename_site(left[0], arrived[0])

    saving.is_saved(edit, size=len(str(rows)), offers_undo=len(rows) < len(seen))


def grid() -> None:
    if session.is_example():
        st.button("Start a project to type into", on_click=saving.start_project, type="primary")
        return
    project = session.project()
    rows = list(project.recorded(TYPED_COUNT).values())
    fields.grid("typed", TYPED, rows, COLUMNS, _save)
    st.caption(
        "Type or paste a row for each count. It is used as soon as it is complete. To delete a row, tick the box at "
        "its left and press the bin."
    )
    counts, faults = typed_counts.read(rows)
    if counts:
        people = sum(count.people for count in counts)
        st.markdown(f"In use: **{plural(len(counts), 'row')}**, with {people:,} counted.")
    if faults:
        lines = [f"Row {position + 1} is not used yet. {fault}" for position, fault in faults.items()]
        st.warning(plain("\n".join(lines[:MOST_FAULTS])))
