"""The flow map: streets drawn by volume, under the count sites."""

import itertools
import math
from typing import Any

import folium
import numpy as np
import pandas as pd
import shapely

from core.base import rounded
from core.methods import Range
from core.network import Network, Routed, Snap

from ..format import look
from ..format.escaping import for_map
from . import site_map

# Past this a browser crawls, so the quietest streets are left off.
MOST_SEGMENTS = 40_000
WIDTHS = (0.7, 1.4, 2.6, 4.2, 6.5)
RAMPS = {
    "bicycle": ("#9db9cc", "#6aa5cd", "#3087c0", "#0b62a4", "#08356b"),
    "pedestrian": ("#d3b39c", "#eb9c60", "#e0701c", "#b84a00", "#722a00"),
}
COUNTED = "#f0e442"
NEXT = "#b5528a"
NO_VOLUME = "#7c8591"


def breaks(volumes: pd.Series) -> list[float]:
    """Four round numbers, each about twice the last, with the busiest fiftieth of the streets above them."""
    steps = np.outer(10.0 ** np.arange(9), [1, 2, 5]).ravel()
    top = max(3, int(np.abs(np.log(steps) - np.log1p(np.nan_to_num(volumes.quantile(0.98)))).argmin()))
    return [float(step) for step in steps[top - 3 : top + 1]]


def _lines(shapes: Any, **style: Any) -> folium.GeoJson:
    """The streets as one GeoJSON feature, since thousands of separate ones are slow to draw."""
    merged = shapely.line_merge(shapely.multilinestrings(shapes)).simplify(1e-5, preserve_topology=False)
    geometry = shapely.geometry.mapping(shapely.transform(merged, lambda points: points.round(5)))
    return folium.GeoJson(geometry, style_function=lambda _: style, interactive=False)


def _site(row: dict[Any, Any]) -> folium.CircleMarker:
    counted = look.about(Range(row["aadt"], row["low"], row["high"]))
    what = {"intersection": "entering the junction", "screenline": "past this point"}.get(row["kind"], "and not used")
    return folium.CircleMarker(
        [row["latitude"], row["longitude"]],
        5,
        color=site_map.INK,
        weight=1.5,
        fill_color=COUNTED if row["kind"] else "#ffffff",
        fill_opacity=1,
        dash_array="" if row["kind"] else "2 3",
        tooltip=f"<b>{for_map(row['name'])}</b><br>Counted: {counted} a day {what}",
    )


def _next_site(row: dict[Any, Any]) -> folium.Marker:
    style = f"background:{NEXT};color:white;font:bold 12px/18px sans-serif;text-align:center;border:1px solid white"
    icon = folium.DivIcon(f'<div style="{style}">{row["rank"]}</div>', (20, 20), (10, 10))
    marker = folium.Marker([row["latitude"], row["longitude"]], icon=icon, tooltip="A good place to count next")
    # streamlit-folium writes out only an element's children, and from Folium 1.1 this step is not one.
    marker.add_child(folium.Marker.SetIcon(marker, icon))
    return marker


def flows(
    segments: pd.DataFrame, sites: pd.DataFrame, next_sites: pd.DataFrame, area: dict[str, Any] | None
) -> folium.Map:
    sites = sites.dropna(subset="latitude")
    marks = breaks(segments["aadt"])
    framed = pd.concat([sites[sites["kind"] != ""], next_sites])
    drawn = site_map.base_map(site_map.bounds_of(framed, area), area)
    if len(counted := segments["geometry"][segments["basis"] == "counted"].to_numpy()):
        _lines(counted, color=site_map.INK, weight=WIDTHS[-1] + 6).add_to(drawn)
        _lines(counted, color=COUNTED, weight=WIDTHS[-1] + 4).add_to(drawn)
    shown = segments.dropna(subset="aadt").nlargest(MOST_SEGMENTS, "aadt")
    if len(unknown := segments["geometry"][segments["basis"] == ""].to_numpy()[: MOST_SEGMENTS - len(shown)]):
        _lines(unknown, color=NO_VOLUME, weight=1, dashArray="2 4").add_to(drawn)
    levels = np.searchsorted(marks, shown["aadt"], side="right")
    for level in np.unique(levels):
        colour = RAMPS[segments["mode"].iloc[0]][level]
        _lines(shown["geometry"].to_numpy()[levels == level], color=colour, weight=WIDTHS[level]).add_to(drawn)
    for row in sites.to_dict("records"):
        _site(row).add_to(drawn)
    for row in next_sites.to_dict("records"):
        _next_site(row).add_to(drawn)
    return drawn


def routes(routed: Routed) -> folium.Map:
    """The modelled trips alone, by how they stand to the average street's."""
    network = routed.network
    flows = routed.flows.mean(axis=1)
    rows = np.argsort(-flows)[:MOST_SEGMENTS]
    shapes = shapely.transform(network.shapes[rows], network.streets.degrees)
    levels = np.searchsorted([0.5, 1.5, 3, 6], flows[rows])
    drawn = site_map.base_map(shapely.total_bounds(shapes).reshape(2, 2)[:, ::-1].tolist())
    for level in np.unique(levels):
        _lines(shapes[levels == level], color=RAMPS[network.mode][level], weight=WIDTHS[level]).add_to(drawn)
    return drawn


def snap(network: Network, site: dict[Any, Any], chosen: Snap) -> folium.Map:
    """The streets around one site, with those that its count is taken to be of."""
    position = network.streets.flat([site["longitude"], site["latitude"]])[0]
    corners = network.streets.degrees([position - 80, position + 80])[:, ::-1].tolist()
    drawn = site_map.base_map(None)
    drawn.fit_bounds(corners, max_zoom=18)
    near = np.flatnonzero(shapely.dwithin(network.shapes, shapely.Point(position), 500) & network.has_volume)
    styles = ((near, "#7c8591", 2), (chosen.segments, site_map.INK, 8), (chosen.segments, COUNTED, 4))
    for rows, colour, weight in styles:
        if len(rows):
            shapes = shapely.transform(network.shapes[rows], network.streets.degrees)
            _lines(shapes, color=colour, weight=weight).add_to(drawn)
    _site(site).add_to(drawn)
    return drawn


def legend(segments: pd.DataFrame) -> str:
    def key(style: str, meaning: str) -> str:
        return f'<span><i style="{style}"></i>{meaning}</span>'

    marks = [rounded(mark) for mark in breaks(segments["aadt"])]
    ramp = RAMPS[segments["mode"].iloc[0]]
    spans = [f"under {marks[0]}", *map(" to ".join, itertools.pairwise(marks)), f"{marks[-1]} or more"]
    modelled = [
        key(f"width:24px;height:{math.ceil(width) + 1}px;border-radius:0;background:{colour}", span)
        for span, width, colour in zip(spans, WIDTHS, ramp, strict=True)
    ]
    outlined = f"background:{COUNTED};border:2px solid {site_map.INK}"
    others = [
        key(f"width:13px;height:13px;{outlined}", "Count site"),
        key(f"width:24px;height:8px;border-radius:4px;{outlined}", "Counted segment"),
        key(f"width:14px;height:14px;border-radius:0;background:{NEXT}", "Count here next"),
    ]
    if (segments["basis"] == "").any():
        modelled.append(key(f"width:24px;height:0;border-radius:0;border-top:2px dotted {NO_VOLUME}", "no volume"))
    return (
        f'<div class="legend"><span>Trips a day:</span>{"".join(modelled)}</div>'
        f'<div class="legend">{"".join(others)}</div>'
    )
