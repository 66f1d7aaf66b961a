from functools import partial

import streamlit as st

from components.reports import count_report, story
from components.state import session
from components.views import area_picker, downloads, meeting, pickers, report_subject, widgets
from components.views.fields import Form

analysis = area_picker.chosen(widgets.estimated_analysis())
controls = st.container(key="steps", horizontal=True, vertical_alignment="center", gap="xsmall", width="content")
with controls:
    subject = report_subject.of(analysis, pickers.year(analysis, width=95, label_visibility="collapsed"))
    sites = pickers.by_name(
        analysis, (site for figures in subject.figures.values() for site in figures.dropna(subset="aadt")["site"])
    )
    names = {site: analysis.sites.name(site) for site in sites}
    st.selectbox(
        "Site",
        sites,
        None,
        names.__getitem__,
        key := f"meeting-site-{st.session_state.get(meeting.TURN, 0)}",
        on_change=lambda: meeting.go_to_site(st.session_state[key]),
        placeholder="Site",
        label_visibility="collapsed",
        width=120,
    )
    with st.popover("Slides"):
        if session.can_edit():
            form = Form("slides", {})
            form.many("omit", "Leave out", story.TITLES, placeholder="Nothing")
            form.many("sites", "Sites to step through", names, placeholder=f"The busiest {story.MOST_SITES}")
        make = partial(count_report.as_bytes, subject, "pptx")
        downloads.button("Download as PowerPoint", make, f"counts-{subject.year}.pptx")
    st.page_link("pages/overview.py", label="Leave")

if slides := meeting.slides(subject):
    meeting.show(subject, slides)
else:
    st.info("There is no slide to show. Pick some under Slides, or choose another year.")
