"""The questions that a mapping ends in where its evidence runs out."""

from collections.abc import Sequence

from ...base import Choice, NeedsAnswerError, listed, quoted
from ..options import as_told
from ..questions import needs_answer, read_as

MEANINGS = {
    "bicycle": "Bicycles",
    "pedestrian": "Pedestrians",
    "other": "Other people, such as skaters",
    "vehicle": "Motor traffic",
    "ignore": "Something else",
}


def named(names: Sequence[str]) -> str:
    return listed(map(quoted, names))


def that_columns_are(label: str, meaning: str, headings: Sequence[str]) -> Choice:
    return read_as(label, {"columns": dict.fromkeys(headings, as_told(meaning))})


def what_they_count(message: str, names: Sequence[str], option: str) -> NeedsAnswerError:
    """The question of what some columns or classes count.

    `option` is "columns" or "classes", which answers for each name by itself.
    """
    answers = [read_as(label, {"unknown": meaning}) for meaning, label in MEANINGS.items()]
    question = f"{message} What {'do they' if len(names) > 1 else 'does it'} count?"
    return needs_answer(question, option, *answers, about=names)


def for_the_mode(message: str, *more: Choice, **also: str) -> NeedsAnswerError:
    """The question of which mode a file counts. Each mode's choice `also` sets some other options."""
    modes = {"bicycle": "Bicycles", "pedestrian": "Pedestrians", "combined": "People walking and cycling"}
    answers = [read_as(label, {"mode": mode} | also) for mode, label in modes.items()]
    return needs_answer(f"{message} If they are people, give their mode.", "mode", *answers, *more)
