import streamlit as st

from components import pickers, session, widgets
from components.reports.count_report import SECTIONS
from components.reports.subject import Subject
from core.text import listed

study = widgets.estimated_study()
st.title("Who was counted")
subject = Subject(session.project(), study, pickers.year(study))
empty = []
for name in ("mode-split", "gender", "helmets", "roads", "counts"):
    section = SECTIONS[name]
    if blocks := list(section.blocks(subject)):
        st.header(section.title)
        widgets.draw(blocks)
    else:
        empty.append(section.title.lower())
if empty:
    st.caption(
        f"This year has no data on {listed(empty, last='or')}. Road class and bicycle facility are set under Sites."
    )
