from functools import partial

import streamlit as st

from components.reports import count_report, pdf
from components.reports.count_report import SECTIONS
from components.reports.subject import omitted_sections
from components.state import saving, session
from components.views import (
    area_picker,
    downloads,
    frozen_view,
    pickers,
    question_view,
    report_subject,
    upload_view,
    widgets,
)
from components.views.fields import Form
from core.base import plural
from core.project import Change

everywhere = widgets.estimated_analysis()
project = session.project()
analysis = area_picker.titled(everywhere, "Report")
year = pickers.year(analysis)
logo = session.attachment("logo")

if asking := report_subject.of(analysis, year).questions:
    st.header("Before you publish")
    st.write(f"{plural(len(asking), 'question')} about these figures {'is' if len(asking) == 1 else 'are'} open.")
    question_view.at_their_sites(analysis, asking, "publish")
    st.header("Download")

with st.container(horizontal=True):
    for kind, (label, _) in count_report.FORMATS.items():
        make = partial(count_report.as_bytes, report_subject.of(analysis, year), kind)
        downloads.button(label, make, f"counts-{year}.{kind}", type="primary" if kind == "pdf" else "secondary")
st.caption(
    "The website is one file, to put on any site or send by email. It and the open data hold no observers, notes, "
    "links or file names. Pick the slides in the meeting view."
)

if session.can_edit():
    st.header("Make it yours")
    report = Form("report", {})
    paragraphs = Form("paragraphs", {})
    titles = {name: section.title for name, section in SECTIONS.items()}
    omitted = omitted_sections(report.saved)
    offered = [name for name in titles if name != "working"]

    def sections(start: list[str], **settings: object) -> None:
        st.pills(
            "Sections",
            offered,
            selection_mode="multi",
            default=start,
            format_func=titles.get,
            wrap=True,
            **settings,
        )  # type: ignore[call-overload]

    words, picture = st.columns([2, 1], gap="large")
    with words:
        report.text("title", "Title", project.name, max_chars=150)
        report.text("agency", "Agency", max_chars=150)
        if columns := area_picker.columns(everywhere):
            report.one("group", "Add up by", {"": "Nothing"} | {column: column for column in columns}, "")
        shown = [name for name in offered if name not in omitted]
        report.field("omit", shown, sections, lambda chosen: [name for name in offered if name not in chosen])
        report.switch("with_working", "Add each figure's working, as an appendix", False)
        section = st.selectbox(
            "Your own paragraphs, at the start of",
            list(titles),
            format_func=titles.__getitem__,
            key="section",
            bind="query-params",
        )
        box = partial(st.text_area, f"Paragraphs for {titles[section]}", height=140, max_chars=20_000)
        paragraphs.field(section, paragraphs.saved.get(section, ""), box)
        if lost := [titles[name] for name in titles if name in omitted and paragraphs.saved.get(name, "").strip()]:
            st.warning(f"Your paragraphs are left out with the sections that are switched off: {', '.join(lost)}.")
    with picture:
        if logo:
            st.image(pdf.as_logo(logo), width=200, alt="Logo")
            st.button("Remove the logo", on_click=saving.remove, args=(partial(Change.detach, role="logo"),))
        elif given := st.file_uploader(
            "Logo", ["png", "jpg", "jpeg"], key=f"logo-{project.revision}", max_upload_size=10
        ):
            name = given.name
            content = pdf.as_logo(given.getvalue())
            saving.apply(lambda change: change.attach("logo", name, content), size=len(content))

upload_view.show(report_subject.of(analysis, year))
frozen_view.show(project, everywhere, year)
