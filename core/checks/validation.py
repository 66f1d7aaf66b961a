"""A counter against a manual count of the same hours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base import InputError, listed, used
from ..counts import as_counts, by_machine, side_by_side
from .decisions import Decision, left_out
from .finding import EXCLUDED, UNTIMED_RULES, Finding
from .raw_counts import RawCounts

# Below this many people, chance alone moves the factor by over a tenth.
FEW_PEOPLE = 100
# A counter that is out by more than this many times is broken or elsewhere, and no factor mends it.
LARGEST_FACTOR = 3


@dataclass(frozen=True)
class Validation:
    """`intervals` has start, minutes, counter and manual, and the manual count of each mode."""

    intervals: pd.DataFrame

    @property
    def error(self) -> float:
        """How far the counter is from the manual count, as a fraction: counter ÷ manual − 1.

        >>> round(Validation(pd.DataFrame({"counter": [30, 50], "manual": [60, 40]})).error, 2)
        -0.2
        """
        return float(self.intervals["counter"].sum() / self.intervals["manual"].sum() - 1)

    @property
    def interval_error(self) -> float:
        """The error summed interval by interval, so that overcounts and undercounts do not cancel."""
        return float(
            (self.intervals["counter"] - self.intervals["manual"]).abs().sum() / self.intervals["manual"].sum()
        )

    @property
    def factor(self) -> float:
        return 1 / (1 + self.error) if self.error > -1 else math.nan

    @property
    def why_no_factor(self) -> str:
        """Why the correction factor should not be applied. It is empty if it is fit to apply."""
        if self.intervals["manual"].sum() < FEW_PEOPLE:
            return f"Under {FEW_PEOPLE} people are too few to correct or split a counter by. Count for longer."
        if not 1 / LARGEST_FACTOR <= self.factor <= LARGEST_FACTOR:
            return "That is too far out for a factor to mend. Check its clock and its place, or exclude the period."
        return ""

    @property
    def bicycle_share(self) -> float:
        """The share of bicycles in the manual count. It is NaN unless that has both modes."""
        if not {"bicycle", "pedestrian"} <= set(self.intervals):
            return math.nan
        return float(self.intervals["bicycle"].sum() / self.intervals["manual"].sum())


def validate(
    counter: pd.DataFrame, manual: pd.DataFrame, findings: Sequence[Finding] = (), decisions: Sequence[Decision] = ()
) -> Validation:
    """Compare the counts of one site and mode with a manual count, in the hours that nothing casts doubt on.

    A counter of all users is set against every mode.
    """
    if len(used(counter["site"])) != 1 or len(used(counter["mode"])) != 1:
        raise InputError("The counter must have counts of one site and mode. Choose one.")
    if any(by_machine(mode_rows).any() for _, mode_rows in manual.groupby("mode", observed=True)):
        raise InputError("That count ran for too long to be a manual count. Choose one that a person made.")
    # Each is checked by itself too, since in the project the finer of the two hides the other.
    counted_by = [RawCounts(as_counts(counts)) for counts in (counter, manual)]
    machine, people = (_sound(counter_rows, findings, decisions) for counter_rows in counted_by)
    counter_mode = used(counter["mode"])[0]
    if len(used(manual["site"])) != 1:
        raise InputError("The manual count must have counts of one site. Choose one.")
    modes = _modes_to_compare(counter_mode, used(manual["mode"]))
    spans, (counted, *by_mode) = side_by_side([machine, *(people[people["mode"] == mode] for mode in modes)])
    table = spans.assign(counter=counted, manual=np.sum(by_mode, axis=0), **dict(zip(modes, by_mode, strict=True)))
    if table.empty:
        raise InputError(
            "The two counts have no whole interval in common that the checks pass. Choose a manual count of the "
            "same hours, while the counter was working."
        )
    if table["manual"].sum() == 0:
        raise InputError(
            "Nobody passed during the manual count, so it cannot test the counter. Count at a busier time."
        )
    return Validation(table)


def _sound(raw: RawCounts, findings: Sequence[Finding], decisions: Sequence[Decision]) -> pd.DataFrame:
    doubted = [
        finding._replace(action=EXCLUDED)
        for finding in (*raw.findings, *findings)
        if finding.action == EXCLUDED or finding.is_in_doubt or finding.rule in UNTIMED_RULES
    ]
    return raw.volumes[~left_out(raw.volumes, doubted, decisions)]


def _modes_to_compare(mode: str, tallied: list[str]) -> list[str]:
    if mode in tallied:
        return [mode]
    if mode != "combined":
        raise InputError(f"The manual count has no {mode} counts. Choose one that has.")
    if not {"bicycle", "pedestrian"} <= set(tallied):
        raise InputError(
            f"The counter counts all users, but the manual count has only {listed(tallied)} counts. "
            "Choose one with both bicycles and pedestrians, or correct the counter's mode."
        )
    return tallied
