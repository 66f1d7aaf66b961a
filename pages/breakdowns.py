import streamlit as st

from components.reports.count_report import SECTIONS
from components.reports.subject import Subject
from components.state import session
from components.views import pickers, widgets
from core.base import listed

analysis = widgets.estimated_analysis()
st.title("Who was counted")
subject = Subject(session.project(), analysis, pickers.year(analysis))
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
