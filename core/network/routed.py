"""The slow half of the work, which no count changes: the network of one mode with its flows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base import Floats, collected_notes
from . import demand, routing
from .prior import Prior
from .readers.ways import Ways
from .snapping import Snapper
from .streets import Network, Streets


@dataclass(frozen=True, eq=False)
class Routed:
    """`flows` has a row for each segment and a column for each kind of trip, as multiples of the average street's."""

    network: Network
    flows: Floats
    notes: list[str]

    @cached_property
    def snapper(self) -> Snapper:
        return Snapper(self.network)

    @cached_property
    def prior(self) -> Prior:
        return Prior(self.network, self.flows)


def route_streets(
    ways: Ways,
    streets: Streets,
    mode: str,
    trip_ends: dict[str, Floats] | None = None,
    progress: routing.Progress = lambda _: None,
) -> Routed:
    """One mode's network, with the flow of each kind of trip on every segment."""
    network = streets.open_to(mode)
    with collected_notes() as notes:
        kinds = demand.trips(network, ways, trip_ends or {})
    columns: list[Floats] = []
    for trips in kinds:
        flows = routing.route(network, *trips, lambda done: progress((len(columns) + done) / len(kinds)))
        columns.append(flows / (np.average(flows, weights=network.metres) or 1))
    progress(1.0)
    return Routed(network, np.column_stack(columns), [*streets.notes, *network.notes, *notes])
