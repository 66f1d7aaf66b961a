"""One counter alone that runs far from its usual during a count. That may be the weather, or a fault."""

import numpy as np
import pandas as pd

from ..base import Choice, Question, option, quoted
from ..checks import FAULTY, REAL, Decision
from ..factors import Mean, ReferenceData, SiteYear

# Times its usual, up or down: from which it is doubted, and up to which a day or two is likelier to be the weather.
DOUBTED, LIKELY_WEATHER = 2.2, 4


def doubted(site_year: SiteYear, conditions: Mean | None, reference: ReferenceData) -> str | None:
    """The counter, if it alone gives the conditions, they are odd, and the user has not said that they are real."""
    if conditions is None or np.count_nonzero(conditions.weights) > 1 or 1 / DOUBTED < conditions.value < DOUBTED:
        return None
    counter = conditions.names[int(conditions.weights.argmax())]
    return None if reference.is_kept(counter, site_year) else counter


def is_likely_weather(site_year: SiteYear, conditions: Mean) -> bool:
    return len(site_year.days.dates) <= 2 and 1 / LIKELY_WEATHER < conditions.value < LIKELY_WEATHER


def question(
    site_year: SiteYear, counter: str, conditions: Mean, figures: tuple[float, float] = (np.nan, np.nan)
) -> Question:
    """`figures` are those for the weather and for a fault."""
    start, end = pd.Timestamp(site_year.days.dates[0]), pd.Timestamp(site_year.days.dates[-1]) + pd.Timedelta(days=1)
    real, faulty = (
        Decision(counter, site_year.days.mode, start, end, *verdict) for verdict in ((False, REAL), (True, FAULTY))
    )
    return Question(
        f"The only counter, {quoted(counter)}, ran at {conditions.value:.0%} of its usual during this count. Was "
        "travel like that all over town, as in bad weather, or was the counter at fault?",
        (
            Choice("It was like that all over town", option("--keep", real.written()), figures[0], (real.as_record(),)),
            Choice(
                "The counter was at fault", option("--exclude", faulty.written()), figures[1], (faulty.as_record(),)
            ),
        ),
    )
