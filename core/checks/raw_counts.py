"""The counts as given, with what the checks find in them. Each stage is worked out when first needed, and kept."""

from functools import cached_property

import numpy as np
import pandas as pd

from ..counts import Series, add_directions, by_day, drop_overlaps, each_series, ends, weather_notes, with_legs
from .finding import Finding
from .rules.table import find_faults


class RawCounts:
    """`lacking` are the intervals that have no volume for want of a direction, and `overlapping` gave way to others."""

    def __init__(self, counts: pd.DataFrame) -> None:
        self.counts, self.sites = with_legs(counts)
        volumes, self.lacking = add_directions(self.counts)
        self.volumes, self.overlapping = drop_overlaps(volumes)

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

    @cached_property
    def record_ends(self) -> dict[tuple[str, str], pd.Timestamp]:
        """When the last count of each site and mode ends."""
        record_ends: dict[tuple[str, str], pd.Timestamp] = {}
        for intervals in (self.lacking, self.volumes):
            lasts = intervals.iloc[[rows.stop - 1 for _, _, rows in each_series(intervals)]]
            record_ends |= dict(zip(zip(lasts["site"], lasts["mode"], strict=True), ends(lasts), strict=True))
        return record_ends

    @cached_property
    def findings(self) -> list[Finding]:
        return find_faults(self.counts, self.volumes, self.series, self.lacking, self.overlapping)
