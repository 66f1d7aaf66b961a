"""Any file becomes grids of text, one for each sheet."""

import io
import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from charset_normalizer import from_bytes

from ...base import InputError
from .. import limits
from . import delimited, json_rows, sheet_sizes, unpack
from .text_grid import cell_text, from_columns, from_rows

# A table has too few words to tell one code page from another, so any other has to be named.
ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
NOT_A_TABLE = "It is not a table of text, a workbook or a Parquet file. Save the counts as CSV UTF-8 or Excel."


class Sheet(NamedTuple):
    name: str
    grid: pd.DataFrame
    is_hidden: bool = False


def sheets(content: bytes, encoding: str | None = None) -> list[Sheet]:
    """A file's sheets. A file that is no workbook has one, with no name."""
    if unpack.is_workbook(content):
        return list(_workbook(content))
    if content.startswith(unpack.PARQUET):
        return [Sheet("", _parquet(content))]
    content = _as_utf8(content, encoding).removeprefix("\ufeff".encode()).rstrip(b"\x00\x1a")
    head = content[:4000]
    if not head.strip() and not content.strip():
        raise InputError("It is empty. Export or save it again.")
    if head.startswith(b"%PDF") or re.search(rb"[\x01-\x08\x0e-\x1a]", head):
        raise InputError(NOT_A_TABLE)
    if re.match(rb"\s*<[!?a-zA-Z][^,;]*>", head):
        raise InputError("It is a web page or XML, whatever its name. Open it in a spreadsheet, and save it as CSV.")
    content = content.replace(b"\0", b"") if 0 in head else content  # some exports pad their text
    return [Sheet("", json_rows.read(content) if json_rows.is_json(head) else delimited.read(content))]


def _as_utf8(content: bytes, encoding: str | None) -> bytes:
    text = from_bytes(content, cp_isolation=[encoding] if encoding else ENCODINGS, threshold=1).best()
    if text is None:
        raise InputError(NOT_A_TABLE)
    return content if text.encoding == "utf_8" else str(text).encode()


def _workbook(content: bytes) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheet_sizes.refuse_vast(content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        cells = 0
        for about in (sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet):
            sheet = book.get_sheet_by_name(about.name, load_merged_cells=False)
            cells += math.prod(last + 1 for last in sheet.end or ())
            sheet_sizes.refuse_cells(cells)
            text_of = lru_cache(maxsize=None, typed=True)(cell_text)  # counts repeat the same few values
            grid = from_rows(list(map(text_of, row)) for row in sheet.to_python(skip_empty_area=False))
            yield Sheet(about.name, grid, about.visible != SheetVisibleEnum.Visible)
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
        texts = [
            column.name for column in file.schema_arrow if column.type in (pa.string(), pa.large_string(), pa.binary())
        ]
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
