"""A chart as data, which the dashboard, the slides, the public site and the PDF each draw in their own way."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from core.base import figure

RANGE = ["low", "high"]


@dataclass(frozen=True, eq=False)
class Plot:
    """The first column of `rows` has the labels, and each of the others is a series, but for `low` and `high`, which
    are the first series' range. Bars lie flat, the first on top. A line after the first is dashed.

    `texts` are written at the ends of bars. `marked` is a label to draw a line at, and what to call it.
    """

    kind: Literal["bars", "columns", "lines"]
    rows: pd.DataFrame
    unit: str
    colour: str
    is_percent: bool = False
    joins_gaps: bool = False
    texts: tuple[str, ...] = ()
    marked: tuple[str, str] | None = None

    @cached_property
    def labels(self) -> list[str]:
        return list(map(str, self.rows.iloc[:, 0]))

    @property
    def series(self) -> list[str]:
        return [column for column in self.rows.columns[1:] if column not in RANGE]

    @property
    def has_range(self) -> bool:
        return "low" in self.rows

    @property
    def records(self) -> list[dict[Hashable, Any]]:
        return self.rows.to_dict("records")

    @cached_property
    def highest(self) -> float:
        return float(np.nanmax(self.rows.iloc[:, 1:].to_numpy(float), initial=0.01 if self.is_percent else 1))

    @property
    def write(self) -> Callable[[float], str]:
        return "{:.0%}".format if self.is_percent else lambda value: figure(round(value, int(abs(value) < 10)))

    @cached_property
    def ticks(self) -> list[float]:
        """Round values from zero, of which the last is above all that is drawn."""
        most = self.highest
        power = 10 ** math.floor(math.log10(most / 5))
        step = next(times * power for times in (1, 2, 5, 10) if 5 * times * power >= most)
        return [n * step for n in range(math.ceil(most / step) + 1)]

    def named_labels(self, most: int) -> range:
        """Which labels to write along the axis, at a step that suits hours and months."""
        step = next(
            (step for step in (1, 2, 3, 6, 12) if len(self.rows) <= most * step),
            12 * math.ceil(len(self.rows) / 12 / most),
        )
        return range(0, len(self.rows), step)

    @property
    def table(self) -> pd.DataFrame:
        """The plot's numbers as a table, for those who cannot see it."""
        write = "{:.1%}".format if self.is_percent else self.write
        columns = {
            name: ["" if math.isnan(value) else write(value) for value in self.rows[name]]
            for name in self.rows.columns[1:]
        }
        return pd.DataFrame({self.rows.columns[0]: self.labels} | columns)
