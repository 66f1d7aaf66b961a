"""Miles travelled on an average day: each segment's volume times its length."""

import numpy as np
import pandas as pd

from ..ranges import Z
from ..tables import Floats, Ints
from ..text import listed
from . import rules
from .model import Model
from .snapping import Snap
from .streets import METRES_PER_MILE, Network

ALL = "all"
SAMPLE = 400
INFLATED = (
    "Counts are usually made where it is busy. Unless your sites were drawn at random, that inflates the sample-based "
    "figure, often several times over, and the modelled one to a lesser degree."
)


def spread(weights: Floats, size: int) -> tuple[Ints, Floats]:
    """A sample in proportion to the weights, and the share that each member stands for."""
    if np.count_nonzero(weights) <= size:
        return np.flatnonzero(weights), weights[weights > 0] / weights.sum()
    marks = (np.arange(size) + 0.5) / size * weights.sum()
    picked, times = np.unique(np.searchsorted(weights.cumsum(), marks), return_counts=True)
    return picked, times / size


def _range(model: Model, travelled: Floats, volumes: Floats) -> tuple[float, float]:
    """Errors that segments share do not cancel. The rest do, but upwards: a mean lies above its median."""
    if not travelled.any():
        return 0.0, float("nan")
    segments, shares = spread(travelled, SAMPLE)
    shared = model.reach(shares @ model.unknown(segments) @ shares[:, None])[0]
    each = np.log1p(volumes[segments, 2]) - np.log1p(volumes[segments, 0])
    to_mean = np.log(shares @ np.exp(np.maximum(each**2 - shared**2, 0) / Z**2 / 2))
    return travelled.sum() * np.exp(-shared), travelled.sum() * np.exp(shared + to_mean)


def _sample_means(network: Network, snaps: list[Snap], counts: Floats) -> pd.DataFrame:
    """The mean count of a segment in each class. A junction's is split evenly between its legs, as one site in all."""
    classes = network.segments["road_class"].to_numpy()
    legs = pd.DataFrame(
        [
            (site, classes[segment], 1 / len(snap.segments), count / snap.share / len(snap.segments) ** 2)
            for site, (snap, count) in enumerate(zip(snaps, counts, strict=True))
            for segment in snap.segments
        ],
        columns=["site", "road_class", "weight", "weighted"],
    ).groupby("road_class")
    return pd.DataFrame({"sites": legs["site"].nunique(), "mean": legs["weighted"].sum() / legs["weight"].sum()})


def table(
    network: Network, model: Model, volumes: Floats, is_inside: Floats, snaps: list[Snap], counts: Floats
) -> pd.DataFrame:
    """By road class, then for all. `volumes` has each segment's aadt, low and high."""
    lengths = network.metres / METRES_PER_MILE * network.has_volume * is_inside
    samples = _sample_means(network, snaps, counts).reindex(rules.CLASSES)
    rows = {}
    for name in (*rules.CLASSES, ALL):
        own = lengths if name == ALL else lengths * (network.segments["road_class"] == name).to_numpy()
        if own.any():
            rows[name] = (own.sum(), own @ volumes[:, 0], *_range(model, own * volumes[:, 0], volumes))
    miles = pd.DataFrame.from_dict(rows, "index", columns=["street_miles", "daily_miles", "low", "high"])
    miles["annual_miles"] = 365 * miles["daily_miles"]
    miles["sites"] = samples["sites"].reindex(miles.index).fillna(pd.Series({ALL: len(snaps)})).fillna(0).astype(int)
    miles["sample_daily_miles"] = samples["mean"] * miles["street_miles"]
    miles.loc[ALL, "sample_daily_miles"] = miles["sample_daily_miles"].sum(min_count=1)
    miles["note"] = np.where(miles["sites"] == 0, "No site is on this class.", "")
    if uncounted := list(miles.index[miles["sites"] == 0]):
        miles.loc[ALL, "note"] = f"The sample-based figure leaves out: {listed(uncounted, 9)}."
    return miles.reset_index(names="road_class")
