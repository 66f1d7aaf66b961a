"""The processor time and peak memory of each command on small and large inputs. It needs Linux or macOS.

python scripts/benchmark_scaling.py [commands] [reading]
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import made_program
import pandas as pd

CLI = Path(__file__).parents[1] / "cli.py"
PORTAL = "agency=City county=King functional_classification=Local facility_type=roadway paved=true make=Other"
COMMANDS = {
    "check": [],
    "read": [],
    "classify": [],
    "annual": [],
    "factors": [],
    "estimate": [],
    "advise": [],
    "backtest": [],
    "trend": [],
    "totals --by hour": [],
    "totals --by year": [],
    "export --to wsdot": ["--pattern", "commute", "--out", "wsdot.csv"],
    "export --to bikeped": ["--out", "bikeped.zip", *(f"--tell={answer}" for answer in PORTAL.split())],
    **{f"report --out report.{extension}": [] for extension in ("zip", "xlsx", "pdf", "html", "pptx", "gpkg")},
}
# Writes some files into a folder, and gives the arguments that name them.
Writer = Callable[[Path], list[str]]


def measure(folder: Path, arguments: list[str]) -> str:
    """The seconds and megabytes of one run of the command line."""
    child = subprocess.Popen([sys.executable, CLI, *arguments], cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{arguments[0]} failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return f"{usage.ru_utime + usage.ru_stime:.1f} s, {megabytes:,.0f} MB"


def one_file(counts: pd.DataFrame, folder: Path) -> list[str]:
    counts.to_csv(folder / "counts.csv", index=False)
    made_program.sites(counts).to_csv(folder / "sites.csv", index=False)
    return ["counts.csv", "--sites", "sites.csv"]


def program(counters: int, years: int, short_counts: int, folder: Path) -> list[str]:
    counts = pd.concat([made_program.counters(counters, years), made_program.short_counts(short_counts)])
    return one_file(counts, folder)


def workbook(columns: int, folder: Path) -> list[str]:
    """2,000 hours, with a column for each counter."""
    counts = made_program.counters(columns).groupby("site").head(2000)
    table = counts.set_index(["start", "site"])["count"].unstack().add_suffix(" bicycles")
    table.to_excel(folder / "wide.xlsx")
    return ["wide.xlsx"]


def monthly_exports(folder: Path) -> list[str]:
    """Three years of 20 counters, in a file for each month that also repeats the month before."""
    counts = made_program.counters(20, 3)
    months = counts["start"].dt.to_period("M")
    for month in months.unique():
        counts[months.isin([month - 1, month])].to_csv(folder / f"{month}.csv", index=False)
    return [f"{month}.csv" for month in months.unique()]


def replaced_counters(folder: Path) -> list[str]:
    """Three years of 20 counters, each of which was replaced half way."""
    counts = made_program.counters(20, 3)
    old = counts["site"].unique()
    counts["site"] = counts["site"].mask(counts["start"] >= counts["start"].median(), counts["site"] + " new")
    counts.to_csv(folder / "counts.csv", index=False)
    pd.DataFrame({"site": old, "replaced_by": [f"{site} new" for site in old]}).to_csv(
        folder / "sites.csv", index=False
    )
    return ["counts.csv", "--sites", "sites.csv"]


def saved(write: Writer, folder: Path) -> list[str]:
    measure(folder, ["add", "saved.screenline", *write(folder)])
    return ["saved.screenline"]


PROGRAMS: dict[str, Writer] = {
    "20 counter-years": partial(program, 4, 5, 0),
    "200 counter-years": partial(program, 40, 5, 0),
    "3,600 sites": partial(program, 40, 1, 3600),
}
READINGS: dict[str, Writer] = {
    "a workbook of 100 columns": partial(workbook, 100),
    "a workbook of 1,000 columns": partial(workbook, 1000),
    "60 counter-years in one file": partial(program, 20, 3, 0),
    "the same in 36 overlapping exports": monthly_exports,
    "those exports in a saved project": partial(saved, monthly_exports),
    "replaced counters in a saved project": partial(saved, replaced_counters),
}


def costs(write: Writer, commands: list[str]) -> dict[str, str]:
    """What each command takes on one input."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Another process writes the files, since a child's peak memory never reads below its parent's.
        with ProcessPoolExecutor(1) as pool:
            files = pool.submit(write, folder).result()
        return {command: measure(folder, [*command.split(), *COMMANDS[command], *files]) for command in commands}


def main(parts: list[str]) -> None:
    if "commands" in parts:
        print(pd.DataFrame({name: costs(write, list(COMMANDS)) for name, write in PROGRAMS.items()}).to_string())
    if "reading" in parts:
        print(pd.DataFrame({name: costs(write, ["check"]) for name, write in READINGS.items()}).T.to_string())


if __name__ == "__main__":
    main(sys.argv[1:] or ["commands", "reading"])
