"""The kinds of trip that are routed, and where they begin and end: a weight for each node."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from ..base import Floats, InputError, note
from .readers.ways import Ways
from .streets import Network

# Metres over which trips fall to 37%: short, long, and from outside the area.
SCALES = {"bicycle": (600.0, 4000.0, 8000.0), "pedestrian": (300.0, 1000.0)}
FARTHEST_METRES = 1000
# Fewer for each kilometre of street, and the extract was filtered or the area is barely mapped.
FEWEST_PER_KM = {"buildings": 10, "places": 1}
# Mapping is patchy even then, so the streets themselves keep this share.
STREETS_SHARE = 0.3
CELL_METRES, CENTRE_METRES, CENTRE_POWER = 100, 400, 4
# A dead end this near the outline of the junctions, or beyond it, is taken to go on outside the file.
EDGE_METRES = 100
GATE_WEIGHTS = {"arterial": 0.3, "collector": 0.3, "local": 0.05, "unknown": 0.05}


class Trips(NamedTuple):
    origins: Floats
    destinations: Floats
    scale: float


def _whole(weights: Floats) -> Floats:
    """The weights as shares that add up to 1."""
    return np.asarray(weights / (weights.sum() or 1))


def _at_ends(network: Network, weights: Floats) -> Floats:
    """Each node's sum of the weights of the segments that end there."""
    return np.bincount(network.ends.ravel(), weights.repeat(2), len(network.streets.nodes)).astype(float)


def _street_density(network: Network) -> Floats:
    """Each node's share of the people, who live along streets and hardly along paths and driveways."""
    is_street = network.segments["road_class"].isin(["arterial", "collector", "local", "unknown"])
    return _whole(_at_ends(network, np.minimum(network.metres, 200) * np.where(is_street, 1, 0.1)))


def _centres(network: Network, density: Floats) -> Floats:
    """Each node's share of the longer trips' destinations, which lie where the streets are densest."""
    cells = tuple(((network.streets.nodes - network.streets.nodes.min(axis=0)) // CELL_METRES).astype(int).T)
    grid = np.zeros([cell.max() + 1 for cell in cells], np.float32)
    np.add.at(grid, cells, density)
    around = gaussian_filter(grid, CENTRE_METRES / CELL_METRES, mode="constant")[cells].astype(float)
    return _whole(density * (around / around.max()) ** CENTRE_POWER)


def _gates(network: Network) -> Floats:
    """Each node's share of the trips that enter from beyond the file, along the streets cut off at its edge."""
    nodes = network.streets.nodes
    legs = _at_ends(network, np.ones(len(network.metres)))
    inside = shapely.concave_hull(shapely.multipoints(nodes[legs >= 3]), 0.2).buffer(-EDGE_METRES)
    by_class = network.segments["road_class"].map(GATE_WEIGHTS).astype(float).fillna(0)
    weights = np.where(network.segments["bikeway"] != "none", 1, by_class) * ~network.is_fragment
    return _whole(_at_ends(network, weights) * (legs == 1) * ~shapely.contains_xy(inside, *nodes.T))


def _at_nodes(network: Network, places: Floats) -> Floats:
    nodes = np.unique(network.ends[~network.is_fragment])
    metres, nearest = KDTree(network.streets.nodes[nodes]).query(network.streets.flat(places[:, :2]))
    weights = places[:, 2] * (metres <= FARTHEST_METRES)
    return np.bincount(nodes[nearest], weights, len(network.streets.nodes)).astype(float)


def _given(network: Network, role: str, places: Floats) -> Floats:
    weights = _at_nodes(network, places)
    if not weights.any():
        raise InputError(f"None of the {role} is within {FARTHEST_METRES:,} m of a street. Check their coordinates.")
    if (lost := 1 - weights.sum() / places[:, 2].sum()) >= 0.005:
        note(f"Left out: {lost:.0%} of the {role}, which lie over {FARTHEST_METRES:,} m from a street.")
    return _whole(weights)


def _mapped(network: Network, role: str, kind: str, mapped: Floats, streets: Floats) -> Floats | None:
    """Each node's share of the extract's buildings or places, or None where it has too few."""
    if (
        len(mapped) < FEWEST_PER_KM[kind] * network.metres.sum() / 1000
        or not (at_nodes := _at_nodes(network, mapped)).any()
    ):
        note(f"Assumed: {role} follow the density of streets.")
        return None
    note(f"Assumed: {role} follow the extract's {len(mapped):,} {kind}.")
    return STREETS_SHARE * streets + (1 - STREETS_SHARE) * _whole(at_nodes)


def trips(network: Network, ways: Ways, given: dict[str, Floats]) -> list[Trips]:
    """The kinds of trip, one for each of the mode's SCALES. `given` has the user's own origins and destinations."""
    density = _street_density(network)
    ends = {}
    for role, kind, mapped in (("origins", "buildings", ways.buildings), ("destinations", "places", ways.places)):
        if role in given:
            ends[role] = _given(network, role, given[role])
        elif (weights := _mapped(network, role, kind, mapped, density)) is not None:
            ends[role] = weights
    homes = ends.get("origins", density)
    nearby = ends.get("destinations", density)
    centres = ends["destinations"] if "destinations" in ends else _centres(network, density)
    short, long, *outside = SCALES[network.mode]
    arriving = [Trips(_gates(network), centres, scale) for scale in outside]
    return [Trips(homes, nearby, short), Trips(homes, centres, long), *arriving]
