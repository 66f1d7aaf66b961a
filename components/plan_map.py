"""The planned sites on a map, by their year."""

from typing import Any

import folium
import pandas as pd
import streamlit as st
from streamlit_folium import st_folium

from . import site_map
from .text import for_map

# The size differs too, for those who cannot tell the colours apart.
YEARS = (("#0072b2", 10), ("#e69f00", 7.5), ("#009e73", 5))


def show(sites: pd.DataFrame, years: list[int], streets: dict[str, Any] | None, pick: str) -> None:
    """`streets` is a GeoJSON geometry to draw beneath. A click on a site sets the widget whose key is `pick`."""
    drawn, layer, features = site_map.base_map(site_map.bounds_of(sites, None)), folium.FeatureGroup("Sites"), []
    if streets:
        folium.GeoJson(streets, lambda _: {"color": "#7c8591", "weight": 1}, interactive=False).add_to(drawn)
    for row in sites.to_dict("records"):
        colour, radius = YEARS[years.index(row["year"])]
        weight = 5 if row["site"] == st.session_state.get(pick) else 1
        style = {"radius": radius, "fillColor": colour, "fillOpacity": 0.9, "color": site_map.INK, "weight": weight}
        label = f"<b>{for_map(row['name'])}</b><br>{row['year']}, {for_map(row['stratum'])}, {row['source']}"
        features.append(
            {
                "type": "Feature",
                "geometry": {"type": "Point", "coordinates": [row["longitude"], row["latitude"]]},
                "properties": {"site": row["site"].encode().hex(), "label": label, "style": style},
            }
        )
    dress = folium.JsCode("(site, marker) => marker.setStyle(site.properties.style).bindTooltip(site.properties.label)")
    folium.GeoJson(
        {"type": "FeatureCollection", "features": features}, marker=folium.CircleMarker(fill=True), onEachFeature=dress
    ).add_to(layer)

    def choose() -> None:
        if site := site_map.clicked_site(st.session_state["plan-map"]):
            st.session_state[pick] = site

    st_folium(
        drawn,
        "plan-map",
        480,
        use_container_width=True,
        feature_group_to_add=layer,
        returned_objects=["last_active_drawing"],
        on_change=choose,
    )
    keys = (
        f'<span><i style="width:{2 * radius}px;height:{2 * radius}px;background:{colour}"></i>{year}</span>'
        for year, (colour, radius) in zip(years, YEARS, strict=True)
    )
    st.html(f'<div class="legend">{"".join(keys)}</div>')
