"""The district that the pages show. The choice lives in the URL, as the site and the year do."""

import streamlit as st

from core.analysis import Analysis
from core.summaries import districts

from ..state import cache, selection, session

EVERYWHERE = "All sites"
MOST_OFFERED = 300


def _areas(analysis: Analysis) -> dict[str, tuple[str, str]]:
    """The areas that can be chosen. A column gives none if every site has its own value there, or all have the same."""
    columns = {column: districts.sites_by(analysis, column) for column in districts.columns(analysis)}
    useful = {
        column: groups
        for column, groups in columns.items()
        if 1 < len(groups) <= MOST_OFFERED and max(map(len, groups.values())) > 1
    }
    return {f"{column}: {name}": (column, name) for column, groups in useful.items() for name in groups}


def offered(analysis: Analysis) -> dict[str, tuple[str, str]]:
    return cache.kept(session.access().project, "areas", session.project().revision, lambda: _areas(analysis))


def columns(analysis: Analysis) -> list[str]:
    return list(dict.fromkeys(column for column, _ in offered(analysis).values()))


def chosen(analysis: Analysis) -> Analysis:
    if (area := selection.picked("area", [EVERYWHERE, *offered(analysis)])) == EVERYWHERE:
        return analysis
    key = session.project().revision, area
    return cache.kept(
        session.access().project, "area", key, lambda: districts.within(analysis, *offered(analysis)[area])
    )


def titled(analysis: Analysis, title: str) -> Analysis:
    """Draw the page's title with the menu beside it, and give the sites chosen."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.title(title)
        if areas := offered(analysis):
            st.session_state["area"] = selection.picked("area", [EVERYWHERE, *areas])
            st.selectbox(
                "District or street",
                [EVERYWHERE, *areas],
                key="area",
                on_change=lambda: selection.select("area", st.session_state["area"]),
                width=280,
            )
    return chosen(analysis)
