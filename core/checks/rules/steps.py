"""The days on which a counter's level steps up or down."""

from typing import NamedTuple

import numpy as np

from ...base import Floats
from .panel import median_known, windows

# The fewest and the most days compared on each side of a step.
NEAR = 14
FAR = 35
INNER = slice(NEAR, 1 - NEAR)  # the days that have enough on each side
FEWEST_DAYS = 3 * NEAR
LEAST_STEP = np.log(1.4)
# No season or change of route makes a step as large as this.
GROSS = np.log(5)
# A step against the scatter of the days around it. One that is undone needs less.
CLEAR = 2.3
CLEAR_WITH_RETURN = 1.7


class LevelStep(NamedTuple):
    day: int
    size: float  # in logs
    scatter: float

    @property
    def clarity(self) -> float:
        """The step's size as a multiple of the scatter of the days around it."""
        return abs(self.size) / self.scatter

    def either_side(self, by_day: np.ndarray) -> np.ndarray:
        """The values two weeks before it and two weeks after."""
        return np.asarray(by_day.take([self.day - NEAR, self.day + NEAR], mode="clip"))

    def mirrors(self, other: "LevelStep") -> bool:
        """Whether it goes about as far as another step, the other way."""
        return 0.6 < -self.size / other.size < 1.6

    def support_for(self, size: float) -> float:
        """How much better a step of that size fits this day than none does, in squared scatters."""
        return (self.size**2 - (self.size - size) ** 2) / self.scatter**2


def steps_in(residual: Floats) -> list[LevelStep]:
    """Every day that looks more like a step than the days around it do, however faint.

    A straight line and a step are fitted around each day. The line takes up the season, which comes on gradually.
    """
    known = np.flatnonzero(np.isfinite(residual))
    if len(known) < FEWEST_DAYS:
        return []
    sizes, scatters = _fitted_steps(_without_odd_days(residual[known]))
    clarity = np.abs(sizes) / scatters
    is_clearest = clarity >= np.nanmax(windows(clarity, NEAR, NEAR), 1)
    # Across a long gap, the season may have turned.
    days_since_last = np.diff(known, prepend=known[0]).astype(float)
    longest_gaps = np.nanmax(windows(days_since_last, 5, 5), 1)[INNER]
    is_unbroken = longest_gaps <= FAR * np.maximum(np.abs(sizes), 1)
    is_step = is_clearest & is_unbroken & (np.abs(sizes) > LEAST_STEP / 2)
    days = known[INNER]
    return [LevelStep(int(days[at]), float(sizes[at]), float(scatters[at])) for at in np.flatnonzero(is_step)]


def step_at(logs: Floats, day: int) -> float:
    """The size of the step on one day, beside the season's slope. It is 0 where there are too few days to tell."""
    known = np.flatnonzero(np.isfinite(logs))
    if len(known) < FEWEST_DAYS:
        return 0.0
    sizes, _ = _fitted_steps(_without_odd_days(logs[known]))
    return float(sizes[np.abs(known[INNER] - day).argmin()])


def _fitted_steps(values: Floats) -> tuple[Floats, Floats]:
    """The size of the step at each inner day, and the scatter about the fit. Nearer days weigh more."""
    offsets = (np.arange(-FAR, FAR) + 0.5) / (FAR + 1)
    terms = np.c_[np.ones(2 * FAR), offsets, np.sign(offsets) / 2]
    around = windows(values, FAR, FAR - 1)[INNER]
    weights = np.isfinite(around) * (1 - offsets**2)
    around = np.nan_to_num(around)
    # Weighted least squares, for every day at once.
    products = (terms[:, :, None] * terms[:, None, :]).reshape(-1, 9)
    normal = (weights @ products).reshape(-1, 3, 3)
    fit = np.linalg.solve(normal, ((weights * around) @ terms)[:, :, None])[:, :, 0]
    scatters = np.sqrt(np.average((around - fit @ terms.T) ** 2, 1, weights)) + 0.02
    # The two sides must differ without the line too, or a slope one way could pay for a step the other.
    before = np.average(around[:, :FAR], 1, weights[:, :FAR])
    after = np.average(around[:, FAR:], 1, weights[:, FAR:])
    sizes = np.clip(fit[:, 2], np.minimum(after - before, 0), np.maximum(after - before, 0))
    return sizes, scatters


def _without_odd_days(values: Floats) -> Floats:
    """Pull each day towards the median of its week: wet days hardest, as they say least about the level."""
    changes = sum(np.abs(np.r_[np.full(lag, np.nan), values[lag:] - values[:-lag]]) for lag in (1, 3))
    noise = median_known(windows(np.asarray(changes) / 2, 21, 21), 1) + 0.02
    middle = median_known(windows(values, 4, 4), 1)
    return np.clip(values, middle - 0.4 * noise, middle + 1.5 * noise)
