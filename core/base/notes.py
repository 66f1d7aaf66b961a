"""Notes: what a stage assumed or decided. Its steps call `note`, and it returns what they said beside its result."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Literal, ParamSpec, Self, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
NoteKind = Literal["remark", "assumed-setting", "assumed-mode"]
_open_notes: ContextVar[list[str]] = ContextVar("notes")


class Note(str):
    """A sentence for the user, with a kind by which code can tell it from others. A plain string is a remark.

    >>> of_kind(["Two days were counted.", Note("Assumed: a path.", "assumed-setting")], "assumed-setting")
    ['Assumed: a path.']
    """

    kind: NoteKind

    def __new__(cls, text: str, kind: NoteKind = "remark") -> Self:
        made = super().__new__(cls, text)
        made.kind = kind
        return made


def kind_of(text: str) -> NoteKind:
    return text.kind if isinstance(text, Note) else "remark"


def of_kind(notes: Iterable[str], kind: NoteKind) -> list[str]:
    return [text for text in notes if kind_of(text) == kind]


def with_place(place: str, notes: Iterable[str]) -> list[str]:
    """The notes with the name of a file or a sheet before each. They keep their kinds."""
    return [Note(f"{place}: {text}", kind_of(text)) for text in notes]


def note(text: str) -> None:
    """Add a note to the stage that is running. Outside any stage it raises LookupError, so that none is lost."""
    _open_notes.get().append(text)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """Gather the notes that are made inside the block.

    >>> with collected_notes() as notes:
    ...     note("The mode is not stated.")
    >>> notes
    ['The mode is not stated.']
    """
    notes: list[str] = []
    token = _open_notes.set(notes)
    try:
        yield notes
    finally:
        _open_notes.reset(token)


def returning_notes(stage: Callable[P, T]) -> Callable[P, tuple[T, list[str]]]:
    @wraps(stage)
    def with_notes(*arguments: P.args, **named: P.kwargs) -> tuple[T, list[str]]:
        with collected_notes() as notes:
            return stage(*arguments, **named), notes

    return with_notes
