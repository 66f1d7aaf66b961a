"""What a check reports."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

EXCLUDED, FLAGGED = "excluded", "flagged"
# Under these rules a day's total is sound but its hours are not.
UNTIMED_RULES = ("clock-shift", "shared-total")
# These have no counts to exclude.
MISSING_RULES = ("gap", "part-day", "missing-direction")
COLUMNS = ["site", "mode", "start", "end", "rule", "action", "message", "question"]


class Finding(NamedTuple):
    """One episode. `end` is when its last interval ends.

    With a `question`, the counts cannot say whether the period is real: the range allows for both, and nothing learns
    from it, until the user answers. `rival` is a period that may be the faulty one instead.
    """

    site: str
    mode: str
    start: pd.Timestamp
    end: pd.Timestamp
    rule: str
    action: str
    message: str
    question: str = ""
    rival: tuple[pd.Timestamp, pd.Timestamp] | None = None


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    return pd.DataFrame([finding[: len(COLUMNS)] for finding in findings], columns=COLUMNS)
