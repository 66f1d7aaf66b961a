"""Counts that volunteers send in. They wait, outside every figure, until the organiser accepts them."""

import hashlib
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.errors import InputError
from core.files.project_file import Change
from core.readers import limits
from core.readers.source import Source, read_source
from core.tables import ends, no_counts
from core.tally import NAMES
from core.text import listed

from . import file_review, session
from .text import plain

MOST_LISTED = 20
INSTEAD = ", in place of the earlier count"


def offer(name: str, content: bytes, questions: list[str], is_sure: bool, starts_project: bool) -> None:
    """The button that adds a count to the project or, for a volunteer's link, sends it."""
    project, text = session.project(), content.decode("utf-8-sig")
    waiting = [own["content"] for own in project.recorded("submission").values()]
    if text in waiting or hashlib.sha256(text.encode()).hexdigest() in {source.digest for source in project.sources}:
        st.success("Thank you. Your count has been sent." if text in waiting else "Thank you. It is in the project.")
        return
    try:
        tally = _counts_in(name, text)
    except InputError as error:
        st.error(plain(error))
        return
    if session.can_edit():
        corrected, warning = _earlier(tally)
        if warning:
            st.warning(plain(warning))
        if st.button(f"Add to the project{INSTEAD if corrected else ''}", type="primary", disabled=not is_sure):
            if starts_project:
                session.start_project(keeps_view=True)
            session.apply(partial(_put, name, text, corrected, None), size=len(content))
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


def _described(counts: pd.DataFrame, questions: list[str]) -> str:
    table, who = file_review.summary(counts), listed(filter(None, counts["observer"].unique()))
    lines = [f"{session.study().name(table['site'][0])}, {table['period'][0]}{who and ', by '}{who}"]
    for mode, rows in counts.groupby("mode", observed=True):
        quarters = " + ".join(f"{count:.0f}" for count in rows.groupby("start")["count"].sum())
        lines.append(f"{rows['count'].sum():,.0f} {NAMES.get(str(mode), str(mode))}: {quarters}")
    return "\n".join([*lines, *(f"Asked and confirmed: {own}" for own in questions)])


def _earlier(tally: pd.DataFrame) -> tuple[list[Source], str]:
    """The files that a tally wholly replaces, and a warning of those that it only overlaps."""
    project, covered, overlapped = session.project(), [], []

    def intervals(counts: pd.DataFrame) -> set[tuple[object, ...]]:
        sites = map(project.merged_name, counts["site"])
        return set(zip(sites, counts["mode"], counts["start"], counts["minutes"], strict=True))

    ours, start, end = intervals(tally), tally["start"].min(), ends(tally).max()
    for source in project.sources:
        counts = source.reading.counts
        meanwhile = counts[(counts["start"] < end) & (ends(counts) > start)]
        theirs = intervals(meanwhile)
        if theirs and theirs <= ours and len(meanwhile) == len(counts):
            covered.append(source)
        elif {own[:2] for own in theirs} & {own[:2] for own in ours}:
            overlapped.append(source.name)
    warning = f"{listed(overlapped)} has some of the same times, and may be used there instead. To correct it, "
    return covered, f"{warning}send all of its rows again, or remove it under Add counts." if overlapped else ""


def _reviewed(sent: dict[str, Any]) -> tuple[str, list[Source]]:
    """What the organiser is told of a submission, and the files that it would replace."""
    try:
        tally = _counts_in(sent["name"], sent["content"])
    except InputError as error:
        return f"{sent['name']}: {error}", []
    corrected, warning = _earlier(tally)
    return f"{_described(tally, sent['questions'])}\n{warning}", corrected


def _put(name: str, text: str, corrected: list[Source], number: int | None, change: Change) -> None:
    """`number` is its record among those waiting, if it was sent."""
    for source in corrected:
        change.remove_file(source.digest)
    change.put_file(read_source(name, text.encode()), text.encode())
    change.undo([] if number is None else [number])


def waiting() -> None:
    """For the organiser to accept or decline."""
    if found := session.project().recorded("submission"):
        st.header("Sent by volunteers")
    for number, sent in list(found.items())[:MOST_LISTED]:
        description, corrected = _reviewed(sent)
        accept = partial(_put, sent["name"], sent["content"], corrected, number)
        decline = partial(Change.undo, numbers=[number])
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(plain(description.strip()), width="stretch")
            label = f"Accept{INSTEAD if corrected else ''}"
            st.button(label, f"accept-{number}", type="primary", on_click=session.save, args=(accept, "Accepted."))
            st.button("Decline", f"decline-{number}", on_click=session.save, args=(decline, "Declined."))
    if len(found) > MOST_LISTED:
        st.caption(f"{len(found) - MOST_LISTED:,} more will appear as you deal with these.")
