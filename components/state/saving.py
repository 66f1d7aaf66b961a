"""Every change that the dashboard makes to a project. Each is checked against the visitor's rights as it runs."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import streamlit as st

from core.base import InputError
from core.project import Change, ClashError, ProjectFile, describe, examples, store
from core.readers import limits

from . import messages
from .messages import Message, tell
from .session import access, can_edit, go_to, open_project, this_tab
from .sharing import is_shared

Edit = Callable[[Change], object]
REFUSED = "This link does not allow that. Ask the organiser for an edit link."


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
        address = address_of(store.create(lambda change: change.choose(name=name), tab=this_tab()))
    except InputError as error:
        tell(str(error), is_error=True)
        st.rerun()
    if keeps_view:
        go_to("project", address)
    else:
        open_project(address)


def _changed(edit: Edit, size: int = 0, volunteers_too: bool = False) -> Change:
    """Make an edit to the open project, and give the change.

    Rights are looked up here, as the action runs. An example is copied first.
    """
    visitor = access()
    if visitor.role != "edit" and not (volunteers_too and visitor.role == "volunteer"):
        raise InputError(REFUSED)
    if size or not visitor.file:
        make_room(size, visitor.file)
    if not visitor.file:
        go_to("project", address_of(store.create(partial(examples.copy, visitor.project), tab=this_tab())))
        tell("Your change went into your own copy of the example.")
        return _changed(edit, size)
    with visitor.file.change(this_tab()) as change:
        edit(change)
    return change


def _report_clash(clash: ClashError, edit: Edit) -> None:
    """Tell the user that another tab changed the same thing.

    The other tab's change stands. This one's is kept in the history's words, and is one click away.
    """
    theirs, ours = (
        describe([step], this_tab().site_names) for step in (clash.theirs, clash.ours._replace(before=None))
    )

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
    """Save a change from a callback, which has nothing more to do whether or not it succeeds."""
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
        open_project(examples.first(), "example")
