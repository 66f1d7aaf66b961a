"""A project's history: what each change did, and what becomes of two changes to one thing."""

import datetime as dt
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from ..base import InputError
from ..readers import BOTH

T = TypeVar("T")
# A table of the project file, and then the key of one thing in it.
Address = tuple[Any, ...]


class ValueChange(NamedTuple):
    """One thing that a change touched. None is its absence."""

    address: Address
    before: Any
    after: Any


class HistoryEntry(NamedTuple):
    number: int
    time: dt.datetime
    words: str
    can_undo: bool
    is_undone: bool


@dataclass
class Tab:
    """Where changes come from. `seen` is the last change that was on its screen; with None, nothing can clash."""

    seen: int | None = None
    site_names: Mapping[str, str] = field(default_factory=dict)
    token: str = field(default_factory=lambda: secrets.token_hex(8))


class ClashError(InputError):
    """Another tab has made the step `theirs`, and this one, not having seen it, wants the step `ours`."""

    def __init__(self, ours: ValueChange, theirs: ValueChange) -> None:
        super().__init__("Another tab has changed the same thing.")
        self.ours, self.theirs = ours, theirs


def difference(before: list[T], after: list[T]) -> tuple[list[T], list[T]]:
    """The items that went, and those that came.

    >>> difference([1, 2, 2], [2, 3, 1])
    ([2], [3])
    """
    gone, new = list(before), []
    for item in after:
        if item in gone:
            gone.remove(item)
        else:
            new.append(item)
    return gone, new


def both_edits(seen: list[T], ours: list[T], theirs: list[T]) -> list[T]:
    """A list with two edits of it. An item that both rewrote is there in both versions.

    >>> both_edits(["a", "b"], ["A", "b"], ["a", "b", "c"]), both_edits(["a"], ["A"], ["á"])
    (['A', 'b', 'c'], ['á', 'A'])
    """
    if theirs == seen:
        return ours
    gone, new = difference(seen, ours)
    new, merged = difference(difference(seen, theirs)[1], new)[1], []
    for item in theirs:
        if item in gone:
            gone.remove(item)
            merged += [new.pop(0)] if new else []
        else:
            merged.append(item)
    return merged + new


def reconciled(ours: ValueChange, current: Any, may_keep_both: bool = True) -> Any:
    """The value that a change gives, where the thing has meanwhile become `current`.

    Edits to different items of a list, or to different paragraphs, are all kept.
    """
    address, values = ours.address, (ours.before, ours.after, current)
    if current in (ours.before, ours.after):
        return ours.after
    if ours.after == ours.before:
        return current
    is_text = address[:2] == ("choices", "paragraphs") and len(address) == 3
    if is_text or (address[0] == "choices" and all(isinstance(value, list | None) for value in values)):
        seen, edited, theirs = (value.split("\n\n") if is_text and value else value or [] for value in values)
        if may_keep_both or not difference(difference(seen, edited)[0], theirs)[0]:
            items = both_edits(seen, edited, theirs)
            return "\n\n".join(items) if is_text else items
    raise ClashError(ours, ValueChange(address, ours.before, current))


def both_rows(seen: dict[str, str], ours: dict[str, str], theirs: dict[str, str]) -> dict[str, str]:
    """A row with two edits of it. A cell that both rewrote holds both, until the user keeps one.

    >>> both_rows({"date": "6", "count": "1"}, {"date": "7", "count": "2"}, {"date": "6", "count": "3"})
    {'date': '7', 'count': '3 | 2'}
    """
    row = {}
    for name in seen | ours | theirs:
        edits = dict.fromkeys(cell for cell in (theirs.get(name), ours.get(name)) if cell != seen.get(name))
        row[name] = BOTH.join(filter(None, edits or [seen.get(name)]))
    return {name: cell for name, cell in row.items() if cell}
