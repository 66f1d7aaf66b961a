"""What the user decided about periods of counts, and so which intervals are left out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from ..base import MODES, Flags, InputError, quoted
from ..counts import each_series
from .finding import EXCLUDED, Finding

# The reasons that one click gives.
REAL, FAULTY = "The counts are real.", "The counts are faulty."
_MOMENT = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d)?"
_WRITTEN = re.compile(rf"(.*?)(?:=({'|'.join(MODES)}))?(?:, ?({_MOMENT})(?:/({_MOMENT}))?)?", re.S)


@dataclass(frozen=True)
class Decision:
    """The user's ruling on a period. It beats the checks, and any earlier ruling."""

    site: str
    mode: str
    start: pd.Timestamp
    end: pd.Timestamp
    exclude: bool
    reason: str

    def __post_init__(self) -> None:
        if not self.start < self.end:
            raise InputError("The period ends before it starts. Give a later end.")
        if not self.reason.strip():
            raise InputError("Give a reason, so that the next person knows why.")

    @classmethod
    def on(cls, finding: Finding, exclude: bool) -> "Decision":
        return cls(finding.site, finding.mode, finding.start, finding.end, exclude, FAULTY if exclude else REAL)

    def written(self) -> str:
        """As `read` takes it. A last date is included, and a last time is when the period ends."""
        if (self.start, self.end) == (self.start.normalize(), self.end.normalize()):
            return f"{self.site}={self.mode},{self.start:%Y-%m-%d}/{self.end - pd.Timedelta(days=1):%Y-%m-%d}"
        return f"{self.site}={self.mode},{self.start:%Y-%m-%dT%H:%M}/{self.end:%Y-%m-%dT%H:%M}"

    def is_on(self, finding: Finding) -> bool:
        return (self.site, self.mode, self.start, self.end) == finding[:4]

    def rules_on(self, finding: Finding, findings: Iterable[Finding] = ()) -> bool:
        """Whether it takes in the whole of a finding. To keep one of `findings` is not to keep another inside it."""
        is_same_series = (self.site, self.mode) == (finding.site, finding.mode)
        if not (is_same_series and self.start <= finding.start and self.end >= finding.end):
            return False
        return self.exclude or self.is_on(finding) or not any(map(self.is_on, findings))


def read(text: str, exclude: bool, series: Iterable[tuple[str, str]], findings: Sequence[Finding]) -> list[Decision]:
    """From "SITE", "SITE=MODE", or either with ",FIRST/LAST". With no period, it is on all that is in doubt."""
    site, mode, first, last = cast("re.Match[str]", _WRITTEN.fullmatch(text)).groups()
    keys = [key for key in series if key[0] == site and mode in (None, key[1])]
    if first is None:
        there = [finding for finding in findings if finding[:2] in keys]
        doubted = [finding for finding in there if finding.is_in_doubt] or [
            finding for finding in there if finding.action == EXCLUDED
        ]
        return [Decision.on(finding, exclude) for finding in doubted]
    try:
        start, end = pd.Timestamp(first), pd.Timestamp(last or first) + pd.Timedelta(days=int(len(last or first) == 10))
    except ValueError:
        raise InputError(f"{quoted(text)} has a date that does not exist. Write it as 2025-09-17.") from None
    return [Decision(*key, start, end, exclude, FAULTY if exclude else REAL) for key in keys]


def left_out(volumes: pd.DataFrame, findings: Sequence[Finding], decisions: Sequence[Decision]) -> Flags:
    """Which intervals are excluded. A decision applies to the whole of any interval that it touches."""
    by_series, decided = dict[tuple[str, str], list[Finding]](), dict[tuple[str, str], list[Decision]]()
    for finding in findings:
        by_series.setdefault(finding[:2], []).append(finding)
    for decision in decisions:
        decided.setdefault((decision.site, decision.mode), []).append(decision)
    excluded = np.zeros(len(volumes), bool)
    starts, minutes = volumes["start"].to_numpy(), volumes["minutes"].to_numpy()
    for site, mode, rows in each_series(volumes) if by_series or decided else ():
        if (key := (site, mode)) in by_series or key in decided:
            excluded[rows] = _left_out_of(starts[rows], minutes[rows], by_series.get(key, []), decided.get(key, []))
    return excluded


def _left_out_of(starts: np.ndarray, minutes: np.ndarray, findings: list[Finding], decisions: list[Decision]) -> Flags:
    lengths = (60 * minutes.astype(np.int64)).astype("timedelta64[s]")
    ends, middles = starts + lengths, starts + lengths // 2 - np.timedelta64(1, "s")

    def rows_of(finding: Finding) -> slice:
        # The checks go by the clock's hours and days, and put an interval in the one that holds most of it.
        return slice(*middles.searchsorted([finding.start.to_datetime64(), finding.end.to_datetime64()]))

    excluded, standing = np.zeros(len(starts), bool), [finding for finding in findings if finding.action == EXCLUDED]
    for finding in standing:
        excluded[rows_of(finding)] = True
    for decision in decisions:
        start, end = decision.start.to_datetime64(), decision.end.to_datetime64()
        before = excluded.copy()
        excluded[ends.searchsorted(start, "right") : starts.searchsorted(end)] = decision.exclude
        if not decision.exclude and any(map(decision.is_on, findings)):
            standing = [finding for finding in standing if not decision.is_on(finding)]
            for inside in (finding for finding in standing if start <= finding.start and finding.end <= end):
                excluded[rows_of(inside)] = before[rows_of(inside)]
    return excluded
