"""What a check reports."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import pandas as pd

from .panel import Panel

EXCLUDED, FLAGGED = "excluded", "flagged"
# Under these rules a day's total is sound but its hours are not.
UNTIMED_RULES = ("clock-shift", "shared-total")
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


def found(panel: Panel, first: int, stop: int, rule: str, action: str, message: str, question: str = "") -> Finding:
    """A finding for some cells of a panel."""
    return Finding(panel.site, panel.mode, panel.moment(first), panel.moment(stop), rule, action, message, question)


def found_days(
    panel: Panel, first: int, stop: int, rule: str, action: str, message: str, question: str = ""
) -> Finding:
    """A finding for some whole days."""
    return found(panel, first * panel.width, stop * panel.width, rule, action, message, question)


def episodes(
    spans: Iterable[tuple[int, int]], apart: int, is_lull: Callable[[int, int], bool] = lambda *_: True
) -> list[tuple[int, int]]:
    """Join spans, given in order, that are no more than `apart` from each other and have only a lull between."""
    joined: list[tuple[int, int]] = []
    for first, stop in spans:
        if joined and first - joined[-1][1] <= apart and is_lull(joined[-1][1], first):
            joined[-1] = (joined[-1][0], max(stop, joined[-1][1]))
        else:
            joined.append((first, stop))
    return joined


def overlaps_any(first: int, stop: int, spans: Iterable[tuple[int, int]]) -> bool:
    return any(start < stop and first < end for start, end in spans)


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    return pd.DataFrame([finding[: len(COLUMNS)] for finding in findings], columns=COLUMNS)
