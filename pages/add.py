import streamlit as st

from components.state import session, uploads
from components.views import downloads
from components.views.adding import file_review, overlap_view, submissions, typed
from core.base import DATA

TEMPLATES = {"counts": "Counts", "wsdot-upload": "WSDOT upload layout", "sites": "Sites", "factors": "Factors"}

st.title("Add counts")
upload, typing = st.tabs(["Upload files", "Type counts in"], key="how", bind="query-params")
with upload:
    key = f"upload-{st.session_state.get('uploads', 0)}"
    label = "Count files as they are (CSV, Excel, ODS, JSON, Parquet, zip), a sites table, a map layer or daily weather"
    if files := st.file_uploader(label, accept_multiple_files=True, key=key):
        turn = st.session_state.get("uploads", 0)
        uploads.add([(file.name, file.getvalue()) for file in files])
        st.session_state["uploads"] = turn + 1
        st.rerun()
    if session.is_example():
        st.caption("Your files will start a project of your own, apart from the example.")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("No template is needed, but these may help:", width="content")
        for name, title in TEMPLATES.items():
            template = DATA / "templates" / f"{name}.csv"
            downloads.button(title, template.read_bytes, template.name, type="tertiary")
with typing:
    typed.grid()

submissions.waiting()
project = session.project()
if project.sources:
    st.header("What was understood")
    if session.analysis().keys:
        st.page_link("pages/overview.py", label="See the annual volumes", icon=":material/arrow_forward:")
    overlap_view.show()
    is_new = st.session_state.get("just-added", set())
    for source in (source for source in reversed(project.sources) if not source.is_typed):
        is_waiting = source.reading.question is not None
        is_open = is_waiting or (source.digest in is_new and len(is_new) <= 3)
        with st.expander(file_review.label(source), is_open, key=f"file-{source.key}", on_change="rerun") as panel:
            if panel.open:
                file_review.show(source)
