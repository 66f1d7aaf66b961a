"""Rebuild data/library/ranges.csv from the errors that each method makes on the real counters."""

import numpy as np
import pandas as pd
import trials
from scipy.optimize import Bounds, brentq, minimize
from scipy.special import expit

from core.analysis import DESIGNS
from core.base import Floats
from core.methods import ranges
from core.methods.ranges import TRAITS, Errors

COVERAGE = 0.8
# The loss has a corner, which is rounded off by this much, in logs, so that the search settles.
SMOOTHING = 0.005
# How a city's seasons differ is seen only once for each city, and a new one strays further than those fitted.
NEW_CITY = 1.15
# The least variance for each step from the library's climates. No counter in the tropics is there to measure it on.
STRANGE_CLIMATE = 0.02


def _weights(tried: pd.DataFrame) -> Floats:
    """The five usual kinds of count weigh most, and no city weighs by its number of counters or years."""
    size = tried.groupby(["situation", "count", "place"])["site"]
    weight = np.minimum(size.transform("nunique"), 2) / size.transform("size")
    weight /= weight.groupby([tried["situation"], tried["count"]]).transform("sum")
    weight *= np.where(tried["count"].isin(DESIGNS), 5, 1) * np.where(tried["situation"] == "counters", 3, 1)
    return np.asarray(weight / weight.sum())


def _one_side(has: Floats, chance: Floats, miss: Floats, weight: Floats) -> Floats:
    """The variances whose reach one miss in ten exceeds (quantile regression)."""

    def loss(variances: Floats) -> tuple[float, Floats]:
        reach = np.sqrt(has @ variances + chance**2)
        tail, beyond = (1 - COVERAGE) / 2, (miss - reach) / SMOOTHING
        slope = weight * (tail - expit(beyond))
        value = weight @ (tail * reach + SMOOTHING * np.logaddexp(0, beyond))
        return float(1000 * value), 1000 * (slope / (2 * reach)) @ has

    start = 0.02 * has.any(axis=0)
    least = STRANGE_CLIMATE * (np.array(TRAITS) == "strange_climate") * has.any(axis=0)
    return np.asarray(minimize(loss, start, jac=True, method="L-BFGS-B", bounds=Bounds(least)).x)


def _correlations(tried: pd.DataFrame, miss: Floats) -> tuple[float, float]:
    """Between two sites of one city and year, and between one site's years, in the usual kinds of count."""
    misses = tried.assign(miss=miss, square=miss**2)
    misses = misses[misses["count"].isin(["2h", "8h", "day", "week"]) & misses["situation"].isin(["none", "counters"])]
    sites = misses.groupby(["place", "mode", "count", "year", "site"])[["miss", "square"]].mean()
    correlations = []
    for together in (["place", "mode", "count", "year"], ["place", "mode", "count", "site"]):
        each = sites.assign(own=sites["miss"] ** 2).groupby(together)
        sums, size = each.sum()[each.size() > 1], each.size()[each.size() > 1]
        between = (sums["miss"] ** 2 - sums["own"]) / (size - 1)
        correlations.append(float(np.clip(between.sum() / sums["square"].sum(), 0, 0.9)) if len(sums) else 0.0)
    return correlations[0], correlations[1]


def fit(tried: pd.DataFrame) -> Errors:
    tried = tried[tried["aadt"] > 0]
    has, miss, weight = (
        tried[list(TRAITS)].to_numpy(),
        np.log((tried["truth"] / tried["aadt"]).to_numpy()),
        _weights(tried),
    )
    chance = ranges.chance(tried["counted"].to_numpy())
    below, above = _one_side(has, chance[0], -miss, weight), _one_side(has, chance[1], miss, weight)

    # A range always holds its estimate, so a method that leans one way would otherwise hold too many truths.
    def surplus(scale: float) -> float:
        down, up = (
            np.sqrt(scale * has @ side + side_chance**2)
            for side, side_chance in zip((below, above), chance, strict=True)
        )
        return float(weight @ ((-down <= miss) & (miss <= up)) - COVERAGE)

    scale = brentq(surplus, 0.1, 10, xtol=0.001)
    is_widened = (np.array(TRAITS) == "rest_of_year") & tried["errors"].iloc[0].startswith(("library", "nbpd"))
    scale = scale * np.where(is_widened, NEW_CITY, 1)
    return Errors(scale * below, scale * above, *_correlations(tried, miss))


def save(tried: pd.DataFrame) -> None:
    terms = [*(f"{trait} {side}" for side in ("below", "above") for trait in TRAITS), "shared", "lasting"]
    table = pd.DataFrame(
        {name: np.hstack(fit(method_trials)) for name, method_trials in tried.groupby("errors")},
        pd.Index(terms, name="term"),
    )
    table.to_csv(ranges.FILE, float_format="%.4f", lineterminator="\n")


if __name__ == "__main__":
    save(trials.run())
