"""What the user decided about periods of counts, and so which intervals are left out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
import pandas as pd

from .checks.finding import EXCLUDED, Finding
from .errors import InputError
from .tables import MODES, Flags
from .text import quoted
from .volumes import each_series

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

    def rules_on(self, finding: Finding) -> bool:
        """Whether it takes in the whole of a finding."""
        is_same_series = (self.site, self.mode) == (finding.site, finding.mode)
        return is_same_series and self.start <= finding.start and self.end >= finding.end


def read(text: str, exclude: bool, series: Iterable[tuple[str, str]], findings: Sequence[Finding]) -> list[Decision]:
    """From "SITE", "SITE=MODE", or either with ",FIRST/LAST". With no period, it is on all that is in doubt."""
    site, mode, first, last = cast("re.Match[str]", _WRITTEN.fullmatch(text)).groups()
    keys = [key for key in series if key[0] == site and mode in (None, key[1])]
    if first is None:
        return [Decision.on(own, exclude) for own in findings if own.question and own[:2] in keys]
    try:
        start, end = pd.Timestamp(first), pd.Timestamp(last or first) + pd.Timedelta(days=int(len(last or first) == 10))
    except ValueError:
        raise InputError(f"{quoted(text)} has a date that does not exist. Write it as 2025-09-17.") from None
    return [Decision(*key, start, end, exclude, FAULTY if exclude else REAL) for key in keys]


def left_out(volumes: pd.DataFrame, findings: Sequence[Finding], decisions: Sequence[Decision]) -> Flags:
    """Which intervals are excluded. A decision applies to the whole of any interval that it touches."""
    rulings: dict[tuple[str, str], list[Finding | Decision]] = {}
    in_order: list[Finding | Decision] = [*(finding for finding in findings if finding.action == EXCLUDED), *decisions]
    for ruling in in_order:
        rulings.setdefault((ruling.site, ruling.mode), []).append(ruling)
    excluded = np.zeros(len(volumes), bool)
    every_start, every_length = volumes["start"].to_numpy(), volumes["minutes"].to_numpy()
    for site, mode, rows in each_series(volumes) if rulings else ():
        if (site, mode) not in rulings:
            continue
        starts, lengths = every_start[rows], (60 * every_length[rows].astype(np.int64)).astype("timedelta64[s]")
        ends, middles = starts + lengths, starts + lengths // 2 - np.timedelta64(1, "s")
        for ruling in rulings[site, mode]:
            start, end = ruling.start.to_datetime64(), ruling.end.to_datetime64()
            if isinstance(ruling, Decision):
                excluded[rows][ends.searchsorted(start, "right") : starts.searchsorted(end)] = ruling.exclude
            else:  # The checks go by the clock's hours and days, and put an interval in the one that holds most of it.
                excluded[rows][middles.searchsorted(start) : middles.searchsorted(end)] = True
    return excluded
