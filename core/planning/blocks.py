"""A street layer as blocks to draw from, and its centerline miles."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..base import InputError, Ints
from ..network import METRES_PER_MILE, TWIN_METRES, UNKNOWN, Streets, joining
from ..project import ARTERIAL, LOCAL, PATH, key_at
from .frame import Frame

STRATUM_OF_CLASS = {"arterial": ARTERIAL, "collector": LOCAL, "local": LOCAL, UNKNOWN: LOCAL, "path": PATH}
# A shorter piece lies inside a junction, so it has no mid-block.
SHORTEST_METRES = 30
NEAR_METRES = 30
MOST_DRAWN = 30_000


def _block_numbers(ways: pd.DataFrame) -> Ints:
    """The block that each piece of street is in.

    A block is a street's pieces between two junctions. The network is also cut at driveways and crosswalks.
    """
    nodes = np.r_[ways["start"], ways["end"]]
    rows = np.tile(np.arange(len(ways)), 2)
    order = np.argsort(nodes, kind="stable")
    one, other = rows[order][np.bincount(nodes)[nodes[order]] == 2].reshape(-1, 2).T
    kinds = ways[["name", "road_class"]].to_numpy()
    is_same = (kinds[one] == kinds[other]).all(axis=1)
    return joining.groups(one[is_same], other[is_same], len(ways))


def _joined(ways: pd.DataFrame, block_of: Ints) -> pd.DataFrame:
    ways = ways.assign(block=block_of).sort_values("block", kind="stable")
    blocks = ways.groupby("block").agg({"name": "first", "road_class": "first", "metres": "sum"})
    lines = shapely.multilinestrings(ways["shape"].to_numpy(), indices=ways["block"].to_numpy())
    return blocks.assign(shape=shapely.line_merge(lines))


class Blocks(Frame):
    """Each stretch between junctions, placed at its middle. Alleys, sidewalks and footways are left out."""

    def __init__(self, source: str, streets: Streets) -> None:
        self.streets, segments = streets, streets.segments
        self.ways = segments[segments["road_class"].isin(list(STRATUM_OF_CLASS))]
        if self.ways.empty:
            raise InputError("It has only alleys and footways. Give a layer with streets or shared paths.")
        self.block_of = _block_numbers(self.ways)
        self._pieces = [self.ways[column].to_numpy() for column in ("start", "end", "name")]
        blocks = _joined(self.ways, self.block_of)
        self.blocks = blocks[blocks["metres"] >= SHORTEST_METRES].reset_index()
        before, middle, after = (
            shapely.get_coordinates(
                shapely.line_interpolate_point(self.blocks["shape"].to_numpy(), at, normalized=True)
            )
            for at in (0.45, 0.5, 0.55)
        )
        east, north = np.abs(after - before).T
        longitude, latitude = streets.degrees(middle).round(6).T
        places = {
            "key": list(map(key_at, latitude, longitude)),
            "street": self.blocks["name"],
            "stratum": self.blocks["road_class"].map(STRATUM_OF_CLASS),
            "road_class": self.blocks["road_class"].where(self.blocks["road_class"] != UNKNOWN),
            "latitude": latitude,
            "longitude": longitude,
            "runs": np.where(north >= east, "north-south", "east-west"),
        }
        super().__init__(source, pd.DataFrame(places))

    @cached_property
    def _is_half(self) -> Any:
        """Whether each piece is one half of a divided road: one-way, beside its namesake that runs the other way."""
        ways, nodes = self.ways, self.streets.nodes
        shapes = ways["shape"].to_numpy()
        names = ways["name"].to_numpy()
        heading = (nodes[ways["end"]] - nodes[ways["start"]]) * ways[["one_way"]].to_numpy()
        heading /= np.maximum(np.hypot(*heading.T), 0.01)[:, None]
        middles = shapely.line_interpolate_point(shapes, 0.5, normalized=True)
        one, other = shapely.STRtree(shapes).query(middles, "dwithin", TWIN_METRES)
        is_twin = (
            (names[one] == names[other]) & (names[one] != "") & ((heading[one] * heading[other]).sum(axis=1) < -0.9)
        )
        return np.isin(np.arange(len(ways)), one[is_twin])

    @property
    def miles(self) -> float:
        """The miles of roadway, without paths."""
        metres = self.ways["metres"] * np.where(self._is_half, 0.5, 1)
        return float(metres[self.ways["road_class"] != "path"].sum() / METRES_PER_MILE)

    @property
    def note(self) -> str:
        divided = " A divided road counts once." if self._is_half.any() else ""
        return (
            f"The streets have {self.miles:,.1f} centerline miles, without paths, alleys and roads closed to walking "
            f"and cycling.{divided}"
        )

    def name(self, row: int) -> str:
        """A block's name: by its cross streets where it has any, and else by its position."""
        block, (starts, ends, streets) = self.blocks.iloc[row], self._pieces
        is_own = self.block_of == block["block"]
        nodes, times = np.unique([starts[is_own], ends[is_own]], return_counts=True)
        crossing: list[str] = []
        for node in nodes[times == 1]:
            names = set(streets[(starts == node) | (ends == node)])
            crossing += sorted(names - {"", block["name"], *crossing})[:1]
        street = block["name"] or ("Path" if block["road_class"] == "path" else "Street")
        if len(crossing) == 2:
            return f"{street}, {crossing[0]} to {crossing[1]}"
        return f"{street} near {crossing[0]}" if crossing else f"{street} at {self.places['key'].iloc[row]}"

    @cached_property
    def outline(self) -> dict[str, Any]:
        """The longest pieces as a GeoJSON geometry, so that a map has streets without the internet."""
        shapes = self.ways.nlargest(MOST_DRAWN, "metres")["shape"].to_numpy()
        lines = shapely.multilinestrings(shapely.simplify(shapes, 5))
        return dict(shapely.transform(lines, lambda points: self.streets.degrees(points).round(5)).__geo_interface__)

    @cached_property
    def _tree(self) -> Any:
        return shapely.STRtree(self.blocks["shape"].to_numpy())

    def row_of(self, site: str, details: dict[str, Any]) -> int | None:
        if "latitude" not in details:
            return None
        point = self.streets.flat([details["longitude"], details["latitude"]])[0]
        rows = self._tree.query_nearest(shapely.Point(point), NEAR_METRES) if np.isfinite(point).all() else []
        return int(min(rows)) if len(rows) else None
