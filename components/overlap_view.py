"""What only shows when files are put together: counts that disagree, and names that may be one site."""

from functools import partial

import streamlit as st

from core.files.project_file import Change
from core.project import Disagreement
from core.spellings import probably_same
from core.text import figure, quoted

from . import cache, rulings, session
from .text import plain

MOST_ASKED = 5


def _button(label: str, key: str, kind: str, record: dict[str, object]) -> None:
    save = partial(Change.record_once, kind=kind, value=record)
    st.button(plain(label), key, on_click=session.save, args=(save, "The figures now follow your answer."), wrap=True)


def _ask(own: Disagreement) -> None:
    (first, last), totals = own.names, own.conflict.totals
    first, last = (f"the earlier {first}", f"the later {last}") if first == last else (first, last)
    choices = {
        "last": (f"Keep {last}", totals[1]),
        "first": (f"Keep {first}", totals[0]),
        "add": ("Add them, as they are different people", sum(totals)),
    }
    with st.container(border=True):
        st.markdown(f"**A question.** {plain(own.text)} Those intervals are in no figure until you say which is right.")
        with st.container(horizontal=True):
            for answer, (label, total) in choices.items():
                _button(f"{label}: {figure(total)}", f"{answer}-{own.tables}", "conflict", own.answered(answer))


def show() -> None:
    project = session.project()
    _, notes, disagreements = cache.survey(session.access().project, project)
    for own in disagreements[:MOST_ASKED]:
        _ask(own)
    apart = {tuple(record["sites"]) for record in project.recorded("apart").values()}
    for one, other in [pair for pair in probably_same(session.study().site_ids) if pair not in apart][:MOST_ASKED]:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown(plain(f"Are {quoted(one)} and {quoted(other)} one site?"), width="stretch")
            _button("Merge them", f"merge-{one}-{other}", "merge", {"site": other, "into": one})
            _button("Keep them apart", f"apart-{one}-{other}", "apart", {"sites": [one, other]})
    for number, record in project.recorded("conflict").items():
        names = {source.digest: source.name for source in project.sources}
        first, last = (names.get(key.partition(" ")[0]) for key in record["tables"])
        done = {"add": "both are counted", "first": "the first stands", "last": "the last stands"}[record["answer"]]
        if first and last:
            rulings.with_undo(number, f"Where {first} and {last} disagree, {done}.")
    spelled = [
        f"{quoted(site)} is counted as {quoted(into)}."
        for site, into in project.merges[len(project.recorded("merge")) :]
    ]
    if notes or spelled:
        st.caption(plain(" ".join([*notes, *spelled[:12]])))
