"""A map on which segments lie as far apart as they are along the streets, so that a river parts its two banks.

Distance along streets does not always give a valid covariance. Straight distance on this map does. It is drawn by
landmark multidimensional scaling (de Silva and Tenenbaum, 2004).
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import cdist

from ..base import Floats, Ints
from .routing import even_sample, nodes_in_order
from .streets import Network

LANDMARKS, MOST_AXES = 64, 4
# An axis along which the landmarks spread by less than this would only magnify noise.
LEAST_METRES = 20
# Between unconnected pieces, a way round is taken to be this much longer than the straight line.
DETOUR = 1.25


def _metres_from(network: Network, landmarks: Ints) -> Floats:
    """[landmark, node]: the distance along the streets, ignoring one-way rules."""
    nodes, shortest_first = network.streets.nodes, np.argsort(network.metres)
    # A sparse matrix would add parallel segments together.
    ends, first = np.unique(network.ends[shortest_first], axis=0, return_index=True)
    graph = csr_array((network.metres[shortest_first[first]], ends.T.astype(np.int32)), (len(nodes),) * 2)
    along = dijkstra(graph, directed=False, indices=landmarks)
    return np.asarray(np.where(np.isfinite(along), along, DETOUR * cdist(nodes[landmarks], nodes)))


def along_streets(network: Network) -> Floats:
    """The coordinates of each segment, in metres."""
    is_landmark = np.zeros(len(network.streets.nodes))
    is_landmark[network.ends[~network.is_fragment]] = 1
    landmarks, _ = even_sample(nodes_in_order(network.streets.nodes, is_landmark), is_landmark, LANDMARKS, 0.5)
    metres = _metres_from(network, landmarks)
    centring = np.eye(len(landmarks)) - 1 / len(landmarks)
    spread, axes = np.linalg.eigh(-0.5 * centring @ metres[:, landmarks] ** 2 @ centring)
    kept = np.flatnonzero(spread >= min(len(landmarks) * LEAST_METRES**2, spread[-1]))[-MOST_AXES:]
    nodes = -0.5 * (metres**2).T @ (axes[:, kept] / np.sqrt(spread[kept] + 1e-9))
    return np.asarray(nodes[network.ends].mean(axis=1))
