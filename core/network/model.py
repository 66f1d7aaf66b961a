"""The prior updated by the counts: a ridge regression and kriging of what is left, as one Gaussian process.

It works in log(1 + volume). A count of several segments is the mean of their logs, weighted by their prior shares,
so that junctions and screenlines are fitted together and every result has a closed form.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import stdtrit

from ..ranges import Z
from ..tables import Floats, Ints
from .prior import Prior
from .snapping import Snap

# The overall level is left wholly to the counts.
LEVEL_VARIANCE = 100.0
# What no street can explain about one count: the day, the observer, the exact spot.
NOISE_SD = 0.27
# The prior's size weighs as much as this many counts.
PRIOR_SITES = 6
BLOCK = 1_000_000


class Sums(NamedTuple):
    """Places, each a weighted mean over `segments`: a row of `weights`. `expected` is the prior's mean for each."""

    segments: Ints
    weights: Any
    expected: Floats


class Logs(NamedTuple):
    """Predictions of log(1 + volume), with half the width of their 80% ranges."""

    middle: Floats
    reach: Floats

    def volumes(self) -> Floats:
        """Rows of aadt, low and high."""
        return np.maximum(np.expm1(self.middle[:, None] + np.outer(self.reach, [0, -1, 1])), 0)


def sums_of(prior: Prior, snaps: Sequence[Snap]) -> Sums:
    place = np.repeat(np.arange(len(snaps)), [len(snap.segments) for snap in snaps])
    parts = np.concatenate([snap.segments for snap in snaps])
    segments, column = np.unique(parts, return_inverse=True)
    totals = np.bincount(place, volumes := np.exp(prior.mean[parts]))
    weights = csr_array((volumes / totals[place], (place, column)))
    return Sums(segments, weights, np.log(totals * [snap.share for snap in snaps]))


def _reach(variance: Floats, misfit: Any, sites: int) -> Floats:
    """Student's t, as the size of the errors is itself learnt from the counts. One site goes on the level."""
    freedom = PRIOR_SITES + sites - 1
    return np.asarray(stdtrit(freedom, 0.9) * np.sqrt(np.maximum(variance, 0) * (PRIOR_SITES + misfit) / freedom))


class Model:
    def __init__(
        self, prior: Prior, snaps: Sequence[Snap], volumes: Floats, variances: Floats, shared: float = 0
    ) -> None:
        """`variances` are each count's own, in logs. `shared` is the deviation of an error that all have alike."""
        self._shared = shared
        self.prior, self._counted, self._logs = prior, sums_of(prior, snaps), np.log1p(volumes)
        self._level = float((self._logs - self._counted.expected).mean())
        surprise = self._logs - self._counted.expected - self._level
        self._inverse = np.linalg.inv(self._with_counts(self._counted) + np.diag(NOISE_SD**2 + variances))
        self._pull = self._inverse @ surprise
        self._misfit = float(surprise @ self._pull)

    def _between(self, segments: Ints, others: Sums) -> Floats:
        blocks = np.array_split(segments, 1 + len(segments) * len(others.segments) // BLOCK)
        rows = [(others.weights @ self.prior.covariance(others.segments, block)).T for block in blocks]
        return np.asarray(np.concatenate(rows) + LEVEL_VARIANCE)

    def _with_counts(self, places: Sums) -> Floats:
        return np.asarray(places.weights @ self._between(places.segments, self._counted))

    def reach(self, variance: Floats) -> Floats:
        """The counts cannot show an error that they share, such as a wet year's, so it is added afterwards."""
        return np.hypot(_reach(variance, self._misfit, len(self._logs)), Z * self._shared)

    def covariance(self, places: Sums) -> Floats:
        """What is still unknown about some places, without any count's noise."""
        link = self._with_counts(places)
        return np.asarray(places.weights @ self._between(places.segments, places) - link @ self._inverse @ link.T)

    def at(self, snaps: Sequence[Snap]) -> Logs:
        middles, variances = [], []
        for first in range(0, len(snaps), 200):
            places = sums_of(self.prior, snaps[first : first + 200])
            middles.append(places.expected + self._level + self._with_counts(places) @ self._pull)
            variances.append(np.diag(self.covariance(places)))
        return Logs(np.concatenate(middles), self.reach(np.concatenate(variances) + NOISE_SD**2))

    def everywhere(self) -> Logs:
        middle = self.prior.mean + self._level
        variance = self.prior.variance(every := np.arange(len(middle))) + LEVEL_VARIANCE + NOISE_SD**2
        for block in np.array_split(every, 1 + len(every) * len(self._logs) // BLOCK):
            link = self._between(block, self._counted)
            middle[block] += link @ self._pull
            variance[block] -= (link @ self._inverse * link).sum(axis=1)
        return Logs(middle, self.reach(variance))

    def left_out(self) -> Logs:
        """Each count as predicted from the others alone. The range is for the count, with its error."""
        variance = 1 / np.diag(self._inverse)
        error = self._pull * variance
        return Logs(self._logs - error, _reach(variance, self._misfit - error**2 / variance, len(error) - 1))
