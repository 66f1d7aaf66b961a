"""The second stage: any file becomes grids of text, one for each sheet.

A grid is a DataFrame of categorical columns, indexed by the row numbers that a spreadsheet would show.
Later stages parse each distinct text once, which is what makes millions of rows quick.
"""

import codecs
import csv
import datetime as dt
import io
import itertools
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from ..errors import InputError
from ..tables import relabel, stack
from . import cells, limits, unpack

HEAD_LINES = 200
SEPARATORS = (",", ";", "\t", "|")
SPACED_CELLS = (r"\S+( \S+)*", r"\S+")
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
OLD_ENCODINGS = ["cp1252", "cp1250", "cp1251", "cp1253", "cp850", "mac_roman", "cp932", "gb18030", "cp949"]
NOT_A_TABLE = "It is not a table of text, a workbook or a Parquet file. Save the counts as CSV or Excel."


def grids(content: bytes, notes: list[str]) -> dict[str, pd.DataFrame]:
    """Each sheet's grid, by name. A file without sheets has one, with no name."""
    if unpack.is_workbook(content):
        return dict(_sheets(content))
    if content.startswith(unpack.PARQUET):
        return {"": _parquet(content)}
    return {"": _delimited(as_utf8(content, notes))}


def from_rows(rows: Iterable[Sequence[str]]) -> pd.DataFrame:
    table = list(rows)
    width = max(map(len, table), default=0)
    limits.refuse_over(width, limits.COLUMNS, "columns")
    limits.refuse_over(width * len(table), limits.SHEET_CELLS, "cells in a sheet or a file with uneven rows")
    columns = itertools.zip_longest(*table, fillvalue="")
    return _tidied(pd.DataFrame({n: pd.Categorical(pd.array(column, dtype="str")) for n, column in enumerate(columns)}))


def _tidied(grid: pd.DataFrame) -> pd.DataFrame:
    tidy = pd.DataFrame({name: relabel(grid[name], tidy_text) for name in grid.columns}, copy=False)
    return tidy.set_axis(pd.RangeIndex(1, len(tidy) + 1))


