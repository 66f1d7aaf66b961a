"""Miles travelled on an average day: each segment's volume times its length."""

from typing import Any

import numpy as np
import pandas as pd

from ..base import Floats, Ints, listed
from ..methods import Z
from . import rules
from .model import Model
from .snapping import Snap
from .streets import METRES_PER_MILE, Network

ALL = "all"
SAMPLE = 400
# The row that adds up the classes that have a figure, where some have none.
SOME = "classes with a figure"
CUT_OFF = "It is cut off from the streets that the model is fitted to."
FIGURES = ["daily_miles", "low", "high"]


def spread(weights: Floats, size: int) -> tuple[Ints, Floats]:
    """A sample in proportion to the weights, and the share that each member stands for."""
    if np.count_nonzero(weights) <= size:
        return np.flatnonzero(weights), weights[weights > 0] / weights.sum()
    marks = (np.arange(size) + 0.5) / size * weights.sum()
    picked, times = np.unique(np.searchsorted(weights.cumsum(), marks), return_counts=True)
    return picked, times / size


def _range(model: Model, travelled: Floats, volumes: Floats) -> tuple[float, float]:
    """The low and high of a sum of miles.

    Errors that segments share do not cancel. The rest do, but upwards: a mean lies above its median.
    """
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
    network: Network,
    model: Model,
    volumes: Floats,
    is_inside: Any,
    is_cut_off: Any,
    snaps: list[Snap],
    counts: Floats,
    faults: dict[str, str],
) -> pd.DataFrame:
    """The miles travelled on each class of road, and then on all.

    `volumes` has each segment's aadt, low and high. A class in `faults` has its reason instead of a figure, and then
    so has the total.
    """
    classes = network.segments["road_class"]
    lengths = network.metres / METRES_PER_MILE * network.has_volume * is_inside
    samples = _sample_means(network, snaps, counts).reindex(rules.CLASSES)
    present = [name for name in rules.CLASSES if lengths[classes == name].any()]
    faults = {name: CUT_OFF for name in present if is_cut_off[(classes == name) & (lengths > 0)].all()} | faults
    lacking, known = [name for name in present if name in faults], [name for name in present if name not in faults]

    def row(names: list[str], note: str) -> dict[str, Any]:
        is_own = classes.isin(names).to_numpy()
        joined = lengths * is_own * ~is_cut_off
        travelled = joined * volumes[:, 0]
        figures = [np.nan] * 3 if note else [travelled.sum(), *_range(model, travelled, volumes)]
        return {
            "street_miles": joined.sum(),
            **dict(zip(FIGURES, figures, strict=True)),
            "annual_miles": 365 * figures[0],
            "sites": sum(is_own[snap.segments].any() for snap in snaps),
            "sample_daily_miles": np.nan if note else joined[is_own] @ classes[is_own].map(samples["mean"]),
            "note": note,
            "cut_off_miles": lengths[is_own & is_cut_off].sum(),
        }

    rows = {name: row([name], faults.get(name, "")) for name in present}
    if known and lacking:
        rows[SOME] = row(known, "")
    rows[ALL] = row(present, f"There is no figure for: {listed(lacking, 9)}." if lacking else "") | {
        "sites": len(snaps)
    }
    return pd.DataFrame.from_dict(rows, "index").reset_index(names="road_class")
