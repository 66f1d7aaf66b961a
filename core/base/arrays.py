"""The types of arrays, and arithmetic that allows for what is missing."""

from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt
import pandas as pd

K = TypeVar("K", bound=Hashable)
Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.int64]
Flags = npt.NDArray[np.bool_]


def looked_up(values: npt.NDArray[Any], positions: npt.NDArray[np.integer[Any]]) -> npt.NDArray[Any]:
    """`values[positions]`, a part at a time, since NumPy would first make a wide copy of all the positions."""
    result = np.empty(len(positions), values.dtype)
    for first in range(0, len(positions), 2**16):
        values.take(positions[first : first + 2**16], out=result[first : first + 2**16], mode="clip")
    return result


def shared(ids: Ints) -> Flags:
    """Which ids are there more than once."""
    ordered = np.sort(ids, kind="stable")
    twice = ordered[1:][ordered[1:] == ordered[:-1]]
    del ordered
    return pd.Series(ids, copy=False).isin(twice).to_numpy()


def run_starts(values: npt.NDArray[Any]) -> Ints:
    """The positions at which a sorted array takes a new value."""
    return np.flatnonzero(np.r_[True, values[1:] != values[:-1]][: len(values)])


def runs(flags: Flags) -> list[tuple[int, int]]:
    """The start and stop of each stretch of true values."""
    edges = np.flatnonzero(np.diff(np.r_[False, flags, False]))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def mean_known(values: Floats, axis: int = 0) -> Floats:
    """The mean of what is not NaN, and NaN where nothing is."""
    known = np.isfinite(values)
    return ratio(np.where(known, values, 0).sum(axis), known.sum(axis))


def ratio(top: Floats | Ints | float, bottom: Floats | Ints | float) -> Floats:
    """Divide, giving NaN where there is nothing to divide by."""
    return np.asarray(top / np.where(bottom > 0, bottom, np.nan))


def mean_by(groups: Ints, values: Floats, size: int) -> Floats:
    """The mean of the known values in each of the groups 0 to size - 1."""
    known = np.isfinite(values)
    return ratio(np.bincount(groups[known], values[known], size), np.bincount(groups[known], minlength=size))


def grouped(keys: Iterable[K]) -> dict[K, list[int]]:
    """The positions at which each key stands.

    >>> grouped("aba")
    {'a': [0, 2], 'b': [1]}
    """
    positions: dict[K, list[int]] = {}
    for position, key in enumerate(keys):
        positions.setdefault(key, []).append(position)
    return positions
