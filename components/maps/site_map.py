"""The map of sites. Leaflet is served from the installed package, so only the tiles need the internet."""

import base64
import json
import math
from collections.abc import Iterable, Sequence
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
INK = "#1c2430"
HERE = Path(__file__).parent
MOST_NAMED = 40
LABEL = '<span data-reach="{reach:.0f}" style="visibility:hidden">{text}</span>'
NAMING = """((labels, kind) => labels.forEach(([at, html]) => {
    const icon = L.divIcon({ html, iconSize: [0, 0], className: "name " + kind });
    L.marker(at, { icon, interactive: false, keyboard: false }).addTo(map);
}))"""
# The map is in a frame of its own, so it asks the dashboard around it for the theme.
ARRANGE = """arrange(map);
map.getContainer().classList.toggle(
    "dark", getComputedStyle(parent.document.querySelector(".stApp") ?? document.body).colorScheme === "dark");"""


class Script(folium.MacroElement):
    """JavaScript in which `map` is its map or layer. Folium's own elements are too slow to make by the hundred."""

    _template = Template(
        "{% macro script(this, _) %}((map) => { {{ this.code }} })({{ this._parent.get_name() }});{% endmacro %}"
    )

    def __init__(self, code: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.code = code

    def render(self, **_: Any) -> None:  # type: ignore[override]
        """streamlit-folium reads the template itself, and this would compile its result as another."""


@cache
def _source(name: str) -> str:
    return (HERE / name).read_text(encoding="utf-8")


def _names(names: Iterable[tuple[str, Sequence[float], float]], kind: str = "") -> str:
    """Code that writes each text near its position, clear of a circle of that many pixels."""
    labels = [
        (list(map(float, position)), LABEL.format(reach=reach, text=for_map(look.shortened(text, 30))))
        for text, position, reach in names
    ]
    return f";{NAMING}({json.dumps(labels)}, {json.dumps(kind)});"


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
        folium.Element(f"<style>{_source('map.css')}</style>")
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
    towns = _names(((town.name, town.position, 2) for town in (behind.towns if behind else ())), "town")
    drawn.add_child(Script(towns + _source("arrange.js") + ARRANGE))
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
    """The radius of a site's circle. Area follows volume, above a size that can still be clicked."""
    full = 24 if sites < 60 else 12
    return max(full / 5, full * math.sqrt(volume / largest)) if volume > 0 else full / 5


def marks(sites: pd.DataFrame) -> str:
    """A `Script` that draws every site, from the MARK_COLUMNS. Small ones are drawn on top, and large ones named."""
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
    rows = sites.sort_values("aadt", ascending=False)[MARK_COLUMNS].to_dict("records")
    radii = [round(radius_of(row["aadt"], largest, len(sites)), 1) for row in rows]
    # Thousands of these travel to the browser, so each holds little.
    drawn = [
        (
            row["site"].encode().hex(),
            (round(row["longitude"], 5), round(row["latitude"], 5)),
            radius,
            row["pattern"],
            for_map(row["name"]),
            look.about(Range(row["aadt"], row["low"], row["high"])),
        )
        for row, radius in zip(rows, radii, strict=True)
    ]
    named = zip(rows[:MOST_NAMED], radii, strict=False)
    return (
        _source("marks.js")
        + f"drawMarks(map, {json.dumps({'styles': styles, 'sites': drawn})});"
        + _names((row["name"], (row["latitude"], row["longitude"]), radius + 3) for row, radius in named)
    )


def selection_layer(sites: pd.DataFrame, selected: str | None) -> folium.FeatureGroup:
    """A ring and a name, which change without the map being drawn again."""
    layer = folium.FeatureGroup("Selected")
    for row in sites[sites["site"] == selected].to_dict("records"):
        position = [row["latitude"], row["longitude"]]
        radius = radius_of(row["aadt"], sites["aadt"].max(), len(sites))
        ring = look.MODE_COLOURS["combined"]
        folium.CircleMarker(position, radius + 6, color=ring, weight=4, fill=False, interactive=False).add_to(layer)
        layer.add_child(Script(_names([(row["name"], position, radius + 9)], "chosen")))
    return layer


def legend(sites: pd.DataFrame) -> str:
    def dot(size: float, fill: str, outline: str) -> str:
        return f'<i style="width:{size:.0f}px;height:{size:.0f}px;background:{fill};border:{outline}"></i>'

    keys = [
        f"<span>{dot(18, look.PATTERN_COLOURS[name], f'{min(weight, 2)}px {line} currentColor')}{wording(name)}</span>"
        for name, (weight, _, line) in OUTLINES.items()
        if sites["pattern"].eq(name).any()
    ]
    if (largest := sites["aadt"].max()) > 0:
        for volume in (float(f"{largest * part:.1g}") for part in (0.1, 0.5)):
            keys.append(
                f"<span>{dot(2 * radius_of(volume, largest, len(sites)), 'none', '1px solid')}{rounded(volume)} a "
                "day</span>"
            )
    return f'<div class="legend">{"".join(keys)}</div>'
