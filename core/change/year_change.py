"""Change between two years, and whether it is more than noise."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..analysis import count_times
from ..analysis.count_times import Apart, CountTimes
from ..analysis.stages import Analysis
from ..analysis.totals import in_totals
from ..analysis.years import runs_over
from ..base import plural
from ..counts import Key
from ..methods import GIVEN, MEASURED, Estimate, Range, Z, estimates

DRIFT = 0.01  # set, not measured: no counter stays truer than this from year to year
SURE = 1.96  # noise goes further than this many standard errors one time in twenty
REAL, TOO_CLOSE, NOISE = "more than noise", "too close to call", "within noise"
UNLIKE = "counted at other times"
OVERLAP = "A provisional figure includes months of the earlier year, so the range allows for a larger change."
# With less of its own year in it than this, a provisional figure says too little of any change.
LEAST_OF_ITS_YEAR = 0.5
Pair = tuple[Estimate, Estimate]


class YearChange(NamedTuple):
    """`change`, `low` and `high` are fractions of the earlier figure, and NaN where either figure is zero.

    They are NaN too where the verdict is UNLIKE, and the note then says why.
    """

    before: float
    after: float
    change: float
    low: float
    high: float
    verdict: str
    note: str = ""


def verdict_on(change: float, error: float) -> str:
    """Both are in logs."""
    return REAL if abs(change) > SURE * error else TOO_CLOSE if abs(change) > Z * error else NOISE


def least_sure(changes: Sequence[float], error: float, is_unsure: bool = False) -> str:
    """The verdict that holds for every reading of a change, in logs. One that `is_unsure` is never more than noise."""
    verdicts = {verdict_on(change, error) for change in changes}
    if verdicts == {NOISE}:
        return NOISE
    is_one_way = min(changes) * max(changes) > 0
    if verdicts == {REAL} and is_one_way and not is_unsure:
        return REAL
    return TOO_CLOSE if is_one_way and NOISE not in verdicts else NOISE


def _times(estimate: Estimate) -> CountTimes:
    if estimate.method in (MEASURED, GIVEN):
        return count_times.all_year()
    return count_times.times_of(estimate.site_year.days, estimate.site_year.day_types)


def _apart(pairs: Sequence[Pair]) -> Apart:
    """How far the counts moved in their hours and season. Each site weighs by its volume."""
    weights = [before.aadt + after.aadt for before, after in pairs]
    earlier, later = (count_times.mean_times(list(map(_times, side)), weights) for side in zip(*pairs, strict=True))
    return count_times.apart(earlier, later)


def _answered_totals(side: Sequence[Estimate]) -> tuple[float, float]:
    """The least and the most that some figures add up to, over the answers to their open questions."""
    least = most = 0.0
    for estimate in side:
        answers = [choice.figure for question in estimate.working.questions for choice in question.choices]
        least += np.nanmin([estimate.aadt, *answers])
        most += np.nanmax([estimate.aadt, *answers])
    return least, most


def _error(figure: Range) -> float:
    """The standard error in logs."""
    return math.log(figure.high / max(figure.low, figure.middle / 100)) / (2 * Z) if figure.middle else 0.0


def _lasting(before: Estimate, after: Estimate) -> float:
    """A site's quirks cancel between years only if it was counted at the same times."""
    if before.errors is None or before.errors is not after.errors:
        return 0.0
    times = [
        {
            (off, hour)
            for off, row in zip(days.is_day_off(before.site_year.settings.calendar), days.cover, strict=True)
            for hour in np.flatnonzero(row)
        }
        for days in (before.site_year.days, after.site_year.days)
    ]
    apart = int((after.site_year.days.dates[0] - before.site_year.days.dates[0]).astype(int)) % 365
    return before.errors.lasting if times[0] == times[1] and min(apart, 365 - apart) <= 45 else 0.0


def _of_its_year(pair: Pair) -> float:
    before, after = pair
    return after.working.basis.of_its_year if after.site_year.year == before.site_year.year + 1 else 1.0


def _can_be_compared(pair: Pair) -> bool:
    if any(estimate.method == GIVEN for estimate in pair):  # without a range, nothing says whether a change is noise
        return False
    return all(estimate.has_figure for estimate in pair) and _of_its_year(pair) >= LEAST_OF_ITS_YEAR


def totals(pairs: Sequence[Pair]) -> list[Range]:
    return [estimates.total(side) for side in zip(*pairs, strict=True)]


def between(pairs: Sequence[Pair]) -> YearChange:
    """The change in the total of some sites, each with a figure in both years, as a fraction of the earlier total.

        change = later total ÷ earlier total − 1

    It is more than noise beyond 1.96 standard errors in logs, and too close to call beyond 1.28.

    >>> days = [example_site_year((f"{year}-06-06", 1440, 500)) for year in (2022, 2023)]
    >>> change = between([(estimates.given(days[0], 400), estimates.given(days[1], 600))])
    >>> round(change.change, 2), change.verdict
    (0.5, 'more than noise')
    """
    before, after = totals(pairs)
    if not (before.middle and after.middle):
        is_apart = before.low > after.high or after.low > before.high
        return YearChange(before.middle, after.middle, math.nan, math.nan, math.nan, TOO_CLOSE if is_apart else NOISE)
    moved = _apart(pairs)
    if moved.is_too_far:
        why = f"The later count was made {moved.how}, which would pass for a change. Count at the same times."
        return YearChange(before.middle, after.middle, math.nan, math.nan, math.nan, UNLIKE, why)
    common = sum(_lasting(a, b) * _error(a.range) * a.aadt * _error(b.range) * b.aadt for a, b in pairs)
    variance = _error(before) ** 2 + _error(after) ** 2 - 2 * common / (before.middle * after.middle)
    chance = sum(
        1 / sum(estimate.site_year.days.totals.sum() for estimate in side) for side in zip(*pairs, strict=True)
    )
    error, change = math.sqrt(max(variance, chance, DRIFT**2, moved.error**2)), math.log(after.middle / before.middle)
    verdict = least_sure([change], error, moved.is_unsure)
    of_its_year = sum(_of_its_year(pair) * pair[1].aadt for pair in pairs) / after.middle
    note = OVERLAP if of_its_year < 0.999 else ""
    if moved.is_unsure:
        note = f"{note} Much of the later count was made {moved.how}, so the change is not sure.".strip()
    if doubted := sum(a.working.is_doubted or b.working.is_doubted for a, b in pairs):
        verdict = TOO_CLOSE if verdict == REAL else verdict
        asked = f"A question is open about the counts at {plural(doubted, 'site')}, so a counter may be the cause."
        note = f"{note} {asked}".strip()
    least, most = sorted([change, change / of_its_year])
    low, high = math.expm1(least - Z * error), math.expm1(most + Z * error)
    (least_before, most_before), (least_after, most_after) = map(_answered_totals, zip(*pairs, strict=True))
    low = min(low, least_after / most_before - 1)
    high = max(high, most_after / least_before - 1) if least_before else high
    return YearChange(before.middle, after.middle, math.expm1(change), low, high, verdict, note)


def latest(analysis: Analysis, mode: str, year: int) -> tuple[int, list[Pair]] | None:
    """The last earlier year that has figures for any of this year's sites, with those sites' figures in both."""
    keys = set(analysis.keys)
    for earlier in (other_year for other_year in reversed(analysis.years) if other_year < year):
        both = [
            key
            for key in analysis.keys
            if key[1:] == (mode, year) and (key[0], mode, earlier) in keys and not runs_over(analysis.counts, key)
        ]
        compared = [
            (analysis.estimates.shown((key[0], mode, earlier)), analysis.estimates.shown(key))
            for key in in_totals(analysis, both)
        ]
        if pairs := list(filter(_can_be_compared, compared)):
            return earlier, pairs
    return None


def at_site(analysis: Analysis, key: Key) -> Pair | None:
    """A site's latest earlier figure, and this one."""
    before = [
        analysis.estimates.shown(candidate)
        for candidate in analysis.keys
        if candidate[:2] == key[:2] and candidate[2] < key[2]
    ]
    known = [earlier_key for earlier_key in before if earlier_key.has_figure]
    pair = (known[-1], analysis.estimates.shown(key)) if known and not runs_over(analysis.counts, key) else None
    return pair if pair and _can_be_compared(pair) else None


def as_table(pairs: Sequence[Pair]) -> pd.DataFrame:
    rows = [
        (after.site_year.days.site, after.site_year.days.mode, *between([(before, after)])) for before, after in pairs
    ]
    return pd.DataFrame(rows, columns=["site", "mode", *YearChange._fields]).drop(columns="note")
