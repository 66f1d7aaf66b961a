"""The street model's error on sites that it was not given, as in docs/streets.md.

python scripts/measure_streets.py STREETS SITES
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from core.base import Ints
from core.network import Routed, Volumes, accuracy, build, read_points, read_streets, route_streets

DRAWS, SHUFFLES = 100, 10


def tenths(size: int) -> Iterator[Ints]:
    for seed in range(SHUFFLES):
        order = np.random.default_rng(seed).permutation(size)
        yield from (np.setdiff1d(order, order[fold::10]) for fold in range(10))


def few(size: int, given: int) -> Iterator[Ints]:
    return (np.random.default_rng(seed).permutation(size)[:given] for seed in range(DRAWS))


def scored(routed: Routed, sites: pd.DataFrame, choices: Iterator[Ints]) -> dict[str, float]:
    """Fit to each choice of sites, and predict all the others."""
    answers = []
    for chosen in choices:
        given, held = sites.iloc[chosen], sites.drop(sites.index[chosen])
        answers.append(Volumes(routed, given).at(held).assign(true=held["aadt"], guess=given["aadt"].median()))
    asked = pd.concat(answers, ignore_index=True)
    rows = asked.dropna(subset="aadt")
    true = rows["true"].to_numpy(float)
    return accuracy.scores(true, rows["aadt"].to_numpy(float)) | {
        "answered": len(rows) / len(asked),
        "covered": float(rows["true"].between(rows["low"], rows["high"]).mean()),
        "error_of_median": accuracy.scores(true, rows["guess"].to_numpy(float))["median_error"],
    }


def main(streets: Path, volumes: Path) -> None:
    ways = read_streets(streets.name, streets.read_bytes())
    sites, _ = read_points(volumes.name, volumes.read_bytes(), with_volumes=True)
    routed = route_streets(ways, build(ways), "bicycle")
    volumes_by_all = Volumes(routed, sites)
    for table in (volumes_by_all.errors, volumes_by_all.miles):
        print(table.round(3).to_string(index=False), end="\n\n")
    trials = {"nine tenths": tenths(len(sites))} | {f"{given} sites": few(len(sites), given) for given in (30, 15, 10)}
    print(pd.DataFrame({name: scored(routed, sites, folds) for name, folds in trials.items()}).T.round(3))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:])) if len(sys.argv) == 3 else sys.exit(__doc__)
