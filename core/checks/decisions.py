"""What the user decided about periods of counts, and so which intervals are left out."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from ..base import MODES, Flags, InputError, period, quoted, written_date
from ..counts import each_series
from .finding import EXCLUDED, Finding

# The reasons that one click gives.
REAL = "The counts are real."
FAULTY = "The counts are faulty."
_MOMENT = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d)?"
_WRITTEN = re.compile(rf"(.*?)(?:=({'|'.join(MODES)}))?(?:, ?({_MOMENT})(?:(/)({_MOMENT})?)?)?", re.S)
FOREVER = pd.Timestamp("2200-01-01")
# In place of a rule, for an answer that was saved without one.
ANY_RULE = "any"


@dataclass(frozen=True)
class Decision:
    """The user's ruling on a period. It beats the checks, and any earlier ruling.

    With a `rule`, it answers a finding, and follows that finding as further counts lengthen it. One that `runs_on`
    holds from its start on, and `end` is only how far the counts reached when it was made.
    """

    site: str
    mode: str
    start: pd.Timestamp
    end: pd.Timestamp
    exclude: bool
    reason: str
    rule: str = ""
    runs_on: bool = False

    def __post_init__(self) -> None:
        if not self.start < self.end:
            raise InputError("The period ends before it starts. Give a later end.")
        if not self.reason.strip():
            raise InputError("Give a reason, so that the next person knows why.")

    @classmethod
    def on(cls, finding: Finding, exclude: bool, record_end: pd.Timestamp = FOREVER) -> "Decision":
        """The answer to a finding. It runs on if the finding lasts until the site's counts end, at `record_end`."""
        reason = FAULTY if exclude else REAL
        return cls(*finding[:4], exclude, reason, finding.rule, runs_on=finding.end >= record_end)

    @property
    def when(self) -> str:
        if self.runs_on or self.end == FOREVER:
            return f"{written_date(self.start)} onward"
        return period(self.start, self.end)

    def written(self) -> str:
        """As `read` takes it. A last date is included, and a last time is when the period ends."""
        is_whole_days = self.start == self.start.normalize() and self.end == self.end.normalize()
        first = f"{self.start:%Y-%m-%d}" if is_whole_days else f"{self.start:%Y-%m-%dT%H:%M}"
        last = f"{self.end - pd.Timedelta(days=1):%Y-%m-%d}" if is_whole_days else f"{self.end:%Y-%m-%dT%H:%M}"
        return f"{self.site}={self.mode},{first}/{'' if self.runs_on else last}"

    def as_record(self) -> tuple[str, dict[str, Any]]:
        """As a project saves it, with its kind."""
        return "decision", asdict(self)

    def is_on(self, finding: Finding) -> bool:
        return (self.site, self.mode, self.start, self.end) == finding[:4]

    def rules_on(self, finding: Finding, findings: Iterable[Finding] = ()) -> bool:
        """Whether it takes in the whole of a finding. To keep one of `findings` is not to keep another inside it."""
        is_same_series = (self.site, self.mode) == (finding.site, finding.mode)
        if not (is_same_series and self.start <= finding.start and self.end >= finding.end):
            return False
        return self.exclude or self.is_on(finding) or not any(map(self.is_on, findings))


def read(
    text: str, exclude: bool, record_ends: Mapping[tuple[str, str], pd.Timestamp], findings: Sequence[Finding]
) -> list[Decision]:
    """From "SITE" or "SITE=MODE", with ",FIRST/LAST" for a period or ",FIRST/" for all from then on.

    With no period, it is on all that is in doubt. `record_ends` says when the counts of each site and mode end.
    """
    site, mode, first, slash, last = cast("re.Match[str]", _WRITTEN.fullmatch(text)).groups()
    keys = [key for key in record_ends if key[0] == site and mode in (None, key[1])]
    if first is None:
        there = [finding for finding in findings if finding[:2] in keys]
        asked = [finding for finding in there if finding.is_in_doubt]
        doubted = asked or [finding for finding in there if finding.action == EXCLUDED]
        return [Decision.on(finding, exclude, record_ends[finding[:2]]) for finding in doubted]
    try:
        start = pd.Timestamp(first)
        end = pd.Timestamp(last or first)
    except ValueError:
        raise InputError(f"{quoted(text)} has a date that does not exist. Write it as 2025-09-17.") from None
    if len(last or first) == len("2025-09-17"):
        end += pd.Timedelta(days=1)
    reason = FAULTY if exclude else REAL
    if slash and not last:
        keys = [key for key in keys if start < record_ends[key]]
        return [Decision(*key, start, record_ends[key], exclude, reason, runs_on=True) for key in keys]
    return [Decision(*key, start, end, exclude, reason) for key in keys]


