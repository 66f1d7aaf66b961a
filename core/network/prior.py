"""What is believed about each segment's log volume before any count is seen: a mean, and how segments vary together.

The figures are standard deviations in logs. The counts rescale them all by one factor.
"""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial.distance import cdist

from ..base import Floats, Ints
from . import rules
from .joining import groups
from .layout import along_streets
from .streets import Network

# A street that no route takes still has its own residents.
FLOW_FLOOR = 0.3
FLOW_SLOPE = 0.4
BIKEWAY_EFFECTS = {"none": 0.0, "route": 0.4, "lane": 0.5, "separated": 0.7}
ONE_WAY_EFFECT = -0.3
CLASS_EFFECTS = {"bicycle": {"service": -1.0, "footway": -0.5}, "pedestrian": {"service": -1.0, "footway": -0.3}}
# How far the regression may move from those: the slope, its split between kinds of trip, and each class or bikeway.
SLOPE_SD, SPLIT_SD, CLASS_SD = 0.25, 0.45, 0.15
# What is left over is shared with nearby segments: with any, with those of the same sort, and along the same street.
DISTRICT_SD, DISTRICT_METRES = 0.35, 7500
BIKEWAY_SD, SORT_SD, STREET_SD, NEAR_METRES = 0.8, 0.5, 0.2, 3100
# Streets at right angles carry different journeys, and share this much less.
ACROSS = 0.4
OWN_SD = 0.12
STRAIGHT_DEGREES = 35


def _through_streets(network: Network) -> Ints:
    """A number for each segment, shared by those that carry straight on through their junctions."""
    size = len(network.metres)
    step = np.minimum(15, network.metres)
    inward = shapely.line_interpolate_point(np.tile(network.shapes, 2), np.r_[step, network.metres - step])
    node = network.ends.T.ravel()
    heading = np.arctan2(*(shapely.get_coordinates(inward) - network.streets.nodes[node]).T)
    legs = pd.DataFrame({"node": node, "leg": np.arange(2 * size)})
    one, other = legs.merge(legs, on="node")[["leg_x", "leg_y"]].to_numpy().T
    cosine = np.cos(heading[one] - heading[other])
    order = np.argsort(cosine, kind="stable")[: np.count_nonzero(cosine < -np.cos(np.radians(STRAIGHT_DEGREES)))]
    order = order[np.unique(one[order], return_index=True)[1]]
    straightest = np.full(2 * size, -1)
    straightest[one[order]] = other[order]
    mutual = order[straightest[other[order]] == one[order]]
    return groups(one[mutual] % size, other[mutual] % size, size)


class Prior:
    def __init__(self, network: Network, flows: Floats) -> None:
        classes = network.segments["road_class"]
        logs = np.log(flows + FLOW_FLOOR)
        level = logs.mean(axis=1)
        self.mean: Floats = FLOW_SLOPE * level + classes.map(CLASS_EFFECTS[network.mode]).fillna(0).to_numpy(float)
        if network.mode == "bicycle":
            self.mean += network.segments["bikeway"].map(BIKEWAY_EFFECTS).to_numpy(float)
            self.mean += ONE_WAY_EFFECT * network.segments[["forward", "back"]].eq(np.inf).any(axis=1).to_numpy()
            self._facility = pd.Index(rules.BIKEWAYS).get_indexer(pd.Index(network.segments["bikeway"]))
        else:  # bike lanes mean nothing on foot
            self._facility = np.where(classes.isin(["path", "footway"]), 1, 0)
        self._class = pd.factorize(classes)[0]
        self._features = np.column_stack(
            [
                SLOPE_SD * level,
                SPLIT_SD * (logs - level[:, None]),
                *(CLASS_SD * np.eye(codes.max() + 1)[codes] for codes in (self._class, self._facility)),
            ]
        )
        self._street = _through_streets(network)
        self._places = along_streets(network)
        angle = 2 * np.arctan2(*np.diff(network.streets.nodes[network.ends], axis=1)[:, 0].T)
        self._axis = np.sqrt(ACROSS / 2) * np.column_stack([np.cos(angle), np.sin(angle)])

    def covariance(self, rows: Ints, columns: Ints) -> Floats:
        def same(codes: Ints) -> Floats:
            return np.asarray(codes[rows, None] == codes[columns])

        metres = cdist(self._places[rows], self._places[columns])
        near = same(self._facility) * (BIKEWAY_SD**2 + SORT_SD**2 * same(self._class))
        near *= 1 - ACROSS / 2 + self._axis[rows] @ self._axis[columns].T
        near += STREET_SD**2 * same(self._street)
        near *= np.exp(metres / -NEAR_METRES)
        near += DISTRICT_SD**2 * np.exp(metres / -DISTRICT_METRES)
        near[rows[:, None] == columns] += OWN_SD**2
        return np.asarray(near + self._features[rows] @ self._features[columns].T)

    def variance(self, rows: Ints) -> Floats:
        alike = BIKEWAY_SD**2 + SORT_SD**2 + STREET_SD**2 + DISTRICT_SD**2 + OWN_SD**2
        return np.asarray(alike + (self._features[rows] ** 2).sum(axis=1))
