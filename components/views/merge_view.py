"""Merging sites, and offering to where their names or files suggest it."""

from functools import partial
from itertools import combinations

import numpy as np
import streamlit as st

from core.analysis import Analysis
from core.base import listed, quoted
from core.counts import Merge
from core.project import MERGE, Change, Project, link_edits
from core.readers import probably_same

from ..format.escaping import plain
from ..state import saving, session
from . import decision_view, pickers, widgets

MOST_OFFERED = 5


def _were_counted_together(analysis: Analysis, one: str, other: str) -> bool:
    series = analysis.counts.raw.one_way | analysis.counts.raw.series
    for mode in analysis.modes:
        if (ours := series.get((one, mode))) and (theirs := series.get((other, mode))):
            _, our_days, their_days = np.intersect1d(ours.dates, theirs.dates, return_indices=True)
            if (ours.cover[our_days] * theirs.cover[their_days]).any():
                return True
    return False


def _button(label: str, kind: str, record: dict[str, object]) -> None:
    edit = partial(Change.record, kind=kind, record=record)
    st.button(label, f"{kind}-{label}-{record}", on_click=saving.save, args=(edit, "Saved."), wrap=True)


def _merge_buttons(analysis: Analysis, site: str, into: str, label: str) -> None:
    if _were_counted_together(analysis, site, into):
        _button("Two sides: add them up", "merge", Merge(site, into, True)._asdict())
        label = "One count, given twice"
    _button(label, "merge", Merge(site, into)._asdict())


def _sites_of_twin_files(project: Project) -> list[tuple[str, str]]:
    sites: dict[str, list[str]] = {}
    for source in project.sources:
        sites.setdefault(source.digest, []).extend(map(project.merged_name, source.counted_sites[:1]))
    return [pair for site in sites.values() for pair in combinations(dict.fromkeys(site), 2)]


def offers() -> None:
    project = session.project()
    analysis = session.analysis()
    reasons = dict.fromkeys(probably_same(analysis.sites.counted), "")
    reasons |= dict.fromkeys(_sites_of_twin_files(project), " Their files differ in nothing but the name.")
    for one, other in [pair for pair in reasons if not project.are_apart(*pair)][:MOST_OFFERED]:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            names = f"{quoted(analysis.sites.name(one))} and {quoted(analysis.sites.name(other))}"
            st.markdown(plain(f"Are {names} one site?{reasons[one, other]}"), width="stretch")
            _merge_buttons(analysis, other, one, "Merge them")
            _button("Keep them apart", "apart", {"sites": [one, other]})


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
        if _were_counted_together(analysis, site, into):
            st.markdown("**A question.** They were counted at the same time. Are those two sides, or one count?")
        with st.container(horizontal=True):
            _merge_buttons(analysis, site, into, "Merge")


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
