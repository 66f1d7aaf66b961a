"""Freezing a year's figures, and how today's differ."""

from functools import partial

import streamlit as st

from core.analysis import Analysis
from core.project import Change, Project, as_published, frozen_years
from core.summaries import freezing

from ..format.escaping import plain
from ..state import saving, session
from . import widgets


def show(project: Project, analysis: Analysis, year: int) -> None:
    st.header("Figures as published")
    st.write("Freeze a year when its figures go out. They are kept as they were, whatever is added or upgraded later.")
    if session.can_edit() and st.button(f"Freeze the figures for {year}"):
        record = freezing.record(project, analysis, year)
        saving.apply(lambda change: change.record("frozen", record), "Frozen.", size=len(str(record)))
    for frozen_year in reversed(frozen_years(project)):
        with st.container(border=True):
            st.write(plain(freezing.notice(frozen_year, analysis)))
            widgets.notes(
                [
                    f"{frozen_year.made_with['software']}, method {frozen_year.made_with['method']}; "
                    f"{frozen_year.made_with['settings']}."
                ]
            )
            if len(changed := freezing.differences(frozen_year, analysis)):
                widgets.table(changed[["name", "mode", "published", "today"]], f"differences-{frozen_year.number}")
            with st.container(horizontal=True):
                widgets.download(
                    as_published(frozen_year),
                    f"published-{frozen_year.year}-{frozen_year.number}",
                    "Download as published",
                )
                if session.can_edit():
                    discard = partial(saving.remove, partial(Change.remove_records, numbers=[frozen_year.number]))
                    widgets.confirmed(
                        "Discard them", "History can bring them back.", f"discard-{frozen_year.number}", discard
                    )
