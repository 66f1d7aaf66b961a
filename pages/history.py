import datetime as dt
from functools import partial
from zoneinfo import ZoneInfo, available_timezones

import pandas as pd
import streamlit as st

from components.format.escaping import plain
from components.state import saving, session
from components.views import widgets
from core.project import Change

AT_ONCE = 25

st.title("History")
file = session.access().file
entries = file.history() if file else []
if not (file and entries):
    st.info("Each change that you make will be listed here, with its time and a way back.")
    st.stop()

zone = ZoneInfo(st.context.timezone) if st.context.timezone in available_timezones() else dt.UTC
st.write("Undo one change, or go back to how the project stood before it. Either can itself be undone.")
first = 0
if len(entries) > AT_ONCE:
    first = st.selectbox(
        "Changes",
        range(0, len(entries), AT_ONCE),
        format_func=lambda at: f"{entries[at].number} to {entries[at : at + AT_ONCE][-1].number}",
        width=200,
    )
for number, time, words, can_undo, is_undone in entries[first : first + AT_ONCE]:
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="xsmall"):
        when = time.astimezone(zone)
        heading = f"**Change {number}**, {when.day} {when:%b %Y, %H:%M}"
        if is_undone:
            heading += ", since undone"
        st.markdown(f"{heading}  \n{plain(words)}", width="stretch")
        if can_undo and not is_undone:
            undo = partial(Change.undo, number=number)
            go_back = partial(Change.go_back, number=number)
            st.button("Undo", f"undo-{number}", on_click=saving.save, args=(undo, "Undone."))
            if number != entries[0].number:
                st.button("Back to before", f"back-{number}", on_click=saving.remove, args=(go_back,), type="tertiary")

trail = pd.DataFrame(entries)[::-1].rename(columns={"number": "change", "words": "what"})
widgets.download(trail[["change", "time", "what"]], "history", "Download the whole history")


def erase() -> None:
    if file and saving.is_saved(Change.forget_removed, "Erased."):
        file.shrink()


st.caption("What you remove stays in the project so that it can be brought back. A download or a copy leaves it out.")
widgets.confirmed(
    "Erase what was removed", "No earlier change can be undone after this. The list itself is kept.", "erase", erase
)
