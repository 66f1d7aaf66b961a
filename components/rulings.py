"""Keeping and excluding periods, with a reason, and undoing it."""

from dataclasses import asdict

import pandas as pd
import streamlit as st

from core.checks.finding import EXCLUDED, Finding
from core.decisions import Decision
from core.errors import InputError
from core.study import Study
from core.text import period

from . import session
from .text import plain

MOST_LISTED = 25


def _decide(site: str, mode: str, start: pd.Timestamp, end: pd.Timestamp, exclude: bool, reason: str) -> None:
    try:
        decision = Decision(site, mode, start, end, exclude, reason)
    except InputError as error:
        st.error(plain(error))
        return
    session.apply(lambda change: change.record("decision", asdict(decision)), "The figures now follow your decision.")


def findings(found: list[Finding]) -> None:
    decisions = list(session.project().decisions.values())
    for n, finding in enumerate(sorted(found, key=lambda own: own.action != EXCLUDED)[:MOST_LISTED]):
        ruled = [own for own in decisions if own.rules_on(finding)]
        is_out = ruled[-1].exclude if ruled else finding.action == EXCLUDED
        state = ("Excluded by you" if is_out else "Kept by you") if ruled else finding.action.capitalize()
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(
                f"**{state}:** {period(finding.start, finding.end)}  \n{plain(finding.message)}", width="stretch"
            )
            if session.can_edit() and not ruled:
                verb = "Keep" if is_out else "Exclude"
                with st.popover(verb), st.form(f"ruling-{n}-{finding.start}-{finding.rule}", border=False):
                    reason = st.text_input("Reason", max_chars=500)
                    if st.form_submit_button(f"{verb} this period", type="primary"):
                        _decide(finding.site, finding.mode, finding.start, finding.end, not is_out, reason)
    if len(found) > MOST_LISTED:
        st.caption(f"{len(found) - MOST_LISTED} more are under Look closer.")


def any_period(site: str, mode: str, first: pd.Timestamp) -> None:
    with st.expander("Keep or exclude any period"), st.form(f"period-{site}-{mode}-{first}", border=False):
        with st.container(horizontal=True):
            midnight, far = first.normalize(), pd.Timedelta(days=3650)
            start = st.datetime_input("From", midnight, midnight - far, midnight + far, width=220)
            end = st.datetime_input("Until", midnight + pd.Timedelta(days=1), midnight - far, midnight + far, width=220)
            action = st.radio("Decision", ["Exclude", "Keep"], horizontal=True)
        reason = st.text_input("Why", max_chars=500)
        if st.form_submit_button("Save the decision"):
            _decide(site, mode, pd.Timestamp(start), pd.Timestamp(end), action == "Exclude", reason)


def with_undo(number: int, text: str) -> None:
    """A line for one of the project's records."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(plain(text), width="stretch")
        if session.can_edit() and st.button("Undo", f"undo-{number}"):
            session.apply(lambda change: change.undo([number]), "Undone.")


def made(study: Study) -> None:
    if decisions := session.project().decisions:
        st.subheader("Your decisions")
    for number, own in reversed(decisions.items()):
        verb = "Excluded" if own.exclude else "Kept"
        with_undo(number, f"{verb} at {study.name(own.site)} ({own.mode}), {period(own.start, own.end)}: {own.reason}")
