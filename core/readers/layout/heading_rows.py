"""Which rows at the top of a grid are the headings, and how several such rows make one heading for each column."""

from collections import Counter

from ...base import SITE_FIELDS
from .. import cells, words
from . import facts

TYPED = ("number", "date", "clock")
Row = list[str]


def find_anchor(head: list[Row]) -> int | None:
    """The column that tells a row of data from the rest: the one with the most times, or else numbers."""
    rows = [[cells.kind(cell) for cell in row] for row in head if not any(map(facts.label_and_value, row[:2]))]
    numeric = sum("number" in row for row in rows)
    for kinds in (("date", "clock"), ("number",)):
        matches = [sum(row[n] in kinds for row in rows) for n in range(len(head[0]))]
        if max(matches) > numeric / 3:
            return matches.index(max(matches))
    return None


def _score(row: Row, kinds: list[str]) -> int:
    """How much a row looks like headings: words over numbers and times, and words that are known."""
    pairs = zip(row, kinds, strict=True)
    unlike = sum(kind in TYPED and cells.kind(cell) not in (kind, "blank") for cell, kind in pairs)
    known = sum(words.only(cell, *facts.KEY_WORDS, beside=("id",)) for cell in row if not cell.endswith(":"))
    return unlike + known - 2 * bool(facts.in_row(row))


def _is_label(row: Row, kinds: list[str]) -> bool:
    first = next((n for n, cell in enumerate(row) if cell), 0)
    return row[first].endswith(":") or (kinds[first] in TYPED and bool(facts.label_and_value(row[first])))


def find(head: list[Row], kinds: list[str], anchor: int | None) -> tuple[int, int]:
    """Where the headings start and stop. Both are the first row of data if there are none."""
    filled = [n for n, row in enumerate(head) if any(row)]
    # "site, climate" heads a sites table; it does not say that the site is called climate.
    named = ["_".join(words.split(cell)) for cell in head[filled[0]] if cell] if filled else []
    if len(named) > 1 and named[0] == "site" and (anchor is None or set(named[1:]) <= set(SITE_FIELDS)):
        return filled[0], filled[0] + 1
    if anchor is None:
        first = max(filled, key=lambda n: (_score(head[n], kinds), -n), default=0)
        return first, first + 1
    expected = {"number": ("number",), "date": ("date", "clock")}.get(kinds[anchor], TYPED)
    is_data = [cells.kind(row[anchor]) in expected and not _is_label(row, kinds) for row in head]
    data = [n for n in filled if is_data[n]]
    # Headings come before most of the data. Later rows of words are totals, footnotes or another table.
    runs = (n for n in data if all(is_data[n : n + 3]) and not any(map(facts.is_key_word, head[n][: anchor + 1])))
    latest = next(runs, data[-1] if data else 0)
    scores = {n: _score(head[n], kinds) for n in filled if n < latest and _may_be_headings(head[n], kinds)}
    if not scores or max(scores.values()) < 1:
        return (data[0], data[0]) if data else (0, 0)
    earliest = next(n for n in scores if scores[n] >= 0.7 * max(scores.values()))
    until = next((n for n in data if n > earliest), latest)
    best = max((n for n in scores if earliest <= n < until), key=lambda n: (scores[n], n))
    first, stop = best, best + 1
    while stop < min(best + 3, len(head)) and _is_lower(head[stop], kinds):
        stop += 1
    while first > max(best - 2, 0) and _is_upper(head[first - 1], joined(head[first:stop], kinds)):
        first -= 1
    return first, stop


def _may_be_headings(row: Row, kinds: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    if len(filled) == 1:
        return len(row) == 1 or not (row[0] or facts.label_and_value(filled[0]))
    if _is_label(row, kinds):  # "Time:, Bicycles:" are headings, but "Date:, 9/17/2025" is not
        return all(cell.endswith(":") for cell in filled) and len(filled) >= len(row) - 1
    return not facts.in_row(row) or len(filled) == len(row)


def _is_lower(row: Row, kinds: list[str]) -> bool:
    kinds_found = [cells.kind(cell) for cell in row]
    over_numbers = [cell_kind for cell_kind, kind in zip(kinds_found, kinds, strict=True) if kind == "number"]
    return "text" in over_numbers and not set(kinds_found) & set(TYPED) and not facts.in_row(row)


def _is_upper(row: Row, below: Row) -> bool:
    if not any(row[1:]) or facts.in_row(row) or any(cell.endswith(":") for cell in row):
        return False
    if any(cells.kind(cell) in ("date", "clock") for cell in row) and row[0] and not words.only(row[0], "date", "day"):
        return False
    named = [cell for cell in below if cell]
    is_alone = sum(map(bool, row)) == 1 and len(set(named)) == len(named) and all(below)
    if is_alone and len(words.split("".join(row))) > 5:  # a title set in the middle
        return False
    return not row[0] or len(set(named)) < len(named) or any(a and not b for a, b in zip(row, below, strict=True))


def joined(rows: list[Row], kinds: list[str]) -> Row:
    """One heading for each column. An upper heading spreads to the right, as a merged cell does."""
    headings = list(rows[-1])
    for upper in reversed(rows[:-1]):
        spread = ""
        for n, cell in enumerate(upper):
            is_own = words.only(headings[n], "date", "time", "site", "notes", "weather", beside=("start", "end"))
            is_own = is_own and not (cell and kinds[n] == "number")
            spread = cell or (spread if headings[n] and not is_own else "")
            if spread != headings[n] and not is_own:
                headings[n] = f"{spread} {headings[n]}".strip()
    return headings


def unique(headings: Row) -> Row:
    seen: Counter[str] = Counter()
    named = []
    for n, heading in enumerate(headings, 1):
        seen[heading] += 1
        if not heading:
            named.append(f"column {n}")
        elif seen[heading] > 1:
            named.append(f"{heading} (column {n})")
        else:
            named.append(heading)
    return named
