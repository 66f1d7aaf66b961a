"""A project's history: what each change did, and what becomes of two changes to one thing."""

import datetime as dt
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from ..base import InputError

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
    gone, new = difference(seen, ours)
    new, merged = difference(difference(seen, theirs)[1], new)[1], []
    for item in theirs:
        if item in gone:
            gone.remove(item)
            merged += [new.pop(0)] if new else []
        else:
            merged.append(item)
    return merged + new


def reconciled(ours: ValueChange, current: Any) -> Any:
    """The value that a step gives, where the thing has meanwhile become `current`. Lists and paragraphs keep both."""
    address, values = ours.address, (ours.before, ours.after, current)
    if current in (ours.before, ours.after):
        return ours.after
    if ours.after == ours.before:
        return current
    if address[:2] == ("choices", "paragraphs") and len(address) == 3:
        return "\n\n".join(both_edits(*(text.split("\n\n") if text else [] for text in values)))
    if address[0] == "choices" and all(isinstance(value, list | None) for value in values):
        return both_edits(*(value or [] for value in values))
    raise ClashError(ours, ValueChange(address, ours.before, current))
