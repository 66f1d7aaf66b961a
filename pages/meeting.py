from pathlib import Path

import streamlit as st

from components import look, meeting, pickers, session, widgets

study = widgets.estimated_study()
st.html(Path(meeting.__file__).with_suffix(".css"))
mode, year = pickers.for_every_site(study)
screens = meeting.screens(session.project(), study, mode, year)
names = list(screens)
at = names.index(pickers.picked("screen", names))


def show(other: str) -> None:
    pickers.choose("mode", other)


with st.container(key="screen"):
    behind = screens[names[at]]()

with st.container(key="steps", horizontal=True, vertical_alignment="center"):
    for label, step, key in (("Back", -1, "Left"), ("Next", 1, "Right")):
        to = min(max(at + step, 0), len(names) - 1)
        st.button(label, disabled=to == at, shortcut=key, on_click=pickers.select, args=("screen", names[to]))
    st.caption(f"{at + 1} of {len(names)}", width="content")
    st.space("stretch")
    for other in study.modes:
        if other != mode and year in pickers.years_of(study, other)[0]:
            st.button(f"Show {look.TRIPS[other]}", type="tertiary", on_click=show, args=(other,))
    if behind is not None:
        with st.popover("Table", type="tertiary", key="meeting-table", on_change="rerun") as panel:
            if panel.open:
                widgets.table(behind, f"meeting-{names[at]}")
    if names[at] != "site" and "site" in names:
        st.button("One site", type="tertiary", on_click=pickers.select, args=("screen", "site"))
    st.page_link("pages/overview.py", label="Leave")
