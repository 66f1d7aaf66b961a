"""Tables as CSV, written as pandas writes them but many times faster, since counts repeat the same few values."""

import re
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

DATE_AND_TIME = "%Y-%m-%d %H:%M:%S"
ROWS_AT_ONCE = 50_000
_NEEDS_QUOTES = re.compile('[",\r\n]')


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cells(column: pd.Series, date_format: str | None, escape: Callable[[str], str]) -> pa.DictionaryArray:
    """The text of each cell of a column. Each distinct value is written once, and a missing one is null."""

    def written(cell: object) -> str:
        return _quoted(escape(cell) if isinstance(cell, str) else str(cell))

    if column.dtype == object:  # 1, 1.0 and True are equal, but are not written alike
        codes, distinct = pd.factorize(column.map(written, na_action="ignore"))
        texts = distinct.tolist()
    else:
        codes, distinct = pd.factorize(column)
        if isinstance(distinct, pd.CategoricalIndex):
            distinct = distinct.astype(distinct.categories.dtype)
        if isinstance(distinct, pd.DatetimeIndex):
            texts = (distinct.strftime(date_format) if date_format else distinct.astype(str)).tolist()
        elif distinct.dtype.kind == "f":
            texts = [f"{number:z.12g}" for number in distinct.tolist()]
        else:
            texts = [written(cell) for cell in distinct.tolist()]
    positions = pa.array(codes.astype(np.min_scalar_type(len(texts))), mask=codes < 0)
    return pa.DictionaryArray.from_arrays(positions, pa.array(texts, pa.string()))


def csv_parts(table: pd.DataFrame, date_format: str | None = None, escape: Callable[[str], str] = str) -> Iterator[str]:
    """A table's CSV text, some lines at a time. `escape` is applied to the headings and to each cell that is text.

    Numbers have up to 12 digits. Without a `date_format`, a column whose times are all midnight gives only dates.

    >>> print(*csv_parts(pd.DataFrame({"site": ["Main, north", "Oak"], "aadt": [120.0, None]})), sep="", end="")
    site,aadt
    "Main, north",120
    Oak,
    """
    yield ",".join(_quoted(escape(str(heading))) for heading in table.columns) + "\n"
    columns = [_cells(column, date_format, escape) for _, column in table.items()]
    if not columns:
        return
    for first in range(0, len(table), ROWS_AT_ONCE):
        cells = [column.slice(first, ROWS_AT_ONCE).dictionary_decode() for column in columns]
        lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace").to_pylist()
        # A blank line would not be read as a row.
        yield "\n".join([line or '""' for line in lines]) + "\n"
