"""What only the user can settle. A question is data, which the pages and the commands each draw in their own way."""

import math
import re
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from .errors import InputError
from .text import listed, rounded


def option(flag: str, value: str) -> str:
    """As it is typed. Double quotes work in every shell, unless the text holds what a shell would run."""
    return f"{flag} {shlex.quote(value)}" if re.search(r'[$`"\\!]', value) else f'{flag} "{value}"'


class Choice(NamedTuple):
    """One answer. `option` gives it on the command line, and `figure` is the average day that it leads to.

    The dashboard saves it as `records` of the project, each with its kind, or as `details` of sites.
    """

    label: str
    option: str
    figure: float = math.nan
    records: tuple[tuple[str, Mapping[str, Any]], ...] = ()
    details: Mapping[str, dict[str, Any]] | None = None

    @property
    def effect(self) -> str:
        return "" if math.isnan(self.figure) else f"about {rounded(self.figure)} a day"


class Question(NamedTuple):
    """`is_about_place` if a town's name, or the sites' coordinates, would answer it too."""

    text: str
    choices: tuple[Choice, ...] = ()
    is_about_place: bool = False

    @property
    def is_about_counts(self) -> bool:
        return any(kind in ("decision", "conflict") for choice in self.choices for kind, _ in choice.records)

    def with_options(self) -> str:
        """As the command line asks it."""
        options = [choice.option + (choice.effect and f" ({choice.effect})") for choice in self.choices]
        options += ['--place "TOWN, STATE"', "coordinates in --sites FILE"] * self.is_about_place
        return f"{self.text} Answer with {listed(options, len(options), last='or')}."


class UnansweredError(InputError):
    """A question without whose answer nothing can be done."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.with_options())
        self.question = question
