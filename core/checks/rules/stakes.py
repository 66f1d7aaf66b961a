"""Which questions are worth the user's attention: those whose answers could move a year's figure."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...base import calendar
from ..finding import WORTH_ASKING, Finding
from .panel import LEVEL_REACH, LONG, Panel


def stake_of(panel: Panel, finding: Finding) -> float:
    """The people by which a finding's counts differ from the usual, as a share of those in its year's counts.

    It is infinite where the usual is no guide: in a short count, and for a period long enough to become the usual.
    """
    first = panel.cell(finding.start)
    stop = panel.cell(finding.end)
    if len(panel.dates) < LONG or stop - first > LEVEL_REACH * panel.width:
        return np.inf
    difference = np.nansum(panel.values.ravel()[first:stop] - panel.usual.ravel()[first:stop])
    is_in_year = calendar.year(panel.dates) == finding.start.year
    people = panel.usual[is_in_year][np.isfinite(panel.values[is_in_year])].sum()
    return float(abs(difference) / people) if people else np.inf


def with_minor_doubts_unasked(findings: Iterable[Finding], stakes: dict[Finding, float]) -> list[Finding]:
    """The findings, with their smallest questions dropped while those together could hardly move a year's figure."""
    unasked: dict[tuple[str, str, int], float] = defaultdict(float)
    minor = set()
    for finding in sorted(stakes, key=stakes.__getitem__):
        year = (finding.site, finding.mode, finding.start.year)
        unasked[year] += stakes[finding]
        if unasked[year] < WORTH_ASKING:
            minor.add(finding)
    return [finding._replace(question=None, is_minor=True) if finding in minor else finding for finding in findings]
