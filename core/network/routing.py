"""Flows: trips between every origin and destination, out and back, each by its cheapest route.

A pair's trips are origin weight x destination weight x exp(-cost / scale), where cost is in metres as they feel.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from ..base import Floats, Ints
from .streets import Network

Progress = Callable[[float], object]
# Routes stop at this many scales, where a pair's trips have fallen to 2%.
REACH = 4
# Origins are sampled, so that each node lies on about this many trees of routes each way, or more in a small network.
TREES_PER_NODE, FEWEST_VISITS = 120, 4_000_000
# People differ. Without this, in a grid, the street that is a metre shorter would take everyone.
TASTE, TASTES = 0.35, 32
BATCH = 32


class Arcs(NamedTuple):
    """Each way that a segment can be travelled, in order of tail, head and cost."""

    tail: Ints
    head: Ints
    cost: Floats
    segment: Ints


def _arcs(network: Network, is_homeward: bool) -> Arcs:
    """The arcs of the routes out from an origin or, with each one turned round, of those home to it."""
    start, end = network.ends.T[:: -1 if is_homeward else 1]
    tail, head = np.r_[start, end], np.r_[end, start]
    cost = np.r_[network.segments["forward"] * network.metres, network.segments["back"] * network.metres]
    order = np.lexsort((cost, head, tail))
    order = order[np.isfinite(cost[order]) & (tail != head)[order]]
    # A sparse matrix would add parallel arcs together, so only the cheapest is kept.
    order = order[(np.diff(tail[order], prepend=-1) != 0) | (np.diff(head[order], prepend=-1) != 0)]
    return Arcs(tail[order], head[order], cost[order], order % len(start))


def nodes_in_order(nodes: Floats, weights: Floats) -> Ints:
    """The nodes that have any weight, in an order that keeps neighbours together."""
    weighted = np.flatnonzero(weights)
    return np.asarray(weighted[KDTree(nodes[weighted], leafsize=1).indices])


def even_sample(ordered: Ints, weights: Floats, size: int, offset: float) -> tuple[Ints, Floats]:
    """Up to `size` of the ordered nodes, spread evenly over the weight, and the weight that each stands for."""
    if len(ordered) <= size:
        return ordered, weights[ordered]
    marks = (np.arange(size) + offset) / size * weights.sum()
    picked, times = np.unique(np.searchsorted(weights[ordered].cumsum(), marks), return_counts=True)
    return ordered[picked], times * weights.sum() / size


def _passing(parent: Ints, trips: Floats) -> Floats:
    """The trips that end at or beyond each node of a forest. A root's parent is one past the last node.

    Each pass hands trips twice as far up, so that a tree 500 nodes deep takes nine.
    """
    above = np.append(parent, len(parent))
    passing = np.append(trips, 0.0)
    while above.min() < len(parent):
        passing += np.bincount(above, passing, len(above))
        passing[-1] = 0
        above = above[above]
    return passing[:-1]


def _load(graph: Any, origins: Ints, weights: Floats, destinations: Floats, scale: float) -> tuple[Ints, Ints, Floats]:
    """The tail, head and trips of each arc that a few origins' trips use. Only the nodes in their reach take part."""
    near = np.flatnonzero(np.isfinite(dijkstra(graph, indices=origins, limit=REACH * scale, min_only=True)))
    costs, before = dijkstra(
        graph[near][:, near], indices=np.searchsorted(near, origins), limit=REACH * scale, return_predecessors=True
    )
    reached = np.flatnonzero(before >= 0)
    tree, head = np.divmod(reached, len(near))
    tail = before.ravel()[reached]
    place = np.full(before.size, len(reached))
    place[reached] = np.arange(len(reached))
    trips = weights[tree] * destinations[near][head] * np.exp(-costs.ravel()[reached] / scale)
    return near[tail], near[head], _passing(place[reached - head + tail], trips)


def _batches(
    network: Network, origins: Floats, destinations: Floats, scale: float, is_homeward: bool, taste: float
) -> Iterator[tuple[float, Ints, Floats]]:
    """The share of the work that is done, and the segments that the next few origins' trips use, with how many.

    Each taste has its own even sample of the origins, which falls between those of the others. So every district, and
    every busy origin, sends trips of all tastes, and no one random draw decides which of its streets they take.
    """
    nodes = network.streets.nodes
    arcs = _arcs(network, is_homeward)
    heads = arcs.head.astype(np.int32)
    first_arcs = np.searchsorted(arcs.tail, np.arange(len(nodes) + 1)).astype(np.int32)

    def by_arc(values: Floats | Ints) -> Any:
        return csr_array((values, heads, first_arcs), shape=(len(nodes), len(nodes)))

    segments = by_arc(arcs.segment)
    ordered = nodes_in_order(nodes, origins)
    trial, _ = even_sample(ordered, origins, 24, 0.5)
    reached = np.isfinite(dijkstra(by_arc(arcs.cost), indices=trial, limit=REACH * scale)).sum(axis=1).mean()
    visits = max(TREES_PER_NODE * len(np.unique(arcs.tail)), FEWEST_VISITS)
    trees = math.ceil(visits / reached / TASTES)
    random = np.random.default_rng(int(scale) + is_homeward)
    for number in range(TASTES):
        graph = by_arc(arcs.cost * random.lognormal(0, taste, len(arcs.cost)))
        offset = (number + (0.75 if is_homeward else 0.25)) / TASTES
        sample, weights = even_sample(ordered, origins, trees, offset)
        for first in range(0, len(sample), BATCH):
            rows = slice(first, first + BATCH)
            tail, head, trips = _load(graph, sample[rows], weights[rows] / TASTES, destinations, scale)
            if len(trips):
                yield (number + first / len(sample)) / TASTES, segments[tail, head], trips


def route(
    network: Network,
    origins: Floats,
    destinations: Floats,
    scale: float,
    progress: Progress = lambda _: None,
    taste: float = TASTE,
) -> Floats:
    """Each segment's flow, in both directions together. `origins` and `destinations` weigh each node."""
    flows = np.zeros(len(network.metres))
    if not origins.any():
        return flows
    for is_homeward in (False, True):
        for done, segments, trips in _batches(network, origins, destinations, scale, is_homeward, taste):
            flows += np.bincount(segments, trips, len(flows))
            progress((is_homeward + done) / 2)
    return flows