def tidy_text(text: str) -> str:
    """Undo what spreadsheets and typing do to a cell, and the guard that a download puts before a formula."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u200e\u200f]", "", text))
        text = re.sub(r"(?<![^\W\d] )[–−](?= ?\d)", "-", text)
    text = " ".join(text.split())
    if "1899" in text or text.startswith("1900-01-01"):  # the day on which spreadsheets put a bare time
        text = re.sub(r"^(1899-12-3[01]|1900-01-01|12/3[01]/1899|3[01][/.]12[/.]1899)[ T]", "", text)
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text.startswith("'") and re.match(r"'+[=+@-]|'[\d.,]+$", text) else text


def as_utf8(content: bytes, notes: list[str]) -> bytes:
    encoding = next((name for mark, name in BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    head = content[:4000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding:
        content = content.decode(encoding, errors="replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a")
    if not content[:4000].strip() and not content.strip():
        raise InputError("It is empty. Export or save it again.")
    if content.startswith(b"%PDF") or re.search(rb"[\x00-\x08]", content[:4000]):
        raise InputError(NOT_A_TABLE)
    if content.isascii():
        return content
    try:
        content.decode()
    except UnicodeDecodeError:
        encoding = _old_encoding(content)
        notes.append(f"The text is not UTF-8, and was read as {encoding}. If names look wrong, save it as CSV UTF-8.")
        return content.decode(encoding, errors="replace").encode()
    return content


def _old_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    phrases = dict.fromkeys(part for part in re.split(rb"[\r\n,;\t]", content[: 2**20]) if not part.isascii())
    sample = b" ".join(phrases)[:20_000]
    western = sample.decode("cp1252", errors="replace")
    # A few names are too little to detect from, so the commonest encoding wins wherever it reads as words.
    misread = r"\ufffd|[^\x00-\x7f]{4}|[a-z][À-ÞŽŠŒŸ]|\w[‚ƒ„†‡ˆ‰‹¡¢£¤¥¦§¨©ª¬®¯±³¹¼½¾¿”]\w"  # noqa: RUF001
    if not re.search(misread, western):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=OLD_ENCODINGS).best()
    return best.encoding if best else "cp1252"


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator in SEPARATORS:
        return csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return _aligned([list(re.finditer(separator, line.rstrip())) for line in lines])


def _aligned(rows: list[list[re.Match[str]]]) -> Iterator[list[str]]:
    """Cells set apart by spaces. A row with a gap has its cells put under those of a full row."""
    width = Counter(map(len, filter(None, rows))).most_common(1)[0][0] if any(rows) else 0
    full = next((row for row in reversed(rows) if len(row) == width), [])
    for row in rows:
        texts = [cell[0] for cell in row]
        if 1 < len(row) < width <= 100:
            under = [min(range(width), key=lambda n: abs(sum(full[n].span()) - sum(cell.span()))) for cell in row]
            if len(set(under)) == len(row):
                texts = [texts[under.index(n)] if n in under else "" for n in range(width)]
        yield texts


def _separator(lines: list[str]) -> str:
    """The separator that gives the most cells that are numbers, dates or times."""

    def sense(separator: str) -> tuple[int, int]:
        rows = [row for row in _split(lines, separator) if len(row) > 1]
        typed = sum(cells.kind(tidy_text(cell)) in ("number", "date", "clock") for row in rows for cell in row[:40])
        return typed, max(Counter(map(len, rows)).values(), default=0)

    best = max(SEPARATORS, key=sense)
    if sense(best)[1] > len(lines) / 4:
        return best
    spaced = [separator for separator in SPACED_CELLS if sense(separator)[0] > sense(best)[0]]
    stamps = [line.strip() for line in lines if cells.kind(line.strip()) == "date"]
    one_column = sum(bool(cells.clock(cells.split_stamp(stamp)[1], True)) for stamp in stamps) > len(lines) / 2
    return spaced[0] if spaced and not one_column else "\t" if one_column else best


def _delimited(content: bytes) -> pd.DataFrame:
    def lines() -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")

    content = content.replace(b"\r\r\n", b"\n") if b"\r\r\n" in content[:100_000] else content
    head = list(itertools.islice(lines(), HEAD_LINES))
    limits.refuse_over(max(line.count(mark) for line in head for mark in SEPARATORS), limits.COLUMNS, "columns")
    try:
        separator = _separator([line for line in head if line.strip()])
        if len(head) == HEAD_LINES and separator in SEPARATORS:
            grid = _even_rows(content, head, separator)
            if grid is not None:
                return grid
        limits.refuse_over(content.count(b"\n"), limits.SHEET_CELLS // 3, "rows in a file with uneven rows")
        return from_rows(_closed_quotes(_split(lines(), separator)))
    except csv.Error:
        raise InputError("A cell is far too long, or a quotation mark is never closed. Mend the quotes.") from None


def _closed_quotes(rows: Iterator[list[str]]) -> Iterator[list[str]]:
    """Refuse a stray quotation mark, which would swallow the rows after it without a word."""
    for number, row in enumerate(rows, 1):
        if any("\n" in cell and re.search(r"\n.*[,;\t|].*\d.*[,;\t|]|\n.*\d[,;\t|]\d", cell) for cell in row):
            raise InputError(f"Row {number}: a quotation mark is never closed. Remove it or close it.")
        yield row


def _even_rows(content: bytes, head: list[str], separator: str) -> pd.DataFrame | None:
    """Read a long file with Arrow, provided that its rows below the head all have the same number of cells."""
    if sum(line.count('"') for line in head) % 2 or f'{separator} "' in head[-1]:
        return None
    top = list(_split(head, separator))
    width = max(map(len, top))
    names = [str(n) for n in range(len(top[-1]))]
    try:
        body = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(content)[sum(len(line.encode()) for line in head) :]),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))),
        )
    except pa.ArrowInvalid:
        return None
    limits.refuse_over(body.num_rows * width, limits.CELLS, "cells")
    rest = body.to_pandas().set_axis(range(len(names)), axis="columns")
    if not names or any(rest[name].cat.categories.str.contains("\n").any() for name in rest.columns):
        return None
    for extra in range(len(names), width):
        rest[extra] = relabel(rest[0], lambda _: "")
    grid = stack([from_rows(top), _tidied(rest)])
    return grid.set_axis(pd.RangeIndex(1, len(grid) + 1))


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
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                xml = book.read(name)
                letters = max(set(re.findall(rb' r="([A-Z]+)\d', xml)), key=lambda s: (len(s), s), default=b"A")
                width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:4])))
                height = max(map(int, re.findall(rb' r="[A-Z]*(\d{5,9})"', xml)), default=1)
                limits.refuse_over(width, limits.COLUMNS, "columns")
                limits.refuse_over(width * height, limits.SHEET_CELLS, "cells in a sheet")


def _parquet(content: bytes) -> pd.DataFrame:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        limits.refuse_over(file.metadata.num_columns, limits.COLUMNS, "columns")
        limits.refuse_over(file.metadata.num_rows * file.metadata.num_columns, limits.CELLS, "cells")
        table = file.read()
        columns: dict[int, pd.Categorical] = {}
        for field, column in zip(table.schema, table.columns, strict=True):
            if not pa.types.is_nested(field.type) and not field.name.startswith("__index"):
                positions, values = pd.factorize(column.to_pandas(), use_na_sentinel=False)
                texts, distinct = pd.factorize(pd.Index([field.name, *map(cell_text, values.tolist())], dtype="str"))
                columns[len(columns)] = pd.Categorical.from_codes(texts[np.r_[0, positions + 1]], distinct)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise InputError(unpack.DAMAGED) from None
    return _tidied(pd.DataFrame(columns))
