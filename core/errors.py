"""The two ways in which input can stop Screenline."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and the cure."""


class NeedsAnswerError(InputError):
    """A file that can be read once the user sets one of the reading options.

    `choices` holds what has to be answered about, such as the periods that need a date.
    """

    def __init__(self, message: str, option: str, choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = choices


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put the name of a file, or of a sheet in it, before any error about it."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise
