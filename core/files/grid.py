"""The second stage: any file becomes grids of text, one for each sheet."""

import datetime as dt
import io
import math
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from ..errors import InputError
from . import decoding, delimited, limits, unpack
from .text_grid import from_columns, from_rows


def grids(content: bytes, notes: list[str]) -> dict[str, pd.DataFrame]:
    """Each sheet's grid, by name. A file without sheets has one, with no name."""
    if unpack.is_workbook(content):
        return dict(_sheets(content))
    if content.startswith(unpack.PARQUET):
        return {"": _parquet(content)}
    return {"": delimited.read(decoding.as_utf8(content, notes))}


def cell_text(value: object) -> str:
    """Write a typed cell so that it reads back one way only."""
    if value is None or value is pd.NaT or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float):
        text = np.format_float_positional(value, precision=10, trim="-")
        return f"{text}0" if text[-4:-3] == "." else text  # so that 1.204 is not taken for thousands
    if isinstance(value, dt.timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    if isinstance(value, dt.datetime) and value.year < limits.FIRST_YEAR + 1:  # a spreadsheet's bare time of day
        return value.time().isoformat()
    return str(value)


def _sheets(content: bytes) -> Iterator[tuple[str, pd.DataFrame]]:
    from python_calamine import CalamineWorkbook

    if content.startswith(unpack.ZIP):
        _refuse_vast_sheets(content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # the library's panics are not Exceptions
        raise InputError(unpack.DAMAGED) from None
    for name, rows in sheets.items():
        yield name, from_rows([cell_text(value) for value in row] for row in rows)


def _refuse_vast_sheets(content: bytes) -> None:
    """One stray cell in a far corner would have the library lay out billions of empty ones."""
    with unpack.opened_zip(content) as book:
        for name in book.namelist():
            if name == "content.xml":
                limits.refuse_over(_repeated_area(book.read(name)), limits.SHEET_CELLS, "cells in a sheet")
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                xml = book.read(name)
                letters = max(set(re.findall(rb' r="([A-Z]+)\d', xml)), key=lambda s: (len(s), s), default=b"A")
                width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:4])))
                height = max(map(int, re.findall(rb' r="[A-Z]*(\d{5,9})"', xml)), default=1)
                limits.refuse_over(width, limits.COLUMNS, "columns")
                limits.refuse_over(width * height, limits.SHEET_CELLS, "cells in a sheet")


def _repeated_area(xml: bytes) -> int:
    """The cells up to the last value in the largest OpenDocument sheet, where one tag can stand for many."""
    largest = rows = columns = width = 0
    for tag, attributes in re.findall(rb"<\w+:(table|table-row|(?:covered-)?table-cell)(\s[^>]*|)>", xml):
        repeated = re.search(rb'-repeated\s*=\s*["\'](\d{1,18})', attributes)
        times = int(repeated[1]) if repeated else 1
        if tag == b"table":
            rows = width = 0
        elif tag == b"table-row":
            rows, columns = rows + times, 0
        else:
            columns += times
            if b"value" in attributes:
                width = max(width, columns)
                largest = max(largest, rows * width)
    return largest


def _parquet(content: bytes) -> pd.DataFrame:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        limits.refuse_over(file.metadata.num_columns, limits.COLUMNS, "columns")
        limits.refuse_over(file.metadata.num_rows * file.metadata.num_columns, limits.CELLS, "cells")
        table = file.read()
        columns = []
        for field, column in zip(table.schema, table.columns, strict=True):
            if not pa.types.is_nested(field.type) and not field.name.startswith("__index"):
                positions, values = pd.factorize(column.to_pandas(), use_na_sentinel=False)
                columns.append((np.r_[0, positions + 1], [field.name, *map(cell_text, values.tolist())]))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise InputError(unpack.DAMAGED) from None
    return from_columns(columns)
