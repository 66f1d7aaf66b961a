"""How time and memory grow with ten times the rows, and with ten times the sites. It needs Linux or macOS."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

CLI = Path(__file__).parents[1] / "cli.py"
COMMANDS = {"read": [], "check": [], "estimate": [], "report": ["--out", "report.pdf"]}
# Counters and short-count sites, small and large.
SIZES = {"rows": ((10, 0), (100, 0)), "sites": ((10, 360), (10, 3600))}
# Written by another process: a child's peak memory never reads below its parent's.
WRITE = """
import sys, pandas as pd, made_program as made
counts = pd.concat([made.counters(int(sys.argv[2])), made.short_counts(int(sys.argv[3]))])
years = range(int(sys.argv[4]) if sys.argv[4:] else 1)
counts = pd.concat(counts.assign(start=counts["start"] - pd.Timedelta(weeks=52 * back)) for back in years)
counts = counts.drop_duplicates(["site", "start"])
counts.to_csv(sys.argv[1] + "/counts.csv", index=False)
made.sites(counts).to_csv(sys.argv[1] + "/sites.csv", index=False)
"""


def measure(folder: str, command: str) -> tuple[float, float]:
    began = time.perf_counter()
    arguments = [sys.executable, str(CLI), command, "counts.csv", "--sites", "sites.csv", *COMMANDS.get(command, [])]
    child = subprocess.Popen(arguments, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return time.perf_counter() - began, usage.ru_maxrss


def trend_against_estimate() -> float:
    """At 3,600 sites that were each counted in ten years."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-c", WRITE, folder, "10", "3600", "10"], cwd=Path(__file__).parent, check=True)
        return measure(folder, "trend")[0] / measure(folder, "estimate")[0]


def main() -> None:
    print(f"The trend takes {trend_against_estimate():.2f} of the time that estimate does.")
    rows = []
    for grown, sizes in SIZES.items():
        costs = []
        for size in sizes:
            with tempfile.TemporaryDirectory() as folder:
                subprocess.run(
                    [sys.executable, "-c", WRITE, folder, *map(str, size)], cwd=Path(__file__).parent, check=True
                )
                costs.append({command: measure(folder, command) for command in COMMANDS})
        rows += [
            (grown, name, *(large / small for small, large in zip(costs[0][name], costs[1][name], strict=True)))
            for name in COMMANDS
        ]
    print(pd.DataFrame(rows, columns=["ten times the", "command", "time", "memory"]).round(1).to_string(index=False))


if __name__ == "__main__":
    main()
