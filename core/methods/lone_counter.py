"""One counter alone that runs far from its usual during a count. That may be the weather, or a fault."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Choice, Flags, Floats, Question, option, quoted
from ..checks import FAULTY, REAL, Decision
from ..factors import ReferenceData, SiteYear

# A lone counter is doubted from this many times its usual, up or down.
DOUBTED = 2.2


class OddCounter(NamedTuple):
    """`ran` is what it counted over its usual."""

    site: str
    ran: float


def doubted(
    site_year: SiteYear, counters: Sequence[str], ran: Floats, is_used: Flags, reference: ReferenceData
) -> OddCounter | None:
    """The only counter that ran during a count, if it was far from its usual and the user has not said that it was.

    `ran` is what each counter counted over its usual, and NaN for one that missed the count's hours.
    """
    running = np.flatnonzero(is_used & np.isfinite(ran))
    if len(running) != 1:
        return None
    odd = OddCounter(counters[running[0]], float(ran[running[0]]))
    if 1 / DOUBTED < odd.ran < DOUBTED or reference.is_kept(odd.site, site_year):
        return None
    return odd


def question(site_year: SiteYear, odd: OddCounter, if_weather: float, if_fault: float) -> Question:
    """Whether it was the weather or a fault, with the average day that each answer gives."""
    start = pd.Timestamp(site_year.days.dates[0])
    end = pd.Timestamp(site_year.days.dates[-1]) + pd.Timedelta(days=1)
    real = Decision(odd.site, site_year.days.mode, start, end, False, REAL)
    faulty = Decision(odd.site, site_year.days.mode, start, end, True, FAULTY)
    return Question(
        f"The only counter, {quoted(odd.site)}, ran at {odd.ran:.0%} of its usual during this count. Was "
        "travel like that all over town, as in bad weather, or was the counter at fault?",
        (
            Choice("It was like that all over town", option("--keep", real.written()), if_weather, (real.as_record(),)),
            Choice("The counter was at fault", option("--exclude", faulty.written()), if_fault, (faulty.as_record(),)),
        ),
    )
