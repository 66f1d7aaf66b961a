"""What only shows when files are put together: counts that disagree."""

from functools import partial

import streamlit as st

from core.base import figure, quoted
from core.project import CONFLICT, Change, Disagreement, lasting_key

from ...format.escaping import plain
from ...state import cache, saving, session
from .. import decision_view, merge_view

MOST_ASKED = 5


def _button(label: str, key: str, kind: str, record: dict[str, object]) -> None:
    save = partial(Change.record, kind=kind, record=record)
    st.button(plain(label), key, on_click=saving.save, args=(save, "The figures now follow your answer."), wrap=True)


def ask(disagreement: Disagreement) -> None:
    (first, last), totals = disagreement.names, disagreement.conflict.totals
    first, last = (f"the earlier {first}", f"the later {last}") if first == last else (first, last)
    choices = {
        "last": (f"Keep {last}", totals[1]),
        "first": (f"Keep {first}", totals[0]),
        "add": ("Add them, as they are different people", sum(totals)),
    }
    with st.container(border=True):
        st.markdown(
            f"**A question.** {plain(disagreement.text)} Those intervals are in no figure until you say which is right."
        )
        with st.container(horizontal=True):
            for answer, (label, total) in choices.items() if session.can_edit() else ():
                _button(
                    f"{label}: {figure(total)}",
                    f"{answer}-{disagreement.tables}",
                    "conflict",
                    disagreement.answered(answer),
                )


def show() -> None:
    project = session.project()
    _, disagreements, notes = cache.checked_files(session.access().project, project)
    for disagreement in disagreements[:MOST_ASKED]:
        ask(disagreement)
    merge_view.offers()
    for number, record in project.recorded(CONFLICT).items():
        names = {lasting_key(source): source.name for source in project.sources}
        first, last = (names.get(key.partition(" ")[0]) for key in record["tables"])
        done = {"add": "both are counted", "first": "the first stands", "last": "the last stands"}[record["answer"]]
        if first and last:
            decision_view.with_undo(number, f"Where {first} and {last} disagree, {done}.")
    spelled = [f"{quoted(merge.site)} is counted as {quoted(merge.into)}." for merge in project.spellings]
    if notes or spelled:
        st.caption(plain(" ".join([*notes, *spelled[:12]])))
