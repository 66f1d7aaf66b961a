"""What only shows when files are put together: counts that disagree, and sites that may be one."""

import streamlit as st

from core.base import quoted
from core.project import CONFLICT, lasting_key

from ...format.escaping import plain
from ...state import cache, session
from .. import decision_view, merge_view, question_view


def show() -> None:
    project = session.project()
    records = cache.records(session.access().project, project)
    question_view.about_sites(session.analysis(), "files")
    merge_view.offers()
    for number, record in project.recorded(CONFLICT).items():
        names = {lasting_key(source): source.name for source in project.sources}
        first, last = (names.get(key.partition(" ")[0]) for key in record["tables"])
        done = {"add": "both are counted", "first": "the first stands", "last": "the last stands"}[record["answer"]]
        if first and last:
            decision_view.with_undo(number, f"Where {first} and {last} disagree, {done}.")
    spelled = [f"{quoted(merge.site)} is counted as {quoted(merge.into)}." for merge in project.spellings]
    if notes := [*records.notes, *spelled[:12], *project.broken_links]:
        st.caption(plain(" ".join(notes)))
