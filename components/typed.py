"""A grid to type counts into. What is typed is saved as a draft, so a refresh does not lose it."""

import pandas as pd
import streamlit as st

from core.tables import MODES

from . import fields, session, uploads

COLUMNS = {
    "site": fields.column("Site"),
    "mode": st.column_config.SelectboxColumn("Mode", options=list(MODES)),
    "date": fields.column("Date (YYYY-MM-DD)"),
    "time": fields.column("Start (16:00)"),
    "minutes": fields.column("Minutes"),
    "count": fields.column("Count"),
}


def _keep(rows: fields.Rows) -> None:
    session.save(lambda change: change.choose(typed=rows or None), size=len(str(rows)))


def grid() -> None:
    if session.is_example():
        st.button("Start a project to type into", on_click=session.start_project, type="primary")
        return
    draft = session.project().choices.get("typed", [])
    fields.grid("typed", "Counts to add", draft, COLUMNS, _keep)
    st.caption("One row for each count. You can paste from a spreadsheet.")
    if st.button("Add these counts", type="primary", disabled=not draft):
        lacking = [
            f"Row {n} has no {name}." for n, row in enumerate(draft, 1) for name in COLUMNS if row and name not in row
        ]
        number = 1 + sum(source.name.startswith("Typed counts") for source in session.project().sources)
        content = pd.DataFrame(filter(None, draft), columns=list(COLUMNS)).to_csv(index=False).encode()
        if lacking:
            session.tell(" ".join([*lacking[:5], "Fill in every cell, or clear the row."]), is_error=True)
        elif uploads.add([(f"Typed counts {number}.csv", content)]):
            _keep([])
        st.rerun()
