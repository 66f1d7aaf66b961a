"""Which project a visitor has open, and what they may do with it. Every read and write comes through here."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple

import streamlit as st

from core.errors import InputError
from core.files import examples, store
from core.files.change import Change
from core.files.project_file import ProjectFile
from core.history import ClashError, Tab
from core.history_words import describe
from core.project import Project
from core.readers import limits
from core.study import Study

from . import cache, messages
from .messages import Message
from .server import is_shared

Edit = Callable[[Change], object]
GONE = "This link opens no project: it is mistyped or revoked, or the project was deleted. Ask for a new link."
REFUSED = "This link does not allow that. Ask the organiser for an edit link."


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
    st.query_params.clear()
    _go_to(kind, value)


def _go_to(kind: str, value: str) -> None:
    st.session_state["address"] = kind, value
    st.query_params.pop("example" if kind == "project" else "project", None)
    st.query_params[kind] = value
    if not is_shared() and (kind == "example" or store.find(value)):
        with suppress(InputError):  # only a convenience
            store.remember("last", {"kind": kind, "value": value})


def begin() -> str:
    """Follow the URL, or else the session, or else the last visit; and put it back in the URL. Returns the role."""
    asked = next(((kind, st.query_params[kind]) for kind in ("project", "example") if kind in st.query_params), None)
    held = st.session_state.get("address")
    if asked or held:
        kind, value = asked or _address()
    else:
        last = {} if is_shared() else store.recall("last")
        is_there = last.get("kind") == "example" or store.find(str(last.get("value")))
        kind, value = (last["kind"], last["value"]) if is_there else ("example", next(iter(examples.listed())))
    if not asked or asked != held:
        _go_to(kind, value)
    try:
        return access().role
    except InputError:
        return "edit"  # every page says why it cannot open


def access() -> Access:
    """Looked up afresh each time, so that a revoked link stops at once."""
    kind, value = _address()
    if kind == "example" and value in examples.listed():
        return Access(value, "edit", None)
    link = store.link(value) or (None if is_shared() else store.Link(value, value, "edit"))
    if link and (file := store.find(link.project)):
        return Access(link.project, link.role, file)
    raise InputError(GONE)


def can_edit() -> bool:
    return access().role == "edit"


def is_example() -> bool:
    return access().file is None


def project() -> Project:
    own = access()
    return cache.project(own.project, own.file) if own.file else examples.project(own.project)


def attachment(role: str) -> bytes:
    file = access().file
    return file.attachment(role) if file else b""


def study() -> Study:
    return cache.study(access().project, project())


def tell(message: str, is_error: bool = False) -> None:
    messages.leave(Message(message, "error" if is_error else "done"))


def _tab() -> Tab:
    tab: Tab = st.session_state.setdefault("tab", Tab())
    return tab


@contextmanager
def drawing() -> Iterator[None]:
    """Once a page is drawn, its visitor has seen the project as it stood when the drawing began."""
    tab, shown = _tab(), project()
    try:
        yield
    finally:
        tab.seen = shown.last_change
        tab.site_names = {site: own["name"] for site, own in shown.sites.items() if "name" in own}


def is_opened_by(token: str) -> bool:
    return _address() == ("project", token)


def address_of(project: str) -> str:
    """What opens a project that this visitor has just made."""
    return store.make_link(project, "edit").token if is_shared() else project


def make_room(size: int, file: ProjectFile | None = None) -> None:
    """In shared mode, refuse what would take a project or the server past its storage."""
    if is_shared():
        if size + (file.path.stat().st_size if file else 0) > limits.SHARED_PROJECT_BYTES:
            most = limits.SHARED_PROJECT_BYTES // 2**20
            raise InputError(
                f"A shared project holds at most {most:,} MB. Remove a file and erase it on History, or start another."
            )
        if size + store.bytes_used() > limits.SHARED_STORE_BYTES:
            most = limits.SHARED_STORE_BYTES // 2**30
            raise InputError(f"This server holds at most {most:,} GB of projects. Ask its host to make room.")


def start_project(keeps_view: bool = False) -> None:
    try:
        make_room(0)
        number = 1 if is_shared() else len(store.projects()) + 1
        name = "My counts" if number == 1 else f"My counts {number}"
        address = address_of(store.create(lambda change: change.choose(name=name), tab=_tab()))
    except InputError as error:
        tell(str(error), is_error=True)
        st.rerun()
    if keeps_view:
        _go_to("project", address)
    else:
        open_project(address)


def _changed(edit: Edit, size: int = 0, volunteers_too: bool = False) -> Change:
    """Rights are looked up here, as the action runs. An example is copied first."""
    own = access()
    if own.role != "edit" and not (volunteers_too and own.role == "volunteer"):
        raise InputError(REFUSED)
    if size or not own.file:
        make_room(size, own.file)
    if not own.file:
        _go_to("project", address_of(store.create(partial(examples.copy, own.project), tab=_tab())))
        tell("Your change went into your own copy of the example.")
        return _changed(edit, size)
    with own.file.change(_tab()) as change:
        edit(change)
    return change


def _report_clash(clash: ClashError, edit: Edit) -> None:
    """The other tab's change stands. This one's is kept in the history's words, and is one click away."""
    theirs, ours = (describe([step], _tab().site_names) for step in (clash.theirs, clash.ours._replace(before=None)))

    def note(change: Change) -> None:
        change.words = f"Not saved, as another tab had changed the same thing: {ours}"

    with suppress(InputError):
        _changed(note)
    text = f"Another tab got there first: {theirs} Yours was not saved: {ours}"
    messages.leave(Message(text, "notice", ("Use mine instead", partial(save, edit, "Saved."))))


def is_saved(
    edit: Edit, done: str = "", *, size: int = 0, volunteers_too: bool = False, offers_undo: bool = False
) -> bool:
    """Make one change, whole or not at all. `size` is about how many bytes it adds."""
    try:
        change = _changed(edit, size, volunteers_too)
    except ClashError as clash:
        _report_clash(clash, edit)
        return False
    except InputError as error:
        tell(str(error), is_error=True)
        return False
    for notice in change.notices:
        messages.leave(Message(notice, "notice"))
    if offers_undo and change.number:
        undo = partial(save, partial(Change.undo, number=change.number), "Undone.")
        messages.leave(Message(change.words, "done", ("Undo", undo)))
    elif done:
        tell(done)
    return True


def save(edit: Edit, done: str = "", *, size: int = 0) -> None:
    """For callbacks, which have nothing more to do either way."""
    is_saved(edit, done, size=size)


def remove(edit: Edit) -> None:
    """Save a change that takes something away, and offer the way back."""
    is_saved(edit, offers_undo=True)


def apply(edit: Edit, done: str = "", *, size: int = 0) -> None:
    """Save from the body of a page, and draw it again."""
    save(edit, done, size=size)
    st.rerun()


def adopt(file_name: str, content: bytes, **choices: str) -> None:
    """Keep an uploaded or copied project, and open it."""
    make_room(len(content))
    open_project(address_of(store.adopt(file_name, content, **choices)))
    st.rerun()


def delete() -> None:
    try:
        if not can_edit():
            raise InputError(REFUSED)
        store.delete(access().project)
    except InputError as error:
        tell(str(error), is_error=True)
    else:
        open_project(next(iter(examples.listed())), "example")
