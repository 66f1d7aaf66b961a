import streamlit as st
from streamlit_folium import st_folium

from components.format import look
from components.format.escaping import plain
from components.maps import site_map
from components.state import saving, session
from components.views import area_picker, map_view, pickers, widgets
from core.base import listed, position_of

analysis = area_picker.titled(widgets.estimated_analysis(), "Map")
area = session.project().area
mode, year = pickers.mode_and_year(analysis)
figures = analysis.estimates.table(mode, year)
placed = figures.dropna(subset="latitude")

picture, side = st.columns([3, 1], gap="large")
with side, st.container(key="beside-map"):
    site = pickers.site(analysis, pickers.by_name(analysis, figures["site"].tolist()), width="stretch")
    shown = analysis.estimates.shown((site, mode, year))
    if shown.has_figure:
        widgets.headline(shown.range, f"{look.TRIPS[mode]} on an average day")
    st.write(f"{look.source_of(shown)}. Pattern: {shown.site_year.pattern}.")
    st.page_link("pages/estimate.py", label="The working", icon=":material/calculate:")
    st.page_link("pages/profiles.py", label="When people travel", icon=":material/schedule:")
    verb = "Move" if site in set(placed["site"]) else "Place"
    is_placing = session.can_edit() and st.toggle(f"{verb} this site with a click", key="placing")


def place() -> None:
    if point := st.session_state["placing-map"].get("last_clicked"):
        position = {"latitude": round(point["lat"], 6), "longitude": round((point["lng"] + 180) % 360 - 180, 6)}
        saving.save(lambda change: change.edit_sites({site: position}), "Placed.")
        st.session_state["placing"] = False


with picture:
    if is_placing:
        st.info(plain(f"Click where {analysis.sites.name(site)} is, or type its coordinates on Sites."))
        st_folium(
            map_view.with_sites(placed, area),
            "placing-map",
            560,
            use_container_width=True,
            feature_group_to_add=site_map.selection_layer(placed, site),
            returned_objects=["last_clicked"],
            on_change=place,
        )
    elif len(placed) or area:
        map_view.sites(placed, area, site, "map")
    else:
        st.info("None of these sites has coordinates yet, so there is nothing to draw.")
    st.html(site_map.legend(placed))

if unplaced := [
    analysis.sites.name(site_id)
    for site_id in figures.loc[figures["latitude"].isna(), "site"]
    if position_of(analysis.sites.details.get(site_id, {})) is None
]:
    st.subheader("Sites without coordinates")
    st.write(plain(f"{listed(unplaced, 60)}. Choose one and place it, or add a sites table or a map layer."))
with st.expander("Table", type="compact", key="map-table", on_change="rerun") as panel:
    if panel.open:
        widgets.table(figures[["name", "latitude", "longitude", "pattern", "aadt", "low", "high"]], "map", full=figures)
