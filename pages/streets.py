from collections.abc import Callable

import streamlit as st

from components.state import session
from components.views import pickers, widgets
from components.views.streets import street_files, street_snaps, street_views
from core.base import InputError, wording
from core.network import MODES, Volumes

analysis = widgets.counted_analysis(may_be_empty="streets" in session.project().attachments)
st.title("Streets")
if not analysis.keys:
    mode = pickers.pick("mode", MODES, write=wording)
    street_views.routes(street_files.routed(mode))
    street_files.panel()
    st.stop()
if not (modes := [mode for mode in analysis.modes if mode in MODES]):
    st.info("Street volumes need counts of cycling or of walking. These counts do not tell the two apart.")
    st.stop()
if "streets" not in session.project().attachments:
    st.write("Spread your counts over every street, and get the miles cycled and walked in the area.")
    ask = "Add the streets around your sites to begin." if session.can_edit() else "Ask the organiser to add them."
    st.info(f"This project has no streets yet. {ask}")
    street_files.panel()
    st.stop()

with st.container(horizontal=True):
    mode = pickers.pick("mode", modes, write=wording)
    years, _ = pickers.years_of(analysis, mode)
    year = pickers.pick("year", years, years[-1])
try:
    with st.container():  # so that the progress bar does not shift what follows
        volumes, notes = street_files.volumes(mode, year)
        street_views.answer(volumes)
except InputError:
    street_files.panel()  # the cure may be another file
    raise

street_views.flows(volumes)
widgets.notes(notes)
street_views.exports(volumes, notes)

parts: dict[str, Callable[[Volumes], None]] = {
    "Miles travelled": street_views.miles_travelled,
    "By street": street_views.by_street,
    "Error": street_views.errors,
    "Snaps": street_snaps.panel,
    "Count next": street_views.count_next,
    "Files": lambda _: street_files.panel(then=lambda: street_files.volumes(mode, year)),
}


@st.fragment  # a city's map takes seconds to draw again
def working() -> None:
    for tab, draw in zip(st.tabs(list(parts), key="street-part", on_change="rerun"), parts.values(), strict=True):
        if tab.open:
            with tab:
                draw(volumes)


working()
