"""The layer between raw counts and figures: what is left out, and how counters are corrected. It can all be undone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .checks.finding import EXCLUDED, Finding
from .errors import InputError
from .tables import Flags, as_counts, constant, stack
from .text import figure, listed, quoted
from .volumes import add_directions, each_series, minutes_covered, side_by_side, start_minutes

# In the order applied: a split rests on corrected counts, and a subtraction may rest on a split.
KINDS = ("correct", "split", "subtract")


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

    def rules_on(self, finding: Finding) -> bool:
        """Whether it takes in the whole of a finding."""
        is_same_series = (self.site, self.mode) == (finding.site, finding.mode)
        return is_same_series and self.start <= finding.start and self.end >= finding.end


@dataclass(frozen=True)
class Adjustment:
    """A change to a counter's volumes.

    "correct" multiplies them by `value`. "split" turns a count of all users into bicycles, with the share `value`,
    and pedestrians. "subtract" gives pedestrians as all users less the bicycles counted at `other_site`.
    """

    kind: str
    site: str
    mode: str
    value: float = 1.0
    other_site: str = ""
    since: str = ""  # the date from which a correction applies, so that it spares earlier manual counts

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"{quoted(self.kind)} is not an adjustment. Use {listed(KINDS, last='or')}.")
        if self.kind == "correct" and not 0 < self.value < math.inf:
            raise InputError(f"The correction factor is {figure(self.value)}. Give a number above zero.")
        if self.kind == "split" and not 0 <= self.value <= 1:
            raise InputError(f"The share of bicycles is {figure(self.value)}. Give a number from 0 to 1.")
        if self.kind == "subtract" and not self.other_site:
            raise InputError("Choose the bicycle counter to subtract.")

    def describe(self) -> str:
        if self.kind == "correct":
            return (
                f"Counts multiplied by {figure(self.value)}{self.since and ' from '}{self.since}, after a manual count."
            )
        if self.kind == "split":
            return (
                f"All users split into {self.value:.1%} bicycles and {1 - self.value:.1%} pedestrians, "
                "from a manual count."
            )
        return f"Pedestrians are all users less the bicycles counted at {quoted(self.other_site)}."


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


def adjusted(volumes: pd.DataFrame, adjustments: Sequence[Adjustment]) -> pd.DataFrame:
    """Apply each counter's latest correction, and then its latest split or subtraction."""
    latest = {(change.site, change.mode, change.kind == "correct"): change for change in adjustments}
    for change in sorted(latest.values(), key=lambda change: KINDS.index(change.kind)):
        is_own = _is_series(volumes, change.site, change.mode)
        if change.kind == "correct":
            if change.since:
                is_own &= volumes["start"] >= pd.Timestamp(change.since)
            volumes = volumes.assign(count=volumes["count"].mask(is_own, volumes["count"] * change.value))
            continue
        own, others = volumes[is_own], volumes[~is_own]
        if change.kind == "split":
            shares = {"bicycle": change.value, "pedestrian": 1 - change.value}
            by_mode = {mode: own.assign(count=own["count"] * share) for mode, share in shares.items()}
        else:
            spans, (everyone, bicycles) = side_by_side([own, others[_is_series(others, change.other_site, "bicycle")]])
            by_mode = {"pedestrian": spans.assign(count=np.maximum(everyone - bicycles, 0))}
        if any(map(len, by_mode.values())):
            derived = [_where_uncounted(others, rows, change.site, mode) for mode, rows in by_mode.items()]
            volumes = add_directions(as_counts(stack([others, *derived])))[0]
    return volumes


def _is_series(volumes: pd.DataFrame, site: str, mode: str) -> pd.Series:
    return (volumes["site"] == site) & (volumes["mode"] == mode)


def _where_uncounted(volumes: pd.DataFrame, derived: pd.DataFrame, site: str, mode: str) -> pd.DataFrame:
    """Derived volumes, less the times at which that mode was itself counted."""
    counted = volumes[_is_series(volumes, site, mode)]
    starts, theirs = start_minutes(derived), start_minutes(counted)
    ends, their_ends = starts + derived["minutes"].to_numpy(), theirs + counted["minutes"].to_numpy()
    rows: pd.DataFrame = derived[minutes_covered(starts, ends, theirs, their_ends) == 0]
    return rows.assign(site=constant(site, len(rows)), mode=constant(mode, len(rows)))
