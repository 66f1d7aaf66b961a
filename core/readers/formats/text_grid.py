"""A grid: a DataFrame of categorical columns of text, indexed by the row numbers that a spreadsheet would show.

Later stages parse each distinct text once, which is what makes millions of rows quick.
"""

import datetime as dt
import itertools
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ...base import Ints
from .. import limits

_PLAIN_STAMP = re.compile(r"(20\d\d-\d\d-\d\d|\d\d?/\d\d?/20\d\d)[ T][\d:]+( [AP]M)?", re.A)


def from_rows(rows: Iterable[Sequence[str]]) -> pd.DataFrame:
    table = list(rows)
    width = max(map(len, table), default=0)
    limits.refuse_over(width, limits.COLUMNS, "columns")
    limits.refuse_over(width * len(table), limits.SHEET_CELLS, "cells in a file with uneven rows")
    columns = itertools.zip_longest(*table, fillvalue="")
    return from_columns([pd.factorize(np.array(column, object)) for column in columns])


def from_columns(columns: Sequence[tuple[Ints, Iterable[str]]]) -> pd.DataFrame:
    """A grid of text from its columns. Each column is given as its distinct texts, and which of them each row has."""
    tidy = {}
    for n, (positions, texts) in enumerate(columns):
        merged, labels = pd.factorize(pd.Index([tidy_text(text) for text in texts], dtype="str"))
        tidy[n] = pd.Categorical.from_codes(merged[positions], labels, validate=False)
    return pd.DataFrame(tidy, pd.RangeIndex(1, len(columns[0][0]) + 1 if columns else 1), copy=False)


def cell_text(value: object) -> str:
    """Write a typed cell so that it reads back one way only."""
    if value is None or value is pd.NaT or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float):
        text = np.format_float_positional(value or 0.0, precision=10, trim="-")  # a zero has no sign
        return f"{text}0" if text[-4:-3] == "." else text  # so that 1.204 is not taken for thousands
    if isinstance(value, dt.timedelta):
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    if isinstance(value, dt.date) and value.year <= limits.FIRST_YEAR:  # a spreadsheet's bare time of day
        time = value.time() if isinstance(value, dt.datetime) else dt.time()
        return "24:00" if time == dt.time() and value.day != 30 else time.isoformat()
    return str(value)


def tidy_text(text: str) -> str:
    """Undo what spreadsheets and typing do to a cell, and the guard that a download puts before a formula."""
    if _PLAIN_STAMP.fullmatch(text):  # which most of a long file's distinct cells are
        return text
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u200e\u200f]", "", text))
        text = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
        text = re.sub(r"(?<![^\W\d] )[–−](?= ?\d)", "-", text)
    text = " ".join(text.split())
    if " h " in text:  # French for 7:30
        text = re.sub(r"(?<=\d) h (?=[0-5]\d\b)", ":", text)
    if "1899" in text or text.startswith("1900-01-01"):  # the day on which spreadsheets put a bare time
        text = re.sub(r"^(1899-12-3[01]|1900-01-01|12/3[01]/1899|3[01][/.]12[/.]1899)[ T]", "", text)
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:] if text.startswith("'") and re.match(r"'+[=+@-]|'[\d.,]+$", text) else text
