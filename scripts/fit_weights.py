"""Search for better constants for Screenline's own method, and write them to data/library/weights.toml.

Each constant in turn is tried a third higher and lower. A move is kept if it lowers the error on half of the places.
The other half judge the result, and nothing is written unless they gain too. Run fit_ranges.py afterwards.
"""

import argparse
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shared_data
import trials

from core.analysis import backtest
from core.checks import CleanCounts, RawCounts
from core.factors import ReferenceData, SiteYear
from core.methods import METHODS
from core.profiles import library

FILE = library.FOLDER / "weights.toml"
STEP, DRAWS, SITUATIONS = 4 / 3, 2, ("none", "weeks", "counters", "daily", "few")


class Trial(NamedTuple):
    group: str
    site_year: SiteYear
    reference: ReferenceData
    truth: float


def cut_counts(folders: list[str], situations: list[str]) -> Iterator[Trial]:
    """Short counts, each with reference data that lacks its own counter and its city's profiles."""
    without = trials.libraries()
    for place in shared_data.years(folders):
        raw = RawCounts(place.counts)
        for situation, held, given in trials.situations(place, CleanCounts(raw).certain, {}):
            reference = trials.reference_data_of(place, given, situation, without[place.group])
            for site in held if situation in situations else ():
                days = raw.series[site, place.mode]
                for design in backtest.DESIGNS.values():
                    for site_year in backtest.site_years(days.where(days.totals > 0), reference, design, DRAWS):
                        yield Trial(place.group, site_year, reference, place.truth[site])


def error(tried: list[Trial]) -> float:
    """The mean absolute error in logs, with each group of places counting alike."""
    for built_in in {trial.reference.library for trial in tried}:
        built_in.local.clear()
    misses: dict[str, list[float]] = {}
    for group, site_year, reference, truth in tried:
        if (aadt := METHODS["best"].apply(site_year, reference).aadt) > 0:
            misses.setdefault(group, []).append(abs(np.log(aadt / truth)))
    return float(np.mean([np.mean(group) for group in misses.values()]))


def search(tried: list[Trial], names: list[str]) -> None:
    least = error(tried)
    for name in names:
        start = best = library.WEIGHTS[name]
        for value in (float(f"{start * STEP:.2g}"), float(f"{start / STEP:.2g}")):
            library.WEIGHTS[name] = value
            if (missed := error(tried)) < least:
                least, best = missed, value
        library.WEIGHTS[name] = best
        print(f"{name}: {start} to {best}, error {least:.4f}", flush=True)


def main() -> None:
    scored = shared_data.sets().query("scored == 'yes'")["folder"].unique().tolist()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folders", nargs="+", default=scored, help="of counters, from at least two groups")
    parser.add_argument("--constants", nargs="+", default=list(library.WEIGHTS), choices=list(library.WEIGHTS))
    parser.add_argument("--situations", nargs="+", default=SITUATIONS, choices=SITUATIONS, help="what else is counted")
    arguments = parser.parse_args()
    tried = list(cut_counts(arguments.folders, arguments.situations))
    judges = sorted({trial.group for trial in tried})[::2]
    judging = [trial for trial in tried if trial.group in judges]
    before = error(judging)
    search([trial for trial in tried if trial.group not in judges], arguments.constants)
    after = error(judging)
    print(f"On the places held out, the error went from {before:.4f} to {after:.4f}.")
    if after < before:
        text = FILE.read_text(encoding="utf-8")
        text = re.sub(r"(?m)^(\w+) = .*$", lambda line: f"{line[1]} = {library.WEIGHTS[line[1]]}", text)
        FILE.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
