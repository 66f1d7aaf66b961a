"""Corrections to a counter after a manual count, and splits of all users into modes. They can all be undone."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base import Flags, Floats, InputError, constant, figure, listed, quoted, stack
from ..counts import add_directions, as_counts, minutes_covered, side_by_side, start_minutes

# In the order applied: a split rests on corrected counts, and a subtraction may rest on a split.
KINDS = ("correct", "split", "subtract")
# Nobody counts by hand for this many hours on end, or in one spell without a break of this many days.
HOURS_ON_END, HOURS_IN_A_SPELL, BREAK_DAYS = 20, 100, 3
# A file carries on a counter's record if it starts within this time of its end, and lasts a week.
CARRIES_ON = pd.Timedelta(days=31)


@dataclass(frozen=True)
class Adjustment:
    """A change to a counter's volumes.

    "correct" multiplies them by `value`. "split" turns a count of all users into bicycles, with the share `value`,
    and pedestrians. "subtract" gives pedestrians as all users less the bicycles counted at `other_site`.
    A correction is of the machine whose counts are in `files`, and in later files that carry on from those, but not in
    `other_files`. With no `files` it is of any machine at the site. It is never of a manual count.
    """

    kind: str
    site: str
    mode: str
    value: float = 1.0
    other_site: str = ""
    files: tuple[str, ...] = ()
    other_files: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"{quoted(self.kind)} is not an adjustment. Use {listed(KINDS, last='or')}.")
        if self.kind == "correct" and not 0 < self.value < math.inf:
            raise InputError(f"The correction factor is {figure(self.value)}. Give a number above zero.")
        if self.kind == "split" and not 0 <= self.value <= 1:
            raise InputError(f"The share of bicycles is {figure(self.value)}. Give a number from 0 to 1.")
        if self.kind == "subtract" and not self.other_site:
            raise InputError("Choose the bicycle counter to subtract.")

    @property
    def subject(self) -> tuple[object, ...]:
        return self.site, self.mode, self.kind == "correct", self.files

    def describe(self) -> str:
        if self.kind == "correct":
            return f"The counter's own counts are multiplied by {figure(self.value)}, after a manual count."
        if self.kind == "split":
            return (
                f"All users split into {self.value:.1%} bicycles and {1 - self.value:.1%} pedestrians, "
                "from a manual count."
            )
        return f"Pedestrians are all users less the bicycles counted at {quoted(self.other_site)}."


def in_force(adjustments: Iterable[Adjustment]) -> list[Adjustment]:
    """A later one replaces an earlier one of its kind on the same counter."""
    return list({adjustment.subject: adjustment for adjustment in adjustments}.values())


def by_machine(counts: pd.DataFrame) -> Flags:
    """Which of one site and mode's rows a machine counted, judged by how long each file's spells of counting are."""
    is_machine, starts, minutes = np.zeros(len(counts), bool), start_minutes(counts), counts["minutes"].to_numpy()
    for rows in counts.groupby("file", observed=True).indices.values():
        if minutes[rows].sum(dtype=np.int64) < 60 * HOURS_ON_END:
            continue
        begins, firsts, interval = np.unique(starts[rows], return_index=True, return_inverse=True)
        hours = pd.Series(minutes[rows][firsts] / 60)
        pauses = np.diff(begins, prepend=begins[0]) / 60 - hours.shift(fill_value=0)
        unbroken, spells = hours.groupby((pauses > 1).cumsum()).transform("sum"), (pauses > 24 * BREAK_DAYS).cumsum()
        is_long = unbroken.groupby(spells).transform("max") >= HOURS_ON_END
        is_long |= hours.groupby(spells).transform("sum") >= HOURS_IN_A_SPELL
        # A tally typed in beside a counter's rows gives itself away by the length of its intervals.
        is_like_the_rest = (hours == hours.groupby(spells).transform("median")) | (unbroken >= HOURS_ON_END)
        is_machine[rows] = (is_long & is_like_the_rest).to_numpy()[interval]
    return is_machine


def same_counter(counts: pd.DataFrame, files: Sequence[str]) -> list[str]:
    """Some files of one site's machine counts, with those that carry their record on."""
    spans = counts.groupby("file", observed=True)["start"].agg(["min", "max"]).sort_values("min")
    same_files = list(files)
    for file, first, last in spans.itertuples():
        follows = (first - spans.loc[spans.index.isin(same_files), "max"]).abs().min() <= CARRIES_ON
        if file not in same_files and last - first >= pd.Timedelta(days=6) and follows:
            same_files.append(file)
    return same_files


def correction_factors(volumes: pd.DataFrame, counts: pd.DataFrame, corrections: Sequence[Adjustment]) -> Floats:
    """What each volume is multiplied by. A machine's later correction replaces its earlier one."""
    factors = np.ones(len(volumes))
    for change in corrections:
        machine_rows = pd.DataFrame(counts[_is_series(counts, change.site, change.mode)])
        machine_rows = machine_rows[
            by_machine(machine_rows) & ~machine_rows["file"].isin(change.other_files).to_numpy()
        ]
        machine_rows = (
            machine_rows[machine_rows["file"].isin(same_counter(machine_rows, change.files))]
            if change.files
            else machine_rows
        )
        rows = np.flatnonzero(_is_series(volumes, change.site, change.mode))
        ours, theirs = (
            pd.MultiIndex.from_frame(table[["start", "minutes"]]) for table in (volumes.iloc[rows], machine_rows)
        )
        factors[rows[ours.isin(theirs)]] = change.value
    return factors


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
    starts, theirs = start_minutes(derived), start_minutes(counted)
    ends, their_ends = starts + derived["minutes"].to_numpy(), theirs + counted["minutes"].to_numpy()
    rows: pd.DataFrame = derived[minutes_covered(starts, ends, theirs, their_ends) == 0]
    return rows.assign(site=constant(site, len(rows)), mode=constant(mode, len(rows)))
