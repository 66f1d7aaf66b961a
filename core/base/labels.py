"""Columns of labels. Each distinct label is handled once, however many million rows have it."""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
import numpy.typing as npt
import pandas as pd

from .arrays import Ints, looked_up, run_starts


def constant(label: str, length: int) -> pd.Categorical:
    return pd.Categorical.from_codes(np.zeros(length, np.int8), pd.Index([label], dtype="str"))


def codes(labels: pd.Series) -> npt.NDArray[np.integer[Any]]:
    return cast("pd.Categorical", labels.array).codes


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
    label_codes = codes(labels)
    present = np.zeros(len(labels.cat.categories), bool)
    present[label_codes[:: len(label_codes) // 10_000 + 1]] = True  # a sample usually finds them all
    if len(unseen := np.flatnonzero(~present).tolist()) > 10:
        present[label_codes] = True
    else:
        present[unseen] = [(label_codes == code).any() for code in unseen]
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
    ids = np.zeros(len(frame), np.int64)
    size = 1
    if not len(frame):
        return ids
    for name in columns:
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


def summed_by(frame: pd.DataFrame, keys: Sequence[str], amounts: Sequence[str]) -> pd.DataFrame:
    """The amounts added up for each combination of keys, in their order. It needs far less memory than `groupby`."""
    ids = group_ids(frame, keys)
    order = np.argsort(ids, kind="stable")
    firsts = run_starts(ids[order])
    sums = frame[list(keys)].take(order[firsts]).reset_index(drop=True)
    for name in amounts:
        sums[name] = np.add.reduceat(frame[name].to_numpy()[order], firsts)
    return sums
