"""A grid to type counts into. What is typed is saved as a draft, so a refresh does not lose it."""

import pandas as pd
import streamlit as st

from core.tables import MODES

from . import session, uploads

COLUMNS = {
    "site": st.column_config.TextColumn("Site"),
    "mode": st.column_config.SelectboxColumn("Mode", options=list(MODES)),
    "date": st.column_config.TextColumn("Date (YYYY-MM-DD)"),
    "time": st.column_config.TextColumn("Start (16:00)"),
    "minutes": st.column_config.TextColumn("Minutes"),
    "count": st.column_config.TextColumn("Count"),
}
EMPTY_ROWS = 4


def grid() -> None:
    if session.is_example():
        st.button("Start a project to type into", on_click=session.start_project, type="primary")
        return
    draft = session.project().choices.get("typed", [])
    if "typed-grid" not in st.session_state:
        st.session_state["typed-rows"] = [*draft, *[[None] * len(COLUMNS)] * EMPTY_ROWS]
    start = pd.DataFrame(st.session_state["typed-rows"], columns=list(COLUMNS), dtype="str")
    edited = st.data_editor(
        start,
        column_config=COLUMNS,
        num_rows="dynamic",
        hide_index=True,
        key="typed-grid",
        placeholder="",
        alt="Counts to add",
    )
    table = edited.fillna("")
    table = table[(table != "").any(axis=1)]
    rows = [[cell or None for cell in row] for row in table.to_numpy().tolist()]
    if rows != draft:
        session.save(lambda change: change.choose(typed=rows or None), size=len(str(rows)))
    st.caption("One row for each count. You can paste from a spreadsheet.")
    if st.button("Add these counts", type="primary", disabled=not rows):
        lacking = [
            f"Row {n} has no {name}."
            for n, row in enumerate(rows, 1)
            for name, cell in zip(COLUMNS, row, strict=True)
            if not cell
        ]
        number = 1 + sum(source.name.startswith("Typed counts") for source in session.project().sources)
        if lacking:
            session.tell(" ".join([*lacking[:5], "Fill in every cell, or clear the row."]), is_error=True)
        elif uploads.add([(f"Typed counts {number}.csv", table.to_csv(index=False).encode())]):
            session.save(lambda change: change.choose(typed=None))
            del st.session_state["typed-grid"]
        st.rerun()
