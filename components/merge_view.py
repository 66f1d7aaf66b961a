"""Merging sites, and offering to where their names or files suggest it."""

from functools import partial
from itertools import combinations

import numpy as np
import streamlit as st

from core.files.change import Change
from core.merges import Merge
from core.project import Project
from core.spellings import probably_same
from core.study import Study
from core.text import quoted

from . import pickers, rulings, session
from .text import plain

MOST_OFFERED = 5


def _were_counted_together(study: Study, one: str, other: str) -> bool:
    series = study.checked.survey.one_way | study.checked.survey.series
    for mode in study.modes:
        if (ours := series.get((one, mode))) and (theirs := series.get((other, mode))):
            _, our_days, their_days = np.intersect1d(ours.dates, theirs.dates, return_indices=True)
            if (ours.cover[our_days] * theirs.cover[their_days]).any():
                return True
    return False


def _button(label: str, kind: str, record: dict[str, object]) -> None:
    edit = partial(Change.record, kind=kind, record=record)
    st.button(label, f"{kind}-{label}-{record}", on_click=session.save, args=(edit, "Saved."), wrap=True)


def _merge_buttons(study: Study, site: str, into: str, label: str) -> None:
    if _were_counted_together(study, site, into):
        _button("Two sides: add them up", "merge", Merge(site, into, True)._asdict())
        label = "One count, given twice"
    _button(label, "merge", Merge(site, into)._asdict())


def _sites_of_twin_files(project: Project) -> list[tuple[str, str]]:
    sites: dict[str, list[str]] = {}
    for source in project.sources:
        sites.setdefault(source.digest, []).extend(map(project.merged_name, source.counted_sites[:1]))
    return [pair for own in sites.values() for pair in combinations(dict.fromkeys(own), 2)]


def offers() -> None:
    project, study = session.project(), session.study()
    reasons = dict.fromkeys(probably_same(study.site_ids), "")
    reasons |= dict.fromkeys(_sites_of_twin_files(project), " Their files differ in nothing but the name.")
    apart = {tuple(record["sites"]) for record in project.recorded("apart").values()}
    for one, other in [pair for pair in reasons if pair not in apart][:MOST_OFFERED]:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            names = f"{quoted(study.name(one))} and {quoted(study.name(other))}"
            st.markdown(plain(f"Are {names} one site?{reasons[one, other]}"), width="stretch")
            _merge_buttons(study, other, one, "Merge them")
            _button("Keep them apart", "apart", {"sites": [one, other]})


def panel(study: Study) -> None:
    project = session.project()
    for number, record in project.recorded("merge").items():
        merge = Merge(**record)
        if merge.site in project.known_sites and (whole := project.merged_name(merge.site)) != merge.site:
            how = "a side" if merge.is_other_side else "part"
            rulings.with_undo(
                number, f"{project.name_before_merging(merge.site)} is counted as {how} of {study.name(whole)}."
            )
    if not session.can_edit():
        return
    sites = pickers.by_name(study, study.site_ids)
    with st.container(horizontal=True):
        site = st.selectbox("Count this site", sites, None, study.name, width=300)
        into = st.selectbox("as part of", [own for own in sites if own != site], None, study.name, width=300)
    if site and into:
        if _were_counted_together(study, site, into):
            st.markdown("**A question.** They were counted at the same time. Are those two sides, or one count?")
        with st.container(horizontal=True):
            _merge_buttons(study, site, into, "Merge")
