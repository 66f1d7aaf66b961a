"""What each site's year gives to a change, or why it gives nothing."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..analysis.stages import Analysis
from ..base import calendar
from ..checks import Finding
from ..counts import Key
from ..factors import annual
from ..methods import GIVEN, MEASURED, Estimate
from . import count_times, rates
from .count_times import ALL_YEAR, CountTimes
from .rates import Rate

# A question about more than this many days puts the whole year in doubt.
MOST_DAYS_IN_DOUBT = 200
# A counter's year that is still running is used once this part of it has passed.
LEAST_OF_A_YEAR = 1 / 3
DOUBTED = "its counts wait on a question"
UNUSABLE = "too little of that year can be used"
PART_HOLIDAY = "only part of a holiday was counted"


class YearRate(NamedTuple):
    """A site's year. It has a `rate` unless it is `left_out`, which says why.

    `answers` are its rates under the answers to its open questions.
    """

    rate: Rate | None
    times: CountTimes = ALL_YEAR
    answers: tuple[float, ...] = ()
    left_out: str = ""


def year_rate(analysis: Analysis, key: Key) -> YearRate:
    """A whole year's figure as it stands, a counter's year with its gaps filled, or else the rate of its counts."""
    if _is_plain_short_count(analysis, key):
        return _of_counts(analysis, key)
    figure = analysis.estimates.shown(key)
    answers = _figures_under_answers(figure)
    if figure.is_held or any(_puts_in_doubt(finding, key[2]) for finding in analysis.counts.open_findings(*key)):
        return YearRate(None, answers=answers, left_out=DOUBTED)
    if whole_year := rates.of_whole_year(figure):
        return YearRate(whole_year, answers=answers)
    has_barely_begun = figure.method == MEASURED and figure.working.basis.of_its_year < LEAST_OF_A_YEAR
    if figure.method == GIVEN or has_barely_begun or not analysis.counts.is_usable(key):
        waits = not has_barely_begun and bool(analysis.counts.open_findings(*key))
        return YearRate(None, left_out=DOUBTED if waits else UNUSABLE)

    year = _of_counts(analysis, key)
    if year.rate and figure.aadt > 0:
        return year._replace(answers=tuple(year.rate.people * answer / figure.aadt for answer in answers))
    return year


def _is_plain_short_count(analysis: Analysis, key: Key) -> bool:
    """Whether it is neither a counter's year nor in any doubt, so that its figure need not be worked out."""
    doubts = analysis.estimates.doubts
    if key in doubts.disputes or key[0] in doubts.misplaced or analysis.counts.open_findings(*key):
        return False
    return analysis.counts.is_usable(key) and len(analysis.counts.series[key[:2]].dates) < annual.CELLS


def _figures_under_answers(figure: Estimate) -> tuple[float, ...]:
    figures = [choice.figure for question in figure.working.questions for choice in question.choices]
    return tuple(each for each in figures if np.isfinite(each))


def _puts_in_doubt(finding: Finding, year: int) -> bool:
    """Whether a question is about a lasting change of level, or about most of a year."""
    if finding.rule == "outage":  # months of nobody at all are no trend, even if the site was really closed
        return False
    start = max(finding.start, pd.Timestamp(year, 1, 1))
    end = min(finding.end, pd.Timestamp(year + 1, 1, 1))
    return bool(finding.rival) or (end - start).days > MOST_DAYS_IN_DOUBT


def _of_counts(analysis: Analysis, key: Key) -> YearRate:
    site, mode, year = key
    days = rates.without_part_holidays(analysis, analysis.counts.series[site, mode].by_year[year])
    if not len(days.dates):
        return YearRate(None, left_out=PART_HOLIDAY)
    times = count_times.times_of(days, analysis.filling.records.day_types(days, days.dates))
    rate = rates.rate_of(analysis, days, year, by_counters=True)
    filled_year = analysis.filling.annual_total(key)
    if filled_year > 0:
        rate = rate._replace(people=filled_year / len(calendar.days_of(year)))
    return YearRate(rate, times)


def at_like_times(sites: dict[str, dict[int, YearRate]], base: int | None) -> dict[str, dict[int, YearRate]]:
    """The same years, with those left out that were counted at other times than most of their site's.

    If that would leave a chosen base year with no site, each site keeps the years that are like its base year instead.
    """
    alike = {site: _like_one_year(years, list(years)) for site, years in sites.items()}
    if base is None or any(base in years and years[base].rate for years in alike.values()):
        return alike
    return alike | {site: _like_one_year(years, [base]) for site, years in sites.items() if base in years}


def _like_one_year(years: dict[int, YearRate], models: list[int]) -> dict[int, YearRate]:
    """A site's years, set against the one of `models` that leaves out the fewest. The less like it, the less sure."""
    candidates = [years[model] for model in models if years[model].rate]
    if not candidates:
        return years
    candidates.sort(key=lambda model: model.times is not ALL_YEAR)  # a whole year is the best model

    def left_out_by(model: YearRate) -> int:
        return sum(count_times.apart(each.times, model.times).is_too_far for each in years.values() if each.rate)

    best = min(candidates, key=left_out_by)
    return {year: _against(each, best) for year, each in years.items()}


def _against(year: YearRate, model: YearRate) -> YearRate:
    if year.rate is None:
        return year
    moved = count_times.apart(year.times, model.times)
    if moved.is_too_far:
        return YearRate(None, left_out=f"it was counted {moved.how} than in the site's other years")
    return year._replace(rate=year.rate._replace(variance=year.rate.variance + moved.error**2))
