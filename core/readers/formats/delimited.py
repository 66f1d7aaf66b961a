"""Lines of text become a grid, whatever sets their cells apart."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from ...base import InputError
from .. import cells, limits
from .text_grid import from_rows, tidy_text

HEAD_LINES = 200
TAIL_LINES = 50
BLOCK_BYTES = 16 * 2**20
MOST_THREADS = 4
SEPARATORS = (",", ";", "\t", "|")
SPACED_CELLS = (r"\S+( \S+)*", r"\S+")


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
        if len(row) < width == len(" ".join(texts).split()) and not re.search(r"\d", " ".join(texts)):
            texts = " ".join(texts).split()  # headings with only one space between some
        elif 1 < len(row) < width <= 100:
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
    if spaced and not one_column:
        return spaced[0]
    return "\t" if one_column else best


def read(content: bytes) -> pd.DataFrame:
    def lines() -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")

    content = content.replace(b"\r\r\n", b"\n") if b"\r\r\n" in content[:100_000] else content
    content = content if b"\n" in content[:100_000] else content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    head = list(itertools.islice(lines(), HEAD_LINES))
    limits.refuse_over(max(line.count(mark) for line in head for mark in SEPARATORS), limits.COLUMNS, "columns")
    try:
        separator = _separator([line for line in head if line.strip()])
        if len(head) == HEAD_LINES and separator in SEPARATORS:
            grid = _even_rows(content, head, separator)
            if grid is not None:
                return grid
        rows = max(content.count(b"\n"), content.count(b"\r"))
        limits.refuse_over(rows, limits.UNEVEN_ROWS, "rows in a file with uneven rows")
        size = content.count(separator.encode()) if separator in SEPARATORS else rows * len(head[-1].split())
        limits.refuse_over(size, limits.SHEET_CELLS, "cells in a file with uneven rows")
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
    """Read a long file with Arrow, provided that its rows between the head and the tail have the same width."""
    begin = sum(len(line.encode()) for line in head)
    end = len(content)
    for _ in range(TAIL_LINES):
        end = max(content.rfind(b"\n", begin, end - 1) + 1, begin)
    tail = list(io.StringIO(content[end:].decode(), newline=""))
    if begin == end or any(sum(line.count('"') for line in part) % 2 for part in (head, tail)):
        return None
    if f'{separator} "' in head[-1]:
        return None
    top, bottom = (list(_closed_quotes(_split(part, separator))) for part in (head, tail))
    ends = from_rows(top + bottom)
    width = next((len(row) for row in reversed(top) if row), 1)
    pool = ThreadPoolExecutor(min(pa.cpu_count(), MOST_THREADS))
    blocks, length = [], 0
    try:
        for block in pool.map(lambda lines: _parsed(lines, separator, width), _blocks(content, begin, end)):
            blocks.append(block)
            length += len(block[0].positions)
            limits.refuse_over(length * ends.shape[1], limits.CELLS, "cells")
    except pa.ArrowInvalid:
        return None
    finally:
        pool.shutdown(cancel_futures=True)
        pa.default_memory_pool().release_unused()
    columns = {}
    for n in range(ends.shape[1]):
        column = _column([block[n] for block in blocks if n < width], length, ends[n].tolist(), len(top))
        if column is None:
            return None
        columns[n] = column
    return pd.DataFrame(columns, pd.RangeIndex(1, length + len(ends) + 1), copy=False)


class _Cells(NamedTuple):
    """Part of a column: its distinct texts, and which of them each row has."""

    texts: pa.Array
    positions: np.ndarray


def _blocks(content: bytes, begin: int, end: int) -> Iterator[pa.Buffer]:
    """Whole lines, a few megabytes at a time. Given the whole file, Arrow's own threads hold a second copy of it."""
    while begin < end:
        stop = content.find(b"\n", begin + BLOCK_BYTES, end) + 1 or end
        yield pa.py_buffer(content)[begin:stop]
        begin = stop


def _parsed(block: pa.Buffer, separator: str, width: int) -> list[_Cells]:
    types = {str(n): pa.dictionary(pa.int32(), pa.string()) for n in range(width)}
    table = pyarrow.csv.read_csv(
        pa.BufferReader(block),
        pyarrow.csv.ReadOptions(column_names=list(types), block_size=block.size + 1, use_threads=False),
        pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=types, check_utf8=False),
    )
    columns = [column.chunk(0) for column in table.combine_chunks().columns]
    return [
        _Cells(column.dictionary, column.indices.to_numpy().astype(np.min_scalar_type(len(column.dictionary))))
        for column in columns
    ]


def _column(middle: list[_Cells], length: int, ends: list[str], top: int) -> pd.Categorical | None:
    """One column of labels from its parts, between the cells of the head and of the tail."""
    distinct = pa.chunked_array([part.texts for part in middle], pa.string()).dictionary_encode().chunks
    written = distinct[-1].dictionary.to_pylist() if distinct else []
    if any("\n" in text for text in written):  # perhaps a stray quotation mark, which the slow way reports
        return None
    known, labels = pd.factorize(pd.Index(["", *ends, *map(tidy_text, written)], dtype="str"))
    known = known.astype(np.min_scalar_type(-len(labels) - 1))
    of_ends, of_written = np.split(known[1:], [len(ends)])
    parts = [of_written[block.indices.to_numpy()].take(rows) for block, (_, rows) in zip(distinct, middle, strict=True)]
    codes = np.concatenate([of_ends[:top], *(parts or [np.zeros(length, known.dtype)]), of_ends[top:]])
    return pd.Categorical.from_codes(codes, labels, validate=False)
