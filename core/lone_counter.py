"""One counter alone that runs far from its usual during a count. That may be the weather, or a fault."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from .decisions import FAULTY, REAL, Decision
from .evidence import Evidence
from .questions import Choice, Question, option
from .text import quoted
from .working import Case, Mean

# Times its usual, up or down: from which it is doubted, and up to which a day or two is likelier to be the weather.
DOUBTED, LIKELY_WEATHER = 2.2, 4


def doubted(case: Case, conditions: Mean | None, evidence: Evidence) -> str | None:
    """The counter, if it alone gives the conditions, they are odd, and the user has not said that they are real."""
    if conditions is None or np.count_nonzero(conditions.weights) > 1 or 1 / DOUBTED < conditions.value < DOUBTED:
        return None
    counter = conditions.names[int(conditions.weights.argmax())]
    return None if evidence.is_kept(counter, case) else counter


def is_likely_weather(case: Case, conditions: Mean) -> bool:
    return len(case.days.dates) <= 2 and 1 / LIKELY_WEATHER < conditions.value < LIKELY_WEATHER


def question(case: Case, counter: str, conditions: Mean, figures: tuple[float, float] = (np.nan, np.nan)) -> Question:
    """`figures` are those for the weather and for a fault."""
    start, end = pd.Timestamp(case.days.dates[0]), pd.Timestamp(case.days.dates[-1]) + pd.Timedelta(days=1)
    real, faulty = (Decision(counter, case.days.mode, start, end, *own) for own in ((False, REAL), (True, FAULTY)))
    return Question(
        f"The only counter, {quoted(counter)}, ran at {conditions.value:.0%} of its usual during this count. Was "
        "travel like that all over town, as in bad weather, or was the counter at fault?",
        (
            Choice("It was like that all over town", option("--keep", real.written()), figures[0], (asdict(real),)),
            Choice("The counter was at fault", option("--exclude", faulty.written()), figures[1], (asdict(faulty),)),
        ),
    )
