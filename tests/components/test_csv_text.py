"""The quick CSV writer, held to what pandas writes."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from components.format.csv_text import DATE_AND_TIME, ROWS_AT_ONCE, csv_parts
from components.format.escaping import as_csv

EVERY_KIND = pd.DataFrame(
    {
        "text, quoted": ['Main "north"', "a,b", "two\nlines", None, "", "Rivière"],
        "category": pd.Categorical(["b", None, "a,c", "b", "b", "b"], ["unused", "a,c", "b"]),
        "float": [1.0, np.nan, 1 / 3, 1e15, -2.5e-7, np.inf],
        "whole": np.arange(6) * 10**14,
        "nullable": pd.array([1, None, 3, 3, 3, 0], "Int64"),
        "flag": [True, False] * 3,
        "mixed": pd.Series([1, 1.0, True, "1", None, np.nan], dtype=object),
        "date": pd.to_datetime(["2023-01-01", None] * 3),
        "time": pd.to_datetime(["2023-01-01 00:00", "2023-01-01 07:15", None] * 2),
        "unknown": np.nan,
    }
)
LONG = pd.DataFrame({"row": np.arange(ROWS_AT_ONCE + 2), "site": "A"})


@pytest.mark.parametrize("date_format", [None, DATE_AND_TIME])
@pytest.mark.parametrize("table", [EVERY_KIND, EVERY_KIND[:0], EVERY_KIND[["float"]], LONG])
def test_a_table_is_written_as_pandas_writes_it(table, date_format):
    expected = table.to_csv(index=False, lineterminator="\n", float_format="%.12g", date_format=date_format)
    assert "".join(csv_parts(table, date_format)).split("\n") == expected.split("\n")


def test_zero_has_no_sign():
    assert "".join(csv_parts(pd.DataFrame({"filled": [-0.0, 0.0]}))) == "filled\n0\n0\n"


def test_only_text_is_kept_from_becoming_a_formula():
    table = pd.DataFrame({"=a": pd.Categorical(["=1,2", "\rx"]), "b": [-1, "-1"], "c": [-1.5, 2]})
    rows = list(csv.reader(io.StringIO(as_csv(table).decode("utf-8-sig"), newline="")))
    assert rows == [["'=a", "b", "c"], ["'=1,2", "-1", "-1.5"], ["'\rx", "'-1", "2"]]
