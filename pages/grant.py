from functools import partial

import streamlit as st

from components.format.escaping import plain
from components.reports import grant_report
from components.reports.blocks import Block
from components.state import cache, session
from components.views import downloads, grant_views
from core.atp import Grant

# Each part, with how the names of its fields begin.
PARTS = {
    "Project": (grant_views.project, ("corridors", "miles", "schools")),
    "Counts": (grant_views.counts, ("sites", "profile")),
    "Whole project": (grant_views.whole_project, ("places", "overlaps")),
    "Schools": (grant_views.schools, ("tallies", "hands")),
    "Before and after": (grant_views.before_and_after, ("start", "end", "before", "after", "rainy")),
}

project = session.project()
analysis = session.analysis()


def worked_out() -> tuple[Grant, list[Block]]:
    grant_worked_out = Grant(project, analysis)
    return grant_worked_out, list(grant_report.answer(grant_worked_out))


grant, answer = cache.kept(session.access().project, "grant", project.revision, worked_out)
parts = {title: part for title, part in PARTS.items() if title != "Schools" or grant.form.kind.has_tallies}

st.title("Caltrans grant")
with st.container():
    if grant.sites or grant.form.tallies:
        grant_views.draw(answer)
        with st.container(horizontal=True):
            for kind, label in (("pdf", "PDF to attach"), ("xlsx", "Excel workbook")):
                downloads.button(
                    label,
                    partial(grant_report.as_bytes, grant, kind, session.attachment("logo")),
                    f"grant-counts.{kind}",
                    type="primary" if kind == "pdf" else "secondary",
                    disabled=bool(grant.faults),
                )
    else:
        st.write(
            "An Active Transportation Program grant must report how many people walk and cycle each day, before and "
            "after the project. Go through the tabs in turn. Everything that you enter is saved."
        )
    for title, part in parts.items():
        if fault := next((fault for field, fault in grant.faults.items() if field.startswith(part[1])), None):
            st.warning(f"Under **{title}**: {plain(fault.splitlines()[0])}")

for tab, (draw, _) in zip(
    st.tabs(list(parts), key="grant-part", on_change="rerun", bind="query-params"), parts.values(), strict=True
):
    if tab.open:
        with tab:
            draw(grant)
st.caption("By Caltrans's Interim Count Methodology Guidance. Check that it has not been replaced.")
st.page_link(
    "pages/effect.py",
    label="To allow for the town's own change too, see Before and after",
    icon=":material/compare_arrows:",
)
