"""Streets from an OpenStreetMap extract, or from an agency's own layer of lines."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base import InputError, listed, naming, note, plural, quoted, returning_notes
from ...readers import cell_text, geodata, limits, unpack
from . import osm
from .ways import TAGS, Ways

# The attributes that stand for a tag, in lower case and without punctuation.
ATTRIBUTES = {
    "highway": ("highway", "roadclass", "fclass", "class", "funcclass", "functionalclass", "roadtype", "type"),
    "name": ("name", "street", "streetname", "fullname", "stname"),
    "cycleway": ("cycleway", "bikeway", "bikelane", "bikefacility"),
}
HIGHWAYS = r"(motorway|trunk|primary|secondary|tertiary)(_link)?|residential|unclassified|living_street|service|road|"
HIGHWAYS += r"track|cycleway|path|footway|pedestrian|bridleway|steps|construction|proposed"
# An agency's words, by the OpenStreetMap value that they stand for. The first that matches is taken.
CLASS_WORDS = {
    "motorway": "freeway|interstate|motorway",
    "unclassified": r"\b(non|not)\W*(an )?arterial|^local",
    "tertiary": "collector|tertiary",
    "secondary": "minor arterial|secondary",
    "primary": "arterial|expressway|highway|primary",
    "footway": "sidewalk|walkway|footpath|stair",
    "path": "path|trail|greenway|cycle",
    "service": "alley|driveway|service|^track",
    "residential": "local|residential|street",
}
BIKEWAY_WORDS = {
    "no": r"^(|no|none|n|false|0)$|^no |planned|proposed",
    "track": r"track|(?<!un)(?<!not )(?<!non-)(protected|separated)|path|trail",
    "shared_lane": "shar|boulevard|greenway|route",
    "lane": r"lane|buffer|^(yes|y|true|1)$",
}
ONE_WAY_WORDS = {
    "yes": r"^(yes|y|true|1|ft)$",
    "-1": r"^(-1|reverse|tf)$",
    "no": r"^(no|n|false|0|b|both|reversible|alternating)$",
}


def read_streets(name: str, content: bytes) -> Ways:
    """The lines and tags of an OpenStreetMap extract or a line layer."""
    with naming(name):
        if content.startswith(unpack.GZIP):
            content = next(unpack.members(name, content), ("", b""))[1]
        limits.refuse_large_area(len(content), limits.STREET_BYTES, "bytes")
        if osm.format_of(content):
            return osm.read_osm(content)
        if geodata.is_geodata(content) or geodata.zips_layers(content):
            ways, notes = _from_layers(content)
            return replace(ways, notes=notes)
        raise InputError(
            "It is not a file of streets. Give an OpenStreetMap extract (.osm.pbf or .osm), or lines as GeoJSON, "
            "a GeoPackage or a zipped shapefile."
        )


@returning_notes
def _from_layers(content: bytes) -> Ways:
    layers = [
        layer[layer.geom_type.fillna("").str.endswith("LineString") & ~layer.is_empty].explode(ignore_index=True)
        for layer in geodata.read_layers(content)
    ]
    layers = [layer for layer in layers if len(layer)]
    if not layers:
        raise InputError("It has no lines. Give a layer of street centre lines.")
    limits.refuse_large_area(sum(map(len, layers)), limits.STREET_LINES, "streets")
    points, line = shapely.get_coordinates(np.concatenate([layer.geometry for layer in layers]), return_index=True)
    if not np.isfinite(points).all():
        raise InputError("Some of its coordinates are not numbers. Repair the layer's geometry, and save it again.")
    return Ways(pd.concat([_tags(layer) for layer in layers], ignore_index=True), points, line)


def _letters(name: object) -> str:
    return re.sub("[^a-z]", "", str(name).lower())


def _tags(layer: Any) -> pd.DataFrame:
    columns = {_letters(column): column for column in layer.columns}
    tags = pd.DataFrame("", range(len(layer)), list(TAGS), dtype="str")
    headings_by_tag = {}
    for tag in TAGS:
        if names := [columns[name] for name in ATTRIBUTES.get(tag, [_letters(tag)]) if name in columns]:
            headings_by_tag[tag] = names[0]
            texts = layer[names[0]].astype(object).map(cell_text).astype("str").str.strip()
            tags[tag] = texts if tag == "name" else texts.str.lower()
    # Drawings and merged layers use this name for where a line came from, not for its level.
    if not tags["layer"].str.fullmatch(r"(-?\d)?").all():
        tags["layer"] = ""
        del headings_by_tag["layer"]
    is_osm = tags["highway"].str.fullmatch(HIGHWAYS)
    if "highway" in headings_by_tag:
        tags.loc[~is_osm, "highway"] = _translated(tags["highway"][~is_osm], CLASS_WORDS, "road", "of unknown class")
    else:
        tags["highway"] = "road"
        note('No attribute gives the class of road, so it is unknown. Call one "road_class".')
    is_contraflow = tags["cycleway"].str.startswith("opposite")
    tags.loc[~is_contraflow, "cycleway"] = _translated(
        tags["cycleway"][~is_contraflow], BIKEWAY_WORDS, "no", "without a bikeway"
    )
    for tag in ("oneway", "oneway:bicycle"):
        is_given = tags[tag] != ""  # a blank leaves it to the other tags
        tags.loc[is_given, tag] = _translated(tags[tag][is_given], ONE_WAY_WORDS, "no", "two-way")
    if headings_by_tag:
        note(f"Attributes used: {listed(map(quoted, headings_by_tag.values()), 12)}.")
    return tags


def _translated(texts: pd.Series, words: dict[str, str], otherwise: str, meaning: str) -> pd.Series:
    known = {
        text: next((value for value, pattern in words.items() if re.search(pattern, text)), None)
        for text in texts.unique()
    }
    if unknown := [text for text, value in known.items() if value is None]:
        lines = plural(int(texts.isin(unknown).sum()), "line")
        note(f"Not understood: {listed(map(quoted, unknown))}. Taken as {meaning}: {lines}.")
    return texts.map({text: value or otherwise for text, value in known.items()}).astype("str")
