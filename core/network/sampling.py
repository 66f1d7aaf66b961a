"""Whether the counts on a class of road can stand for all of it. Counts are usually made where it is busy."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import bdtr

from ..base import Floats
from .snapping import Snap
from .streets import Network

FEWEST_IN_CLASS = 3
# Half of a class is too bare with under this share of its sites, where a random draw would seldom leave it so.
LEAST_SHARE, CHANCE = 0.25, 0.05


class Sampling(NamedTuple):
    """`faults` says, by class, why its counts cannot stand for it. `is_overstated` marks the segments that may be."""

    faults: dict[str, str]
    is_overstated: Any


def _median(values: Floats, weights: Floats) -> float:
    order = np.argsort(values)
    return float(values[order][np.searchsorted(weights[order].cumsum(), weights.sum() / 2)])


def _fault(at_sites: Floats, middle: float) -> str:
    if len(at_sites) < FEWEST_IN_CLASS:
        return f"Fewer than {FEWEST_IN_CLASS} sites are mainly on such streets. Count more of them."
    for half, sites in (("quieter", (at_sites <= middle).sum()), ("busier", (at_sites >= middle).sum())):
        if not sites or (sites < LEAST_SHARE * len(at_sites) and bdtr(sites, len(at_sites), 0.5) < CHANCE):
            return f"The {half} half has {sites or 'none'} of the {len(at_sites)} sites. Count some drawn at random."
    return ""


def judge(network: Network, busyness: Floats, snaps: list[Snap], is_inside: Any) -> Sampling:
    """The classes of road that the counts do not represent, and the segments whose volume they overstate.

    `busyness` ranks the segments before any count is seen. A junction's count is mainly of its busiest leg.
    """
    classes = network.segments["road_class"].to_numpy()
    counted = np.array([snap.segments[busyness[snap.segments].argmax()] for snap in snaps])
    faults, is_overstated = {}, np.zeros(len(classes), bool)
    for name in np.unique(classes[network.has_volume]):
        is_own = classes == name
        judged = is_own & is_inside if (is_own & is_inside).any() else is_own
        middle, at_sites = _median(busyness[judged], network.metres[judged]), busyness[counted[is_own[counted]]]
        if fault := _fault(at_sites, middle):
            faults[name] = fault
            is_overstated |= is_own & (busyness < (np.median(at_sites) if len(at_sites) else np.inf))
    return Sampling(faults, is_overstated)
