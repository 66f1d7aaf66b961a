"""Maps on a page, and what a click on one does."""

from typing import Any

import folium
import pandas as pd
import streamlit as st
from streamlit_folium import st_folium

from ..maps import backdrop, plan_map, site_map
from ..maps.backdrop import Backdrop
from ..state import cache, selection, session


def clicked_site(state: dict[str, Any]) -> str | None:
    name = ((state.get("last_active_drawing") or {}).get("properties") or {}).get("site")
    return bytes.fromhex(name).decode() if name else None


def behind(placed: pd.DataFrame) -> Backdrop:
    held = session.project().attachments.get("streets")
    corners = site_map.bounds_of(placed, None)
    return cache.kept(
        session.access().project,
        "backdrop",
        (held, corners),
        lambda: backdrop.around(placed, held and (held[0], session.attachment("streets"))),
    )


def with_sites(placed: pd.DataFrame, area: dict[str, Any] | None) -> folium.Map:
    digest = pd.util.hash_pandas_object(placed[site_map.MARK_COLUMNS]).to_numpy().tobytes()
    marks = cache.kept(session.access().project, "marks", digest, lambda: site_map.marks(placed))
    drawn = site_map.base_map(site_map.bounds_of(placed, area), area, behind(placed))
    drawn.add_child(site_map.Script(marks))
    return drawn


def sites(
    figures: pd.DataFrame,
    area: dict[str, Any] | None,
    selected: str | None,
    key: str,
    height: int = 560,
) -> None:
    """Draw the map of sites. A click on a site selects it on every page."""

    def choose() -> None:
        if site := clicked_site(st.session_state[key]):
            selection.choose("site", site)

    st_folium(
        with_sites(figures, area),
        key,
        height,
        use_container_width=True,
        feature_group_to_add=site_map.selection_layer(figures, selected),
        returned_objects=["last_active_drawing", "last_object_clicked", "last_object_clicked_count"],
        on_change=choose,
    )


def planned_sites(planned: pd.DataFrame, years: list[int], streets: dict[str, Any] | None, pick: str) -> None:
    """Draw the map of planned sites. A click on a site sets the widget whose key is `pick`."""

    def choose() -> None:
        if site := clicked_site(st.session_state["plan-map"]):
            st.session_state[pick] = site

    st_folium(
        plan_map.base_map(planned, streets),
        "plan-map",
        480,
        use_container_width=True,
        feature_group_to_add=plan_map.sites_layer(planned, years, st.session_state.get(pick)),
        returned_objects=["last_active_drawing"],
        on_change=choose,
    )
    st.html(plan_map.legend(years))
