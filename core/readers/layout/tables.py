"""Find the tables in a grid, with their headings and the facts written above them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...base import Flags, Floats, codes, per_label, used
from .. import cells, limits, words
from . import facts, heading_rows
from .heading_rows import TYPED, Row

HEAD_ROWS = 200
MOST_ASIDES = 100_000
MOST_SAMPLED = 20_000


@dataclass
class FileTable:
    """Rows of text under unique headings, indexed by row number.

    What a form says once above its rows ("Location: Elm St") is in `facts`, by role, with a value for every row.
    `beside` has the headings of a short table of something else, such as a summary, that stands to the right.
    """

    body: pd.DataFrame
    facts: dict[str, pd.Series] = field(default_factory=dict)
    has_headings: bool = True
    titles: list[str] = field(default_factory=list)
    beside: list[str] = field(default_factory=list)
    _samples: dict[str, list[str]] = field(default_factory=dict)

    @property
    def is_tidy(self) -> bool:
        """Whether it is the counts table itself, whose cells mean just what they say."""
        headings = set(self.body.columns)
        return {"site", "mode", "minutes", "count"} <= headings and bool({"start", "date"} & headings)

    def sample(self, heading: str) -> list[str]:
        """Up to 300 of a column's distinct values, from all through it, less the blanks."""
        if heading not in self._samples:
            values = used(self.body[heading])
            self._samples[heading] = [v for v in values[:: len(values) // 300 + 1] if cells.kind(v) != "blank"]
            if not self._samples[heading] and words.only(heading, "site", beside=("name", "id")):
                self._samples[heading] = [value for value in values if value.isalpha()]  # sites called "X" or "NC"
        return self._samples[heading]

    def numbers(self, heading: str) -> list[float]:
        """The numbers in a column's sample."""
        return [cells.number(text) for text in self.sample(heading) if cells.kind(text) == "number"]

    def numbers_in(self, heading: str) -> int:
        """How many filled cells a column of numbers has."""
        return int((self.body[heading] != "").sum()) if self.kind(heading) == "number" else 0

    def some_rows(self, by: str) -> pd.DataFrame:
        """Rows from all through a long table, in which each value of one column has all of its rows or none."""
        if len(self.body) <= MOST_SAMPLED or not by:
            return self.body.iloc[:MOST_SAMPLED]
        column = self.body[by]
        is_chosen = np.arange(len(column.cat.categories)) % (len(column) // MOST_SAMPLED + 1 | 1) == 0
        return self.body.take(np.flatnonzero(is_chosen[codes(column)])[: 5 * MOST_SAMPLED])

    def kind(self, heading: str) -> str:
        """What most of a column's rows hold."""
        column = self.body[heading]
        some = column.iloc[:: len(column) // 300 + 1].tolist()
        return _commonest(some) or _commonest(self.sample(heading)) or ("text" if self.sample(heading) else "blank")


def as_numbers(column: pd.Series) -> Floats:
    """A column's cells as numbers, with NaN for any that is not one."""
    return per_label(column.cat.remove_unused_categories(), lambda text: cells.number(text, True))


def _commonest(texts: list[str]) -> str:
    """The usual kind of these cells. A few words among numbers or dates are slips, not a column of text."""
    kinds = Counter(kind for text in texts if (kind := cells.kind(text)) != "blank")
    return max(kinds, key=lambda kind: kinds[kind] * (1 if kind == "text" else 2), default="")


def _rows(grid: pd.DataFrame) -> list[Row]:
    return [list(row) for row in zip(*(grid[name].tolist() for name in grid.columns), strict=True)]


@dataclass
class _Block:
    """One table's rows. `asides` are the rows above and among them that are not data, by number."""

    body: pd.DataFrame
    headings: list[Row]
    kinds: list[str]
    anchor: int | None
    asides: dict[int, Row]
    top: int

    def captions(self) -> dict[int, str]:
        """The lines that stand alone just above the headings, each time that those appear."""
        tops = [self.top, *(n for n, row in self.asides.items() if self.headings and row == self.headings[0])]
        captions = {}
        for top in tops:
            number = next((n for n in (top - 1, top - 2) if any(self.asides.get(n, ()))), 0)
            filled = [cell for cell in self.asides.get(number, ()) if cell]
            if len(filled) == 1 and not facts.label_and_value(filled[0]):
                captions[number] = filled[0]
        return captions if self.top - 1 in captions or self.top - 2 in captions else {}

    def sections(self) -> dict[int, str]:
        """The lines that stand alone just above rows of data, provided that the very first rows have one."""
        first = self.top + len(self.headings)
        lone = {n: "".join(row) for n, row in self.asides.items() if n >= first and sum(map(bool, row)) == 1}
        titles = {n: text for n, text in lone.items() if n + 1 not in self.asides and not facts.label_and_value(text)}
        titles = {n: text for n, text in titles.items() if n + 1 in self.body.index and not text.isdigit()}
        is_first = titles and all(n in self.asides for n in range(first, min(titles)))
        return (
            titles
            if self.headings and is_first and (len(titles) > 1 or cells.kind(titles[min(titles)]) == "date")
            else {}
        )


def tables(grid: pd.DataFrame, known: dict[str, str], heading_row: int | None = None) -> Iterator[FileTable]:
    """The tables in a grid, from the top down. `known` holds facts about them all, by role."""
    blocks = list(_blocks(grid, heading_row))
    has_captions = len({caption for block in blocks for caption in block.captions().values()}) > 1
    earlier = known
    for block in blocks:
        stated = {0: earlier}  # what is said above one table holds for the next, until something else is said
        if has_captions:
            stated |= {n: facts.in_caption(caption) for n, caption in block.captions().items()}
        stated |= {n: facts.in_caption(line) for n, line in block.sections().items()}
        # Only a label with a colon is a fact between rows of data: "Elm St, " may be a row with its cells left blank.
        for n, row in block.asides.items():
            if row not in block.headings and (n < block.top or ":" in "".join(row[:2])) and (said := facts.in_row(row)):
                stated[n] = said
        stated = dict(sorted(stated.items()))
        earlier = {role: value for said in stated.values() for role, value in said.items()}
        yield from _tables(block, stated)


def _blocks(grid: pd.DataFrame, heading_row: int | None) -> Iterator[_Block]:
    grid = grid[[name for name in grid.columns if any(grid[name].iloc[:9]) or used(grid[name]) != [""]]]
    for number in range(1, limits.TABLES + 2):
        if grid.empty:
            return
        limits.refuse_over(number, limits.TABLES, "tables in a sheet")
        head = _rows(grid.iloc[:HEAD_ROWS])
        kinds = [_commonest([row[n] for row in head]) for n in range(grid.shape[1])]
        anchor = heading_rows.find_anchor(head)
        is_told = heading_row and number == 1 and heading_row <= len(head)
        first, stop = (
            (heading_row - 1, heading_row) if heading_row and is_told else heading_rows.find(head, kinds, anchor)
        )
        body = grid.iloc[stop:]
        odd = body[_is_odd(body.iloc[:, anchor], kinds[anchor])] if anchor is not None else body.iloc[:0]
        odd = odd.iloc[:MOST_ASIDES]
        odd_rows = dict(zip(odd.index.tolist(), _rows(odd), strict=True))
        cut = _next_table(odd_rows, head[first:stop])
        asides = dict(zip(grid.index[:first].tolist(), head, strict=False))
        asides |= {n: row for n, row in odd_rows.items() if cut is None or n < cut}
        body = body if cut is None else body.loc[: cut - 1]
        yield _Block(body, head[first:stop], kinds, anchor, asides, int(grid.index[first]))
        grid = grid.iloc[:0] if cut is None else grid.loc[cut:]


def _is_odd(column: pd.Series, kind: str) -> Flags:
    if kind == "clock":
        return per_label(column, lambda text: cells.kind(text) not in ("clock", "number"), bool)
    # Anything that starts with a digit will do as data, and spares parsing every timestamp twice.
    return ~per_label(column, lambda text: text[:1].isdigit() or cells.kind(text) in TYPED, bool)


def _next_table(odd_rows: dict[int, Row], headings: list[Row]) -> int | None:
    """The row at which other headings begin another table, with any title rows above them."""
    if not headings:
        return None
    for number, row in odd_rows.items():
        names_time = any(words.only(cell, "date", "time", beside=("start",)) and ":" not in cell for cell in row)
        if names_time and sum(map(bool, row)) > 1 and not facts.in_row(row) and _is_new(number, odd_rows, headings):
            while number - 1 in odd_rows and not any(cells.kind(cell) == "number" for cell in odd_rows[number - 1][1:]):
                number -= 1
            return number
    return None


def _is_new(number: int, odd_rows: dict[int, Row], headings: list[Row]) -> bool:
    """Whether this row of headings, or one that goes with it, differs from the table's own."""
    if odd_rows[number] not in headings:
        return True
    top = number - headings.index(odd_rows[number])
    return [odd_rows.get(top + n) for n in range(len(headings))] != headings


def _tables(block: _Block, stated: dict[int, dict[str, str]]) -> Iterator[FileTable]:
    skipped = [
        n for n, row in block.asides.items() if n > block.top and (not any(row) or row in block.headings or n in stated)
    ]
    body = block.body.drop(index=skipped) if skipped else block.body
    said = {}
    for role in {role for fact in stated.values() for role in fact}:
        values = {n: facts[role] for n, facts in stated.items() if role in facts}
        labels = pd.Series(["", *values.values()], dtype="str").astype("category")
        latest = np.searchsorted(list(values), body.index, side="right")
        said[role] = pd.Series(pd.Categorical.from_codes(codes(labels)[latest], labels.cat.categories), body.index)
    titles = [" ".join(filter(None, row)) for n, row in block.asides.items() if n < block.top and any(row)]
    headings = heading_rows.joined(block.headings, block.kinds) if block.headings else [""] * body.shape[1]
    # R writes no heading over its row names, so that the rest stand one column to the left.
    if block.anchor and not headings[-1] and words.only(headings[block.anchor - 1], "date", "time"):
        is_shifted = block.kinds[block.anchor - 1] not in ("date", "clock") and block.kinds[0] == "number"
        headings = ["", *headings[:-1]] if is_shifted else headings
    for columns in _side_by_side(headings, block):
        part = body.iloc[:, columns].set_axis(heading_rows.unique([headings[n] for n in columns]), axis="columns")
        first_beside = _first_beside(body.iloc[:, columns], [block.kinds[n] for n in columns])
        yield FileTable(part, dict(said), bool(block.headings), titles, list(part.columns[first_beside:]))


def _first_beside(body: pd.DataFrame, kinds: list[str]) -> int:
    """The first column that follows an empty one, holds labels, and ends with all to its right by halfway down."""
    for n in np.flatnonzero(np.diff(body.columns) > 1) + 1:
        is_apart = kinds[n] != "number" and "number" in kinds[:n] and "number" in kinds[n:]
        if is_apart and not any(any(used(body[name].iloc[(len(body) + 1) // 2 :])) for name in body.columns[n:]):
            return int(n)
    return len(kinds)


def _side_by_side(headings: Row, block: _Block) -> list[list[int]]:
    """The columns of each table, where the heading of the times comes again further to the right."""
    kinds = block.kinds
    timed = next((n for n, kind in enumerate(kinds) if kind in ("date", "clock") and headings[n]), None)
    again = [
        n for n in range(len(kinds)) if timed is not None and (headings[n], kinds[n]) == (headings[timed], kinds[timed])
    ]
    stops = [*again[1:], len(kinds)]
    if len(again) < 2 or not all("number" in kinds[a:b] for a, b in zip(again, stops, strict=True)):
        return [list(range(len(kinds)))]
    lead = again[0] if all(headings[n - again[0]] == headings[0] for n in again) else 0
    starts = [n - lead for n in again]
    return [[*range(starts[0]), *range(a, b)] for a, b in zip(starts, [*starts[1:], len(kinds)], strict=True)]
