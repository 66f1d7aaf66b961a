"""Travel patterns from the weekend and morning ratios (WSDOT guidebook, chapter 5, after Miranda-Moreno et al.)."""

import math
from dataclasses import dataclass

import numpy as np

from ..base import PATTERNS, days_off, listed, mean_known
from .hourly import HourlyCounts

WEEKEND_BANDS = (1.0, 1.8)
MORNING_LIMIT = 1.5
MORNING = [7, 8]
MIDDAY = [11, 12]
EVENING = [16, 17]
WEEKEND_DAYTIME = list(range(10, 17))
# Chance moves a ratio by less than this many standard errors four times in five.
CHANCE = 1.28


@dataclass(frozen=True)
class Classification:
    weekend_ratio: float
    morning_ratio: float
    pattern: str
    note: str

    @classmethod
    def none(cls) -> "Classification":
        return cls(math.nan, math.nan, "unknown", "It has no counts that can be used.")


def pattern_of(weekend_ratio: float, morning_ratio: float) -> str:
    """The pattern for two ratios, by the guidebook's Figure 5.

    Both limits of the weekend ratio belong to the middle band, and a morning ratio of 1.5 is not "greater than 1.5".

    >>> pattern_of(0.15, 2.35), pattern_of(1.0, 2), pattern_of(0.2, 1.5)
    ('commute', 'mixed', 'mixed')
    """
    weekend = round(float(weekend_ratio), 9)
    morning = round(float(morning_ratio), 9)
    # PATTERNS run from commuting to leisure, and each sign of leisure moves a site one along.
    signs = [weekend >= WEEKEND_BANDS[0], weekend > WEEKEND_BANDS[1], morning <= MORNING_LIMIT]
    return PATTERNS[min(sum(signs), 2)]


def _divided(top: float, bottom: float) -> float:
    """One count over another: infinite if only the second is zero, and NaN if both are."""
    if bottom:
        return top / bottom
    return math.inf if top > 0 else math.nan


def _possible(weekend_ratios: list[float], morning_ratios: list[float]) -> list[str]:
    """The patterns that any pair of these ratios gives."""
    patterns = {pattern_of(weekend, morning) for weekend in weekend_ratios for morning in morning_ratios}
    return [pattern for pattern in PATTERNS if pattern in patterns]


def _by_chance(top: float, bottom: float, top_hours: float, bottom_hours: float) -> list[float]:
    """The lowest and highest ratio of two hourly means that chance in the counts allows."""
    above = top * top_hours + 0.5
    below = bottom * bottom_hours + 0.5
    reach = math.exp(CHANCE * math.sqrt(1 / above + 1 / below))
    middle = (above / top_hours) / (below / bottom_hours)
    return [middle / reach, middle * reach, _divided(top, bottom)]


def classify(days: HourlyCounts, country: str) -> Classification:
    """The pattern from the mean weekday and the mean weekend day, without holidays (WSDOT guidebook, chapter 5).

        weekend ratio = the weekend's peak hour ÷ the weekday's peak hour
        morning ratio = people an hour from 7 to 9 am ÷ people an hour from 11 am to 1 pm, on weekdays

    >>> periods = ("2023-06-06 07:00", 120, 600), ("2023-06-06 11:00", 120, 200), ("2023-06-10 12:00", 120, 150)
    >>> result = classify(example_site_year(*periods).days, "US")
    >>> result.weekend_ratio, result.morning_ratio, result.pattern
    (0.25, 3.0, 'commute')
    """
    hourly = days.hourly()
    is_weekend = days_off.is_weekend(days.dates, country)
    is_usual = ~days_off.is_holiday(days.dates, country)
    working = hourly[~is_weekend & is_usual]
    resting = hourly[is_weekend & is_usual]
    weekday = mean_known(working)
    weekend = mean_known(resting)
    counted = np.isfinite(working).sum(axis=0)
    has_peak = bool(counted[MORNING + EVENING].any())
    has_weekend = bool(np.isfinite(weekend[WEEKEND_DAYTIME]).any())
    weekend_ratio = morning_ratio = math.nan
    # Where a ratio is not known, any side of its limits is possible.
    weekend_reach = [0.5, 1.5, 2.0]
    morning_reach = [1.0, 2.0]
    if has_peak and has_weekend:
        top = int(np.nanargmax(weekend))
        bottom = int(np.nanargmax(weekday))
        weekend_ratio = _divided(float(weekend[top]), float(weekday[bottom]))
        if not math.isnan(weekend_ratio):
            weekend_reach = _by_chance(
                weekend[top], weekday[bottom], np.isfinite(resting[:, top]).sum(), counted[bottom]
            )
    if counted[MORNING + MIDDAY].all():
        morning = float(weekday[MORNING].mean())
        midday = float(weekday[MIDDAY].mean())
        morning_ratio = _divided(morning, midday)
        if not math.isnan(morning_ratio):
            morning_reach = _by_chance(morning, midday, counted[MORNING].sum(), counted[MIDDAY].sum())
    possible = _possible(
        weekend_reach if math.isnan(weekend_ratio) else [weekend_ratio],
        morning_reach if math.isnan(morning_ratio) else [morning_ratio],
    )
    if len(possible) > 1:
        note = f"Could be {listed(possible, last='or')}. {_deciding_count(counted, has_peak, has_weekend)}"
        return Classification(weekend_ratio, morning_ratio, "unknown", note)
    others = [pattern for pattern in _possible(weekend_reach, morning_reach) if pattern != possible[0]]
    note = f"Chance alone could make this {listed(others, last='or')}. More days would settle it." if others else ""
    return Classification(weekend_ratio, morning_ratio, possible[0], note)


def _deciding_count(counted: np.ndarray, has_peak: bool, has_weekend: bool) -> str:
    """A sentence that says which further count would settle the pattern."""
    periods = [("7 to 9 am", counted[MORNING].all()), ("11 am to 1 pm", counted[MIDDAY].all()), ("4 to 6 pm", has_peak)]
    weekday = [name for name, is_counted in periods if not is_counted]
    wanted = [f"{listed(weekday)} on a Tuesday, Wednesday or Thursday"] if weekday else []
    if not has_weekend:
        wanted.append("12 to 2 pm on a Saturday")
    return f"To decide, count {', and '.join(wanted)}." if wanted else "Too few passed to tell; count a whole week."
