"""The questions that a mapping ends in where its evidence runs out."""

from collections.abc import Sequence

from ...base import Answer, NeedsAnswerError, listed, quoted
from ..options import as_told

MEANINGS = {
    "bicycle": "Bicycles",
    "pedestrian": "Pedestrians",
    "other": "Other people, such as skaters",
    "vehicle": "Motor traffic",
    "ignore": "Something else",
}


def named(names: Sequence[str]) -> str:
    return listed(map(quoted, names))


def that_columns_are(label: str, meaning: str, headings: Sequence[str]) -> Answer:
    return Answer(label, {"columns": dict.fromkeys(headings, as_told(meaning))})


def what_they_count(message: str, names: Sequence[str], option: str) -> NeedsAnswerError:
    """`option` is "columns" or "classes", which answers for each name by itself."""
    answers = [Answer(label, {"unknown": meaning}) for meaning, label in MEANINGS.items()]
    question = f"{message} What {'do they' if len(names) > 1 else 'does it'} count?"
    return NeedsAnswerError(question, option, *answers, about=names)


def for_the_mode(message: str) -> NeedsAnswerError:
    modes = {"bicycle": "Bicycles", "pedestrian": "Pedestrians", "combined": "People walking and cycling"}
    answers = [Answer(label, {"mode": mode}) for mode, label in modes.items()]
    return NeedsAnswerError(f"{message} If they are people, give their mode.", "mode", *answers)
