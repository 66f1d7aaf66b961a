"""Where the lines of a layer meet. Unlike OpenStreetMap, a layer does not say."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..base import Floats, Ints, note, plural

TOUCHING_METRES = 1.5
# With more bare crossings than this for each line, they cannot all be bridges.
CROSSINGS_PER_LINE = 0.1


def groups(first: Ints, second: Ints, size: int) -> Ints:
    """A number for each item, shared by all that these pairs link."""
    links = coo_array((np.ones(len(first)), (first, second)), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], np.int64)


def _bare_crossings(shapes: Any, is_level: Any, vertices: Floats, line: Ints) -> tuple[Ints, Floats]:
    """The pairs of lines at ground level that cross where they share no vertex, and the points where they do."""
    pairs = shapely.STRtree(shapes).query(shapes, "crosses").T
    pairs = pairs[(pairs[:, 0] < pairs[:, 1]) & is_level[pairs].all(axis=1)]
    points, pair = shapely.get_coordinates(shapely.intersection(*shapes[pairs.T]), return_index=True)
    near = KDTree(vertices).query_ball_point(points, 0.001)
    is_bare = np.array([not set(pairs[n]) <= set(line[nearby]) for n, nearby in zip(pair, near, strict=True)], bool)
    return pairs[pair[is_bare]], points[is_bare]


def join(points: Floats, line: Ints, is_level: Any) -> tuple[Floats, Ints, Ints]:
    """The vertices, with one added wherever a line meets another, and the line and node of each."""
    points = points.copy()
    ends = np.flatnonzero((np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0))
    close = KDTree(points[ends]).query_pairs(TOUCHING_METRES, output_type="ndarray")
    group = groups(close[:, 0], close[:, 1], len(ends))
    points[ends] = points[ends[np.unique(group, return_index=True)[1]]][group]
    shapes = shapely.linestrings(points, indices=line)

    end, touched = shapely.STRtree(shapes).query(shapely.points(points[ends]), "dwithin", TOUCHING_METRES)
    is_new = ~pd.MultiIndex.from_arrays([group[end], touched]).isin(pd.MultiIndex.from_arrays([group, line[ends]]))
    is_new &= is_level[touched]
    added, onto = points[ends[end[is_new]]], touched[is_new]

    pairs, crossings = _bare_crossings(shapes, is_level, points, line)
    if len(added) and len(crossings):  # an end that overshoots a little has been joined already
        is_apart = KDTree(added).query(crossings)[0] > 2 * TOUCHING_METRES
        pairs, crossings = pairs[is_apart], crossings[is_apart]
    where = f"Lines cross without joining at {plural(len(pairs), 'place')}"
    if len(pairs) > CROSSINGS_PER_LINE * len(shapes):
        added, onto = np.r_[added, crossings, crossings], np.r_[onto, pairs[:, 0], pairs[:, 1]]
        note(f'{where}, too many for bridges, so they were joined. Mark real ones in an attribute "bridge".')
    elif len(pairs):
        note(f"{where}, taken as bridges. If they are junctions, split the lines there.")

    travelled = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    along = travelled - travelled[np.searchsorted(line, line)]
    along = np.r_[along, shapely.line_locate_point(shapes[onto], shapely.points(added))]
    points, line = np.r_[points, added], np.r_[line, onto]
    order = np.lexsort((along, line))
    return points[order], line[order], np.unique(points[order].round(2), axis=0, return_inverse=True)[1]
