"""Freezing a year's figures, and how today's differ."""

from functools import partial

import streamlit as st

from core.analysis import Analysis, freezing
from core.project import Change, Project, as_published, frozen_years

from ..format.escaping import plain
from ..state import saving, session
from . import widgets


def show(project: Project, analysis: Analysis, year: int) -> None:
    st.header("Figures as published")
    st.write("Freeze a year when its figures go out. They are kept as they were, whatever is added or upgraded later.")
    if session.can_edit() and st.button(f"Freeze the figures for {year}"):
        record = freezing.record(project, analysis, year)
        saving.apply(lambda change: change.record("frozen", record), "Frozen.", size=len(str(record)))
    for own in reversed(frozen_years(project)):
        with st.container(border=True):
            st.write(plain(freezing.notice(own, analysis)))
            widgets.notes(
                [f"{own.made_with['software']}, method {own.made_with['method']}; {own.made_with['settings']}."]
            )
            if len(changed := freezing.differences(own, analysis)):
                widgets.table(changed[["name", "mode", "published", "today"]], f"differences-{own.number}")
            with st.container(horizontal=True):
                widgets.download(as_published(own), f"published-{own.year}-{own.number}", "Download as published")
                if session.can_edit():
                    discard = partial(saving.remove, partial(Change.remove_records, numbers=[own.number]))
                    widgets.confirmed("Discard them", "History can bring them back.", f"discard-{own.number}", discard)
