"""The places to draw sites from: a list, or a street layer."""

import hashlib

import pandas as pd

from ..base import InputError, entries, naming, quoted
from ..network import build, read_streets
from ..project import STRATA
from ..readers import parse_fields, read_rows
from .blocks import Blocks
from .frame import Frame, stratum_named

COLUMNS = {
    "stratum": ("stratum", "strata", "class", "type"),
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long", "lng"),
    "site": ("site", "name", "place", "location", "segment", "street"),
    "street": ("street",),
    "road_class": ("class",),
}


def described(name: str, digest: str) -> str:
    return f"{name} (SHA-256 {digest[:12]})"


def read_list(name: str, content: bytes) -> Frame:
    """A row for each place: site and stratum, and latitude, longitude, street and road_class if known."""
    places: dict[str, dict[str, object]] = {}
    with naming(name):
        for number, row in read_rows(content, dict(COLUMNS), ["site", "stratum"]).items():
            with naming(f"Row {number}"):
                if (site := entries.filled(row["site"], "The site")) in places:
                    raise InputError(f"{quoted(site)} is listed twice. Give each place its own name.")
                position = parse_fields({axis: row[axis] for axis in ("latitude", "longitude") if row.get(axis)})
                stratum = stratum_named(entries.filled(row["stratum"], "The stratum"))
                places[site] = {"key": site, "street": row.get("street") or site, "stratum": stratum, **position}
                places[site]["road_class"] = row.get("road_class") or (stratum if stratum in STRATA else None)
        if not places:
            raise InputError("It lists no places. Give a row for each.")
    return Frame(described(name, hashlib.sha256(content).hexdigest()), pd.DataFrame(list(places.values())))


def read_blocks(name: str, content: bytes) -> Blocks:

    ways = read_streets(name, content)
    with naming(name):
        return Blocks(described(name, hashlib.sha256(content).hexdigest()), build(ways))
