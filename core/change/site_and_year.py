"""The quasi-Poisson model with site and year effects that bird and cycling indices use (TRIM's model 3)."""

from typing import NamedTuple

import numpy as np

from ..base import Flags, Floats, Ints, ratio

# In logs: how far a site's year strays from the town's until the counts say more, and how many looks that is worth.
SITE_YEAR, PRIOR_LOOKS = 0.06, 6
# In logs: how far a town's travel moves in a year. A step that the counts show to be larger is given more room.
YEAR_STEP, ROOM = 0.12, 0.2
# A site that strays by this many standard errors has moved by itself, and its excess is given this much room.
CHANCE, BEYOND_CHANCE = 3, 8
DRAWS, MOST_ROUNDS = 200, 500


class SiteYears(NamedTuple):
    """[site, year]. `people` is NaN where a site has none. The rest are as in `Level`."""

    people: Floats
    variance: Floats
    weather: Floats
    week: Ints

    def where(self, sites: Flags, years: Flags) -> "SiteYears":
        cells = np.ix_(sites, years)
        return SiteYears(self.people[cells], self.variance[cells], self.weather[cells], self.week[cells])


class YearFit(NamedTuple):
    """[site, year]. `expected` is the site's effect times the year's. `people` is the best guess of each cell.

    `trust` is how far that guess goes from what is expected to what was counted. `disagreement` is how far the sites
    differ, where 1 is as expected, and `dispersion` is the same drawn towards 1.
    """

    expected: Floats
    people: Floats
    weights: Floats
    trust: Floats
    dispersion: float
    disagreement: float


def fit(cells: SiteYears) -> YearFit:
    """Every year must be linked to the others by sites that were counted in both.

        expected people = the site's effect × the year's effect

    >>> people = np.array([[100, 150, np.nan], [np.nan, 300, 400]])
    >>> nothing = np.zeros((2, 3))
    >>> fit(SiteYears(people, nothing, nothing, nothing.astype(int))).people.round().tolist()
    [[100.0, 150.0, 200.0], [200.0, 300.0, 400.0]]
    """
    is_known, noise = np.isfinite(cells.people), cells.variance + cells.weather**2
    weights, people = np.where(is_known, 1 / (SITE_YEAR**2 + noise), 0), np.nan_to_num(cells.people)
    # Poisson's variance grows with the mean, but these errors grow with its square, so each site is scaled to 1.
    scaled = weights / np.maximum(people.sum(axis=1) / is_known.sum(axis=1), 1e-9)[:, None]
    years = np.ones(people.shape[1])
    for _ in range(MOST_ROUNDS):
        sites = np.nan_to_num(ratio((scaled * people).sum(axis=1), scaled @ years))
        before, years = years, np.nan_to_num(ratio((scaled * people).sum(axis=0), sites @ scaled))
        if np.allclose(before, years, rtol=1e-7):
            break
    expected = np.outer(sites, years)
    strayed = np.where(is_known, np.log((people + 0.5) / (expected + 0.5)), 0)
    looks = is_known.sum() - sum(people.shape) + 1
    squares = float(np.minimum(weights * strayed**2, CHANCE**2).sum())
    dispersion = (squares + PRIOR_LOOKS) / (looks + PRIOR_LOOKS)
    # A site that strays further than its counts could by chance has really moved, and the total moves with it.
    beyond = strayed * np.nan_to_num(ratio(is_known.sum(axis=1), is_known.sum(axis=1) - 1))[:, None]
    moved = SITE_YEAR**2 + BEYOND_CHANCE * np.maximum(beyond**2 - CHANCE**2 * (SITE_YEAR**2 + cells.variance), 0)
    trust = np.where(is_known, moved / (moved + noise), 0)
    return YearFit(
        expected, expected + trust * (people - expected), weights, trust, dispersion, squares / max(looks, 1)
    )


def errors(cells: SiteYears, fitted: YearFit) -> Floats:
    """[draw, year]: how far each year's total is out, in logs, when counts like these are made up and fitted again."""
    rng, weights = np.random.default_rng(0), fitted.weights
    by_site = weights / weights.sum(axis=1, keepdims=True)
    to_years = np.linalg.pinv(np.diag(weights.sum(axis=0)) - by_site.T @ weights, rcond=1e-10)
    weeks, shares = (
        np.unique(cells.week, return_inverse=True),
        np.nan_to_num(ratio(fitted.people, fitted.people.sum(axis=0))),
    )
    spread, draws = np.sqrt(np.nan_to_num(cells.variance) * fitted.dispersion), []
    for _ in range(DRAWS):
        true, noise = rng.standard_normal((2, *weights.shape))
        true *= SITE_YEAR * np.sqrt(fitted.dispersion)
        seen = true + spread * noise + np.nan_to_num(cells.weather) * rng.standard_normal(len(weeks[0]))[weeks[1]]
        years = to_years @ (weights * (seen - (by_site * seen).sum(axis=1, keepdims=True))).sum(axis=0)
        expected = (by_site * (seen - years)).sum(axis=1, keepdims=True) + years
        draws.append((shares * (expected + fitted.trust * (seen - expected) - true)).sum(axis=0))
    return np.array(draws)


def smoothed(
    changes: Floats, years: Ints, base: int, covariance: Floats, of_disagreement: float
) -> tuple[Floats, Floats]:
    """Each year's change from the base, in logs, drawn towards the years beside it, and its variance.

    It moves only as far as the sites disagree, so counts that agree are taken as they are.
    """
    steps = np.r_[0, np.cumsum(YEAR_STEP**2 * np.diff(years) + ROOM * np.diff(changes) ** 2)]
    walk = (np.abs(steps - steps[base])[:, None] + np.abs(steps - steps[base]) - np.abs(steps[:, None] - steps)) / 2
    kept = walk @ np.linalg.pinv(walk + of_disagreement * covariance)
    lost = np.eye(len(years)) - kept
    return kept @ changes, np.maximum(np.diag(kept @ covariance @ kept.T + lost @ walk @ lost.T), 0)
