"""The counts as given, with what the checks find in them. Each stage is worked out when first needed, and kept."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..counts import Series, add_directions, by_day, drop_overlaps, weather_notes, with_legs
from .decisions import Decision, left_out
from .finding import Finding
from .rules.table import find_faults


class RawCounts:
    """`lacking` are the intervals that have no volume for want of a direction."""

    def __init__(self, counts: pd.DataFrame) -> None:
        self.counts, self.sites = with_legs(counts)
        volumes, self.lacking = add_directions(self.counts)
        self.volumes, self._overlapping = drop_overlaps(volumes)

    @cached_property
    def series(self) -> Series:
        return by_day(self.volumes)

    @cached_property
    def one_way(self) -> Series:
        """The days of the intervals that lack a direction."""
        return by_day(self.lacking)

    @cached_property
    def weather_notes(self) -> dict[str, dict[np.datetime64, str]]:
        return weather_notes(self.counts)

    def has_counts_in(self, decision: Decision) -> bool:
        period = [replace(decision, exclude=True)]
        return any(left_out(intervals, [], period).any() for intervals in (self.volumes, self.lacking))

    @cached_property
    def findings(self) -> list[Finding]:
        return find_faults(self.counts, self.volumes, self.series, self.lacking, self._overlapping)
