import datetime as dt

import streamlit as st

from components.format.escaping import plain
from components.state import saving, session
from components.state.sharing import is_shared
from components.views import downloads, frame, links, place_view, widgets
from core.base import InputError, code_of
from core.project import store

visitor = session.access()
project = session.project()
st.title("Projects")

if session.can_edit():
    with st.form("about", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name of this project", project.name, max_chars=120, width=360).strip()
        country = st.text_input(
            "Holidays (US, NZ, CA-QC...)",
            project.settings.country or "",
            40,
            placeholder="By each site's place",
            width=220,
        ).strip()
        if st.form_submit_button("Save"):
            try:
                code = code_of(country) if country else None
                saving.apply(lambda change: change.choose(name=name or None, country=code), "Saved.")
            except InputError as error:
                st.error(plain(error))
    with st.container(width=360):
        place_view.search("town")

if visitor.file and session.can_edit():
    with st.container(horizontal=True):
        downloads.button("Download", visitor.file.as_bytes, f"{project.name}{store.SUFFIX}")
        if st.button("Make a copy", icon=":material/content_copy:"):
            saving.adopt(project.name, visitor.file.as_bytes(), name=f"{project.name} (copy)")
        widgets.confirmed(
            "Delete this project", "It goes for good, with its links and history.", "delete", saving.delete
        )
    links.show(visitor.project)

st.header("Another project")
if is_shared():
    st.caption("This server lists no projects. Keep each project's address: it is the only way back in.")
else:
    for other in store.projects():
        if other != visitor.project and (file := store.find(other)):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.button("Open", f"open-{other}", on_click=session.open_project, args=(other,))
                try:
                    title = str(file.choices().get("name", "My counts"))
                except InputError as error:
                    title = str(error)
                st.text(f"{title}, changed {dt.date.fromtimestamp(file.path.stat().st_mtime)}")
if st.button("Start a new project", type="primary"):
    saving.start_project()
    st.switch_page("pages/add.py")
if file_given := st.file_uploader("Or upload a project file", key=f"project-{visitor.project}"):
    saving.adopt(file_given.name, file_given.getvalue())

st.header("Examples")
with st.container(horizontal=True):
    frame.example_buttons("list")
if not is_shared():
    st.caption(plain(f"Projects are kept in {store.home()}"))
