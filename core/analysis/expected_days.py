"""What a counter would have counted on the days that it lacks, from its own weeks and from other counters."""

from typing import NamedTuple

import numpy as np

from ..base import Floats, mean_by, mean_known, ratio
from ..profiles import DayTypes

FEWEST_SHARED_DAYS = 28
# Another counter weighs by 1 ÷ (the variance of its days against the site's + the least), to this power.
LEAST_VARIANCE, LIKENESS_POWER = 0.01, 2
# The site's own weeks stray from the others', in logs: by a drift that fades over some weeks, by a season that comes
# back each year, and by chance on each day.
DRIFT, DRIFT_WEEKS, SEASON, SEASON_WEEKS, DAY = 0.1, 20, 0.08, 5, 0.2
WEEKS_IN_A_YEAR = 365.25 / 7
RIDGE_DAYS = 5


class ExpectedDays(NamedTuple):
    """`weights` are those of the other counters, and add up to 1 at most."""

    people: Floats
    weights: Floats


def expected_days(counted: Floats, others: Floats, usual: Floats, day_types: DayTypes) -> ExpectedDays:
    """For days that follow one another, with NaN where one was not counted. `others` is [counter, day].

        log people = the others' weighted mean, bent to the site + its weekday's own level + its own drift and season

    `usual` is the library's shape, which stands in on the days that no other counter has.

    >>> from core.base import calendar
    >>> from core.profiles import day_types_of
    >>> other = np.random.default_rng(1).uniform(500, 1500, 365)
    >>> counted = np.where(np.arange(365) < 300, 2 * other, np.nan)
    >>> day_types = day_types_of(calendar.days_of(2023), "US", "north")
    >>> people = expected_days(counted, other[None], np.ones(365), day_types).people
    >>> round(float(people[300:].sum() / other[300:].sum()), 1)
    2.0
    """
    is_known = np.isfinite(counted)
    cushion = 0.03 * counted[is_known].mean() + 0.5  # so that a day of nobody has a log
    logs = np.log(counted + cushion)
    guide, weights = _guide(counted, np.vstack([others, usual]), cushion)
    terms = np.column_stack(
        [guide - guide[is_known].mean(), day_types.weekday[:, None] == np.arange(7), day_types.is_off]
    )
    terms = np.column_stack([terms, terms[:, 0] * day_types.is_off])
    known = terms[is_known]
    slopes = np.linalg.solve(known.T @ known + RIDGE_DAYS * np.eye(terms.shape[1]), known.T @ (logs - guide)[is_known])
    fitted = guide + terms @ slopes
    strayed = _own_weeks(logs - fitted)
    people = np.maximum(np.exp(fitted + strayed) - cushion, 0)
    scale = np.nan_to_num(ratio(counted[is_known].sum(), people[is_known].sum()))
    return ExpectedDays(people * scale, weights[:-1])


def _guide(counted: Floats, others: Floats, cushion: float) -> tuple[Floats, Floats]:
    """The weighted mean of the others' logs, each brought to the site's level. The last of them has every day."""
    is_shared = np.isfinite(others * counted)
    scale = ratio(np.where(is_shared, counted, 0).sum(axis=1), np.where(is_shared, others, 0).sum(axis=1))
    logs = np.log(others * np.nan_to_num(scale)[:, None] + cushion)
    apart = np.log(counted + cushion) - logs
    offset = mean_known(apart, axis=1)[:, None]
    weights = (mean_known((apart - offset) ** 2, axis=1) + LEAST_VARIANCE) ** -LIKENESS_POWER
    weights[:-1] *= is_shared[:-1].sum(axis=1) >= FEWEST_SHARED_DAYS
    weights = np.nan_to_num(weights)
    # The library knows nothing of the weather or of a town's growth, so it gives way to any counter.
    weights[-1] = 1e-4 * weights.max()
    on_day = weights[:, None] * np.isfinite(logs + offset)
    return np.nansum(on_day * (logs + offset), axis=0) / on_day.sum(axis=0), weights / weights.sum()


def _own_weeks(strayed: Floats) -> Floats:
    """Kriging: each day takes from the weeks near it, and from the same weeks of other years."""
    week = np.arange(len(strayed)) // 7
    means, days = mean_by(week, strayed, week[-1] + 1), np.bincount(week, np.isfinite(strayed))
    known = np.flatnonzero(days)
    apart = np.abs(np.arange(len(days))[:, None] - known)
    in_year = np.abs((apart + WEEKS_IN_A_YEAR / 2) % WEEKS_IN_A_YEAR - WEEKS_IN_A_YEAR / 2)
    alike = DRIFT**2 * (np.exp(-apart / DRIFT_WEEKS) + np.exp(-apart / (10 * DRIFT_WEEKS)))
    alike += SEASON**2 * np.exp(-in_year / SEASON_WEEKS)
    pulls = np.linalg.solve(alike[known] + np.diag(DAY**2 / days[known]), means[known])
    return np.asarray(np.interp(np.arange(len(strayed)), 7 * np.arange(len(days)) + 3, alike @ pulls))
