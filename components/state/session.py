"""Which project a visitor has open, and what they may do with it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import streamlit as st
from streamlit.errors import StreamlitAPIException

from core.analysis import Analysis
from core.base import InputError
from core.project import Project, ProjectFile, Tab, examples, store

from . import cache
from .sharing import is_shared

GONE = "This link opens no project: it is mistyped or revoked, or the project was deleted. Ask for a new link."


class Access(NamedTuple):
    """`project` is an example's name or a saved project's id. `file` is None for an example."""

    project: str
    role: str
    file: ProjectFile | None


def _address() -> tuple[str, str]:
    """The URL parameter that names what is open, and its value."""
    kind, value = st.session_state["address"]
    return kind, value


def open_project(value: str, kind: str = "project") -> None:
    for key in [key for key in st.session_state if key not in ("messages", "uploads")]:
        del st.session_state[key]
    for name in list(st.query_params):
        with suppress(StreamlitAPIException):  # a widget holds it, and it goes with that widget's page
            del st.query_params[name]
    go_to(kind, value)


def go_to(kind: str, value: str) -> None:
    st.session_state["address"] = kind, value
    st.query_params.pop("example" if kind == "project" else "project", None)
    st.query_params[kind] = value
    if not is_shared() and (kind == "example" or store.find(value)):
        with suppress(InputError):  # only a convenience
            store.remember("last", {"kind": kind, "value": value})


def begin() -> str:
    """Open the visitor's project, and give their role.

    The project is the one in the URL, or else the session's, or else that of the last visit. It is put back in the URL.
    """
    asked = next(((kind, st.query_params[kind]) for kind in ("project", "example") if kind in st.query_params), None)
    held = st.session_state.get("address")
    if asked or held:
        kind, value = asked or _address()
    else:
        last = {} if is_shared() else store.recall("last")
        is_there = last.get("kind") == "example" or store.find(str(last.get("value")))
        kind, value = (last["kind"], last["value"]) if is_there else ("example", examples.first())
    if not asked or asked != held:
        go_to(kind, value)
    try:
        return access().role
    except InputError:
        return "edit"  # every page says why it cannot open


def link_for(token: str) -> store.Link | None:
    """The link that a token stands for, if any. On this computer alone, a project's own id opens it too."""
    return store.link(token) or (None if is_shared() else store.Link(token, token, "edit"))


def show_page(page: str) -> None:
    """Choose the example that stands in on a page.

    The opening example cannot fill every page, so another stands in on those that it would leave empty.
    """
    st.session_state["stand-in"] = examples.for_page(page)


def access() -> Access:
    """What the visitor has open, and their rights. It is looked up each time, so that a revoked link stops at once."""
    kind, value = _address()
    if kind == "example" and value in examples.listed():
        stand_in = st.session_state.get("stand-in") if value == examples.first() else None
        return Access(stand_in or value, "edit", None)
    link = link_for(value)
    if link and (file := store.find(link.project)):
        return Access(link.project, link.role, file)
    raise InputError(GONE)


def can_edit() -> bool:
    return access().role == "edit"


def is_example() -> bool:
    return access().file is None


def project() -> Project:
    visitor = access()
    return cache.project(visitor.project, visitor.file) if visitor.file else examples.project(visitor.project)


def attachment(role: str) -> bytes:
    visitor = access()
    return visitor.file.attachment(role) if visitor.file else examples.attachment(visitor.project, role)


def analysis() -> Analysis:
    return cache.analysis(access().project, project())


def this_tab() -> Tab:
    tab: Tab = st.session_state.setdefault("tab", Tab())
    return tab


@contextmanager
def drawing() -> Iterator[None]:
    """Wrap the drawing of a page.

    Once a page is drawn, its visitor has seen the project as it stood when the drawing began.
    """
    tab = this_tab()
    shown = project()
    try:
        yield
    finally:
        tab.seen = shown.last_change
        tab.site_names = {site: details["name"] for site, details in shown.sites.items() if "name" in details}


def token() -> str:
    """What opened the project. Empty for an example."""
    kind, value = _address()
    return value if kind == "project" else ""


def is_opened_by(token: str) -> bool:
    return _address() == ("project", token)