def site_in(text: str) -> str:
    """The site that a text for `read` names."""
    return cast("re.Match[str]", _WRITTEN.fullmatch(text))[1]


def up_to_date(decision: Decision, findings: Iterable[Finding]) -> list[Decision]:
    """What a decision comes to, given today's findings at its site: decisions on fixed periods.

    So a question that was answered does not return when next month's counts lengthen its period.
    """
    findings = [finding for finding in findings if finding.mode == decision.mode]
    fixed = replace(decision, runs_on=False)
    answers = []
    follows_findings = decision.rule or decision.runs_on
    candidates = findings if follows_findings else []
    for finding in candidates:
        on_finding = replace(fixed, start=finding.start, end=finding.end)
        if _is_about(decision, finding, finding.start, finding.end):
            answers.append(on_finding)
        elif finding.rival and _is_about(decision, finding, *finding.rival):
            # The checks now doubt the other side of the same step.
            answers.append(replace(on_finding, exclude=False, reason=REAL))
            if decision.exclude:
                answers.append(replace(fixed, start=finding.rival[0], end=finding.rival[1]))

    if not decision.exclude:
        if answers or decision.rule or not decision.runs_on:
            return answers or [fixed]
        under_way = [finding.end for finding in findings if finding.start < decision.end]
        return [replace(fixed, end=max([decision.end, *under_way]))]

    # An exclusion that no longer has its finding stands as it was made.
    followed = sum(
        (_shared(decision, answer.start, answer.end) for answer in answers if answer.exclude), pd.Timedelta(0)
    )
    if decision.rule and 2 * followed >= decision.end - decision.start:
        return answers
    return [*answers, replace(fixed, end=FOREVER) if decision.runs_on else fixed]


def _shared(decision: Decision, start: pd.Timestamp, end: pd.Timestamp) -> pd.Timedelta:
    return min(decision.end, end) - max(decision.start, start)


def _is_about(decision: Decision, finding: Finding, start: pd.Timestamp, end: pd.Timestamp) -> bool:
    """Whether two periods are one episode: they share half of the longer or, under one rule, half of the shorter."""
    lengths = decision.end - decision.start, end - start
    if decision.rule == finding.rule:
        return 2 * _shared(decision, start, end) >= min(lengths)
    is_doubted = finding.is_in_doubt or finding.action == EXCLUDED
    return is_doubted and 2 * _shared(decision, start, end) >= max(lengths)


def left_out(volumes: pd.DataFrame, findings: Sequence[Finding], decisions: Sequence[Decision]) -> Flags:
    """Which intervals are excluded. A decision applies to the whole of any interval that it touches."""
    by_series = dict[tuple[str, str], list[Finding]]()
    decided = dict[tuple[str, str], list[Decision]]()
    for finding in findings:
        by_series.setdefault(finding[:2], []).append(finding)
    for decision in decisions:
        decided.setdefault((decision.site, decision.mode), []).append(decision)
    excluded = np.zeros(len(volumes), bool)
    starts = volumes["start"].to_numpy()
    minutes = volumes["minutes"].to_numpy()
    for site, mode, rows in each_series(volumes) if by_series or decided else ():
        if (key := (site, mode)) in by_series or key in decided:
            excluded[rows] = _left_out_of(starts[rows], minutes[rows], by_series.get(key, []), decided.get(key, []))
    return excluded


def _left_out_of(starts: np.ndarray, minutes: np.ndarray, findings: list[Finding], decisions: list[Decision]) -> Flags:
    lengths = (60 * minutes.astype(np.int64)).astype("timedelta64[s]")
    ends = starts + lengths
    middles = starts + lengths // 2 - np.timedelta64(1, "s")

    def rows_of(finding: Finding) -> slice:
        # The checks go by the clock's hours and days, and put an interval in the one that holds most of it.
        return slice(*middles.searchsorted([finding.start.to_datetime64(), finding.end.to_datetime64()]))

    excluded = np.zeros(len(starts), bool)
    standing = [finding for finding in findings if finding.action == EXCLUDED]
    for finding in standing:
        excluded[rows_of(finding)] = True
    for decision in decisions:
        start = decision.start.to_datetime64()
        end = decision.end.to_datetime64()
        before = excluded.copy()
        excluded[ends.searchsorted(start, "right") : starts.searchsorted(end)] = decision.exclude
        if not decision.exclude and any(map(decision.is_on, findings)):
            standing = [finding for finding in standing if not decision.is_on(finding)]
            for inside in (finding for finding in standing if start <= finding.start and finding.end <= end):
                excluded[rows_of(inside)] = before[rows_of(inside)]
    return excluded
