"""JSON becomes a grid: a list of rows, a portal's answer that holds one, or one object after another."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...base import InputError
from .. import limits, words
from .text_grid import cell_text, from_rows

# Keys that only wrap a row's own fields.
WRAPPERS = ("attributes", "properties", "fields", "record", "geometry")
_NEXT = re.compile(r"[^\s,]")
NO_ROWS = "It is JSON, but has no list of rows. Download it as CSV, or as a list with an object for each count."


def is_json(content: bytes) -> bool:
    return bool(re.match(rb'\s*(\[\s*)*(\{\s*["}]|\[\s*["\]])', content[:1000]))


def read(content: bytes) -> pd.DataFrame:
    limits.refuse_over(content.count(b","), limits.SHEET_CELLS, "cells in JSON")
    try:
        values = list(_values(content.decode()))
        document = values if len(values) > 1 else values[0]
        rows = max(_lists(document), key=len, default=[])
        if not rows:
            raise InputError(NO_ROWS)
        if isinstance(rows[0], list):
            return from_rows([*_column_names(document), *([cell_text(cell) for cell in row] for row in rows)])
        records = [dict(_fields(row)) for row in rows]
        if isinstance(document, dict) and not any(words.has(key, "date", "time") for key in records[0]):
            above = {
                key: cell_text(value)
                for key, value in document.items()
                if words.has(key, "date") and isinstance(value, str)
            }
            records = [above | record for record in records]
    except json.JSONDecodeError as error:
        raise InputError(f"Line {error.lineno}: the JSON is damaged or cut short. Download it again.") from None
    except RecursionError:
        raise InputError(NO_ROWS) from None
    headings = list(dict.fromkeys(heading for record in records for heading in record))
    limits.refuse_over(len(headings) * len(records), limits.SHEET_CELLS, "cells in JSON")
    return from_rows([headings, *([record.get(heading, "") for heading in headings] for record in records)])


def _values(text: str) -> Iterator[Any]:
    decoder = json.JSONDecoder()
    end = 0
    while start := _NEXT.search(text, end):
        value, end = decoder.raw_decode(text, start.start())
        yield value


def _lists(document: Any) -> Iterator[list[Any]]:
    """Each list of rows. A portal's description of its own columns is not one."""
    if isinstance(document, list) and any(all(isinstance(row, kind) for row in document) for kind in (dict, list)):
        yield document
    elif isinstance(document, dict):
        for key, inner in document.items():
            yield from _lists(inner) if key not in ("meta", "fields", "columns", "schema") else ()


def _column_names(document: Any) -> list[list[str]]:
    """The row of headings, where rows are bare lists and the columns are described apart, as Socrata does."""
    while isinstance(document, dict) and "columns" not in document:
        document = document.get("meta", document.get("view"))
    columns = document["columns"] if isinstance(document, dict) and isinstance(document["columns"], list) else []
    is_hidden = [isinstance(column, dict) and column.get("dataTypeName") == "meta_data" for column in columns]
    names = [str(column.get("name") if isinstance(column, dict) else column) for column in columns]
    return [[f"{name} id" if hidden else name for name, hidden in zip(names, is_hidden, strict=True)]] if names else []


def _fields(row: dict[str, Any], above: str = "") -> Iterator[tuple[str, str]]:
    for key, value in row.items():
        if isinstance(value, dict):
            yield from _fields(value, above if key in WRAPPERS else f"{above}{key} ")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            raise InputError(f"It has a list inside each row. {NO_ROWS.partition('. ')[2]}")
        elif key == "coordinates" and isinstance(value, list) and len(value) == 2:
            yield f"{above}coordinates", "POINT ({} {})".format(*value)
        elif not isinstance(value, list):
            yield f"{above}{key}", cell_text(value)
