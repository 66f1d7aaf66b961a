"""What a file of streets holds, whatever its format."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...base import Floats, Ints

# The OpenStreetMap tags that are read. A line layer's attributes are put into the same words.
TAGS = (
    *("highway", "name", "area", "motorroad", "service", "footway", "junction", "access", "foot"),
    *(f"{key}{direction}" for key in ("vehicle", "bicycle") for direction in ("", ":forward", ":backward")),
    *("oneway", "oneway:bicycle"),
    *(f"cycleway{side}{part}" for side in ("", ":left", ":right", ":both") for part in ("", ":oneway")),
    *("bicycle_road", "cyclestreet", "lcn", "rcn", "ncn", "bridge", "tunnel", "layer"),
)


def no_places() -> Floats:
    return np.empty((0, 3))


@dataclass(frozen=True, eq=False)
class Ways:
    """`tags` has a row for each line. `points` holds their vertices in order, and `line` the row of each.

    `node` is OpenStreetMap's id for each vertex; a line layer has none, and its lines are joined by position.
    `buildings` and `places` are rows of longitude, latitude and weight.
    """

    tags: pd.DataFrame
    points: Floats
    line: Ints
    node: Ints | None = None
    buildings: Floats = field(default_factory=no_places)
    places: Floats = field(default_factory=no_places)
    notes: list[str] = field(default_factory=list)
