"""Freezing a year's figures, and how today's differ."""

from functools import partial

import streamlit as st

from core import frozen
from core.files.change import Change
from core.project import Project
from core.study import Study

from . import session, widgets
from .text import plain


def show(project: Project, study: Study, year: int) -> None:
    st.header("Figures as published")
    st.write("Freeze a year when its figures go out. They are kept as they were, whatever is added or upgraded later.")
    if session.can_edit() and st.button(f"Freeze the figures for {year}"):
        record = frozen.record(project, study, year)
        session.apply(lambda change: change.record(frozen.KIND, record), "Frozen.", size=len(str(record)))
    for own in reversed(frozen.of(project)):
        with st.container(border=True):
            st.write(plain(frozen.notice(own, study)))
            widgets.notes(
                [f"{own.made_with['software']}, method {own.made_with['method']}; {own.made_with['settings']}."]
            )
            if len(changed := frozen.differences(own, study)):
                widgets.table(changed[["name", "mode", "published", "today"]], f"differences-{own.number}")
            with st.container(horizontal=True):
                widgets.download(
                    frozen.as_published(own), f"published-{own.year}-{own.number}", "Download as published"
                )
                if session.can_edit():
                    discard = partial(session.remove, partial(Change.remove_records, numbers=[own.number]))
                    widgets.confirmed("Discard them", "History can bring them back.", f"discard-{own.number}", discard)
