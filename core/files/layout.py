"""The third stage: find the tables in a grid, with their headings and the facts written above them."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..tables import Flags, codes, per_label, used
from . import cells, words

HEAD_ROWS = 200
MOST_TABLES = 1000
TYPED = ("number", "date", "clock")
KEY_WORDS = ("site", "date", "time", "year", "month", "day", "start", "end", "mode", "direction", "count", "name")
_LABELLED = re.compile(r"[\W_]*([^\W\d][^:]*?)\s*:(?!//)\s*(.*)")

Row = list[str]


@dataclass
class Table:
    """Rows of text under unique headings, indexed by row number.

    What a form says once above its rows ("Location: Elm St") is in `facts`, by role, with a value for every row.
    """

    body: pd.DataFrame
    facts: dict[str, pd.Series] = field(default_factory=dict)
    has_headings: bool = True

    def sample(self, heading: str) -> list[str]:
        """Up to 300 of a column's distinct values, from all through it, less the blanks."""
        values = used(self.body[heading])
        return [value for value in values[:: len(values) // 300 + 1] if cells.kind(value) != "blank"]

    def kind(self, heading: str) -> str:
        """What most of a column's rows hold."""
        column = self.body[heading]
        some = column.iloc[:: len(column) // 300 + 1].tolist()
        return _commonest(some) or _commonest(self.sample(heading)) or "blank"


def _commonest(texts: list[str]) -> str:
    """The usual kind of these cells. A few words among numbers or dates are slips, not a column of text."""
    kinds = Counter(kind for text in texts if (kind := cells.kind(text)) != "blank")
    return max(kinds, key=lambda kind: kinds[kind] * (1 if kind == "text" else 2), default="")


def _rows(grid: pd.DataFrame) -> list[Row]:
    return [list(row) for row in zip(*(grid[name].tolist() for name in grid.columns), strict=True)]


def tables(grid: pd.DataFrame) -> Iterator[Table]:
    """The tables in a grid, from the top down."""
    grid = grid[[name for name in grid.columns if used(grid[name]) != [""]]]
    for _ in range(MOST_TABLES):
        if grid.empty:
            return
        head = _rows(grid.iloc[:HEAD_ROWS])
        kinds = [_commonest([row[n] for row in head]) for n in range(grid.shape[1])]
        anchor = _anchor(head)
        first, stop = _heading_rows(head, kinds, anchor)
        body = grid.iloc[stop:]
        odd = body[~_is_typed(body.iloc[:, anchor])] if anchor is not None else body.iloc[:0]
        odd_rows = dict(zip(odd.index.tolist(), _rows(odd), strict=True))
        cut = _next_table(odd_rows, head[first:stop])
        above = dict(zip(grid.index[:first].tolist(), head, strict=False))
        between = {number: row for number, row in odd_rows.items() if cut is None or number < cut}
        yield _table(body if cut is None else body.loc[: cut - 1], head[first:stop], above, between)
        if cut is None:
            return
        grid = grid.loc[cut:]


def _is_typed(column: pd.Series) -> Flags:
    # Anything that starts and ends in a digit will do, and spares parsing every timestamp twice.
    return per_label(column, lambda text: text[:1].isdigit() or cells.kind(text) in TYPED, bool)


def _anchor(head: list[Row]) -> int | None:
    """The column that tells a row of data from the rest: the one with the most times, or else numbers."""
    for kinds in (("date", "clock"), ("number",)):
        found = [sum(cells.kind(row[n]) in kinds for row in head) for n in range(len(head[0]))]
        numeric = sum(any(cells.kind(cell) == "number" for cell in row) for row in head)
        if max(found) > numeric / 3:
            return found.index(max(found))
    return None


def _is_key_word(text: str) -> bool:
    return words.only(text, *KEY_WORDS, beside=("id",)) or words.mode_in_cell(text) not in ("", "total")


def _heading_score(row: Row, kinds: list[str]) -> int:
    unlike = sum(
        kind in TYPED and cells.kind(cell) not in (kind, "blank") for cell, kind in zip(row, kinds, strict=True)
    )
    return unlike + sum(words.only(cell, *KEY_WORDS, beside=("id",)) for cell in row)


def _heading_rows(head: list[Row], kinds: list[str], anchor: int | None) -> tuple[int, int]:
    """Where the headings start and stop. Both are the first row of data if there are none."""
    filled = [n for n, row in enumerate(head) if any(row)]
    if anchor is None:
        first = max(filled, key=lambda n: (_heading_score(head[n], kinds), -n), default=0)
        return first, first + 1
    is_label = [row[0].endswith(":") or (kinds[0] in TYPED and bool(_LABELLED.fullmatch(row[0]))) for row in head]
    is_data = [cells.kind(row[anchor]) in TYPED and not label for row, label in zip(head, is_label, strict=True)]
    data = [n for n in filled if is_data[n]]
    # Headings come before most of the data. Later rows of words are totals, footnotes or another table.
    latest = next(
        (n for n in data if all(is_data[n : n + 3]) and not _is_key_word(head[n][0])), data[-1] if data else 0
    )
    scores = {n: _heading_score(head[n], kinds) - 2 * bool(_facts(head[n])) for n in filled if n < latest}
    best = max(scores, key=lambda n: (scores[n], n), default=None)
    if best is None or scores[best] < 1 or (scores[best] == 1 and _LABELLED.fullmatch(head[best][0])):
        return (data[0], data[0]) if data else (0, 0)
    first, stop = best, best + 1
    while stop < min(best + 3, len(head)) and _is_lower_heading(head[stop], kinds):
        stop += 1
    while first > max(best - 2, 0) and _is_upper_heading(head[first - 1], _joined(head[first:stop])):
        first -= 1
    return first, stop


def _is_lower_heading(row: Row, kinds: list[str]) -> bool:
    found = [cells.kind(cell) for cell in row]
    over_numbers = [own for own, kind in zip(found, kinds, strict=True) if kind == "number"]
    return "text" in over_numbers and not set(found) & set(TYPED) and not _facts(row)


def _is_upper_heading(row: Row, below: Row) -> bool:
    if not any(row[1:]) or _facts(row) or any(cell.endswith(":") for cell in row):
        return False
    if any(cells.kind(cell) in ("date", "clock") for cell in row) and row[0]:
        return False
    named = [cell for cell in below if cell]
    return not row[0] or len(set(named)) < len(named) or any(a and not b for a, b in zip(row, below, strict=True))


def _joined(rows: list[Row]) -> Row:
    """One heading for each column. An upper heading spreads to the right, as a merged cell does."""
    headings = list(rows[-1])
    for upper in reversed(rows[:-1]):
        spread = ""
        for n, cell in enumerate(upper):
            is_own = words.only(headings[n], "date", "time", "site", "notes", "weather", beside=("start", "end"))
            spread = cell or (spread if headings[n] and not is_own else "")
            if spread != headings[n] and not is_own:
                headings[n] = f"{spread} {headings[n]}".strip()
    return headings


def _fact_role(label: str, value: str) -> str:
    kind = cells.kind(value)
    if kind == "blank":
        return ""
    if words.only(label, "date", "day", beside=("count", "start")) and kind == "date":
        return "date"
    if words.only(label, "start", "time", beside=("count",)) and cells.clock(value):
        return "start"
    if words.only(label, "mode", beside=("count",)) and words.mode_in_cell(value):
        return "mode"
    if words.only(label, "site", beside=("name", "id", "count")):
        return "site"
    if words.only(label, "year") and kind == "number":
        return "year"
    return next((role for role in ("weather", "observer", "direction") if words.only(label, role)), "")


def _facts(row: Row) -> dict[str, str]:
    """What a row such as "Location:, Elm St, Date: 9/17/2025" says, by role."""
    filled = [cell for cell in row if cell]
    pairs = []
    for n, cell in enumerate(filled):
        following = filled[n + 1] if n + 1 < len(filled) and not filled[n + 1].endswith(":") else ""
        if labelled := _LABELLED.fullmatch(cell):
            pairs.append((labelled[1], labelled[2] or following))
    if not pairs and len(filled) == 2 and not _is_key_word(filled[1]):
        pairs = [(filled[0], filled[1])]
    return {role: value.strip("_ ") for label, value in pairs if (role := _fact_role(label, value))}


def _next_table(odd_rows: dict[int, Row], heading_rows: list[Row]) -> int | None:
    """The row at which other headings begin another table, with any title rows above them."""
    for number, row in odd_rows.items():
        names_time = any(words.only(cell, "date", "time", beside=("start",)) and ":" not in cell for cell in row)
        if heading_rows and names_time and row not in heading_rows and sum(map(bool, row)) > 1 and not _facts(row):
            while number - 1 in odd_rows and not any(cells.kind(cell) == "number" for cell in odd_rows[number - 1][1:]):
                number -= 1
            return number
    return None


def _table(body: pd.DataFrame, heading_rows: list[Row], above: dict[int, Row], between: dict[int, Row]) -> Table:
    # Only a label with a colon is a fact between rows of data: "Elm St, " may be a row with its cells left blank.
    stated = {n: _facts(row) for n, row in above.items()}
    stated |= {n: _facts(row) for n, row in between.items() if row not in heading_rows and ":" in "".join(row[:2])}
    skipped = [n for n, row in between.items() if not any(row) or row in heading_rows or stated.get(n)]
    body = body.drop(index=skipped) if skipped else body
    facts = {}
    for role in {role for found in stated.values() for role in found}:
        values = {n: found[role] for n, found in stated.items() if role in found}
        labels = pd.Series(["", *values.values()], dtype="str").astype("category")
        latest = np.searchsorted(list(values), body.index, side="right")
        facts[role] = pd.Series(pd.Categorical.from_codes(codes(labels)[latest], labels.cat.categories), body.index)
    headings = _joined(heading_rows) if heading_rows else [""] * body.shape[1]
    seen: Counter[str] = Counter()
    unique = []
    for n, heading in enumerate(headings, 1):
        seen[heading] += 1
        unique.append(f"column {n}" if not heading else heading if seen[heading] == 1 else f"{heading} (column {n})")
    return Table(body.set_axis(unique, axis="columns"), facts, bool(heading_rows))
