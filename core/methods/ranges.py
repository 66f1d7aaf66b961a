"""80% ranges, from the errors that each method made on real counters. scripts/fit_ranges.py measures them.

Each trait of a count adds its own variance, in logs, on each side of the estimate. Chance in the count adds more.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Floats
from ..counts import TIMED_MINUTES
from ..factors import Basis, SiteYear
from ..profiles import HOLIDAY, library

Z = 1.2816  # one time in ten lies further above a normal mean than this
TRAITS = (
    "rest_of_year",
    "off_season",
    "rest_of_day",
    "brief",
    "early_or_late",
    "few_days",
    "few_off_season_days",
    "no_weekend",
    "no_weekday",
    "few_people",
    "disagreement",
    "few_counters",
    "few_counters_for_hours",
    "library_hours",
    "other_dates",
    "other_off_season",
    "few_other_dates",
    "other_brief",
    "weather",
    "unknown_weather",
    "strange_climate",
    "no_town",
    "no_zone",
    "holiday",
    "holiday_hours",
    "holiday_doubt",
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
    return np.asarray(library.built_in().profiles.hours.mean(axis=(0, 1, 2)))


def traits(site_year: SiteYear, basis: Basis) -> Floats:
    """How much a count has of each of TRAITS. All fall to nothing as it nears a whole year."""
    days = site_year.days
    day_types = site_year.day_types
    part_of_day = days.cover @ ordinary_day()
    uncounted = max(0.0, 1 - float(part_of_day.sum()) / 365)
    rest_of_year = (1 - np.minimum(np.bincount(day_types.month, minlength=12) / 10, 1).mean()) ** 2 + 0.02 * uncounted
    off_season, few_days = 1 - day_types.season.mean() / 2, uncounted / len(days.dates)
    seen = np.where(days.grain <= TIMED_MINUTES, days.cover, part_of_day[:, None]).max(axis=0) @ ordinary_day()
    brief = (1 - seen) * math.sqrt(0.1 / part_of_day.sum())
    on_holidays = float(part_of_day @ (day_types.kind >= HOLIDAY) / part_of_day.sum()) ** 2
    no_town = not (site_year.place.town or basis.counters)
    return np.array(
        [
            rest_of_year,
            rest_of_year * off_season,
            (1 - seen) ** 2,
            brief,
            brief * (1 - days.cover[:, SETTLED_HOURS].sum() / days.cover.sum()) ** 2,
            few_days,
            few_days * off_season,
            not day_types.is_off.any(),
            day_types.is_off.all(),
            uncounted / math.sqrt(days.totals.sum() + 1),
            basis.disagreement * uncounted,
            (rest_of_year + few_days) / basis.counters if basis.counters else 0,
            (1 - seen) ** 2 / basis.counters if basis.counters else 0,
            (1 - seen) ** 2 * basis.library_hours,
            basis.other_dates * rest_of_year,
            basis.other_dates * few_days * off_season,
            basis.other_dates * few_days,
            basis.other_dates * brief,
            basis.weather * few_days,
            (1 - basis.known_weather) * few_days * (basis.other_dates or not basis.counters),
            basis.strangeness * rest_of_year,
            no_town * rest_of_year,
            no_town * rest_of_year * (site_year.settings.climate is None),
            on_holidays * uncounted,
            on_holidays * (1 - seen) ** 2,
            basis.holiday,
            basis.provisional,
        ],
        float,
    )


def chance(counted: float) -> tuple[float, float]:
    """How far below and above a count its Poisson mean may lie, in logs (Wilson and Hilferty's approximation)."""
    people = max(counted, 1.0)
    below = -3 * math.log(1 - 1 / (9 * people) - Z / (3 * math.sqrt(people)))
    above = 3 * math.log(1 - 1 / (9 * (people + 1)) + Z / (3 * math.sqrt(people + 1))) + math.log1p(1 / people)
    return below, above


def around(aadt: float, counted: float, has: Floats, errors: Errors) -> Range:
    """The 80% range of a figure, in people a day. `has` is how much the count has of each of TRAITS.

        low = AADT × exp(−√(the traits' variances below + chance²)), and likewise high

    >>> errors = Errors(below=np.array([0.04]), above=np.array([0.09]), shared=0, lasting=0)
    >>> [round(value) for value in around(1000, 1e9, np.array([1.0]), errors)]
    [1000, 819, 1350]
    """
    below, above = chance(counted)
    down, up = math.sqrt(errors.below @ has + below**2), math.sqrt(errors.above @ has + above**2)
    return Range(aadt, aadt * math.exp(-down), aadt * math.exp(up))


def part_beyond_chance(counted: float, has: Floats, errors: Errors) -> float:
    """How much of the variance is not down to there being few people, which no two sites share."""
    each = (errors.below + errors.above) * has
    return float((each.sum() - each[TRAITS.index("few_people")]) / (each.sum() + np.square(chance(counted)).sum()))


def above_zero(one_person: float, has: Floats, errors: Errors) -> Range:
    """Where nobody passed. A mean of 2.3 gives that one time in ten; `one_person` is what a count of 1 expands to."""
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
