"""Counts that volunteers send in. They wait, outside every figure, until the organiser accepts them."""

from functools import partial

import pandas as pd
import streamlit as st

from core.analysis import NAMES
from core.base import InputError, listed
from core.project import SUBMISSION, Change, Project, SubmissionRecord, identity_of, sent_source
from core.readers import Source

from ...format.escaping import plain
from ...state import saving, session
from . import file_review

MOST_LISTED = 20


def _described(counts: pd.DataFrame) -> str:
    table = file_review.summary(counts)
    who = listed(filter(None, counts["observer"].unique()))
    lines = [f"{session.analysis().sites.name(table['site'][0])}, {table['period'][0]}{who and ', by '}{who}"]
    for mode, rows in counts.groupby("mode", observed=True):
        quarters = " + ".join(f"{count:.0f}" for count in rows.groupby("start")["count"].sum())
        lines.append(f"{rows['count'].sum():,.0f} {NAMES.get(str(mode), str(mode))}: {quarters}")
    return "\n".join(lines)


def _earlier_versions(tally: Source, project: Project) -> list[Source]:
    version = tally.reading.tally_version
    return [
        source
        for source in project.sources
        if identity_of(held_version := source.reading.tally_version) == identity_of(version) and held_version < version
    ]


def put(submission: SubmissionRecord, project: Project, change: Change) -> None:
    tally = sent_source(submission)
    for earlier in _earlier_versions(tally, project):
        change.remove_file(earlier)
    change.put_file(tally, submission["content"].encode())


def _settle(project: Project, number: int, is_accepted: bool, change: Change) -> None:
    if (submission := change.recorded(SUBMISSION).get(number)) is None:
        raise InputError("That count no longer waits: it was accepted, declined or corrected meanwhile. See History.")
    if is_accepted:
        put(submission, project, change)
    change.remove_records([number])
    change.words = f"{'Accepted' if is_accepted else 'Declined'} the count {submission['name']}."


def _review(submission: SubmissionRecord) -> tuple[str, bool]:
    """What the organiser is told, and whether it corrects a count that is in use."""
    try:
        tally = sent_source(submission)
    except InputError as error:
        return f"{submission['name']}: {error}", False
    earlier = _earlier_versions(tally, session.project())
    lines = [
        _described(tally.reading.counts),
        *(f"Asked and confirmed: {question}" for question in submission["questions"]),
        *(f"For you to check: {question}" for question in submission.get("unanswered", ())),
    ]
    return "\n".join([*lines, *(f"It corrects: {_described(version.reading.counts)}" for version in earlier)]), bool(
        earlier
    )


def waiting() -> None:
    """Draw the counts that volunteers sent, for the organizer to accept or decline."""
    if waiting_counts := session.project().recorded(SUBMISSION):
        st.header("Sent by volunteers")
    for number, submission in list(waiting_counts.items())[:MOST_LISTED]:
        description, is_correction = _review(submission)
        accept, decline = (partial(_settle, session.project(), number, is_accepted) for is_accepted in (True, False))
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(plain(description), width="stretch")
            label = "Accept, in place of the earlier count" if is_correction else "Accept"
            st.button(label, f"accept-{number}", type="primary", on_click=saving.save, args=(accept, "Accepted."))
            st.button("Decline", f"decline-{number}", on_click=saving.remove, args=(decline,))
    if len(waiting_counts) > MOST_LISTED:
        st.caption(f"{len(waiting_counts) - MOST_LISTED:,} more will appear as you deal with these.")
