"""The layer between raw counts and figures: what is left out, and how counters are corrected. It can all be undone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .checks.finding import EXCLUDED, Finding
from .errors import InputError
from .tables import Flags, as_counts, constant, stack
from .text import figure, quoted
from .volumes import COLUMNS, add_directions, drop_overlaps, each_series, minutes_covered, start_minutes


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

    def describe(self) -> str:
        if self.kind == "correct":
            return f"Counts multiplied by {figure(self.value)}, from a manual count."
        if self.kind == "split":
            return (
                f"All users split into {self.value:.1%} bicycles and {1 - self.value:.1%} pedestrians, "
                "from a manual count."
            )
        return f"Pedestrians are all users less the bicycles counted at {quoted(self.other_site)}."


def left_out(volumes: pd.DataFrame, findings: Sequence[Finding], decisions: Sequence[Decision]) -> Flags:
    """Which intervals are excluded. One that is partly in an excluded period goes whole."""
    rulings: dict[tuple[str, str], list[tuple[pd.Timestamp, pd.Timestamp, bool]]] = {}
    for finding in findings:
        if finding.action == EXCLUDED:
            rulings.setdefault((finding.site, finding.mode), []).append((finding.start, finding.end, True))
    for decision in decisions:
        rulings.setdefault((decision.site, decision.mode), []).append((decision.start, decision.end, decision.exclude))
    excluded = np.zeros(len(volumes), bool)
    starts, minutes = volumes["start"].to_numpy(), volumes["minutes"].to_numpy()
    for site, mode, rows in each_series(volumes) if rulings else ():
        ends = starts[rows] + minutes[rows].astype("timedelta64[m]") if (site, mode) in rulings else starts[:0]
        for start, end, exclude in rulings.get((site, mode), ()):
            first = np.searchsorted(ends, start.to_datetime64(), side="right")
            excluded[rows][first : np.searchsorted(starts[rows], end.to_datetime64())] = exclude
    return excluded


def adjusted(volumes: pd.DataFrame, adjustments: Sequence[Adjustment]) -> pd.DataFrame:
    """Correct counters first, since a split rests on the corrected counts."""
    for change in sorted(adjustments, key=lambda change: change.kind != "correct"):
        is_own = (volumes["site"] == change.site) & (volumes["mode"] == change.mode)
        own = volumes[is_own]
        if change.kind == "correct":
            volumes = volumes.assign(count=volumes["count"].mask(is_own, volumes["count"] * change.value))
        elif change.kind == "split":
            shares = {"bicycle": change.value, "pedestrian": 1 - change.value}
            volumes = _replaced(
                volumes[~is_own], [_as_mode(own, mode, own["count"] * share) for mode, share in shares.items()]
            )
        else:
            bicycles = volumes[(volumes["site"] == change.other_site) & (volumes["mode"] == "bicycle")]
            volumes = _replaced(volumes[~is_own], [_less(own, bicycles)])
    return volumes


def _as_mode(volumes: pd.DataFrame, mode: str, count: pd.Series) -> pd.DataFrame:
    return volumes.assign(mode=constant(mode, len(volumes)), count=count)


def _replaced(volumes: pd.DataFrame, new: list[pd.DataFrame]) -> pd.DataFrame:
    """Add derived volumes. Where the same interval was counted by mode, that count stands."""
    rows = stack([volumes, *new]).drop_duplicates(COLUMNS[:-1])
    return drop_overlaps(add_directions(as_counts(rows))[0])[0]


def _less(everyone: pd.DataFrame, bicycles: pd.DataFrame) -> pd.DataFrame:
    """Subtract over the coarser of the two counters' intervals, wherever both counted all of one."""
    is_coarser = bicycles["minutes"].max() > everyone["minutes"].max()
    spans = (bicycles if is_coarser else everyone).assign(site=everyone["site"].iloc[0] if len(everyone) else "")
    difference = pd.Series(totals_within(spans, everyone) - totals_within(spans, bicycles), spans.index)
    spans = spans.assign(site=spans["site"].astype("str").astype("category"))
    return _as_mode(spans, "pedestrian", difference.clip(lower=0))[difference.notna()]


def totals_within(spans: pd.DataFrame, volumes: pd.DataFrame) -> np.ndarray:
    """One series' total over each span, or NaN unless its intervals fill the span exactly."""
    firsts, starts = start_minutes(spans), start_minutes(volumes)
    lasts, ends = firsts + spans["minutes"].to_numpy(), starts + volumes["minutes"].to_numpy()
    before = np.r_[0, np.cumsum(volumes["count"].to_numpy())]
    is_filled = (
        (minutes_covered(firsts, lasts, starts, ends) == lasts - firsts)
        & np.isin(firsts, starts)
        & np.isin(lasts, ends)
    )
    return np.where(is_filled, before[np.searchsorted(starts, lasts)] - before[np.searchsorted(starts, firsts)], np.nan)
