"""80% ranges, from the errors that each method made on real counters. scripts/fit_ranges.py measures them.

Each trait of a count adds its own variance, in logs, on each side of the estimate. Chance in the count adds more.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Flags, Floats, grouped, ratio, run_starts
from ..counts import HourlyCounts, StackedDays, stack_days
from ..factors import Basis, SiteYear
from ..profiles import HOLIDAY, DayTypes, day_types_of, library

Z = 1.2816  # one time in ten lies further above a normal mean than this
TRAITS = (
    "rest_of_year",
    "off_season",
    "rest_of_day",
    "brief",
    "early_or_late",
    "no_weekend",
    "no_weekday",
    "few_people",
    "disagreement",
    "few_counters",
    "few_counters_for_hours",
    "library_hours",
    "other_dates",
    "other_off_season",
    "unknown_weather",
    "strange_climate",
    "no_town",
    "holiday",
    "provisional",
)
# Sites differ least in these hours, since commuters and everyone else are both about.
SETTLED_HOURS = slice(10, 20)
FILE = library.FOLDER / "ranges.csv"


class Errors(NamedTuple):
    """A method's measured errors: the variance that each trait adds below and above, and two correlations.

    `shared` is between sites counted in one place and year. `lasting` is between years at one site, counted alike.
    """

    below: Floats
    above: Floats
    shared: float
    lasting: float


class Range(NamedTuple):
    middle: float
    low: float
    high: float


@cache
def built_in() -> dict[str, Errors]:
    table = pd.read_csv(FILE, index_col="term")
    return {
        name: Errors(
            table.loc[[f"{trait} below" for trait in TRAITS], name].to_numpy(float),
            table.loc[[f"{trait} above" for trait in TRAITS], name].to_numpy(float),
            *table.loc[["shared", "lasting"], name].to_list(),
        )
        for name in table.columns
    }


@cache
def ordinary_day() -> Floats:
    """Each hour's share of a day, over the whole library."""
    return np.asarray(library.built_in().profiles.hours.mean(axis=(0, 1, 2)))


def traits(site_years: Sequence[SiteYear], bases: Sequence[Basis], further: Sequence[HourlyCounts] = ()) -> Floats:
    """[count, trait]: how much each count has of each of TRAITS. All fall to nothing as it nears a whole year.

    `further` adds some other days to each count.
    """
    has = np.zeros((len(site_years), len(TRAITS)))
    calendars = ((one.settings.calendar, one.settings.value("hemisphere")) for one in site_years)
    for (country, hemisphere), rows in grouped(calendars).items():
        if further:
            days = stack_days([part for row in rows for part in (site_years[row].days, further[row])]).in_pairs()
        else:
            days = stack_days([site_years[row].days for row in rows])
        day_types = day_types_of(days.dates, country, hemisphere)[days.date]
        basis = pd.DataFrame([bases[row] for row in rows], dtype=float)
        has_town = np.array([bool(site_years[row].place.town) for row in rows])
        has[rows] = _traits(days, day_types, basis, has_town)
    return has


