"""Corrections to a counter after a manual count, and splits of all users into modes. They can all be undone."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Floats, InputError, constant, figure, listed, period, quoted, stack, written_date
from ..counts import add_directions, as_counts, minutes_covered, side_by_side, start_minutes

# In the order applied: a split rests on corrected counts, and a subtraction may rest on a split.
KINDS = ("correct", "split", "subtract")
# A start and an end. None is open: since the counter's first count, or from then on.
Period = tuple[pd.Timestamp | None, pd.Timestamp | None]


class Flow(NamedTuple):
    """One site and mode's counts are worked out from another's, and change by `share` for each person there."""

    source: tuple[str, str]
    result: tuple[str, str]
    share: float


@dataclass(frozen=True)
class Adjustment:
    """A change to a counter's volumes.

    "correct" multiplies them by `value`. "split" turns a count of all users into bicycles, with the share `value`,
    and pedestrians. "subtract" gives pedestrians as all users less the bicycles counted at `other_site`.
    A correction applies in its `periods`, to one `counter` if the site has had several. It spares `hand_counts`,
    each of which is a file's name and a start.
    """

    kind: str
    site: str
    mode: str
    value: float = 1.0
    other_site: str = ""
    periods: tuple[Period, ...] = ((None, None),)
    counter: str = ""
    hand_counts: frozenset[tuple[str, pd.Timestamp]] = field(default=frozenset(), repr=False)

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"{quoted(self.kind)} is not an adjustment. Use {listed(KINDS, last='or')}.")
        if self.kind == "correct" and not 0 < self.value < math.inf:
            raise InputError(f"The correction factor is {figure(self.value)}. Give a number above zero.")
        if self.kind == "split" and not 0 <= self.value <= 1:
            raise InputError(f"The share of bicycles is {figure(self.value)}. Give a number from 0 to 1.")
        if self.kind == "subtract" and not self.other_site:
            raise InputError("Choose the bicycle counter to subtract.")
        if any(start and end and end <= start for start, end in self.periods):
            raise InputError("The period ends before it starts. Give a later end.")

    @property
    def subject(self) -> tuple[object, ...]:
        if self.kind == "correct":
            return self.site, self.mode, self.counter, self.periods
        return self.site, self.mode

    @property
    def flows(self) -> list[Flow]:
        """What a split or a subtraction makes, and from what."""
        everyone, pedestrians = (self.site, self.mode), (self.site, "pedestrian")
        if self.kind == "split":
            return [Flow(everyone, (self.site, "bicycle"), self.value), Flow(everyone, pedestrians, 1 - self.value)]
        if self.kind == "subtract":
            return [Flow(everyone, pedestrians, 1), Flow((self.other_site, "bicycle"), pedestrians, 1)]
        return []

    def as_saved(self) -> dict[str, object]:
        """What a project keeps of it."""
        saved = {name: getattr(self, name) for name in ("kind", "site", "mode", "value", "other_site")}
        return saved | {"periods": self.periods} if self.kind == "correct" else saved

    def applies_in(self, year: int) -> bool:
        first = pd.Timestamp(year, 1, 1)
        after = pd.Timestamp(year + 1, 1, 1)
        return any((start or first) < after and (end or after) > first for start, end in self.periods)

    def describe(self) -> str:
        if self.kind == "correct":
            when = listed(filter(None, map(_written, self.periods)))
            multiplied = f"multiplied by {figure(self.value)} {when}".strip()
            return f"The counter's own counts are {multiplied}, after a manual count."
        if self.kind == "split":
            return (
                f"All users split into {self.value:.1%} bicycles and {1 - self.value:.1%} pedestrians, "
                "from a manual count."
            )
        return f"Pedestrians are all users less the bicycles counted at {quoted(self.other_site)}."


def in_force(adjustments: Iterable[Adjustment]) -> list[Adjustment]:
    """A later one replaces an earlier one of its kind on the same counter."""
    return list({adjustment.subject: adjustment for adjustment in adjustments}.values())


def _written(when: Period) -> str:
    start, end = when
    if start and end:
        return f"from {period(start, end)}"
    if end:
        return f"until {written_date(end - pd.Timedelta(seconds=1))}"
    return f"from {written_date(start)} on" if start else ""


def correction_factors(volumes: pd.DataFrame, counts: pd.DataFrame, corrections: Sequence[Adjustment]) -> Floats:
    """What each volume is multiplied by. Where two corrections cover a count, the later one stands."""
    factors = np.ones(len(volumes))
    interval = ["start", "minutes"]
    for site, mode in {(change.site, change.mode) for change in corrections}:
        rows = pd.DataFrame(counts[_is_series(counts, site, mode)])
        corrected = rows["count"]
        for change in corrections:
            if (change.site, change.mode) == (site, mode):
                corrected = corrected.mask(_is_corrected(rows, change), rows["count"] * change.value)
        sums = rows.assign(corrected=corrected).groupby(interval)[["count", "corrected"]].sum()
        of_interval = sums["corrected"] / sums["count"]
        is_own = _is_series(volumes, site, mode).to_numpy()
        factors[is_own] = of_interval.reindex(pd.MultiIndex.from_frame(volumes.loc[is_own, interval])).fillna(1)
    return factors


def _is_corrected(rows: pd.DataFrame, correction: Adjustment) -> pd.Series:
    is_corrected = pd.Series(False, rows.index)
    for start, end in correction.periods:
        is_corrected |= rows["start"].between(start or pd.Timestamp.min, end or pd.Timestamp.max, inclusive="left")
    if correction.counter and "counter" in rows:
        is_corrected &= rows["counter"] == correction.counter
    if correction.hand_counts:
        is_corrected &= ~pd.MultiIndex.from_frame(rows[["file", "start"]]).isin(list(correction.hand_counts))
    return is_corrected


def split_into_modes(volumes: pd.DataFrame, adjustments: Sequence[Adjustment]) -> pd.DataFrame:
    """Apply the splits, and then the subtractions."""
    for change in (adjustment for kind in KINDS[1:] for adjustment in adjustments if adjustment.kind == kind):
        is_own = _is_series(volumes, change.site, change.mode)
        series_rows, others = volumes[is_own], volumes[~is_own]
        if change.kind == "split":
            shares = {"bicycle": change.value, "pedestrian": 1 - change.value}
            by_mode = {mode: series_rows.assign(count=series_rows["count"] * share) for mode, share in shares.items()}
        else:
            spans, (everyone, bicycles) = side_by_side(
                [series_rows, others[_is_series(others, change.other_site, "bicycle")]]
            )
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
    starts = start_minutes(derived)
    theirs = start_minutes(counted)
    ends = starts + derived["minutes"].to_numpy()
    their_ends = theirs + counted["minutes"].to_numpy()
    rows: pd.DataFrame = derived[minutes_covered(starts, ends, theirs, their_ends) == 0]
    return rows.assign(site=constant(site, len(rows)), mode=constant(mode, len(rows)))
