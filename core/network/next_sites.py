"""Where new counts would teach the most."""

import numpy as np

from ..base import Floats
from .miles import spread
from .model import NOISE_SD, Model

CANDIDATES = 1200


def best(model: Model, travelled: Floats, is_free: Floats, number: int = 5) -> list[tuple[int, float]]:
    """Segments to count, each chosen as if those before it had been, and the share of the doubt that each removes.

    Doubt is the variance of log volume, averaged over the miles travelled.
    """
    if not travelled.any():
        return []
    segments, shares = spread(travelled, CANDIDATES)
    unknown = model.unknown(segments)
    doubt = shares @ np.diag(unknown)
    is_free = is_free[segments].astype(bool)
    picks = []
    for _ in range(min(number, int(is_free.sum()))):
        noisy = np.diag(unknown) + NOISE_SD**2
        gains = np.where(is_free, shares @ unknown**2 / noisy, -1)
        pick = int(gains.argmax())
        picks.append((int(segments[pick]), float(gains[pick] / doubt)))
        unknown = unknown - np.outer(unknown[pick], unknown[pick]) / noisy[pick]
        is_free[pick] = False
    return picks
