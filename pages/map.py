import streamlit as st
from streamlit_folium import st_folium

from components import look, pickers, session, site_map, widgets
from components.text import plain
from core.sites import position_of
from core.text import listed

study, area = widgets.estimated_study(), session.project().area
st.title("Map")
mode, year = pickers.mode_and_year(study)
figures = study.figures(mode, year)
placed = figures.dropna(subset="latitude")

picture, side = st.columns([3, 1], gap="large")
with side, st.container(key="beside-map"):
    site = pickers.site(study, pickers.by_name(study, figures["site"]), width="stretch")
    shown = study.shown((site, mode, year))
    if shown.has_figure:
        widgets.headline(shown.range, f"{look.TRIPS[mode]} on an average day")
    st.write(f"{look.source_of(shown)}. Pattern: {shown.case.pattern}.")
    st.page_link("pages/estimate.py", label="The working", icon=":material/calculate:")
    st.page_link("pages/profiles.py", label="When people travel", icon=":material/schedule:")
    verb = "Move" if site in set(placed["site"]) else "Place"
    is_placing = session.can_edit() and st.toggle(f"{verb} this site with a click", key="placing")


def place() -> None:
    if point := st.session_state["placing-map"].get("last_clicked"):
        position = {"latitude": round(point["lat"], 6), "longitude": round((point["lng"] + 180) % 360 - 180, 6)}
        session.save(lambda change: change.edit_sites({site: position}), "Placed.")
        st.session_state["placing"] = False


with picture:
    if is_placing:
        st.info(plain(f"Click where {study.name(site)} is, or type its coordinates under Data, Sites."))
        drawn, layer = site_map.base_map(site_map.bounds_of(placed, area), area), site_map.sites_layer(placed, site)
        st_folium(
            drawn,
            "placing-map",
            560,
            use_container_width=True,
            feature_group_to_add=layer,
            returned_objects=["last_clicked"],
            on_change=place,
        )
    elif len(placed) or area:
        site_map.show(placed, area, site, "map")
    else:
        st.info("None of these sites has coordinates yet, so there is nothing to draw.")
    site_map.legend(placed)

if unplaced := [study.name(own) for own in figures["site"] if position_of(study.sites.get(own, {})) is None]:
    st.subheader("Sites without coordinates")
    st.write(plain(f"{listed(unplaced, 60)}. Choose one and place it, or add a sites table or a map layer."))
with st.expander("Table", type="compact", key="map-table", on_change="rerun") as panel:
    if panel.open:
        widgets.table(figures[["name", "latitude", "longitude", "pattern", "aadt", "low", "high"]], "map", full=figures)
