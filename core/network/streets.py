"""The network: lines cut into segments at every junction, in metres on a flat map of the area."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import Proj

from ..base import Floats, InputError, Ints, collected_notes
from ..readers import limits
from . import joining, rules
from .readers.ways import Ways

METRES_PER_MILE = 1609.344
# A piece of the network with less street than this, and less than a tenth of the whole, is a fragment.
FRAGMENT_METRES = 2000


@dataclass(frozen=True, eq=False)
class Streets:
    """`segments` has the columns of `rules.describe`, then start, end (rows of `nodes`), metres and shape."""

    segments: pd.DataFrame
    nodes: Floats
    projection: Proj
    is_osm: bool
    notes: list[str]

    def flat(self, degrees: Any) -> Floats:
        """Rows of longitude and latitude, in metres."""
        return np.column_stack(self.projection(*np.asarray(degrees, float).reshape(-1, 2).T))

    def degrees(self, metres: Any) -> Floats:
        x, y = np.asarray(metres, float).reshape(-1, 2).T
        return np.column_stack(self.projection(x, y, inverse=True))

    def open_to(self, mode: str) -> "Network":
        is_open = self.segments[[f"{mode}_forward", f"{mode}_back"]].lt(np.inf).any(axis=1)
        if not (is_open & ~self.segments["road_class"].isin(rules.LINKS)).any():
            raise InputError(f"None of the streets is open to a {mode}. Give a file with local streets or paths.")
        open_segments = self.segments[is_open].rename(columns={f"{mode}_forward": "forward", f"{mode}_back": "back"})
        return Network(self, mode, open_segments.reset_index(names="segment"))


@dataclass(frozen=True, eq=False)
class Network:
    """The segments that one mode may use. `segment` is each one's row among all the streets."""

    streets: Streets
    mode: str
    segments: pd.DataFrame

    @cached_property
    def ends(self) -> Ints:
        return self.segments[["start", "end"]].to_numpy(np.int64)

    @cached_property
    def metres(self) -> Floats:
        return self.segments["metres"].to_numpy(float)

    @cached_property
    def shapes(self) -> Any:
        return self.segments["shape"].to_numpy()

    @cached_property
    def middles(self) -> Floats:
        return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(self.shapes, 0.5, normalized=True)))

    @cached_property
    def has_volume(self) -> Any:
        return ~self.segments["road_class"].isin(rules.LINKS).to_numpy()

    @cached_property
    def pieces(self) -> Ints:
        return joining.groups(self.ends[:, 0], self.ends[:, 1], len(self.streets.nodes))[self.ends[:, 0]]

    @cached_property
    def is_fragment(self) -> Any:
        sizes = np.bincount(self.pieces, self.metres)
        return (sizes < min(FRAGMENT_METRES, self.metres.sum() / 10, sizes.max()))[self.pieces]

    @property
    def notes(self) -> list[str]:
        if (pieces := len(np.unique(self.pieces))) == 1:
            return []
        largest = np.bincount(self.pieces, self.metres).max() / self.metres.sum()
        return [
            f"The streets are in {pieces:,} unconnected pieces, the largest with {np.floor(1000 * largest) / 10:g}% of "
            "their length. No trips are routed between pieces, so small ones, and those without a count, get no volume."
        ]


def _projection(points: Floats) -> Proj:
    longitude, latitude = np.quantile(points, 0.5, axis=0, method="lower")
    return Proj(proj="aeqd", lon_0=longitude, lat_0=latitude, ellps="WGS84")


def _keeps_left(ways: Ways) -> bool:
    """Whether traffic keeps left, as it does where roundabouts are drawn clockwise. Without any, it keeps right."""
    is_round = (ways.tags["junction"] == "roundabout").to_numpy()[ways.line]
    (east, north), line = np.diff(ways.points[is_round], axis=0).T, ways.line[is_round]
    left_turns = np.sign(east[:-1] * north[1:] - north[:-1] * east[1:])
    return bool(left_turns[line[:-2] == line[2:]].sum() < 0)


def build(ways: Ways) -> Streets:
    """The ways that are open to cycling or walking, cut into segments at their junctions."""
    lines = rules.describe(ways.tags, _keeps_left(ways))
    notes: list[str] = []
    is_used = lines.filter(regex="_forward|_back").lt(np.inf).any(axis=1).to_numpy()
    if not is_used.any():
        raise InputError("None of its streets is open to cycling or walking. Give a file with local streets or paths.")
    kept = is_used[ways.line]
    lines, line = lines[is_used], np.cumsum(is_used)[ways.line[kept]] - 1
    projection = _projection(ways.points[kept])
    points = np.column_stack(projection(*ways.points[kept].T))
    limits.refuse_large_area(np.ptp(points, axis=0).max() / 1000, limits.STREET_KILOMETRES, "kilometres across")
    if ways.node is None:
        with collected_notes() as notes:
            points, line, node = joining.join(points, line, lines["is_level"].to_numpy())
    else:
        node = ways.node[kept]
    segments, nodes = _cut(lines, points, line, node)
    return Streets(segments, nodes, projection, ways.node is not None, [*ways.notes, *notes])


def _cut(lines: pd.DataFrame, points: Floats, line: Ints, node: Ints) -> tuple[pd.DataFrame, Floats]:
    is_new = np.r_[True, (np.diff(line) != 0) | (np.diff(node) != 0)]
    points, line = points[is_new], line[is_new]
    _, node = np.unique(node[is_new], return_inverse=True)
    is_end = (np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0)
    cuts = np.flatnonzero(is_end | (np.bincount(node)[node] > 1))
    is_within = line[cuts[:-1]] == line[cuts[1:]]
    first, last = cuts[:-1][is_within], cuts[1:][is_within]
    if not len(first):
        raise InputError("Its lines have no length. Give street centre lines, with their coordinate system.")
    limits.refuse_large_area(len(first), limits.STREET_SEGMENTS, "segments between junctions")
    sizes = last - first + 1
    owner = np.repeat(np.arange(len(first)), sizes)
    shapes = shapely.linestrings(points[np.arange(len(owner)) + (first - sizes.cumsum() + sizes)[owner]], indices=owner)
    _, at, ends = np.unique(node[np.r_[first, last]], return_index=True, return_inverse=True)
    segments = lines.iloc[line[first]].assign(
        start=ends[: len(first)], end=ends[len(first) :], metres=np.maximum(shapely.length(shapes), 0.01), shape=shapes
    )
    return segments[~_is_copy(segments)].reset_index(drop=True), points[np.r_[first, last][at]]


def _is_copy(segments: pd.DataFrame) -> Any:
    """Whether an earlier segment runs the same way at the same cost. Its miles would count twice."""
    is_flipped = segments["start"] > segments["end"]
    key = segments[["metres", "pedestrian_forward"]].round(2)
    key[["x", "y"]] = shapely.get_coordinates(shapely.centroid(segments["shape"].to_numpy())).round(1)
    key["is_link"] = segments["road_class"].isin(rules.LINKS)
    for one, other in (("start", "end"), ("bicycle_forward", "bicycle_back")):
        key[one] = np.where(is_flipped, segments[other], segments[one])
        key[other] = np.where(is_flipped, segments[one], segments[other])
    return key.duplicated().to_numpy()
