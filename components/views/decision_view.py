"""Keeping and excluding periods, and undoing it."""

import pandas as pd
import streamlit as st

from core.analysis import Analysis
from core.base import InputError, period
from core.checks import EXCLUDED, FAULTY, MISSING_RULES, REAL, UNTIMED_RULES, Decision, Finding

from ..format.escaping import plain
from ..state import saving, session

MOST_LISTED = 25


def _save(decision: Decision) -> None:
    done = "The figures now follow your decision."
    saving.save(lambda change: change.record(*decision.as_record()), done)


def _decide(site: str, mode: str, start: pd.Timestamp, end: pd.Timestamp | None, exclude: bool, reason: str) -> None:
    """Save a decision to keep or exclude a period. With no end, the decision holds from its start on."""
    counts = session.analysis().counts
    reason = reason.strip() or (FAULTY if exclude else REAL)
    until = end or max(counts.record_ends.get((site, mode), start), start + pd.Timedelta(days=1))
    try:
        decision = Decision(site, mode, start, until, exclude, reason, runs_on=end is None)
        if not counts.has_counts_in(decision):
            raise InputError(f"Nothing was counted here in that period, {decision.when}. Check the dates.")
    except InputError as error:
        st.error(plain(error))
        return
    _save(decision)
    st.rerun()


def _state(finding: Finding, decision: Decision | None) -> str:
    if decision:
        return "Excluded by you" if decision.exclude else "Kept by you"
    if finding.action == EXCLUDED:
        return "Left out until you say" if finding.question else "Left out"
    return "In use until you say" if finding.question else "Noted"


def findings(analysis: Analysis, findings_shown: list[Finding]) -> None:
    """Draw the findings, with buttons that keep or exclude each period. Those that ask something come first."""
    for n, finding in enumerate(
        sorted(findings_shown, key=lambda finding: (not finding.question, finding.action != EXCLUDED))[:MOST_LISTED]
    ):
        decision = analysis.counts.decision_on(finding)
        text = f"{finding.message} {finding.question.text}" if finding.question and not decision else finding.message
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            when = period(finding.start, finding.end)
            st.markdown(f"**{_state(finding, decision)}:** {when}  \n{plain(text)}", width="stretch")
            may_keep = finding.question or finding.action == EXCLUDED or finding.rule in UNTIMED_RULES
            may_exclude = finding.question or (finding.action != EXCLUDED and finding.rule not in MISSING_RULES)
            for verb, exclude, is_offered in (("Keep", False, may_keep), ("Exclude", True, may_exclude)):
                if is_offered and session.can_edit() and not decision:
                    key = f"{verb}-{n}-{finding.site}-{finding.mode}-{finding.start}"
                    st.button(verb, key, on_click=_save, args=(analysis.counts.answer(finding, exclude),))
    if len(findings_shown) > MOST_LISTED:
        st.caption(f"{len(findings_shown) - MOST_LISTED} more are under Look closer.")


def any_period(site: str, mode: str, first: pd.Timestamp) -> None:
    with st.expander("Keep or exclude any period"), st.form(f"period-{site}-{mode}-{first}", border=False):
        with st.container(horizontal=True):
            midnight = first.normalize()
            far = pd.Timedelta(days=3650)
            start = st.datetime_input("From", midnight, midnight - far, midnight + far, width=220)
            end = st.datetime_input("Until", midnight + pd.Timedelta(days=1), midnight - far, midnight + far, width=220)
            action = st.radio("Decision", ["Exclude", "Keep"], horizontal=True)
        runs_on = st.checkbox("From that date on, with no end", help="It then covers the counts that you add later.")
        reason = st.text_input("Why, for the next person", max_chars=500)
        if st.form_submit_button("Save the decision"):
            _decide(
                site, mode, pd.Timestamp(start), None if runs_on else pd.Timestamp(end), action == "Exclude", reason
            )


def with_undo(number: int, text: str) -> None:
    """Draw a line for one of the project's records, with a button that removes it."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(plain(text), width="stretch")
        if session.can_edit() and st.button("Undo", f"undo-{number}"):
            saving.apply(lambda change: change.remove_records([number]), "Undone.")


def made(analysis: Analysis) -> None:
    project = session.project()
    if decisions := project.decisions:
        st.subheader("Your decisions")
    for number, decision in reversed(decisions.items()):
        verb = "Excluded" if decision.exclude else "Kept"
        with_undo(
            number,
            f"{verb} at {analysis.sites.name(project.merged_name(decision.site))} ({decision.mode}), "
            f"{decision.when}: {decision.reason}",
        )
