"""A short table with known headings, such as a day of vehicle counts or a list of places to draw from."""

from collections.abc import Sequence

from ..base import InputError, listed
from . import limits, words
from .formats import grid

HEADING_ROWS = 20


def read_rows(content: bytes, columns: dict[str, Sequence[str]], needed: Sequence[str]) -> dict[int, dict[str, str]]:
    """The filled rows under the headings, by row number. `columns` has the words that may head each."""
    limits.refuse_over(len(content), limits.FILE_BYTES, "bytes")
    for _, sheet, _ in grid.sheets(content):
        for number, *cells in sheet.head(HEADING_ROWS).itertuples():
            headings = [words.split(cell) for cell in cells]
            positions: dict[str, int] = {}
            for name, synonyms in columns.items():
                places = [n for word in synonyms for n, heading in enumerate(headings) if word in heading]
                if free := [n for n in places if n not in positions.values()]:
                    positions[name] = free[0]
            if positions.keys() >= set(needed):
                limits.refuse_over(len(sheet), limits.SITES, "rows")
                body = sheet.loc[number + 1 :, sheet.columns[list(positions.values())]]
                return {
                    row: dict(zip(positions, texts, strict=True)) for row, *texts in body.itertuples() if any(texts)
                }
    raise InputError(f"Its headings were not found. Give a table with {listed(needed)} in its first row.")
