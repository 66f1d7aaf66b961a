"""Input that is too large or damaged is refused, with the file's name and the cause."""

import gzip
import io
import struct
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt

from core.base.errors import InputError
from core.readers import limits
from tests.core.readers import written
from tests.core.readers.written import read_file

SMALL = b"Site,Time,Bicycles\nElm,2023-06-06 10:00,1\nElm,2023-06-06 11:00,2\nOak,2023-06-06 11:00,2\n"
TABLE = pd.DataFrame({"time": ["2023-06-06 10:00"] * 300, "count": 1})


def refused(content, words):
    with pytest.raises(InputError, match=f"^c.*{words}"):
        read_file("c", content)


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("FILE_BYTES", 50, SMALL),
        ("UNPACKED_BYTES", 50, gzip.compress(SMALL)),
        ("UNPACKED_BYTES", 50, written.zipped({"a.csv": SMALL})),
        ("UNPACKED_BYTES", 400, written.zipped({n: gzip.compress(SMALL * 3) for n in "ab"})),
        ("ARCHIVE_MEMBERS", 1, written.zipped({"a.csv": SMALL, "b.csv": SMALL})),
        ("COLUMNS", 2, SMALL),
        ("COLUMNS", 1, TABLE.to_parquet()),
        ("CELLS", 50, TABLE.to_parquet()),
        ("CELLS", 50, TABLE.to_csv().encode()),
        ("SHEET_CELLS", 9, SMALL),
        ("UNEVEN_ROWS", 2, SMALL),
        ("TABLES", 1, SMALL + SMALL.replace(b"Bicycles", b"Walkers")),
        ("SITES", 1, SMALL),
        ("SITES", 1, b"site,latitude,longitude\nElm,40,-70\nOak,41,-70\n"),
        ("UNEVEN_ROWS", 2, SMALL.replace(b"\n", b"\r")),
        ("UNPACKED_BYTES", 50, TABLE.to_parquet()),
        ("SHEET_CELLS", 5, written.xlsx({name: [[1, 2], [3, 4]] for name in "ab"})),
        ("COUNTED_HOURS", 2, SMALL),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_limit_is_named(monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    refused(content, f"limit of {value}")


def test_a_million_columns():
    refused(b"Date" + b",c" * 10**6 + b"\n", "limit of 5,000 columns")


def test_archives_within_archives():
    refused(gzip.compress(gzip.compress(gzip.compress(gzip.compress(SMALL)))), "archives inside archives")


def test_a_cell_in_the_far_corner_of_a_sheet():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ1000000"] = "Time", 1
    refused(written.saved(book), "limit of")


def test_cells_in_the_far_corners_of_an_old_workbook():
    book = xlwt.Workbook()
    for name in "ab":
        sheet = book.add_sheet(name)
        sheet.write(0, 0, "Time")
        sheet.write(65535, 255, 1)
    refused(written.saved(book), "limit of 30,000,000 cells")


def test_a_member_that_is_larger_than_it_says_is_not_unpacked():
    content = bytearray(written.zipped({"a.csv": bytes(20 * 2**20)}))
    struct.pack_into("<I", content, content.rfind(b"PK\x01\x02") + 24, 1000)
    tracemalloc.start()
    refused(bytes(content), "damaged")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5 * 2**20


def test_compression_whose_size_cannot_be_bounded():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("a.csv", SMALL)
    refused(file.getvalue(), "ordinary zip")


def test_a_cell_repeated_a_billion_times():
    cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="4000"/>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    refused(written.zipped({"content.xml": f"<table:table>{row}</table:table>"}), "limit of")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"%PDF-1.7", "not a table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a table"),
        (b"PK\x03\x04" + bytes(200), "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"PAR1" + bytes(20), "damaged"),
        (gzip.compress(SMALL)[:-12], "damaged"),
        (written.xlsx({"A": [[1]]})[:900], "damaged"),
        (written.zipped({"a/": ""}), "No counts"),
        (b"Time,Count\n" + b"9" * 200_000 + b",1\n", "too long"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_not_tables(content, words):
    refused(content, words)
