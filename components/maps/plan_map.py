"""The planned sites on a map, by their year."""

from typing import Any

import folium
import pandas as pd

from ..format.escaping import for_map
from . import site_map

# The size differs too, for those who cannot tell the colours apart.
YEARS = (("#0072b2", 10), ("#e69f00", 7.5), ("#009e73", 5))


def base_map(sites: pd.DataFrame, streets: dict[str, Any] | None) -> folium.Map:
    """The map on which planned sites are drawn. `streets` is a GeoJSON geometry to draw beneath."""
    drawn = site_map.base_map(site_map.bounds_of(sites, None))
    if streets:
        folium.GeoJson(streets, lambda _: {"color": "#7c8591", "weight": 1}, interactive=False).add_to(drawn)
    return drawn


def sites_layer(sites: pd.DataFrame, years: list[int], selected: str | None) -> folium.FeatureGroup:
    layer = folium.FeatureGroup("Sites")
    features = []
    for row in sites.to_dict("records"):
        colour, radius = YEARS[years.index(row["year"])]
        weight = 5 if row["site"] == selected else 1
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
    return layer


def legend(years: list[int]) -> str:
    keys = (
        f'<span><i style="width:{2 * radius}px;height:{2 * radius}px;background:{colour}"></i>{year}</span>'
        for year, (colour, radius) in zip(years, YEARS, strict=True)
    )
    return f'<div class="legend">{"".join(keys)}</div>'
