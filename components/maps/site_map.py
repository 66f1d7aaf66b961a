"""The map of sites. Leaflet is served from the installed package, so only the tiles need the internet."""

import base64
import json
import math
from functools import cache
from pathlib import Path
from typing import Any

import folium
import pandas as pd
from folium.map import CustomPane
from folium.template import Template
from xstatic.pkg import leaflet

from core.base import rounded, wording
from core.methods import Range

from ..format import look
from ..format.escaping import for_map
from . import backdrop
from .backdrop import Backdrop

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
HERE = Path(__file__).parent
MOST_NAMED = 40
# The map is in a frame of its own, so it asks the dashboard around it for the theme.
ARRANGE = """{% macro script(this, _) %}
{{ this.script }}
arrange({{ this._parent.get_name() }});
{{ this._parent.get_name() }}.getContainer().classList.toggle(
    "dark", getComputedStyle(parent.document.querySelector(".stApp") ?? document.body).colorScheme === "dark");
{% endmacro %}"""


class Arranging(folium.MacroElement):
    _template = Template(ARRANGE)
    script = (HERE / "arrange.js").read_text(encoding="utf-8")


def html_marker(position: list[float], icon: folium.DivIcon, **options: Any) -> folium.Marker:
    """streamlit-folium writes out only an element's children, and Folium 1.1 no longer makes this step one."""
    marker = folium.Marker(position, icon=icon, **options)
    marker.add_child(folium.Marker.SetIcon(marker, icon))
    return marker


def _name(text: str, position: list[float], reach: float, kind: str = "") -> folium.Marker:
    label = f'<span data-reach="{reach:.0f}" style="visibility:hidden">{for_map(look.shortened(text, 30))}</span>'
    return html_marker(
        position, folium.DivIcon(label, (0, 0), class_name=f"name {kind}"), interactive=False, keyboard=False
    )


@cache
def _inline(name: str, kind: str) -> str:
    return f"data:{kind};base64,{base64.b64encode((Path(leaflet.BASE_DIR) / name).read_bytes()).decode()}"


def base_map(
    bounds: list[list[float]] | None, area: dict[str, Any] | None = None, behind: Backdrop | None = None
) -> folium.Map:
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
    drawn.get_root().header.add_child(  # type: ignore[attr-defined]
        folium.Element(f"<style>{(HERE / 'map.css').read_text(encoding='utf-8')}</style>")
    )
    address, credit = backdrop.tiles()
    if address:
        folium.TileLayer(address, attr=for_map(credit), opacity=0.6, max_zoom=19, referrer_policy="origin").add_to(
            drawn
        )
    if behind and behind.streets:
        CustomPane("backdrop", 350, False).add_to(drawn)
        lines = {"type": "MultiLineString", "coordinates": [street[:, ::-1].tolist() for street in behind.streets]}
        style = {"color": look.ASSUMED, "weight": 1, "opacity": 0.6}
        folium.GeoJson(
            lines, style_function=lambda _: style, interactive=False, pane="backdrop", attribution=behind.credit
        ).add_to(drawn)
    for town in behind.towns if behind else ():
        _name(town.name, list(town.position), 2, "town").add_to(drawn)
    Arranging().add_to(drawn)  # type: ignore[no-untyped-call]
    if area:
        folium.GeoJson(
            area, style_function=lambda _: {"color": look.ASSUMED, "weight": 2, "fill": False}, interactive=False
        ).add_to(drawn)
    if bounds:
        drawn.fit_bounds(bounds, (75, 35), (35, 45), max_zoom=17)  # clear of the zoom buttons and the scale
    return drawn


def bounds_of(sites: pd.DataFrame, area: dict[str, Any] | None) -> list[list[float]] | None:
    if len(sites):
        corners = sites[["latitude", "longitude"]]
        return [corners.min().to_list(), corners.max().to_list()]
    return [[float(value or 0) for value in corner] for corner in folium.GeoJson(area).get_bounds()] if area else None


def radius_of(volume: float, largest: float, sites: int) -> float:
    """Area follows volume, above a size that can still be clicked."""
    full = 24 if sites < 60 else 12
    return max(full / 5, full * math.sqrt(volume / largest)) if volume > 0 else full / 5


def sites_layer(sites: pd.DataFrame, selected: str | None = None) -> folium.FeatureGroup:
    """`sites` has site, name, latitude, longitude, pattern, aadt, low and high. Small ones are drawn on top."""
    largest = sites["aadt"].max()
    styles = {
        pattern: {
            "fillColor": look.PATTERN_COLOURS[pattern],
            "fillOpacity": 0.8,
            "color": INK,
            "weight": weight * (0.7 if len(sites) < 60 else 0.3),
            "dashArray": dashes,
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
                    round(radius_of(row["aadt"], largest, len(sites)), 1),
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
        radius = radius_of(row["aadt"], largest, len(sites)) + 6
        folium.CircleMarker(
            [row["latitude"], row["longitude"]],
            radius,
            color=look.MODE_COLOURS["combined"],
            weight=4,
            fill=False,
            interactive=False,
        ).add_to(layer)
    for row in (
        sites.assign(is_other=sites["site"] != selected)
        .sort_values(["is_other", "aadt"], ascending=[True, False])
        .head(MOST_NAMED)
        .to_dict("records")
    ):
        _name(row["name"], [row["latitude"], row["longitude"]], radius_of(row["aadt"], largest, len(sites)) + 3).add_to(
            layer
        )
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
                f"<span>{dot(2 * radius_of(volume, largest, len(sites)), 'none', '1px solid')}{rounded(volume)} a "
                "day</span>"
            )
    return f'<div class="legend">{"".join(keys)}</div>'
