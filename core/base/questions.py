"""What only the user can settle. A question is data, which the pages and the commands each draw in their own way."""

import math
import re
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from .errors import InputError
from .text import listed, rounded


def option(flag: str, value: str) -> str:
    """A flag and its value as they are typed, in double quotes unless the value holds what a shell would run."""
    return f"{flag} {shlex.quote(value)}" if re.search(r'[$`"\\!]', value) else f'{flag} "{value}"'


class Choice(NamedTuple):
    """One answer. `option` gives it on the command line, and `figure` is the average day that it leads to.

    The dashboard saves it as `records` of the project, each with its kind, as `details` of sites, or as the
    `read_options` of a file. A choice with none of these has to be filled in by the user, so it gets no button.
    """

    label: str
    option: str
    figure: float = math.nan
    records: tuple[tuple[str, Mapping[str, Any]], ...] = ()
    details: Mapping[str, dict[str, Any]] | None = None
    read_options: dict[str, Any] | None = None

    @property
    def effect(self) -> str:
        return "" if math.isnan(self.figure) else f"about {rounded(self.figure)} a day"

    @property
    def is_ready(self) -> bool:
        """Whether one click can give this answer."""
        return bool(self.records or self.details or self.read_options)

    def as_option(self) -> str:
        """The option, followed by the figure that it gives or the way in which it reads a file."""
        if self.read_options:
            return f"{self.option} ({self.label[:1].lower()}{self.label[1:]})"
        return f"{self.option} ({self.effect})" if self.effect else self.option


class Question(NamedTuple):
    """Something that only the user can settle, and the ways to answer it.

    It `is_about_place` if a town's name, or the sites' coordinates, would answer it too. A question about reading a
    file `needs` one of the reading options, and may be `about` some of the file's columns, sites or periods.
    """

    text: str
    choices: tuple[Choice, ...] = ()
    is_about_place: bool = False
    needs: str = ""
    about: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.text

    @property
    def is_about_counts(self) -> bool:
        return any(kind in ("decision", "conflict") for choice in self.choices for kind, _ in choice.records)

    @property
    def ready_choices(self) -> list[Choice]:
        return [choice for choice in self.choices if choice.is_ready]

    def with_options(self) -> str:
        """The question as the command line asks it, with the options that answer it."""
        options = [choice.as_option() for choice in self.choices]
        if self.is_about_place:
            options += ['--place "TOWN, STATE"', "coordinates in --sites FILE"]
        if not options:
            return self.text
        return f"{self.text} Answer with {listed(options, len(options), last='or')}."


class NeedsAnswerError(InputError):
    """Carries a question without whose answer nothing can be done."""

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.question = question

    def __str__(self) -> str:
        return self.question.text if self.option else self.question.with_options()

    @property
    def option(self) -> str:
        """The reading option that answers a question about a file."""
        return self.question.needs

    def add_place(self, place: str) -> None:
        self.question = self.question._replace(text=f"{place}: {self.question.text}")
