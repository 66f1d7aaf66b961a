"""What a check reports."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from ..base import Question

EXCLUDED = "excluded"
FLAGGED = "flagged"
# Under these rules a day's total is sound but its hours are not.
UNTIMED_RULES = ("clock-shift", "shared-total")
# These have no counts to exclude.
MISSING_RULES = ("gap", "part-day", "missing-direction")
# An answer that would move a figure by less than this is not asked for.
WORTH_ASKING = 0.02
COLUMNS = ["site", "mode", "start", "end", "rule", "action", "message", "question"]


class Finding(NamedTuple):
    """One episode. `end` is when its last interval ends.

    With a `question`, the counts cannot say whether the period is real: the range allows for both, and nothing learns
    from it, until the user answers. `rival` is a period that may be the faulty one instead. A finding that
    `is_minor` is as doubtful, but has no question, since no answer would move its year's figure.
    """

    site: str
    mode: str
    start: pd.Timestamp
    end: pd.Timestamp
    rule: str
    action: str
    message: str
    question: Question | None = None
    rival: tuple[pd.Timestamp, pd.Timestamp] | None = None
    is_minor: bool = False

    @property
    def is_in_doubt(self) -> bool:
        """Whether other sites should learn nothing from the period."""
        return bool(self.question) or self.is_minor


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    """One row for each finding, with the words of its question."""
    rows = [(*finding[: len(COLUMNS) - 1], finding.question.text if finding.question else "") for finding in findings]
    return pd.DataFrame(rows, columns=COLUMNS)
