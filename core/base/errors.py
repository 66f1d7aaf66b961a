"""The error for input that cannot be used."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and the cure."""

    def add_place(self, place: str) -> None:
        self.args = (f"{place}: {self}",)


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Put the name of a file, or of a sheet in it, before any error about it."""
    try:
        yield
    except InputError as error:
        error.add_place(place)
        raise
