"""The places to draw sites from: a list, or a street layer."""

import hashlib
from typing import TYPE_CHECKING

import pandas as pd

from ..entries import text
from ..errors import InputError, naming
from ..planning.frame import STRATA, Frame, stratum_named
from ..readers.site_table import parse_fields
from ..readers.small_table import read_rows
from ..text import quoted

if TYPE_CHECKING:
    from ..planning.blocks import Blocks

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
                if (site := text(row["site"], "The site")) in places:
                    raise InputError(f"{quoted(site)} is listed twice. Give each place its own name.")
                position = parse_fields({own: row[own] for own in ("latitude", "longitude") if row.get(own)})
                stratum = stratum_named(text(row["stratum"], "The stratum"))
                places[site] = {"key": site, "street": row.get("street") or site, "stratum": stratum, **position}
                places[site]["road_class"] = row.get("road_class") or (stratum if stratum in STRATA else None)
        if not places:
            raise InputError("It lists no places. Give a row for each.")
    return Frame(described(name, hashlib.sha256(content).hexdigest()), pd.DataFrame(list(places.values())))


def read_blocks(name: str, content: bytes) -> "Blocks":
    from ..network.streets import build
    from ..planning.blocks import Blocks
    from .streets import read_streets

    ways = read_streets(name, content)
    with naming(name):
        return Blocks(described(name, hashlib.sha256(content).hexdigest()), build(ways))
