"""The second stage: any file becomes grids of text, one for each sheet."""

import datetime as dt
import io
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from ...errors import InputError
from .. import limits
from . import decoding, delimited, sheet_sizes, unpack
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

    sheet_sizes.refuse_vast(content)
    try:
        book, cells = CalamineWorkbook.from_filelike(io.BytesIO(content)), 0
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            cells += math.prod(last + 1 for last in sheet.end or ())
            sheet_sizes.refuse_cells(cells)
            yield name, from_rows([cell_text(value) for value in row] for row in sheet.to_python(skip_empty_area=False))
    except (KeyboardInterrupt, SystemExit, GeneratorExit, InputError):
        raise
    except BaseException:  # the library's panics are not Exceptions
        raise InputError(unpack.DAMAGED) from None


def _parquet(content: bytes) -> pd.DataFrame:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        limits.refuse_over(file.metadata.num_columns, limits.COLUMNS, "columns")
        limits.refuse_over(file.metadata.num_rows * file.metadata.num_columns, limits.CELLS, "cells")
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        limits.refuse_over(sum(group.total_byte_size for group in groups), limits.UNPACKED_BYTES, "bytes unpacked")
        texts = [own.name for own in file.schema_arrow if own.type in (pa.string(), pa.large_string(), pa.binary())]
        table = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=texts).read()  # each text only once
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
