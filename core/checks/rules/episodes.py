"""From stretches of a panel to findings."""

from collections.abc import Callable, Iterable

from ...base import Question
from ..finding import Finding
from .panel import Panel


def finding_in(
    panel: Panel, first: int, stop: int, rule: str, action: str, message: str, question: Question | None = None
) -> Finding:
    """A finding for some cells of a panel."""
    return Finding(panel.site, panel.mode, panel.moment(first), panel.moment(stop), rule, action, message, question)


def finding_on_days(
    panel: Panel, first: int, stop: int, rule: str, action: str, message: str, question: Question | None = None
) -> Finding:
    """A finding for some whole days."""
    return finding_in(panel, first * panel.width, stop * panel.width, rule, action, message, question)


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
    """Whether the span from `first` to `stop` overlaps any of the others."""
    return any(start < stop and first < end for start, end in spans)
