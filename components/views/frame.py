"""What surrounds every page: the style, the open project's name, and messages."""

from pathlib import Path

import streamlit as st

from core.base import DATA, InputError, plural
from core.project import SUBMISSION, examples, method_notice

from ..format.escaping import plain
from ..state import messages, saving, session

SCRIPT = Path(__file__).with_name("typing.js").read_text(encoding="utf-8")


def draw(is_bare: bool) -> None:
    st.html(Path(__file__).with_name("style.css"))
    st.html(f"<script>{SCRIPT}</script>", unsafe_allow_javascript=True)
    st.logo(str(DATA / "icon.svg"), size="large")
    # One container, so that a notice does not shift the page's widgets and reset them.
    with st.container():
        name = session.project().name
        if not is_bare:
            _project_bar(name)
        _unknown_method()
    messages.draw()


def _unknown_method() -> None:
    if notice := method_notice(session.project()):
        st.warning(plain(notice))
        if session.can_edit() and st.button("Keep Screenline's own method"):
            saving.apply(lambda change: change.choose(method="best"))


def _project_bar(name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if session.is_example():
            state = "Example"
        elif session.can_edit():
            state = "Project"
        else:
            state = "View only"
        st.markdown(f"{state}: **{plain(name.strip())}**", width="content")
        if session.can_edit() and (sent := len(session.project().recorded(SUBMISSION))):
            st.page_link("pages/add.py", label=f"{plural(sent, 'count')} sent in, to accept", icon=":material/inbox:")
        if session.is_example():
            if st.button("Start my own project", type="primary", size="small"):
                saving.start_project()
                st.switch_page("pages/add.py")
            with st.popover("Other examples", type="tertiary"):
                example_buttons("bar")


def example_buttons(key: str) -> None:
    for name, example in examples.listed().items():
        st.button(example["choices"]["name"], f"{key}-{name}", on_click=session.open_project, args=(name, "example"))


def refuse(error: InputError) -> None:
    st.error(plain(str(error)))
    try:
        session.project()
    except InputError:
        st.button("Open the example", on_click=session.open_project, args=(examples.first(), "example"))
