"""What a stage assumed. Its steps call `note`, and the stage returns what they said beside its result."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
_open_notes: ContextVar[list[str]] = ContextVar("notes")


def note(text: str) -> None:
    """Outside any stage this raises LookupError, so that no note is lost unseen."""
    _open_notes.get().append(text)


@contextmanager
def collected_notes() -> Iterator[list[str]]:
    """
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
