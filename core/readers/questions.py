"""Questions about how to read a file. Each is answered by setting one of the reading options."""

from collections.abc import Sequence
from typing import Any

from ..base import Choice, NeedsAnswerError, Question, option

# How to give an option on the command line, where only the user knows its value.
FLAGS_TO_FILL_IN = {
    "year": "--year YYYY",
    "date": "--date YYYY-MM-DD",
    "start": "--start HH:MM",
    "minutes": "--minutes N",
    "dates": '--dates "PERIOD=YYYY-MM-DD" and --hours "AM=7:00-9:00", once for each',
    "hours": '--hours "AM=7:00-9:00", once for each',
    "columns": '--column "HEADING=ROLE", once for each',
    "classes": '--class "VALUE=MODE", once for each',
    "timezone": "--timezone ZONE, such as America/Chicago, or coordinates in --sites FILE",
}
SKIP_BAD_ROWS = Choice("Leave those rows out", "--skip-bad-rows", read_options={"skip_bad_rows": True})


def read_as(label: str, options: dict[str, Any]) -> Choice:
    """The choice of reading the file again with some more options.

    >>> read_as("Afternoon", {"early_times": "pm"}).option
    '--early-times pm'
    """
    return Choice(label, " ".join(_flags(options)), read_options=options)


def question_on_file(text: str, needs: str, *choices: Choice, about: Sequence[str] = ()) -> Question:
    """A question with its ready choices, and the way to answer it that the user must fill in.

    `needs` is the reading option that answers it.
    """
    names_the_columns = any({"columns", "classes"} & set(choice.read_options or ()) for choice in choices)
    if needs == "skip_bad_rows":
        choices = (SKIP_BAD_ROWS, Choice("", "a corrected file"))
    elif needs in FLAGS_TO_FILL_IN and not names_the_columns:
        choices = (*choices, Choice("", FLAGS_TO_FILL_IN[needs]))
    return Question(text, choices, needs=needs, about=tuple(about))


def needs_answer(text: str, needs: str, *choices: Choice, about: Sequence[str] = ()) -> NeedsAnswerError:
    """The error that stops the reader with such a question."""
    return NeedsAnswerError(question_on_file(text, needs, *choices, about=about))


def _flags(options: dict[str, Any]) -> list[str]:
    """The command line's flags for some reading options."""
    flags = []
    for name, value in options.items():
        if name == "columns":
            for heading, told in value.items():
                flags.append(option("--column", f"{heading}={told.get('mode') or told['role']}"))
        elif name == "classes":
            flags += [option("--class", f"{text}={meaning}") for text, meaning in value.items()]
        elif name == "sheets":
            flags += [option("--sheet", sheet) for sheet in value]
        elif name == "date_order":
            flags.append(f"--{value}")
        else:
            flags.append(f"--{name.replace('_', '-')} {value}")
    return flags
