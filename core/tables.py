"""The shape of the counts table, and helpers for its categorical labels."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
import numpy.typing as npt
import pandas as pd

Floats = npt.NDArray[np.float64]
Ints = npt.NDArray[np.int64]
Flags = npt.NDArray[np.bool_]

DATA = Path(__file__).parents[1] / "data"
MODES = ("bicycle", "pedestrian", "other", "combined")
ATTRIBUTES = ("gender", "helmet", "weather", "observer", "notes")
COUNT_COLUMNS = ("site", "mode", "direction", "start", "minutes", "count", "repeat", "file", *ATTRIBUTES)
LABELS = ("site", "mode", "direction", "file", *ATTRIBUTES)
# In projects of format 1, the note on what a total holds beyond parts of several modes.
UNEXPLAINED = "excess of the total over its parts"


def constant(label: str, length: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(length, np.int8), pd.Index([label], dtype="str"))


def codes(labels: pd.Series) -> npt.NDArray[np.integer[Any]]:
    return cast("pd.Categorical", labels.array).codes


def looked_up(values: npt.NDArray[Any], positions: npt.NDArray[np.integer[Any]]) -> npt.NDArray[Any]:
    """`values[positions]`, a part at a time, since NumPy would first make a wide copy of all the positions."""
    found = np.empty(len(positions), values.dtype)
    for first in range(0, len(positions), 2**16):
        values.take(positions[first : first + 2**16], out=found[first : first + 2**16], mode="clip")
    return found


def relabel(labels: pd.Series, change: Callable[[str], str]) -> pd.Series:
    """Change each distinct label once, merging those that become the same."""
    new, distinct = pd.factorize(pd.Index([change(label) for label in labels.cat.categories.tolist()], dtype="str"))
    narrow = new.astype(np.min_scalar_type(-len(distinct) - 1))
    return pd.Series(
        pd.Categorical.from_codes(looked_up(narrow, codes(labels)), distinct, validate=False), labels.index, copy=False
    )


def per_label(labels: pd.Series, read: Callable[[str], object], dtype: npt.DTypeLike = float) -> npt.NDArray[Any]:
    """Work out a value once for each distinct label, and give it for every row."""
    values = np.array(list(map(read, labels.cat.categories.tolist())), dtype=dtype)
    if len(values) and values.dtype == bool and values.all() == values.any():
        return np.full(len(labels), values[0])
    return looked_up(values, codes(labels))


def used(labels: pd.Series) -> list[str]:
    own, present = codes(labels), np.zeros(len(labels.cat.categories), bool)
    present[own[:: len(own) // 10_000 + 1]] = True  # a sample usually finds them all
    if len(unseen := np.flatnonzero(~present).tolist()) > 10:
        present[own] = True
    else:
        present[unseen] = [(own == code).any() for code in unseen]
    return list(labels.cat.categories[present].tolist())


def stack(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Join tables of the same columns end to end, keeping labels categorical."""
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    columns: dict[str, Any] = {}
    for name in frames[0].columns:
        parts = [frame[name] for frame in frames]
        is_label = isinstance(parts[0].dtype, pd.CategoricalDtype)
        columns[name] = pd.api.types.union_categoricals(parts) if is_label else np.concatenate(parts)
    return pd.DataFrame(columns, copy=False)


def group_ids(frame: pd.DataFrame, columns: Sequence[str]) -> Ints:
    """One integer for each combination of values, which sorts as the columns do. Far quicker than `groupby`."""
    ids, size = np.zeros(len(frame), np.int64), 1
    for name in columns if len(frame) else ():
        column = frame[name]
        values = codes(column) if isinstance(column.dtype, pd.CategoricalDtype) else column.to_numpy()
        if values.dtype.kind not in "ib":
            values = values.view(np.int64) if values.dtype.kind == "M" else values.astype(np.int64)
        least = int(values.min())
        span = int(values.max()) - least + 1
        if size * span >= 2**62:
            distinct, ids = np.unique(ids, return_inverse=True)
            size = len(distinct)
        if span > 1:
            ids *= span
            ids += values
            ids -= least
            size *= span
    return ids


def joined(columns: list[pd.Series], between: str = " ") -> pd.Series:
    """Join the text of several columns, row by row."""
    if len(columns) == 1:
        return columns[0]
    ids = group_ids(pd.DataFrame(dict(enumerate(columns))).rename(columns=str), [str(n) for n in range(len(columns))])
    _, first, positions = np.unique(ids, return_index=True, return_inverse=True)
    texts = [between.join(filter(None, row)) for row in zip(*(c.iloc[first].tolist() for c in columns), strict=True)]
    merged, distinct = pd.factorize(pd.Index(texts, dtype="str"))
    return pd.Series(pd.Categorical.from_codes(merged[positions], distinct), columns[0].index)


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


def as_counts(frame: pd.DataFrame) -> pd.DataFrame:
    """Give a table the columns and types of the counts table, with labels in alphabetical order."""
    columns: dict[str, Any] = {
        "start": frame["start"].astype("datetime64[s]").to_numpy(),
        "minutes": frame["minutes"].to_numpy(np.int32),
        "count": frame["count"].to_numpy(float),
        "repeat": frame["repeat"].to_numpy(bool) if "repeat" in frame else np.zeros(len(frame), bool),
    }
    for name in LABELS:
        labels = frame[name] if name in frame else pd.Series(constant("", len(frame)))
        if not isinstance(labels.dtype, pd.CategoricalDtype):
            labels = labels.fillna("").astype("str").astype("category")
        kept = pd.Index(sorted(used(labels)), dtype="str")
        # Recoding millions of rows is slow, and mostly changes nothing.
        columns[name] = labels.array
        if not labels.cat.categories.identical(kept):
            positions = kept.get_indexer(labels.cat.categories).astype(codes(labels).dtype)
            columns[name] = pd.Categorical.from_codes(looked_up(positions, codes(labels)), kept, validate=False)
    return pd.DataFrame({name: columns[name] for name in COUNT_COLUMNS}, copy=False)


def no_counts() -> pd.DataFrame:
    return as_counts(pd.DataFrame({"start": [], "minutes": [], "count": []}))


def ends(intervals: pd.DataFrame) -> pd.Series:
    return intervals["start"] + intervals["minutes"].to_numpy().astype("timedelta64[m]")
