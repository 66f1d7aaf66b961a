"""Change between two years, and whether it is more than noise."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..analysis.stages import Analysis
from ..analysis.totals import in_totals
from ..analysis.years import runs_over
from ..base import plural
from ..counts import Key
from ..methods import GIVEN, MEASURED, Estimate, Range, Z, estimates
from . import count_times
from .count_times import Apart, CountTimes

DRIFT = 0.01  # set, not measured: no counter stays truer than this from year to year
SURE = 1.96  # noise goes further than this many standard errors one time in twenty
REAL = "more than noise"
TOO_CLOSE = "too close to call"
NOISE = "within noise"
UNLIKE = "counted at other times"
OVERLAP = "A provisional figure includes months of the earlier year, so the range allows for a larger change."
# With less of its own year in it than this, a provisional figure says too little of any change.
LEAST_OF_ITS_YEAR = 0.5
# Counts this near to the same date, at the same hours, have the same quirks.
SAME_DATES = 45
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
    """Whether a change is more than noise. The change and its standard error are in logs."""
    if abs(change) > SURE * error:
        return REAL
    if abs(change) > Z * error:
        return TOO_CLOSE
    return NOISE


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
        return count_times.ALL_YEAR
    return count_times.times_of(estimate.site_year.days, estimate.site_year.day_types)


def _apart(pairs: Sequence[Pair]) -> Apart:
    """How far the counts moved in their hours and season. Each site weighs by its volume."""
    weights = [before.aadt + after.aadt for before, after in pairs]
    earlier = np.average([_times(before) for before, _ in pairs], axis=0, weights=weights)
    later = np.average([_times(after) for _, after in pairs], axis=0, weights=weights)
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
    """The correlation of two figures' errors. A site's quirks cancel only if it was counted at the same times."""
    if before.errors is None or before.errors is not after.errors:
        return 0.0
    earlier, later = before.site_year, after.site_year
    days_apart = int((later.days.dates[0] - earlier.days.dates[0]).astype(int)) % 365
    is_same_date = min(days_apart, 365 - days_apart) <= SAME_DATES
    is_same_hours = np.array_equal(
        count_times.hours_counted(earlier.days, earlier.day_types),
        count_times.hours_counted(later.days, later.day_types),
    )
    return before.errors.lasting if is_same_date and is_same_hours else 0.0


def _of_its_year(pair: Pair) -> float:
    """The part of the later figure's twelve months that do not lie in the earlier year."""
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
    change = math.log(after.middle / before.middle)
    error = max(_error_of_change(pairs, before, after), moved.error)
    verdict = least_sure([change], error, moved.is_unsure)
    of_its_year = sum(_of_its_year(pair) * pair[1].aadt for pair in pairs) / after.middle
    doubted = sum(earlier.working.is_doubted or later.working.is_doubted for earlier, later in pairs)

    notes = []
    if of_its_year < 0.999:
        notes.append(OVERLAP)
    if moved.is_unsure:
        notes.append(f"Much of the later count was made {moved.how}, so the change is not sure.")
    if doubted:
        sites = plural(doubted, "site")
        notes.append(f"A question is open about the counts at {sites}, so a counter may be the cause.")
    if doubted and verdict == REAL:
        verdict = TOO_CLOSE

    least, most = sorted([change, change / of_its_year])
    least_before, most_before = _answered_totals([earlier for earlier, _ in pairs])
    least_after, most_after = _answered_totals([later for _, later in pairs])
    low = min(math.expm1(least - Z * error), least_after / most_before - 1)
    high = math.expm1(most + Z * error)
    if least_before:
        high = max(high, most_after / least_before - 1)
    return YearChange(before.middle, after.middle, math.expm1(change), low, high, verdict, " ".join(notes))


def _error_of_change(pairs: Sequence[Pair], before: Range, after: Range) -> float:
    """The standard error, in logs, of the change from one total to the other."""
    covariance = sum(
        _lasting(earlier, later) * _error(earlier.range) * earlier.aadt * _error(later.range) * later.aadt
        for earlier, later in pairs
    )
    variance = _error(before) ** 2 + _error(after) ** 2 - 2 * covariance / (before.middle * after.middle)
    counted_before = sum(earlier.site_year.days.totals.sum() for earlier, _ in pairs)
    counted_after = sum(later.site_year.days.totals.sum() for _, later in pairs)
    chance = 1 / counted_before + 1 / counted_after
    return math.sqrt(max(variance, chance, DRIFT**2))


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
    known = [figure for figure in before if figure.has_figure]
    if not known or runs_over(analysis.counts, key):
        return None
    pair = known[-1], analysis.estimates.shown(key)
    return pair if _can_be_compared(pair) else None


def as_table(pairs: Sequence[Pair]) -> pd.DataFrame:
    rows = [
        (after.site_year.days.site, after.site_year.days.mode, *between([(before, after)])) for before, after in pairs
    ]
    return pd.DataFrame(rows, columns=["site", "mode", *YearChange._fields]).drop(columns="note")
