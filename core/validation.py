"""A counter against a manual count of the same hours."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .errors import InputError
from .tables import used
from .text import listed
from .volumes import add_directions, drop_overlaps, each_series, side_by_side

# Below this many people, chance alone moves the factor by over a tenth.
FEW_PEOPLE = 100


@dataclass(frozen=True)
class Validation:
    """`intervals` has start, minutes, counter and manual, and the manual count of each mode."""

    intervals: pd.DataFrame

    @property
    def error(self) -> float:
        """How far the counter is from the manual count, as a fraction of it."""
        return float(self.intervals["counter"].sum() / self.intervals["manual"].sum() - 1)

    @property
    def interval_error(self) -> float:
        """The same, with over- and undercounts not allowed to cancel."""
        return float(
            (self.intervals["counter"] - self.intervals["manual"]).abs().sum() / self.intervals["manual"].sum()
        )

    @property
    def factor(self) -> float:
        return 1 / (1 + self.error) if self.error > -1 else math.nan

    @property
    def bicycle_share(self) -> float:
        """NaN unless the manual count has both modes."""
        if not {"bicycle", "pedestrian"} <= set(self.intervals):
            return math.nan
        return float(self.intervals["bicycle"].sum() / self.intervals["manual"].sum())


def validate(counter: pd.DataFrame, manual: pd.DataFrame) -> Validation:
    """Compare the counts of one site and mode with a manual count. A counter of all users is set against every mode."""
    machine, people = (drop_overlaps(add_directions(counts)[0])[0] for counts in (counter, manual))
    if len(list(each_series(machine))) != 1:
        raise InputError("The counter must have counts of one site and mode. Choose one.")
    if len(used(people["site"])) != 1:
        raise InputError("The manual count must have counts of one site. Choose one.")
    modes = _modes_to_compare(used(machine["mode"])[0], used(people["mode"]))
    spans, (counted, *by_mode) = side_by_side([machine, *(people[people["mode"] == mode] for mode in modes)])
    table = spans.assign(counter=counted, manual=np.sum(by_mode, axis=0), **dict(zip(modes, by_mode, strict=True)))
    if table.empty:
        raise InputError("The two counts have no whole interval in common. Choose a manual count of the same hours.")
    if table["manual"].sum() == 0:
        raise InputError(
            "Nobody passed during the manual count, so it cannot test the counter. Count at a busier time."
        )
    return Validation(table)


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
