"""The two ways in which input can stop Screenline."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and the cure."""


class Answer(NamedTuple):
    """One way to read a file, and the reading options that say so."""

    label: str
    options: dict[str, Any]


class NeedsAnswerError(InputError):
    """A file that can be read once the user sets one of the reading options.

    `answers` are the ready ways to do that. `about` is what is asked about: columns, sites or periods.
    """

    def __init__(self, message: str, option: str, *answers: Answer, about: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option, self.answers, self.about = option, answers, tuple(about)


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put the name of a file, or of a sheet in it, before any error about it."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise
