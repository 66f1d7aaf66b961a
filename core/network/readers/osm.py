"""Streets, buildings and places from an OpenStreetMap extract, in PBF or XML."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import osmium
import pandas as pd

from ...base import InputError, plural
from ...readers import limits
from .ways import TAGS, Ways

PLACE_KEYS = ("amenity", "shop", "office", "leisure", "tourism")
# Tagged like places, but nobody makes a trip to them.
FURNITURE = {
    *("parking", "parking_space", "parking_entrance", "bicycle_parking", "motorcycle_parking", "bicycle_rental"),
    *("bench", "waste_basket", "waste_disposal", "recycling", "post_box", "telephone", "vending_machine", "shelter"),
    *("drinking_water", "fountain", "picnic_table", "information", "artwork", "swimming_pool", "garden", "no"),
}
DAMAGED = "It is damaged or cut short, and cannot be read as OpenStreetMap data. Download the extract again."
Position = tuple[float, float]


def format_of(content: bytes) -> str | None:
    """The format "pbf" or "osm", by the content of an extract, and None for any other file."""
    if content[4:15] == b"\n\tOSMHeader":
        return "pbf"
    is_xml = content[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
    return "osm" if is_xml and b"<osm" in content[:2000] else None


def read_osm(content: bytes) -> Ways:
    """The streets, buildings and places of an extract."""
    if format_of(content) == "pbf":
        limits.refuse_large_area(len(content), limits.PBF_BYTES, "bytes for a PBF extract")
    try:
        return _read(osmium.io.FileBuffer(content, format_of(content) or ""))
    except InputError:
        raise
    except (RuntimeError, ValueError, osmium.InvalidLocationError):
        raise InputError(DAMAGED) from None


def _tagged(file: Any, kind: Any, *keys: str) -> Any:
    return osmium.FileProcessor(file, kind).with_filter(osmium.filter.KeyFilter(*keys))


def _locator(file: Any) -> Callable[[int], Position | None]:
    """A function that gives a node's position. Nodes have their own pass, since some files put them after the ways."""
    stored = osmium.index.create_map("flex_mem")
    handler = osmium.NodeLocationsForWays(stored)
    handler.ignore_errors()
    for kind in (osmium.osm.NODE, osmium.osm.WAY):  # the first way makes it sort the nodes
        with osmium.io.Reader(file, kind) as reader:
            osmium.apply(reader, handler)
    drawn: list[dict[int, Any]] = []

    def locate(node: int) -> Position | None:
        if node < 0 and not drawn:  # an editor's unsaved nodes, which the index does not take
            nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
            drawn.append({node.id: node.location for node in nodes if node.id < 0})
        try:
            position = drawn[0][node] if node < 0 else stored.get(node)
        except KeyError:
            return None
        return (position.lon, position.lat) if position.valid() else None

    return locate


def _is_place(tags: Any) -> bool:
    return any(tags.get(key, "no") not in FURNITURE for key in PLACE_KEYS)


def _streets(file: Any) -> list[tuple[dict[str, str], list[int]]]:
    signed = {
        member.ref
        for route in _tagged(file, osmium.osm.RELATION, "route")
        if route.tags["route"] == "bicycle" and route.tags.get("state") != "proposed"
        for member in route.members
        if member.type == "w"
    }
    streets = {}
    for way in _tagged(file, osmium.osm.WAY, "highway"):
        tags = _read_tags(way) | ({"lcn": "yes"} if way.id in signed else {})
        streets[way.id] = tags, [node.ref for node in way.nodes]
        limits.refuse_large_area(len(streets), limits.STREET_LINES, "streets")
    return [*streets.values(), *_square_outlines(file)]


def _read_tags(item: Any) -> dict[str, str]:
    return {tag.k: tag.v for tag in item.tags if tag.k in TAGS}


def _square_outlines(file: Any) -> list[tuple[dict[str, str], list[int]]]:
    """The tags and nodes of the ways around each square with holes, which have no tags of their own."""
    outlines = {
        member.ref: _read_tags(square) | {"area": "yes"}
        for square in _tagged(file, osmium.osm.RELATION, "highway")
        if square.tags.get("type") == "multipolygon"
        for member in square.members
        if member.type == "w"
    }
    ways: Any = osmium.FileProcessor(file, osmium.osm.WAY) if outlines else []
    return [(outlines[way.id], [node.ref for node in way.nodes]) for way in ways if way.id in outlines]


def _read(file: Any) -> Ways:
    streets = _streets(file)
    locate = _locator(file)
    rows: list[dict[str, str]] = []
    vertices: list[tuple[int, int, float, float]] = []
    broken = 0
    for tags, nodes in streets:
        located = [(node, locate(node)) for node in nodes]
        broken += any(position is None for _, position in located)
        # A straight line across the gap would be a street that is not there.
        for _, run in itertools.groupby(located, lambda point: point[1] is None):
            if len(known := [(len(rows), node, *position) for node, position in run if position]) > 1:
                vertices += known
                rows.append(tags)
    if not rows:
        raise InputError("It has no streets with their nodes. Give an extract that holds highways and their nodes.")
    buildings, places = [], []
    for feature in _tagged(file, osmium.osm.NODE | osmium.osm.WAY, "building", *PLACE_KEYS):
        nodes = [feature.id] if feature.is_node() else [node.ref for node in itertools.islice(feature.nodes, 1)]
        position = locate(nodes[0]) if nodes else None
        if position is None:
            continue
        if feature.tags.get("building", "no") != "no":
            buildings.append((*position, 1.0))
        if _is_place(feature.tags):
            places.append((*position, 1.0))
    table = pd.DataFrame(vertices, columns=["line", "node", "longitude", "latitude"])
    return Ways(
        pd.DataFrame(rows, columns=list(TAGS), dtype="str").fillna(""),
        table[["longitude", "latitude"]].to_numpy(float),
        table["line"].to_numpy(np.int64),
        table["node"].to_numpy(np.int64),
        np.array(buildings).reshape(-1, 3),
        np.array(places).reshape(-1, 3),
        [f"Nodes are missing from {plural(broken, 'way')}; only the parts that are there are used."] if broken else [],
    )
