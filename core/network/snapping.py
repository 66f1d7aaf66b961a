"""Which segments each count is a count of."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ..base import Floats, Ints
from .rules import SQUARE
from .streets import Network

FARTHEST_METRES = 60
# A site whose kind is not given is an intersection if it is this near a junction.
JUNCTION_METRES = 15
# Or this near, if it is named for two of the junction's streets: "Main & 5th".
NAMED_JUNCTION_METRES = 40
# Junctions linked by less than this are one, as where a divided road is crossed.
CLUSTER_METRES = 25
TWIN_METRES = 40
# Counts are seldom made on a driveway or a fragment, so these must be nearer by this much to win.
UNLIKELY_METRES = 15


@dataclass(frozen=True, eq=False)
class Snap:
    """A count is `share` of its segments' volumes added up. At a junction that is half: all who enter also leave.

    `point` is in metres. Without segments, `label` says why there are none.
    """

    kind: str = ""
    label: str = ""
    segments: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    point: tuple[float, float] = (math.nan, math.nan)
    metres: float = math.nan
    has_moved: bool = False  # since the user corrected it

    @property
    def share(self) -> float:
        return 0.5 if self.kind == "intersection" else 1.0

    def __bool__(self) -> bool:
        return bool(len(self.segments))


def _names_two(name: str, streets: Iterable[str]) -> bool:
    """Whether a name such as "N Main St & 5th" is two of these streets, and nothing else."""
    parts = [re.findall(r"\w{3,}", part) for part in re.split(r"&|\band\b", name.casefold())]
    matches = [
        {street for street in streets if words and all(word in street.casefold() for word in words)} for words in parts
    ]
    return len(parts) > 1 and all(matches) and len(set().union(*matches)) > 1


class Snapper:
    def __init__(self, network: Network) -> None:
        self.network, self.nodes = network, network.streets.nodes
        self._lines = shapely.STRtree(np.where(network.has_volume, network.shapes, np.array(None)))
        self._names, self._classes = (network.segments[column].to_numpy() for column in ("name", "road_class"))
        self._one_way = network.segments["one_way"].to_numpy()
        self._is_unlikely = (self._classes == "service") | network.is_fragment
        if network.mode == "pedestrian":  # unmarked sidewalks are mapped as footways
            self._is_unlikely |= (self._classes == "footway") & (self._names == "")
        open_segments = np.flatnonzero(network.has_volume)
        self._touching = csr_array(
            (np.ones(2 * len(open_segments)), (network.ends[open_segments].ravel(), open_segments.repeat(2))),
            (len(self.nodes), len(network.metres)),
        )

    @cached_property
    def _junctions(self) -> tuple[Ints, Any, KDTree]:
        """Nodes with three legs or more, and which of them still have three without driveways and the like."""
        nodes = np.flatnonzero(self._touching.sum(axis=1) >= 3)
        return nodes, (self._touching @ ~self._is_unlikely >= 3)[nodes], KDTree(self.nodes[nodes])

    @cached_property
    def _squares(self) -> Any:
        return shapely.build_area(shapely.union_all(self.network.shapes[self._classes == SQUARE]))

    def _at(self, node: int) -> Ints:
        return np.asarray(self._touching.indices[self._touching.indptr[node] : self._touching.indptr[node + 1]])

    def _title(self, segment: int) -> str:
        kind = self._classes[segment]
        return str(self._names[segment]) or f"unnamed {kind}{'' if kind in ('path', 'footway') else ' road'}"

    def _junction(self, node: int, position: Floats) -> Snap:
        ends, cluster = self.network.ends, [node]
        for member in cluster:
            for other in ends[self._at(member)].ravel().tolist():
                if other not in cluster and math.dist(self.nodes[other], self.nodes[node]) <= CLUSTER_METRES:
                    cluster.append(other)
        touching = np.unique(np.concatenate([self._at(member) for member in cluster]))
        legs = touching[~np.isin(ends[touching], cluster).all(axis=1)]
        legs = legs if len(legs) >= 3 else self._at(node)
        titles = sorted({self._title(leg) for leg in legs}, key=lambda title: (title.startswith("unnamed"), title))
        x, y = self.nodes[node]
        return Snap("intersection", " and ".join(titles[:3]), legs, (x, y), math.dist((x, y), position))

    def _heading(self, segment: int) -> Floats:
        start, end = self.nodes[self.network.ends[segment]]
        return np.asarray(self._one_way[segment] * (end - start) / max(math.dist(start, end), 0.01))

    def _screenline(self, segment: int, position: Floats) -> Snap:
        """The snap across a segment, and across its other half too if the road is divided."""
        shapes = self.network.shapes
        point = shapely.get_point(shapely.shortest_line(shapes[segment], shapely.Point(position)), 0)
        twins = [
            other
            for other in self._lines.query(point, "dwithin", TWIN_METRES)
            if self._names[other] == self._names[segment] != "" and self._heading(other) @ self._heading(segment) < -0.9
        ]
        both = [segment, *sorted(twins, key=lambda other: shapes[other].distance(point))[:1]]
        label = self._title(segment) + (", both halves" if twins else "")
        return Snap("screenline", label, np.array(both), (point.x, point.y), math.dist((point.x, point.y), position))

    def _near_segments(self, position: Floats) -> tuple[Ints, Floats]:
        near = np.sort(self._lines.query(point := shapely.Point(position), "dwithin", FARTHEST_METRES))
        return near, shapely.distance(self.network.shapes[near], point)

    def _near_junctions(self, position: Floats) -> tuple[Ints, Floats, Any]:
        nodes, is_main, tree = self._junctions
        near = np.array(sorted(tree.query_ball_point(position, FARTHEST_METRES)), int)
        return nodes[near], np.hypot(*(self.nodes[nodes[near]] - position).T), is_main[near]

    def snap(self, position: Floats, kind: str = "", street: str = "", is_exact: bool = False, name: str = "") -> Snap:
        """What a count at a position is a count of.

        `street` is a name to prefer; `name` is the site's. With `is_exact` the user has pointed: nearest wins.
        """
        if not np.isfinite(position).all():
            return Snap(label="It has no coordinates.")
        segments, metres = self._near_segments(position)
        if not is_exact and not (metres <= UNLIKELY_METRES).any() and shapely.intersects_xy(self._squares, *position):
            return Snap(label="It is in a square, where people keep to no one line.")
        if not len(segments):
            far = self._lines.query_nearest(shapely.Point(position), return_distance=True)[1][0]
            return Snap(label=f"It is {far:,.0f} m from the nearest street open to a {self.network.mode}.", metres=far)
        handicap = 0 if is_exact else UNLIKELY_METRES
        nodes, apart, is_main = self._near_junctions(position)
        if kind == "intersection" and not len(nodes):
            return Snap(label=f"It is an intersection, but no junction is within {FARTHEST_METRES} m.")
        if kind == "intersection":
            return self._junction(nodes[np.argmin(apart + handicap * ~is_main)], position)
        if not kind and (is_main & (apart <= NAMED_JUNCTION_METRES)).any():
            junction = self._junction(nodes[np.argmin(np.where(is_main, apart, np.inf))], position)
            if junction.metres <= JUNCTION_METRES or _names_two(name, self._names[junction.segments]):
                return junction
        is_named = np.array([bool(street) and street.casefold() in name.casefold() for name in self._names[segments]])
        ranks = metres + handicap * self._is_unlikely[segments] - FARTHEST_METRES * is_named
        return self._screenline(segments[np.argmin(ranks)], position)

    def reaches(self, snap: Snap, position: Floats) -> bool:
        """Whether a count made at a position could be of this snap."""
        if not np.isfinite(position).all():
            return False
        places = shapely.Point(snap.point) if snap.kind == "intersection" else self.network.shapes[snap.segments]
        return bool(np.any(shapely.dwithin(places, shapely.Point(position), FARTHEST_METRES)))

    def choices(self, position: Floats) -> list[Snap]:
        """Everything within reach that a count could be of, nearest first. A segment's point is its middle."""
        if not np.isfinite(position).all():
            return []
        nodes, apart, _ = self._near_junctions(position)
        snaps = [self._junction(node, position) for node in nodes[np.argsort(apart)][:6]]
        segments, metres = self._near_segments(position)
        for segment, far in sorted(zip(segments, metres, strict=True), key=lambda pair: pair[1])[:12]:
            middle_snap = self._screenline(segment, self.network.middles[segment])
            snaps.append(Snap(middle_snap.kind, middle_snap.label, middle_snap.segments, middle_snap.point, far))
        distinct = {(choice.kind, *sorted(choice.segments)): choice for choice in reversed(snaps)}
        return sorted(distinct.values(), key=lambda snap: (round(snap.metres), snap.kind))
