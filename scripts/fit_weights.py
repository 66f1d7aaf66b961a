"""Search for better weights for Screenline's own method, and write them to data/library/constants.toml.

Each constant in turn is tried a third higher and lower. A move is kept if it lowers the error on half of the places.
The other half judge the result, and nothing is written unless they gain too. Run fit_ranges.py afterwards.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shared_data
import sound_counters
import trials

from core.analysis import backtest
from core.checks import CleanCounts, RawCounts
from core.factors import ReferenceData, SiteYear
from core.methods import METHODS
from core.profiles import WeightConstants, constants

STEP = 4 / 3
DRAWS = 2
SITUATIONS = ("none", "weeks", "counters", "daily", "few")


class Trial(NamedTuple):
    """Short counts that share their reference data, with the true average day of each."""

    group: str
    site_years: list[SiteYear]
    reference: ReferenceData
    truths: list[float]


def cut_counts(folders: list[str], situations: list[str]) -> Iterator[Trial]:
    """Short counts, with reference data that lacks their own counters and their city's profiles."""
    without = trials.libraries()
    for place in shared_data.years(folders):
        if not place.is_scored:
            continue
        raw = RawCounts(place.counts)
        for situation, held, given in trials.situations(place, CleanCounts(raw).certain, {}):
            if situation not in situations:
                continue
            reference = trials.reference_data_of(place, given, situation, without[place.group])
            site_years: list[SiteYear] = []
            for site in held:
                days = raw.series[site, place.mode]
                for design in backtest.DESIGNS.values():
                    site_years += backtest.site_years(days.where(days.totals > 0), reference, design, DRAWS)
            yield Trial(place.group, site_years, reference, [place.truth[one.days.site] for one in site_years])


def error(tried: list[Trial], weights: WeightConstants) -> float:
    """The mean absolute error in logs, with each group of places counting alike."""
    libraries = {trial.group: trial.reference.library for trial in tried}
    for group, library in libraries.items():
        libraries[group] = replace(library, constants=library.constants._replace(weights=weights))

    misses: dict[str, list[float]] = {}
    for group, site_years, reference, truths in tried:
        reference.library = libraries[group]
        workings = METHODS["best"].expand(site_years, reference)
        # A figure that waits on a question about its one counter is not scored.
        ratios = np.array([np.nan if working.otherwise > 0 else working.aadt for working in workings]) / truths
        misses.setdefault(group, []).extend(np.abs(np.log(ratios[ratios > 0])))
    return float(np.mean([np.mean(of_group) for of_group in misses.values() if of_group]))


def search(tried: list[Trial], start: WeightConstants, names: list[str]) -> WeightConstants:
    """The constants after one step in each of those named."""
    best = start
    least = error(tried, start)
    for name in names:
        for step in (STEP, 1 / STEP):
            moved = best._replace(**{name: float(f"{getattr(start, name) * step:.2g}")})
            if (missed := error(tried, moved)) < least:
                best = moved
                least = missed
                break
        print(f"{name}: {getattr(start, name)} to {getattr(best, name)}, error {least:.4f}", flush=True)
    return best


def main() -> None:
    scored = shared_data.sets().query("scored == 'yes'")["folder"].unique().tolist()
    names = WeightConstants._fields
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folders", nargs="+", default=scored, help="of counters, from at least two groups")
    parser.add_argument("--constants", nargs="+", default=names, choices=names)
    parser.add_argument("--situations", nargs="+", default=SITUATIONS, choices=SITUATIONS, help="what else is counted")
    arguments = parser.parse_args()

    tried = list(cut_counts(arguments.folders, arguments.situations))
    judges = sorted({trial.group for trial in tried})[::2]
    judging = [trial for trial in tried if trial.group in judges]
    start = constants.fitted().weights
    found = search([trial for trial in tried if trial.group not in judges], start, arguments.constants)

    before = error(judging, start)
    after = error(judging, found)
    print(f"On the places held out, the error went from {before:.4f} to {after:.4f}.")
    if after < before:
        sound_counters.save("weights", found._asdict())


if __name__ == "__main__":
    main()
