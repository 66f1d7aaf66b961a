"""A counter against a manual count of the same hours."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .decisions import totals_within
from .errors import InputError
from .tables import used
from .volumes import add_directions, drop_overlaps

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
    mode = used(counter["mode"])[0]
    modes = [own for own in used(people["mode"]) if own == mode] or (used(people["mode"]) if mode == "combined" else [])
    if not modes:
        raise InputError(f"The manual count has no {mode} counts. Choose one that has.")
    by_mode = {own: people[people["mode"] == own] for own in modes}
    first = by_mode[modes[0]]
    spans = machine if machine["minutes"].max() >= first["minutes"].max() else first
    table = spans[["start", "minutes"]].assign(
        counter=totals_within(spans, machine), **{own: totals_within(spans, rows) for own, rows in by_mode.items()}
    )
    table = table.dropna().reset_index(drop=True)
    table.insert(3, "manual", np.asarray(table[modes].sum(axis=1)))
    if table.empty:
        raise InputError("The two counts have no whole interval in common. Choose a manual count of the same hours.")
    if table["manual"].sum() == 0:
        raise InputError(
            "Nobody passed during the manual count, so it cannot test the counter. Count at a busier time."
        )
    return Validation(table)
