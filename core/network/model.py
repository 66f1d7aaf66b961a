"""The prior updated by the counts: a ridge regression and kriging of what is left, as one Gaussian process.

It works in log(1 + volume) of each segment. A junction's count is a sum of segments, and so is not linear in those
logs: it is fitted by Gauss-Newton steps, as the mean of its legs' logs weighted by their latest shares.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.special import stdtrit

from ..base import Floats, Ints
from ..methods import Z
from .prior import Prior
from .snapping import Snap

# The overall level is left wholly to the counts.
LEVEL_VARIANCE = 100.0
# What no street can explain about one count: the day, the observer, the exact spot.
NOISE_SD = 0.35
# The prior's size weighs as much as this many counts.
PRIOR_SITES = 6
STEPS, STEP_SIZE, SETTLED = 12, 0.7, 0.02
# With more sites than this, they are left out a twentieth at a time.
MOST_SINGLY, FOLDS = 200, 20
BLOCK = 1_000_000


def figures(logs: Floats, reach: Floats, added: Any = 1.0) -> Floats:
    """Rows of aadt, low and high, from log(added + volume) and half the width of its range."""
    return np.asarray(np.maximum(np.exp(logs + np.outer([0, -1, 1], reach)) - added, 0).T)


def _parts(snaps: Sequence[Snap]) -> tuple[Ints, Any]:
    """The segments of some places, and a row for each place with the share of each that it adds up."""
    place = np.repeat(np.arange(len(snaps)), [len(snap.segments) for snap in snaps])
    segments, column = np.unique(np.concatenate([snap.segments for snap in snaps]), return_inverse=True)
    return segments, csr_array((np.array([snap.share for snap in snaps])[place], (place, column)))


def _summed(parts: Any, logs: Floats) -> tuple[Floats, Any]:
    """The log of each place's sum, and each segment's weight in it."""
    volumes = np.exp(logs)
    totals = parts @ volumes
    weights = parts.data * volumes[parts.indices] / totals.repeat(np.diff(parts.indptr))
    return np.log(totals), csr_array((weights, parts.indices, parts.indptr), parts.shape)


class Fit:
    """Some counts, and the prior `mean` and `covariance` of their segments, whose fitted values are `logs`."""

    def __init__(self, mean: Floats, covariance: Floats, parts: Any, counts: Floats, noise: Floats) -> None:
        observed = np.log(counts + parts.sum(axis=1))
        self.level = float((observed - _summed(parts, mean)[0]).mean())
        trial = start = mean + self.level
        for _ in range(STEPS):
            sums, self.weights = _summed(parts, trial)
            surprise = observed - sums + self.weights @ (trial - start)
            link = self.weights @ covariance
            self._among = self.weights @ link.T + np.diag(noise)
            self.pull = np.linalg.solve(self._among, surprise)
            self.logs = start + self.pull @ link
            if np.ptp(self.logs - trial) < SETTLED:
                break
            trial = trial + STEP_SIZE * (self.logs - trial)
        self._misfit = float(surprise @ self.pull)

    @cached_property
    def inverse(self) -> Floats:
        return np.asarray(np.linalg.inv(self._among))

    def reach(self, variance: Floats) -> Floats:
        """Half the width of an 80% range, in logs.

        It uses Student's t, as the size of the errors is itself learned from the counts. One site goes on the level.
        """
        freedom = PRIOR_SITES + len(self.pull) - 1
        size = (PRIOR_SITES + self._misfit) / freedom
        return np.asarray(stdtrit(freedom, 0.9) * np.sqrt(np.maximum(variance, 0) * size))


class Model:
    def __init__(
        self, prior: Prior, snaps: Sequence[Snap], counts: Floats, variances: Floats, shared: float = 0
    ) -> None:
        """`variances` are each count's own, in logs. `shared` is the deviation of an error that all have alike."""
        self._prior, self._counts, self._noise, self._shared = prior, counts, NOISE_SD**2 + variances, shared
        self._segments, self._parts = _parts(snaps)
        self._covariance = self._between(self._segments, self._segments)
        self._fit = Fit(prior.mean[self._segments], self._covariance, self._parts, counts, self._noise)

    def _between(self, rows: Ints, columns: Ints) -> Floats:
        blocks = np.array_split(rows, 1 + len(rows) * len(columns) // BLOCK)
        return np.concatenate([self._prior.covariance(block, columns) + LEVEL_VARIANCE for block in blocks])

    def _predicted(self, segments: Ints) -> tuple[Floats, Floats]:
        """The log volumes of some segments, and each one's covariance with each count."""
        link = (self._fit.weights @ self._between(self._segments, segments)).T
        return self._prior.mean[segments] + self._fit.level + link @ self._fit.pull, link

    def reach(self, variance: Floats) -> Floats:
        """Half the width of an 80% range, in logs, widened by the error that all counts share, as in a wet year."""
        return np.hypot(self._fit.reach(variance), Z * self._shared)

    def unknown(self, segments: Ints) -> Floats:
        """The covariance that the counts leave between some segments."""
        link = self._predicted(segments)[1]
        return np.asarray(self._between(segments, segments) - link @ self._fit.inverse @ link.T)

    def at(self, snaps: Sequence[Snap]) -> Floats:
        """Rows of aadt, low and high, for each place."""
        answers = []
        for first in range(0, len(snaps), 200):
            segments, parts = _parts(snaps[first : first + 200])
            logs, weights = _summed(parts, self._predicted(segments)[0])
            variance = np.diag(weights @ self.unknown(segments) @ weights.T) + NOISE_SD**2
            answers.append(figures(logs, self.reach(variance), parts.sum(axis=1)))
        return np.concatenate(answers)

    def everywhere(self) -> Floats:
        """Rows of aadt, low and high, for every segment."""
        every, parts = np.arange(len(self._prior.mean)), []
        for block in np.array_split(every, 1 + len(every) * len(self._segments) // BLOCK):
            logs, link = self._predicted(block)
            variance = self._prior.variance(block) + LEVEL_VARIANCE - (link @ self._fit.inverse * link).sum(axis=1)
            parts.append(figures(logs, self.reach(variance + NOISE_SD**2)))
        return np.concatenate(parts)

    def left_out(self) -> Floats:
        """Each count as predicted by a fit to the others alone. The range is for the count, with its own error."""
        sites = np.arange(len(self._counts))
        mean = self._prior.mean[self._segments]
        folds = len(sites) if len(sites) <= MOST_SINGLY else FOLDS
        results = np.empty((len(sites), 3))
        for fold in range(folds):
            held, kept = sites[sites % folds == fold], sites[sites % folds != fold]
            fit = Fit(mean, self._covariance, self._parts[kept], self._counts[kept], self._noise[kept])
            logs, weights = _summed(self._parts[held], fit.logs)
            covariances = (weights @ self._covariance).T
            link = (fit.weights @ covariances).T
            variance = np.diag(weights @ covariances - link @ fit.inverse @ link.T) + self._noise[held]
            results[held] = figures(logs, fit.reach(variance), self._parts[held].sum(axis=1))
        return results
