"""The map of sites. Leaflet is served from the installed package, so only the tiles need the internet."""

import base64
import json
import math
from functools import cache
from pathlib import Path
from typing import Any

import folium
import numpy as np
import pandas as pd
from xstatic.pkg import leaflet

from core.base import rounded, wording
from core.methods import Range

from ..format import look
from ..format.escaping import for_map

# The outline differs too, for those who cannot tell the colours apart.
OUTLINES = {
    "commute": (3, "", "solid"),
    "mixed": (1, "", "solid"),
    "non-commute": (3, "5 4", "dashed"),
    "unknown": (2, "1 4", "dotted"),
}
MARK_COLUMNS = ["site", "name", "latitude", "longitude", "pattern", "aadt", "low", "high"]
DRESS = """(site, marker) => {
    const [radius, pattern, name, volume] = site.properties.mark;
    marker.setStyle(STYLES[pattern]).setRadius(radius);
    marker.bindTooltip("<b>" + name + "</b><br>" + volume + " a day<br>Pattern: " + pattern);
}"""
INK = "#1c2430"
MAP_STYLE = """<style>
.leaflet-container { background: #eceff1 !important; }
.leaflet-control { font-size: 12px; }
.name span { position: absolute; transform: translateY(-50%); white-space: nowrap; font-weight: 600; color: #1c2430;
  text-shadow: 0 0 3px #fff, 0 0 3px #fff, 0 0 3px #fff; }
</style>"""


@cache
def _inline(name: str, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode((Path(leaflet.BASE_DIR) / name).read_bytes()).decode()}"


def base_map(bounds: list[list[float]] | None, area: dict[str, Any] | None = None) -> folium.Map:
    drawn = folium.Map(
        [30, -30],
        zoom_start=2,
        prefer_canvas=True,
        tiles=None,
        control_scale=True,
        zoom_snap=0.25,
        scroll_wheel_zoom=False,
    )
    drawn.default_js = [("leaflet", _inline("leaflet.js", "text/javascript"))]
    drawn.default_css = [("leaflet_css", _inline("leaflet.css", "text/css"))]
    drawn.get_root().header.add_child(folium.Element(MAP_STYLE))  # type: ignore[attr-defined]
    folium.TileLayer("OpenStreetMap", opacity=0.6, referrer_policy="origin").add_to(drawn)
    if area:
        folium.GeoJson(
            area, style_function=lambda _: {"color": INK, "weight": 2, "fill": False}, interactive=False
        ).add_to(drawn)
    if bounds:
        drawn.fit_bounds(bounds, padding=(70, 35), max_zoom=17)
    return drawn


def bounds_of(sites: pd.DataFrame, area: dict[str, Any] | None) -> list[list[float]] | None:
    if len(sites):
        corners = sites[["latitude", "longitude"]]
        return [corners.min().to_list(), corners.max().to_list()]
    return [[float(value or 0) for value in corner] for corner in folium.GeoJson(area).get_bounds()] if area else None


def _radius(volume: float, largest: float, sites: int) -> float:
    """Area follows volume, above a size that can still be clicked."""
    full = 24 if sites < 60 else 12
    return max(full / 5, full * math.sqrt(volume / largest)) if volume > 0 else full / 5


def _named(sites: pd.DataFrame) -> list[tuple[dict[Any, Any], int]]:
    """The busiest sites whose names have room, each with the side to write on. Offline they are the only landmarks."""
    squash = math.cos(math.radians(sites["latitude"].mean())) if len(sites) else 1
    extent = max(np.ptp(sites["latitude"]), np.ptp(sites["longitude"]) * squash / 1.5) if len(sites) else 0
    named: list[tuple[dict[Any, Any], int]] = []
    for row in sites.sort_values("aadt", ascending=False).head(40).to_dict("records"):
        beside = sites["longitude"][(sites["latitude"] - row["latitude"]).abs() < 0.035 * extent]
        side = 1 if (beside > row["longitude"]).sum() <= (beside < row["longitude"]).sum() else -1
        if all(side != its or abs(row["latitude"] - other["latitude"]) > 0.07 * extent for other, its in named):
            named.append((row, side))
    return named[:8]


def sites_layer(
    sites: pd.DataFrame, selected: str | None = None, one_colour: str = "", type_size: int = 13
) -> folium.FeatureGroup:
    """`sites` has site, name, latitude, longitude, pattern, aadt, low and high. Small ones are drawn on top."""
    largest = sites["aadt"].max()
    styles = {
        pattern: {
            "fillColor": one_colour or look.PATTERN_COLOURS[pattern],
            "fillOpacity": 0.8,
            "color": INK,
            "weight": (1 if one_colour else weight) * (0.7 if len(sites) < 60 else 0.3),
            "dashArray": "" if one_colour else dashes,
        }
        for pattern, (weight, dashes, _) in OUTLINES.items()
    }
    # Thousands of these travel to the browser, so each holds little.
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [round(row["longitude"], 5), round(row["latitude"], 5)]},
            "properties": {
                "site": row["site"].encode().hex(),
                "mark": [
                    round(_radius(row["aadt"], largest, len(sites)), 1),
                    row["pattern"],
                    for_map(row["name"]),
                    look.about(Range(row["aadt"], row["low"], row["high"])),
                ],
            },
        }
        for row in sites.sort_values("aadt", ascending=False)[MARK_COLUMNS].to_dict("records")
    ]
    layer = folium.FeatureGroup("Sites")
    for row in sites[sites["site"] == selected].to_dict("records"):
        radius = _radius(row["aadt"], largest, len(sites)) + 6
        folium.CircleMarker(
            [row["latitude"], row["longitude"]],
            radius,
            color=look.MODE_COLOURS["combined"],
            weight=4,
            fill=False,
            interactive=False,
        ).add_to(layer)
    for row, side in _named(sites):
        reach = _radius(row["aadt"], largest, len(sites)) + 4
        place = f"{'left' if side > 0 else 'right'}:{reach:.0f}px;font-size:{type_size}px"
        name = folium.DivIcon(
            f'<span style="{place}">{for_map(look.shortened(row["name"], 30))}</span>', (0, 0), class_name="name"
        )
        folium.Marker([row["latitude"], row["longitude"]], icon=name, interactive=False, keyboard=False).add_to(layer)
    if features:
        # Given as a Leaflet option, since Folium's own on_each_feature is written out without a semicolon.
        dress = folium.JsCode(DRESS.replace("STYLES", json.dumps(styles, indent=1)))
        folium.GeoJson(
            {"type": "FeatureCollection", "features": features},
            marker=folium.CircleMarker(fill=True),
            onEachFeature=dress,
        ).add_to(layer)
    return layer


def legend(sites: pd.DataFrame) -> str:
    def dot(size: float, fill: str, outline: str) -> str:
        return f'<i style="width:{size:.0f}px;height:{size:.0f}px;background:{fill};border:{outline}"></i>'

    keys = [
        f"<span>{dot(18, look.PATTERN_COLOURS[name], f'{min(weight, 2)}px {line} currentColor')}{wording(name)}</span>"
        for name, (weight, _, line) in OUTLINES.items()
        if name in set(sites["pattern"])
    ]
    if (largest := sites["aadt"].max()) > 0:
        for volume in (float(f"{largest * part:.1g}") for part in (0.1, 0.5)):
            keys.append(
                f"<span>{dot(2 * _radius(volume, largest, len(sites)), 'none', '1px solid')}{rounded(volume)} a "
                "day</span>"
            )
    return f'<div class="legend">{"".join(keys)}</div>'