def _traits(days: StackedDays, day_types: DayTypes, basis: pd.DataFrame, has_town: Flags) -> Floats:
    dates = days.sums(np.ones(len(days.date)))
    part_of_day = days.cover @ ordinary_day()
    days_worth = days.sums(part_of_day)
    uncounted = np.maximum(1 - days_worth / 365, 0)
    # Ten days show a month.
    in_month = np.bincount(12 * days.whose + day_types.month, minlength=12 * len(dates)).reshape(-1, 12)
    rest_of_year = (1 - np.minimum(in_month / 10, 1).mean(axis=1)) ** 2 + 0.02 * uncounted
    off_season = 1 - days.sums(day_types.season / 2) / dates
    few_days = uncounted / dates

    hours_seen = np.maximum.reduceat(np.where(days.is_timed, days.cover, part_of_day[:, None]), run_starts(days.whose))
    unseen = 1 - hours_seen @ ordinary_day()
    brief = unseen * np.sqrt(0.1 / days_worth)
    unsettled = 1 - days.sums(days.cover[:, SETTLED_HOURS].sum(axis=1)) / days.sums(days.cover.sum(axis=1))
    on_holidays = days.sums(part_of_day * (day_types.kind >= HOLIDAY)) / days_worth

    counters = basis["counters"].to_numpy()
    per_counter = np.nan_to_num(ratio(1, counters))
    other_dates = basis["other_dates"].to_numpy()
    has = {
        "rest_of_year": rest_of_year,
        "off_season": rest_of_year * off_season,
        "rest_of_day": unseen**2,
        "brief": brief,
        "early_or_late": brief * unsettled**2,
        "no_weekend": days.sums(day_types.is_off) == 0,
        "no_weekday": days.sums(~day_types.is_off) == 0,
        "few_people": uncounted / np.sqrt(days.sums(days.people.sum(axis=1)) + 1),
        "disagreement": basis["disagreement"].to_numpy() * uncounted,
        "few_counters": (rest_of_year + few_days) * per_counter,
        "few_counters_for_hours": unseen**2 * per_counter,
        "library_hours": unseen**2 * basis["library_hours"].to_numpy(),
        "other_dates": other_dates * rest_of_year,
        "other_off_season": other_dates * few_days * off_season,
        "unknown_weather": (1 - basis["known_weather"].to_numpy()) * few_days * np.maximum(other_dates, counters == 0),
        "strange_climate": basis["strangeness"].to_numpy() * rest_of_year,
        "no_town": (~has_town & (counters == 0)) * rest_of_year,
        "holiday": on_holidays**2 * uncounted,
        "provisional": basis["provisional"].to_numpy(),
    }
    return np.column_stack([has[trait] for trait in TRAITS])


def chance(counted: Floats) -> tuple[Floats, Floats]:
    """How far below and above a count its Poisson mean may lie, in logs (Wilson and Hilferty's approximation)."""
    people = np.maximum(counted, 1.0)
    below = -3 * np.log(1 - 1 / (9 * people) - Z / (3 * np.sqrt(people)))
    above = 3 * np.log(1 - 1 / (9 * (people + 1)) + Z / (3 * np.sqrt(people + 1))) + np.log1p(1 / people)
    return below, above


def around(aadt: Floats, counted: Floats, has: Floats, errors: Errors) -> tuple[Floats, Floats]:
    """The ends of each figure's 80% range, in people a day. `has` is how much each count has of each of TRAITS.

        low = AADT × exp(−√(the traits' variances below + chance²)), and likewise high

    >>> errors = Errors(below=np.array([0.04]), above=np.array([0.09]), shared=0, lasting=0)
    >>> np.round(around(np.array([1000]), np.array([1e9]), np.array([[1.0]]), errors)).tolist()
    [[819.0], [1350.0]]
    """
    below, above = chance(counted)
    down = np.sqrt(has @ errors.below + below**2)
    up = np.sqrt(has @ errors.above + above**2)
    return aadt * np.exp(-down), aadt * np.exp(up)


def part_beyond_chance(counted: Floats, has: Floats, errors: Errors) -> Floats:
    """How much of each figure's variance is not down to there being few people, which no two sites share."""
    each = has * (errors.below + errors.above)
    of_traits = each.sum(axis=1)
    of_chance = np.square(chance(counted)).sum(axis=0)
    return np.asarray((of_traits - each[:, TRAITS.index("few_people")]) / (of_traits + of_chance))


def above_zero(one_person: float, has: Floats, errors: Errors) -> Range:
    """The range where nobody passed. `one_person` is what a count of 1 expands to.

    A mean of 2.3 people gives a count of nobody one time in ten.
    """
    return Range(0.0, 0.0, one_person * math.exp(math.hypot(math.log(2.3), math.sqrt(errors.above @ has))))


def total(parts: Sequence[Range], shared: Sequence[float]) -> Range:
    """Add figures up. The part of each one's error that all share adds in full, and the rest partly cancels.

        reach = √(Σ (1 − shared) × reach² + (Σ √shared × reach)²), on each side

    >>> total([Range(100, 70, 130), Range(100, 60, 140)], shared=[0, 0])
    Range(middle=200.0, low=150.0, high=250.0)
    """
    middle, low, high = np.array(parts, float).reshape(-1, 3).T
    alike = np.array(shared, float)
    down, up = (
        math.sqrt(((1 - alike) * reach**2).sum() + (np.sqrt(alike) * reach).sum() ** 2)
        for reach in (middle - low, high - middle)
    )
    return Range(float(middle.sum()), float(middle.sum() - down), float(middle.sum() + up))
