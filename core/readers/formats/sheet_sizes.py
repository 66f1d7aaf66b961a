"""How large a workbook's sheets are, found before the library lays them out.

One stray cell in a far corner would have it lay out billions of empty ones.
"""

import re
import struct

from .. import limits
from . import unpack

# The record in which an .xls sheet gives its first and last rows and columns.
_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(..\0\0..[\0\1]\0.\0.[\0\1])\0\0", re.S)


def refuse_vast(content: bytes) -> None:
    if not content.startswith(unpack.ZIP):
        corners = (struct.unpack("<IIHH", dimension) for dimension in _DIMENSIONS.findall(content))
        refuse_cells(sum(rows * columns for _, rows, _, columns in corners))
        return
    with unpack.opened_zip(content) as book:
        for name in book.namelist():
            xml = unpack.read_member(book, name)  # which also proves that it is no larger than it says
            if name == "content.xml":
                refuse_cells(_repeated_area(xml))
            elif name.startswith("xl/worksheets/") and name.endswith(".xml"):
                refuse_cells(xml.count(b"</c>"))
                refuse_cells(_addressed_area(xml))


def refuse_cells(cells: int) -> None:
    limits.refuse_over(cells, limits.SHEET_CELLS, "cells in a workbook")


def _addressed_area(xml: bytes) -> int:
    """The cells up to the furthest row and column that an .xlsx sheet names."""
    letters = max(set(re.findall(rb""" r=["']([A-Z]+)\d""", xml)), key=lambda s: (len(s), s), default=b"A")
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:4])))
    limits.refuse_over(width, limits.COLUMNS, "columns")
    height: int = max(map(int, re.findall(rb""" r=["'][A-Z]*(\d{5,10})""", xml)), default=1)
    return int(width * height)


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
