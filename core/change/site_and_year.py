"""The model with site and year effects, which gives a total over the same sites in every year.

    log rate = the site's effect + the year's effect

Every array is [site, year] unless it says otherwise.
"""

from typing import NamedTuple

import numpy as np

from ..base import Flags, Floats, Ints, ratio

# In logs: how far a site's year really strays from the town's, and how many comparisons that belief is worth.
SITE_YEAR = 0.1
PRIOR_COMPARISONS = 6
# In logs: how far a town's travel moves in a year. This part of the square of the step seen adds to its variance.
YEAR_STEP = 0.12
LARGE_STEP = 1 / 8
# A short count within this many standard errors of the model is taken to differ from it by chance.
CHANCE = 4
# In logs: short counts show the change in their own season and hours, which is not quite the year's.
OTHER_SEASONS = 0.04


class Rates(NamedTuple):
    """The fields of each `Rate`. `people` is NaN where a site has none."""

    people: Floats
    variance: Floats
    weather: Floats
    week: Floats
    is_figure: Floats

    @property
    def noise(self) -> Floats:
        return self.variance + self.weather**2

    @property
    def weights(self) -> Floats:
        """What each weighs in the model. A year of nobody says next to nothing of the other sites."""
        weights = np.where(self.people > 0, 1 / (SITE_YEAR**2 + self.noise), 0.001)
        return np.where(np.isnan(self.people), 0, weights)


class Fit(NamedTuple):
    """`people` is the best guess of each rate. `error` [year] is that of the total's change from the base, in logs."""

    people: Floats
    error: Floats


def linked_to(is_known: Flags, year: int) -> tuple[Flags, Flags]:
    """The sites and the years that a chain of recounted sites links to one year."""
    years = np.arange(is_known.shape[1]) == year
    for _ in range(len(years)):
        sites = is_known[:, years].any(axis=1)
        years = years | is_known[sites].any(axis=0)
    return np.asarray(sites), years


def year_effects(values: Floats, weights: Floats) -> Floats:
    """[..., year]: how each year differs from the others at the same sites, by weighted least squares.

    `values` is [..., site, year].

    >>> values = np.array([[1.0, 3, 0], [0, 13, 14]])
    >>> np.diff(year_effects(values, weights=np.array([[1.0, 1, 0], [0, 1, 1]]))).round(6).tolist()
    [2.0, 1.0]
    """
    within_site = values - _site_means(values, weights)
    return np.asarray((weights * within_site).sum(axis=-2) @ _inverse(_precision(weights)))


def fit(rates: Rates, years: Ints, base: int) -> Fit:
    """Every site's rate in every year, where each year is linked to the others. `base` is a column.

    A year that a site lacks has the model's rate. So has a short count, as far as chance can explain the difference.

    >>> people = np.array([[100, 150, np.nan], [np.nan, 300, 400]])
    >>> fit(Rates(people, *np.zeros((4, 2, 3))), np.arange(2021, 2024), base=0).people.round().tolist()
    [[100.0, 150.0, 200.0], [200.0, 300.0, 400.0]]
    """
    weights = rates.weights
    logs = np.log(np.fmax(rates.people, 0.01))
    effects = year_effects(logs, weights)

    # How far the sites disagree, where 1 is as far as their variances expect.
    strayed = logs - effects - _site_means(logs - effects, weights)
    squares = float((weights * strayed**2).sum())
    comparisons = int(np.count_nonzero(weights)) - sum(weights.shape) + 1
    disagreement = squares / max(comparisons, 1)
    dispersion = (squares + PRIOR_COMPARISONS) / (comparisons + PRIOR_COMPARISONS)

    smooth = _smoothed(effects, years, _precision(weights), disagreement)
    expected = np.exp(smooth + _site_means(logs - smooth, weights))
    trust = _beyond_chance(rates, logs - np.log(expected))
    people = np.where(weights > 0, expected + trust * (rates.people - expected), expected)
    return Fit(people, np.sqrt(_variance(rates, people, dispersion, base)))


def _site_means(values: Floats, weights: Floats) -> Floats:
    return np.asarray((weights * values).sum(axis=-1, keepdims=True) / weights.sum(axis=-1, keepdims=True))


def _precision(weights: Floats) -> Floats:
    """[year, year]: the inverse of the covariance of the years' effects."""
    within_site = weights / weights.sum(axis=1, keepdims=True)
    return np.asarray(np.diag(weights.sum(axis=0)) - within_site.T @ weights)


def _inverse(precision: Floats) -> Floats:
    """Only differences between years are known, so the plain inverse does not exist."""
    return np.asarray(np.linalg.pinv(precision, rcond=1e-10), float)


def _smoothed(effects: Floats, years: Ints, precision: Floats, disagreement: float) -> Floats:
    """[year]: each effect, drawn towards those beside it as far as the sites disagree. A large step is drawn less."""
    step_variance = YEAR_STEP**2 * np.diff(years) + LARGE_STEP * np.diff(effects) ** 2
    steps = np.diff(np.eye(len(years)), axis=0)
    stiffness = disagreement * (steps.T / step_variance) @ steps
    return np.asarray(_inverse(precision + stiffness) @ precision @ effects)


def _in_same_week(rates: Rates) -> Floats:
    """For each count, the part of its year's weight that was counted in the same week, and so in the same weather."""
    weights = rates.weights
    week_and_year = rates.week.astype(int) * weights.shape[1] + np.arange(weights.shape[1])
    in_week = np.bincount(week_and_year.ravel(), weights.ravel())
    return np.asarray(in_week[week_and_year] / weights.sum(axis=0))


def _beyond_chance(rates: Rates, strayed: Floats) -> Floats:
    """The part of each rate's distance from the model that is real. A whole year's figure is taken as it stands."""
    weights = rates.weights
    variance = rates.variance + rates.weather**2 * (1 - _in_same_week(rates))
    variance *= 1 - weights / weights.sum(axis=1, keepdims=True)  # the site's own effect has taken up the rest
    real = np.maximum(1 - CHANCE**2 * variance / np.maximum(strayed**2, 1e-12), 0)
    return np.where(rates.is_figure, 1, real)


def _variance(rates: Rates, people: Floats, dispersion: float, base: int) -> Floats:
    """[year]: the variance of the total's change from the base year, in logs."""
    weights = rates.weights
    shares = np.nan_to_num(ratio(people, people.sum(axis=0)))
    # How far each rate rests on the model: 0 for a measured year, and 1 for a year that the site lacks.
    modelled = np.where(weights > 0, rates.noise / (rates.noise + SITE_YEAR**2), 1)
    part_modelled = (shares * modelled).sum(axis=0)

    covariance = dispersion * _inverse(_precision(weights))
    of_effects = np.diag(covariance) + covariance[base, base] - 2 * covariance[base]
    of_effects *= np.maximum(part_modelled, part_modelled[base]) ** 2

    of_single_sites = dispersion * SITE_YEAR**2 * (shares**2 * modelled).sum(axis=0)
    say = weights / weights.sum(axis=0)
    of_seasons = (OTHER_SEASONS * (say * modelled).sum(axis=0)) ** 2
    # The effects took each count to have weather of its own, but those of one week share theirs.
    of_weather = (say * rates.weather**2 * (_in_same_week(rates) - say)).sum(axis=0)
    of_each_year = of_single_sites + of_seasons + of_weather
    return np.asarray(of_effects + of_each_year + of_each_year[base])
