"""Counts that volunteers send in. They wait, outside every figure, until the organiser accepts them."""

import hashlib
from typing import Any

import pandas as pd
import streamlit as st

from core.errors import InputError
from core.files import limits
from core.files.project_file import Change
from core.files.source import read_source
from core.tables import no_counts
from core.text import listed

from . import file_review, session
from .text import plain


def offer(name: str, content: bytes, questions: list[str], is_sure: bool, starts_project: bool) -> None:
    """The button that adds a count to the project or, for a volunteer's link, sends it."""
    project, text = session.project(), content.decode("utf-8-sig")
    waiting = [own["content"] for own in project.recorded("submission").values()]
    if text in waiting or hashlib.sha256(text.encode()).hexdigest() in {source.digest for source in project.sources}:
        st.success("Thank you. Your count has been sent." if text in waiting else "Thank you. It is in the project.")
        return
    try:
        _counts_in(name, text)
    except InputError as error:
        st.error(plain(error))
        return
    if session.can_edit():
        if st.button("Add to the project", type="primary", disabled=not is_sure):
            if starts_project:
                session.start_project(keeps_view=True)
            session.apply(lambda change: _put(change, name, text), size=len(content))
    elif st.button("Send to the organiser", type="primary", disabled=not is_sure):

        def send(change: Change) -> None:
            if len(waiting) >= limits.WAITING_SUBMISSIONS:
                raise InputError(
                    f"At most {limits.WAITING_SUBMISSIONS:,} counts can wait at once. Download yours and send "
                    "it to the organiser."
                )
            change.record("submission", {"name": name, "content": text, "questions": questions})

        session.is_saved(send, size=len(content), volunteers_too=True)
        st.rerun()


def _counts_in(name: str, text: str) -> pd.DataFrame:
    """What the reader makes of a tally, so that nothing is sent that could not be accepted."""
    try:
        counts = read_source(name, text.encode()).reading.counts
    except InputError:
        counts = no_counts()
    if counts.empty:
        raise InputError("This count cannot be used as it is. Check its date, and give the place a fuller name.")
    return counts


def _described(sent: dict[str, Any]) -> str:
    try:
        counts = _counts_in(sent["name"], sent["content"])
    except InputError as error:
        return f"{sent['name']}: {error}"
    table, who = file_review.summary(counts), listed(filter(None, counts["observer"].unique()))
    totals = listed(f"{total:,.0f} {mode}" for mode, total in zip(table["mode"], table["total"], strict=True))
    line = f"{session.study().name(table['site'][0])}, {table['period'][0]}: {totals}{who and ', by '}{who}."
    return "\n".join([line, *(f"Asked and confirmed: {own}" for own in sent["questions"])])


def _put(change: Change, name: str, text: str) -> None:
    change.put_file(read_source(name, text.encode()), text.encode())


def waiting() -> None:
    """For the organiser to accept or decline."""
    if found := session.project().recorded("submission"):
        st.header("Sent by volunteers")
    for number, sent in list(found.items())[:20]:

        def accept(change: Change, number: int = number, sent: dict[str, str] = sent) -> None:
            _put(change, sent["name"], sent["content"])
            change.undo([number])

        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(plain(_described(sent)), width="stretch")
            st.button("Accept", f"accept-{number}", type="primary", on_click=session.save, args=(accept, "Accepted."))
            st.button(
                "Decline",
                f"decline-{number}",
                on_click=session.save,
                args=(lambda change, number=number: change.undo([number]), "Declined."),
            )
