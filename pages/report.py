from dataclasses import replace
from functools import partial

import streamlit as st

from components import frozen_view, pickers, session, widgets
from components.reports import count_report, pdf
from components.reports.count_report import SECTIONS
from components.reports.subject import Subject

DOWNLOADS = {
    "pdf": "PDF report",
    "xlsx": "Excel workbook",
    "gpkg": "GeoPackage",
    "geojson": "GeoJSON",
    "zip": "Charts and cleaned counts",
}

study, project = widgets.estimated_study(), session.project()
st.title("Report")
year = pickers.year(study)
logo = session.attachment("logo")
file = session.access().file


def written(kind: str) -> bytes:
    """With the words as saved by now: a click on a download also ends the typing, after this page was drawn."""
    words = {name: own for name, own in (file.choices() if file else {}).items() if name in ("report", "paragraphs")}
    return count_report.as_bytes(Subject(replace(project, choices=project.choices | words), study, year), kind, logo)


with st.container(horizontal=True):
    for kind, label in DOWNLOADS.items():
        st.download_button(
            label,
            partial(written, kind),
            f"counts-{year}.{kind}",
            type="primary" if kind == "pdf" else "secondary",
            icon=":material/download:",
            on_click="ignore",
        )
st.caption("Each records the version, method, settings and files that made it. A section with no data is left out.")

if session.can_edit():
    chosen = project.choices.get("report", {})
    st.header("Make it yours")

    def keep(name: str, key: str) -> None:
        value = st.session_state[key]
        if name == "omit":
            value = [own for own in SECTIONS if own not in value]
        session.save(lambda change: change.choose_within("report", name, value))

    def keep_paragraphs(section: str) -> None:
        text = st.session_state[f"paragraphs-{section}"]
        session.save(lambda change: change.choose_within("paragraphs", section, text), "Saved.")

    words, picture = st.columns([2, 1], gap="large")
    with words:
        for name, hint in (("title", project.name), ("agency", "")):
            st.text_input(
                name.capitalize(), chosen.get(name, ""), 150, name, placeholder=hint, on_change=keep, args=(name, name)
            )
        st.session_state["sections"] = [name for name in SECTIONS if name not in chosen.get("omit", ())]
        st.pills(
            "Sections",
            list(SECTIONS),
            selection_mode="multi",
            format_func=lambda name: SECTIONS[name].title,
            key="sections",
            on_change=keep,
            args=("omit", "sections"),
            wrap=True,
        )
        section = st.selectbox(
            "Your own paragraphs, at the start of", list(SECTIONS), format_func=lambda own: SECTIONS[own].title
        )
        typed = project.choices.get("paragraphs", {}).get(section, "")
        st.text_area(
            "Paragraphs", typed, 140, 10_000, f"paragraphs-{section}", on_change=keep_paragraphs, args=(section,)
        )
    with picture:
        if logo:
            st.image(pdf.as_logo(logo), width=200, alt="Logo")
            st.button("Remove the logo", on_click=session.save, args=(lambda change: change.detach("logo"),))
        elif given := st.file_uploader(
            "Logo", ["png", "jpg", "jpeg"], key=f"logo-{project.revision}", max_upload_size=10
        ):
            name, content = given.name, pdf.as_logo(given.getvalue())
            session.apply(lambda change: change.attach("logo", name, content), size=len(content))

frozen_view.show(project, study, year)
