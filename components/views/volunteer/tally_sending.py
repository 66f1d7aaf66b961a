"""Sending a tally, adding it to the project, or downloading it: as a new count, or as the correction of one."""

import hashlib
import re
from functools import partial
from typing import NamedTuple

import streamlit as st

from core.analysis import Tally
from core.base import InputError, Question, period
from core.counts import as_counts, ends
from core.project import Fingerprint, SubmissionRecord, fingerprint, identity_of, tally_versions
from core.readers import TALLY_VERSION

from ...format.escaping import as_csv, plain
from ...state import saving, session
from .. import downloads
from ..adding import submissions

# The parameter of the address that remembers what last left this page.
SENT = "sent"


class Sending(NamedTuple):
    """`identity` is that of the tally which this one corrects, if any."""

    tally: Tally
    identity: str
    is_decided: bool

    def text(self, version: str) -> str:
        return as_csv(self.tally.table().assign(**{TALLY_VERSION: version})).decode("utf-8-sig")

    def next_version(self) -> str:
        version = tally_versions.new_version(self.identity)
        st.query_params[SENT] = ".".join(fingerprint(identity_of(version), as_counts(self.tally.table())))
        return version


def new_or_correction(tally: Tally) -> Sending:
    """How to send a tally: as a new count, or as a correction.

    It asks unless the place and time, or else the numbers, are those that last left this page.
    """
    counts = as_counts(tally.table())
    held = tally_versions.latest(session.project())
    now = fingerprint("", counts)
    choices = {}
    if re.fullmatch(r"t[0-9a-f]{12}\.\w+\.\w*", st.query_params.get(SENT, "")):
        last = Fingerprint(*st.query_params[SENT].split("."))
        is_all_new = last.identity in held and tally_versions.shares_no_number(
            counts, held[last.identity].reading.counts
        )
        if (last.occasion == now.occasion and not is_all_new) or last.has_numbers_of(now):
            return Sending(tally, last.identity, True)
        choices[last.identity] = "A correction of the count that I just sent"
    for identity, source in held.items():
        theirs = source.reading.counts
        if identity in choices or tally_versions.may_correct(counts, theirs):
            where = session.analysis().sites.name(theirs["site"].iloc[0])
            when = period(theirs["start"].min(), ends(theirs).max())
            choices[identity] = f"A correction of my count at {where}, {when}"
    if not choices:
        return Sending(tally, "", True)
    labels = {identity: plain(label) for identity, label in choices.items()} | {"": "Another count"}
    chosen = st.radio("Which is this?", list(labels), None, labels.__getitem__, f"which-{now.occasion}")
    return Sending(tally, chosen or "", chosen is not None)


def send_button(
    sending: Sending, file_name: str, questions: list[Question], is_sure: bool, starts_project: bool
) -> None:
    project = session.project()
    earlier = tally_versions.latest(project).get(sending.identity)
    if earlier and earlier.digest == hashlib.sha256(sending.text(earlier.reading.tally_version).encode()).hexdigest():
        is_accepted = earlier in project.sources
        st.success("Thank you. It is in the project." if is_accepted else "Thank you. Your count has been sent.")
        return
    try:
        tally_versions.sent_source({"name": file_name, "content": sending.text(""), "questions": []})
    except InputError as error:
        st.error(plain(error))
        return
    label = "Add to the project" if session.can_edit() else "Send to the organiser"
    if earlier:
        label += ", as a correction"
    is_ready = is_sure and sending.is_decided
    if not (st.button(label, "send-tally", type="primary", disabled=not is_ready) and is_ready):
        return
    version = sending.next_version()
    confirmed = [question.text for question in questions]
    submission: SubmissionRecord = {"name": file_name, "content": sending.text(version), "questions": confirmed}
    size = len(submission["content"])
    if session.can_edit():
        if starts_project:
            saving.start_project(keeps_view=True)
        saving.apply(partial(submissions.put, submission, session.project()), size=size)
    saving.is_saved(partial(tally_versions.submit, submission, identity_of(version)), size=size, volunteers_too=True)
    st.rerun()


def download_button(sending: Sending, file_name: str) -> None:
    def content() -> bytes:
        return sending.text(sending.next_version()).encode("utf-8-sig")

    downloads.button("Download for the organiser", content, file_name, disabled=not sending.is_decided, icon=None)
