"""The real counters that the checks are measured on and the library is fitted on.

They are not part of the project. SCREENLINE_SHARED names a folder with counters/ and files/ in it.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

from core import read_counts


def folder() -> Path:
    if "SCREENLINE_SHARED" not in os.environ:
        sys.exit("Set SCREENLINE_SHARED to the folder that holds counters/ and files/.")
    return Path(os.environ["SCREENLINE_SHARED"])


def sets() -> Iterator[tuple[Any, pd.DataFrame]]:
    """Each row of sets.csv (folder, mode, year, climate, hemisphere, facility), with its counts."""
    for spec in pd.read_csv(folder() / "counters" / "sets.csv").itertuples(index=False):
        counts = read_counts(folder() / "counters" / str(spec.folder) / "counts.csv.gz")
        yield spec, counts[(counts["mode"] == spec.mode) & (counts["start"].dt.year == spec.year)]


def sound_sites(counts: pd.DataFrame) -> list[str]:
    """Sites whose year is sound by a plain rule that owes nothing to Screenline's checks.

    They have 340 whole days above zero, 25 a day, no day over seven times their busy days, and no month that jumps
    against the other sites.
    """
    days = counts.groupby([counts["start"].dt.normalize(), "site"], observed=True)[["count", "minutes"]].sum()
    totals = days.query("minutes >= 1380 and count > 0")["count"].unstack()
    totals = totals.loc[:, totals.count() >= 340]
    months = totals.groupby(pd.DatetimeIndex(totals.index).month).mean().apply(np.log)
    jumps = months.sub((months - months.mean()).median(axis=1), axis=0).diff().abs().max()
    is_sound = (jumps <= 0.75) & (totals.max() <= 7 * totals.quantile(0.95)) & (totals.mean() >= 25)
    return [str(site) for site in totals.columns[is_sound]]
