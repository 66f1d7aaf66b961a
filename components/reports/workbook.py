"""Tables to an Excel workbook. Text is written as text, never as a formula or a link."""

import io
import math
import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
import xlsxwriter

from .blocks import Table, column_heading, percent, whole

LONGEST_TEXT = 32_767  # Excel's limit for a cell


def as_bytes(title: str, tables: Sequence[Table], about: dict[str, str]) -> bytes:
    """A sheet for each table, after one that says what made them. Tables of one name share a sheet."""
    file = io.BytesIO()
    made = pd.DataFrame(
        [("Title", title), *((column_heading(name), text) for name, text in about.items())], columns=["item", "detail"]
    )
    sheets: dict[str, list[Table]] = {}
    for table in [Table("About", made), *tables]:
        sheets.setdefault(re.sub(r"[\[\]:*?/\\']", " ", table.name)[:31], []).append(table)
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": title[:255], "comments": about["software"]})
        for name, sheet_table in sheets.items():
            _write(book, book.add_worksheet(name), pd.concat([table.rows for table in sheet_table]), sheet_table[0])
    return file.getvalue()


def _number_format(values: pd.Series, write: object) -> str:
    if write is percent:
        return "0%"
    if pd.api.types.is_integer_dtype(values):
        return "0" if values.name == "year" else "#,##0"
    if write is whole or values.dropna().mod(1).eq(0).all():
        return "#,##0"
    if values.name in ("latitude", "longitude"):
        return "0.000000"
    return "#,##0.0###" if values.abs().min() < 10 else "#,##0.0"


def _write(book: Any, sheet: Any, rows: pd.DataFrame, table: Table) -> None:
    head = {"bold": True, "font_color": "white", "bg_color": "#0b6775", "text_wrap": True, "valign": "top"}
    for n, column in enumerate(rows.columns):
        values = rows[column]
        heading = column_heading(column)
        is_number = pd.api.types.is_numeric_dtype(values)
        is_date = pd.api.types.infer_dtype(values) == "date"
        longest = 12 if is_number else max((len(str(value)) for value in values.head(2000)), default=0)
        style: dict[str, Any] = {"text_wrap": longest > 70}
        if is_number:
            style = {"num_format": _number_format(values, table.formats.get(column))}
        elif is_date:
            style = {"num_format": "yyyy-mm-dd", "align": "left"}
        sheet.set_column(n, n, min(max(longest, len(heading) + 2), 70) + 2, book.add_format(style | {"valign": "top"}))
        sheet.write_string(0, n, heading, book.add_format(head))
        for row, value in enumerate(values.tolist(), 1):
            if is_number and math.isfinite(value):
                sheet.write_number(row, n, value)
            elif is_date and not pd.isna(value):
                sheet.write_datetime(row, n, value)
            elif not pd.isna(value):
                sheet.write_string(row, n, str(value)[:LONGEST_TEXT])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(rows.columns) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
