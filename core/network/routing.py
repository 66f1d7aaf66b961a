"""Flows: trips between every origin and destination, out and back, each by its cheapest route.

A pair's trips are origin weight x destination weight x exp(-cost / scale), where cost is in metres as they feel.
"""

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
TASTE, TASTES = 0.35, 16
BATCH, MOST_BATCHES = 8, 200


class Arcs(NamedTuple):
    """Each way that a segment can be travelled, in order of tail, head and cost."""

    tail: Ints
    head: Ints
    cost: Floats
    segment: Ints


def _arcs(network: Network, is_homeward: bool) -> Arcs:
    """Routes home to an origin are routes out from it with every arc turned round."""
    start, end = network.ends.T[:: -1 if is_homeward else 1]
    tail, head = np.r_[start, end], np.r_[end, start]
    cost = np.r_[network.segments["forward"] * network.metres, network.segments["back"] * network.metres]
    order = np.lexsort((cost, head, tail))
    order = order[np.isfinite(cost[order]) & (tail != head)[order]]
    # A sparse matrix would add parallel arcs together, so only the cheapest is kept.
    order = order[(np.diff(tail[order], prepend=-1) != 0) | (np.diff(head[order], prepend=-1) != 0)]
    return Arcs(tail[order], head[order], cost[order], order % len(start))


def even_sample(nodes: Floats, weights: Floats, size: int, offset: float) -> tuple[Ints, Floats]:
    """Origins spread evenly over the weight, neighbours together, and the weight that each stands for."""
    origins = np.flatnonzero(weights)
    origins = origins[KDTree(nodes[origins], leafsize=1).indices]
    if len(origins) <= size:
        return origins, weights[origins]
    marks = (np.arange(size) + offset) / size * weights.sum()
    picked, times = np.unique(np.searchsorted(weights[origins].cumsum(), marks), return_counts=True)
    return origins[picked], times * weights.sum() / size


def _trees_needed(graph: Any, nodes: Floats, origins: Floats, limit: float) -> int:
    reached = (
        np.isfinite(dijkstra(graph, indices=even_sample(nodes, origins, 24, 0.5)[0], limit=limit)).sum(axis=1).mean()
    )
    return int(max(TREES_PER_NODE * np.count_nonzero(np.diff(graph.indptr)), FEWEST_VISITS) / reached)


def _passing(parent: Ints, trips: Floats) -> Floats:
    """The trips that end at or beyond each node of a forest. A root's parent is one past the last node.

    Each pass hands trips twice as far up, so that a tree 500 nodes deep takes nine.
    """
    above, passing = np.append(parent, len(parent)), np.append(trips, 0.0)
    while above.min() < len(parent):
        passing += np.bincount(above, passing, len(above))
        passing[-1], above = 0, above[above]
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
    """The share of the work that is done, and the segments that the next few origins' trips use, with how many."""
    nodes, arcs = network.streets.nodes, _arcs(network, is_homeward)
    layout = arcs.head.astype(np.int32), np.searchsorted(arcs.tail, np.arange(len(nodes) + 1)).astype(np.int32)
    segments = csr_array((arcs.segment, *layout), shape=(len(nodes),) * 2)
    tastes = np.exp(np.random.default_rng(int(scale) + is_homeward).normal(0, taste, (TASTES, len(arcs.cost))))
    graphs = [csr_array((arcs.cost * taste, *layout), shape=segments.shape) for taste in tastes]
    size = _trees_needed(graphs[0], nodes, origins, REACH * scale)
    sample, weights = even_sample(nodes, origins, size, 0.75 if is_homeward else 0.25)
    batch = max(BATCH, len(sample) // MOST_BATCHES)
    for number, first in enumerate(range(0, len(sample), batch)):
        rows = slice(first, first + batch)
        tail, head, trips = _load(graphs[number % TASTES], sample[rows], weights[rows], destinations, scale)
        if len(trips):
            yield first / len(sample), segments[tail, head], trips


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
    for is_homeward in (False, True) if origins.any() else ():
        for done, segments, trips in _batches(network, origins, destinations, scale, is_homeward, taste):
            flows += np.bincount(segments, trips, len(flows))
            progress((is_homeward + done) / 2)
    return flows
