"""Which project a visitor has open, and what they may do with it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import streamlit as st
from streamlit.errors import StreamlitAPIException

from core.analysis import Analysis
from core.base import InputError
from core.project import Project, ProjectFile, Tab, examples, store

from . import cache, link_cookies
from .sharing import is_shared

GONE = "This link opens no project: it is mistyped or revoked, or the project was deleted. Ask for a new link."
NOT_HELD = (
    "This link opens no project in this browser. An address copied from the address bar only names a project. "
    "Open one of the project's own links, with cookies allowed. If you have none, ask its organizer."
)


class Access(NamedTuple):
    """`project` is an example's name or a saved project's id. `file` is None for an example.

    `token` is that of the link which gives the right. It is empty where none is needed.
    """

    project: str
    role: str
    file: ProjectFile | None
    token: str = ""


def _address() -> tuple[str, str]:
    """The URL parameter that names what is open, and its value."""
    kind, value = st.session_state["address"]
    return kind, value


def open_project(value: str, kind: str = "project") -> None:
    for key in [key for key in st.session_state if key not in ("messages", "uploads", "links")]:
        del st.session_state[key]
    for name in list(st.query_params):
        with suppress(StreamlitAPIException):  # a widget holds it, and it goes with that widget's page
            del st.query_params[name]
    go_to(kind, value)


def go_to(kind: str, value: str) -> None:
    _follow(kind, value)
    write_address()


def _follow(kind: str, value: str) -> None:
    """A link's token stays in the session, and only its name goes on to the URL."""
    if kind == "project" and (link := store.link(value)):
        value = link_cookies.name_of(link)
        st.session_state.setdefault("links", {})[value] = link.token
    st.session_state["address"] = kind, value
    if not is_shared() and (kind == "example" or store.find(value)):
        with suppress(InputError):  # only a convenience
            store.remember("last", {"kind": kind, "value": value})


def write_address() -> None:
    """Name what is open in the URL, which a change of page empties."""
    kind, value = _address()
    st.query_params.pop("example" if kind == "project" else "project", None)
    if st.query_params.get(kind) != value:
        st.query_params[kind] = value


def _last_visit() -> tuple[str, str]:
    last = {} if is_shared() else store.recall("last")
    if last.get("kind") == "example" or store.find(str(last.get("value"))):
        return last["kind"], last["value"]
    return "example", examples.first()


def begin() -> str:
    """The visitor's role in what the URL names, or else the session, or else the last visit."""
    asked = next(((kind, st.query_params[kind]) for kind in ("project", "example") if kind in st.query_params), None)
    held = st.session_state.get("address")
    wanted = asked or held or _last_visit()
    if wanted != held:
        _follow(*wanted)
    try:
        return access().role
    except InputError:
        return "edit"  # every page says why it cannot open


def need_no_project() -> None:
    """For a page that anyone may use: the example takes the place of a project that cannot be opened."""
    try:
        project()
    except InputError:
        st.session_state["address"] = "example", examples.first()


def new_tokens() -> dict[str, str]:
    """The links that this visit has made, by name. Its cookies are those of its start, and so lack them."""
    return dict(st.session_state.get("links", {}))


def _tokens() -> dict[str, str]:
    return link_cookies.tokens_in(st.context.cookies) | new_tokens()


def held_links() -> list[store.Link]:
    """This browser's links that still work, one for each project and role, the latest first."""
    tokens = _tokens()
    return [link for name in reversed(tokens) for link in link_cookies.working_links(name, tokens)[:1]]


def show_page(page: str) -> None:
    """The opening example cannot fill every page, so another stands in on those that it would leave empty."""
    st.session_state["page"] = page
    st.session_state["stand-in"] = examples.for_page(page)


def access() -> Access:
    """Looked up afresh each time, so that a revoked link stops at once."""
    kind, value = _address()
    if kind == "example" and value in examples.listed():
        stand_in = st.session_state.get("stand-in") if value == examples.first() else None
        return Access(stand_in or value, "edit", None)
    if not is_shared() and (file := store.find(value)):  # on this computer alone, a project's id opens it
        return Access(value, "edit", file)
    link = link_cookies.link_named(value, _tokens())
    if link and (file := store.find(link.project)):
        return Access(link.project, link.role, file, link.token)
    is_only_named = value not in _tokens() and store.find(link_cookies.project_named(value))
    raise InputError(NOT_HELD if is_only_named else GONE)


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
    """Once a page is drawn, its visitor has seen the project as it stood when the drawing began."""
    tab, shown = this_tab(), project()
    try:
        yield
    finally:
        tab.seen = shown.last_change
        tab.site_names = {site: details["name"] for site, details in shown.sites.items() if "name" in details}


def root_url() -> str:
    """The dashboard's own address as the visitor sees it, with no slash at the end."""
    page = st.session_state.get("page", "")
    return (st.context.url or "").removesuffix(f"/{page}")
