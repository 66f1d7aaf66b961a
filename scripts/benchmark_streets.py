"""Time a street file's way to volumes, with made-up counts. Exits with 1 past a minute or 2 GB. Not for Windows.

python scripts/benchmark_streets.py STREETS [bicycle|pedestrian]
"""

import resource
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from components.commands.network import progress_bar
from core.network import Routed, Volumes, build, read_streets, route_streets

SITES, MOST_SECONDS, MOST_MEGABYTES = 100, 60, 2000


def made_up_sites(routed: Routed) -> pd.DataFrame:
    """At the ends of random segments, so that most are junctions, which cost the most."""
    network, chance = routed.network, np.random.default_rng(0)
    nodes = network.streets.nodes[chance.choice(network.ends[network.has_volume, 0], SITES)]
    sites = pd.DataFrame(network.streets.degrees(nodes), columns=["longitude", "latitude"])
    names = sites.index.astype(str)
    figures = {"aadt": chance.lognormal(5, 1, SITES), "low": np.nan, "high": np.nan}
    return sites.assign(site=names, name=names, kind="", street="", parent="").join(pd.DataFrame(figures))


def calibrated(routed: Routed, sites: pd.DataFrame) -> int:
    volumes = Volumes(routed, sites)
    _ = volumes.errors, volumes.miles, volumes.next_sites
    return len(volumes.segments)


def main(path: Path, mode: str) -> int:
    marks = [time.perf_counter()]

    def done(stage: str) -> None:
        marks.append(time.perf_counter())
        print(f"{marks[-1] - marks[-2]:6.1f} s  {stage}")

    ways = read_streets(path.name, path.read_bytes())
    streets = build(ways)
    done("read")
    routed = route_streets(ways, streets, mode, progress=progress_bar())
    done("routed")
    sites = made_up_sites(routed)
    done(f"{calibrated(routed, sites):,} segments calibrated, with errors, miles and where to count next")
    seconds = marks[-1] - marks[0]
    sites.loc[0, "aadt"] = 1
    calibrated(routed, sites)
    done("calibrated again after a changed count")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"{seconds:6.1f} s  from file to volumes, in {megabytes:,.0f} MB")
    return int(seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), [*sys.argv, "bicycle"][2]) if len(sys.argv) in (2, 3) else __doc__)
