from pathlib import Path

import streamlit as st

from components.format import look
from components.state import selection, session
from components.views import meeting, pickers, widgets

analysis = widgets.estimated_analysis()
st.html(Path(meeting.__file__).with_suffix(".css"))
mode, year = pickers.for_every_site(analysis)
screens = meeting.screens(session.project(), analysis, mode, year)
names = list(screens)
at = names.index(selection.picked("screen", names))


def show(other: str) -> None:
    selection.choose("mode", other)


with st.container(key="screen"):
    behind = screens[names[at]]()

with st.container(key="steps", horizontal=True, vertical_alignment="center"):
    for label, step, key in (("Back", -1, "Left"), ("Next", 1, "Right")):
        to = min(max(at + step, 0), len(names) - 1)
        st.button(label, disabled=to == at, shortcut=key, on_click=selection.select, args=("screen", names[to]))
    st.caption(f"{at + 1} of {len(names)}", width="content")
    st.space("stretch")
    for other in analysis.modes:
        if other != mode and year in pickers.years_of(analysis, other)[0]:
            st.button(f"Show {look.TRIPS[other]}", type="tertiary", on_click=show, args=(other,))
    if behind is not None:
        with st.popover("Table", type="tertiary", key="meeting-table", on_change="rerun") as panel:
            if panel.open:
                widgets.table(behind, f"meeting-{names[at]}")
    if names[at] != "site" and "site" in names:
        st.button("One site", type="tertiary", on_click=selection.select, args=("screen", "site"))
    st.page_link("pages/overview.py", label="Leave")
