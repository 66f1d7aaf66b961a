"""The real counters that the checks are measured on and the library is fitted on.

They are not part of the project. SCREENLINE_SHARED names a folder with counters/ and files/ in it.
"""

import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

from core import read_counts
from core.files.options import ReadOptions
from core.files.paths import open_paths
from core.sites import Sites

# Names and holidays, where they are not the folder's name and the United States'.
PLACES = {
    "auckland": ("Auckland", "NZ-AUK"),
    "cambridge-ma": ("Cambridge", "US"),
    "edinburgh": ("Edinburgh", "GB-SCT"),
    "edmonton": ("Edmonton", "CA-AB"),
    "helsinki": ("Helsinki", "FI"),
    "montreal": ("Montréal", "CA-QC"),
    "muenster": ("Münster", "DE-NW"),
    "toronto": ("Toronto", "CA-ON"),
}
# Counters that sets.csv leaves out, which the library still learns from.
UNLISTED = pd.DataFrame([{"folder": "davis", "climate": "hot-summer", "hemisphere": "north", "facility": "path"}])


def folder() -> Path:
    if "SCREENLINE_SHARED" not in os.environ:
        sys.exit("Set SCREENLINE_SHARED to the folder that holds counters/ and files/.")
    return Path(os.environ["SCREENLINE_SHARED"])


def sets() -> Iterator[tuple[Any, pd.DataFrame]]:
    """Each row of sets.csv (folder, mode, year, climate, hemisphere, facility), with its counts."""
    for spec in pd.read_csv(folder() / "counters" / "sets.csv").itertuples(index=False):
        counts = read_counts(folder() / "counters" / str(spec.folder) / "counts.csv.gz")
        yield spec, counts[(counts["mode"] == spec.mode) & (counts["start"].dt.year == spec.year)]


def _whole_days(counts: pd.DataFrame) -> pd.DataFrame:
    """Day by site totals, for days with 23 hours or more and a total above zero."""
    days = counts.groupby([counts["start"].dt.normalize(), "site"], observed=True)[["count", "minutes"]].sum()
    return days.query("minutes >= 1380 and count > 0")["count"].unstack()


def sound_sites(counts: pd.DataFrame) -> list[str]:
    """Sites whose year is sound by a plain rule that owes nothing to Screenline's checks.

    They have 340 whole days above zero, 25 a day, no day over seven times their busy days, and no month that jumps
    against the other sites.
    """
    totals = _whole_days(counts)
    totals = totals.loc[:, totals.count() >= 340]
    months = totals.groupby(pd.DatetimeIndex(totals.index).month).mean().apply(np.log)
    jumps = months.sub((months - months.mean()).median(axis=1), axis=0).diff().abs().max()
    is_sound = (jumps <= 0.75) & (totals.max() <= 7 * totals.quantile(0.95)) & (totals.mean() >= 25)
    return [str(site) for site in totals.columns[is_sound]]


@dataclass(frozen=True)
class PlaceYear:
    """One city's counters of one mode in one year. `truth` is the annual average of each sound one."""

    name: str
    mode: str
    year: int
    climate: str
    hemisphere: str
    facility: str
    country: str
    is_scored: bool
    counts: pd.DataFrame
    sites: Sites
    truth: pd.Series


def years() -> Iterator[PlaceYear]:
    """Every year that has a sound counter, whether or not sets.csv lists it for scoring."""
    listed = pd.read_csv(folder() / "counters" / "sets.csv")
    for name, specs in pd.concat([listed, UNLISTED]).groupby("folder"):
        place = folder() / "counters" / str(name)
        counts, sites = read_counts(place / "counts.csv.gz"), open_paths([place / "sites.csv"], ReadOptions()).sites
        title, country = PLACES.get(str(name), (str(name).title(), "US"))
        setting = specs.iloc[0][["climate", "hemisphere", "facility"]].to_list()
        for (mode, year), own in counts.groupby(["mode", counts["start"].dt.year], observed=True):
            if own["start"].dt.month.nunique() == 12 and (sound := sound_sites(own)):
                truth = _plain_averages(own[own["site"].isin(sound)])
                is_scored = bool(((specs["mode"] == mode) & (specs["year"] == year)).any())
                yield PlaceYear(
                    title,
                    str(mode),
                    int(str(year)),
                    setting[0],
                    setting[1],
                    setting[2],
                    country,
                    is_scored,
                    own,
                    sites,
                    truth,
                )


def _plain_averages(counts: pd.DataFrame) -> pd.Series:
    totals = _whole_days(counts)
    dates = pd.DatetimeIndex(totals.index)
    return totals.groupby([dates.month, dates.day_of_week]).mean().groupby(level=0).mean().mean()
