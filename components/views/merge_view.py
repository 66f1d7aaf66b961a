"""Merging sites, and offering to where their names or files suggest it."""

from functools import partial

import streamlit as st

from core.analysis import Analysis, same_sites
from core.base import listed
from core.counts import Merge
from core.project import MERGE, Change, link_edits

from ..format.escaping import plain
from ..state import saving, session
from . import decision_view, pickers, question_view, widgets

MOST_OFFERED = 5


def offers() -> None:
    question_view.show(same_sites.questions(session.project(), session.analysis(), MOST_OFFERED), "same-sites")


def panel(analysis: Analysis) -> None:
    project = session.project()
    for number, record in project.recorded(MERGE).items():
        merge = Merge(**record)
        if merge.site in project.known_sites and (whole := project.merged_name(merge.site)) != merge.site:
            how = "a side" if merge.is_other_side else "part"
            decision_view.with_undo(
                number,
                f"{project.name_before_merging(merge.site)} is counted as {how} of {analysis.sites.name(whole)}.",
            )
    if not session.can_edit():
        return
    sites = pickers.by_name(analysis, analysis.sites.counted)
    with st.container(horizontal=True):
        site = st.selectbox("Count this site", sites, None, analysis.sites.name, width=300)
        into = st.selectbox(
            "as part of",
            [other_site for other_site in sites if other_site != site],
            None,
            analysis.sites.name,
            width=300,
        )
    if site and into:
        if question := same_sites.how_to_merge(analysis, site, into):
            question_view.show([question], "how-to-merge")
        else:
            merge_them = partial(Change.record, kind=MERGE, record=Merge(site, into)._asdict())
            st.button("Merge", f"merge-{site}-{into}", on_click=saving.save, args=(merge_them, "Saved."))


def replacements(analysis: Analysis) -> None:
    """Draw the links between old counters and new ones, and a way to make one."""
    project = session.project()
    by_detail: dict[tuple[str, str], list[str]] = {}
    for link in project.replacements:
        sentence = f"{project.name_before_merging(link.new)} replaced {project.name_before_merging(link.old)}"
        by_detail.setdefault((link.written_at, link.field), []).append(sentence)
    for (site, field), sentences in by_detail.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(f"{listed(sentences)}."), width="stretch")
            if session.can_edit():
                unlink = partial(Change.edit_sites, edits={site: {field: None}})
                st.button("Unlink", f"unlink-{site}-{field}", on_click=saving.save, args=(unlink, "Unlinked."))
    widgets.notes(project.broken_links)
    if not session.can_edit():
        widgets.notes([] if by_detail else ["No counter has been replaced."])
        return

    st.caption("The two become one site, with one record. Two counters that replace one are added up.")
    sites = pickers.by_name(analysis, analysis.sites.counted)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        old = st.selectbox("The old counter", sites, None, analysis.sites.name, width=300)
        others = [site for site in sites if site != old]
        new = st.multiselect("was replaced by", others, None, analysis.sites.name, width=300)
        link_them = partial(Change.edit_sites, edits=link_edits([old] if old else [], new, project.lineups))
        st.button("Link them", on_click=saving.save, args=(link_them, "Linked."), disabled=not (old and new))
