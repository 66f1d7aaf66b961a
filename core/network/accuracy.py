"""How wrong the model is on the user's own sites, each left out in turn, beside two simpler answers."""

import numpy as np
import pandas as pd

from ..base import Floats, plural

FEWEST_TO_TEST = 3
FEWEST_TO_TRUST = 10
METHODS = {"model": "The model", "median": "Guessing the median", "proportion": "The guidebook's single proportion"}


def simpler_answers(counts: Floats, flows: Floats) -> dict[str, Floats]:
    """Each site's volume from the others' alone."""
    others = flows.sum() - flows
    return {
        "median": np.array([np.median(np.delete(counts, site)) for site in range(len(counts))]),
        "proportion": flows * (counts.sum() - counts) / np.where(others > 0, others, np.nan),
    }


def scores(counts: Floats, answers: Floats) -> dict[str, float]:
    """The median error and R-squared of some answers.

    Errors are shares of the count, or of one trip where fewer were counted. R-squared is of log(1 + volume).
    """
    spread = np.log1p(counts).var()
    return {
        "median_error": float(np.median(np.abs(answers - counts) / np.maximum(counts, 1))),
        "r2": float(1 - ((np.log1p(answers) - np.log1p(counts)) ** 2).mean() / spread) if spread > 1e-12 else np.nan,
    }


def table(sites: pd.DataFrame) -> pd.DataFrame:
    """Each method's error at the sites, or no rows if there are too few to test.

    `sites` has aadt, each of METHODS' answers, and the model's range.
    """
    rows = []
    if len(sites) >= FEWEST_TO_TEST:
        counts = sites["aadt"].to_numpy(float)
        rows = [{"method": m, "sites": len(sites), **scores(counts, sites[m].to_numpy(float))} for m in METHODS]
        rows[0]["covered"] = float(sites["aadt"].between(sites["model_low"], sites["model_high"]).mean())
    return pd.DataFrame(rows, columns=["method", "sites", "median_error", "r2", "covered"])


def objection(errors: pd.DataFrame, sites: int) -> str:
    """Why no volume can be modelled, if none can."""
    if sites < FEWEST_TO_TRUST:
        return (
            f"Too few sites: with {plural(sites, 'count')} on the streets the model cannot be tested, so only counted "
            f"streets have a volume. Count at {FEWEST_TO_TRUST} or more."
        )
    model, median = errors["median_error"].iloc[:2]
    if model >= median:
        return (
            "On your sites the model does no better than guessing the median, so only counted streets have a volume. "
            f"Its typical error is {model:.0%}, against {median:.0%}. Check the snaps, add origins and destinations, "
            "or count more sites."
        )
    return ""
