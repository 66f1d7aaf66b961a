"""The real counters that the checks are measured on and the library is fitted on.

They are not part of the project. SCREENLINE_SHARED names a folder with counters/ and files/ in it.
"""

import os
import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1]))

from core.base import Sites, WeatherRecord
from core.base.places import place_at
from core.counts import as_counts
from core.readers import read_source

TITLES = {"cambridge-ma": "Cambridge", "montreal": "Montréal", "muenster": "Münster"} | {
    "auckland-bicycle": "Auckland",
    "bad-saeckingen": "Bad Säckingen",
    "santa-cruz-cl": "Santa Cruz",
    "sao-paulo": "São Paulo",
    "tuebingen": "Tübingen",
}


def folder() -> Path:
    if "SCREENLINE_SHARED" not in os.environ:
        sys.exit("Set SCREENLINE_SHARED to the folder that holds counters/ and files/.")
    return Path(os.environ["SCREENLINE_SHARED"])


def title(folder: str) -> str:
    return TITLES.get(folder, folder.replace("-", " ").title())


def sets() -> pd.DataFrame:
    """A row for each place, mode and year that is listed. Places of one `group` share a source or their weather."""
    return pd.read_csv(folder() / "counters" / "sets.csv")


def whole_days(counts: pd.DataFrame) -> pd.DataFrame:
    """Day by site totals, for days with 23 hours or more and a total above zero."""
    days = counts.groupby([counts["start"].dt.normalize(), "site"], observed=True)[["count", "minutes"]].sum()
    return days.query("minutes >= 1380 and count > 0")["count"].unstack()


def sound_sites(counts: pd.DataFrame) -> list[str]:
    """Sites whose year is sound by a plain rule that owes nothing to Screenline's checks.

    They have 340 whole days above zero, 25 a day, no day over seven times their busy days, and no month that jumps
    against the other sites.
    """
    totals = whole_days(counts)
    totals = totals.loc[:, totals.count() >= 340]
    months = totals.groupby(pd.DatetimeIndex(totals.index).month).mean().apply(np.log)
    jumps = months.sub((months - months.mean()).median(axis=1), axis=0).diff().abs().max()
    is_sound = (jumps <= 0.75) & (totals.max() <= 7 * totals.quantile(0.95)) & (totals.mean() >= 25)
    return [str(site) for site in totals.columns[is_sound]]


@dataclass(frozen=True)
class PlaceYear:
    """One city's counters of one mode in one year. `truth` is the annual average of each sound one.

    Every site has coordinates: its own, or the town centre's. `country` is the code of its holidays, with its state.
    Leave out a whole `group` from any fit that a place is scored on.
    """

    folder: str
    group: str
    mode: str
    year: int
    climate: str
    hemisphere: str
    facility: str
    country: str
    is_scored: bool
    centre: tuple[float, float]
    counts: pd.DataFrame
    sites: Sites
    truth: pd.Series

    @property
    def name(self) -> str:
        return title(self.folder)

    @property
    def weather(self) -> list[WeatherRecord]:
        path = folder() / "counters" / self.folder / "weather.csv"
        return read_source(path.name, path.read_bytes()).reading.weather if path.exists() else []


def years(folders: Collection[str] | None = None) -> Iterator[PlaceYear]:
    """Every year that has a sound counter, whether or not sets.csv lists it for scoring."""
    for name, specs in sets().groupby("folder"):
        if folders is not None and name not in folders:
            continue
        place, spec = folder() / "counters" / str(name), specs.iloc[0]
        counts = as_counts(pd.read_csv(place / "counts.csv.gz", dtype={"site": str}))
        table = pd.read_csv(place / "sites.csv", dtype={"site": str}, index_col="site")[["latitude", "longitude"]]
        sites: Any = table.fillna(spec[["latitude", "longitude"]].to_dict()).to_dict("index")
        codes = place_at((spec["latitude"], spec["longitude"])).countries
        country = next((code for code in codes if code.startswith(spec["country"])), spec["country"])
        for (mode, year), year_counts in counts.groupby(["mode", counts["start"].dt.year], observed=True):
            if year_counts["start"].dt.month.nunique() == 12 and (sound := sound_sites(year_counts)):
                is_scored = (specs["mode"] == mode) & (specs["year"] == year) & (specs["scored"] == "yes")
                yield PlaceYear(
                    folder=str(name),
                    mode=str(mode),
                    year=int(str(year)),
                    **{column: spec[column] for column in ("group", "climate", "hemisphere", "facility")},
                    country=country,
                    is_scored=bool(is_scored.any()),
                    centre=(spec["latitude"], spec["longitude"]),
                    counts=as_counts(year_counts),
                    sites=sites,
                    truth=_plain_averages(year_counts[year_counts["site"].isin(sound)]),
                )


def _plain_averages(counts: pd.DataFrame) -> pd.Series:
    totals = whole_days(counts)
    dates = pd.DatetimeIndex(totals.index)
    return totals.groupby([dates.month, dates.day_of_week]).mean().groupby(level=0).mean().mean()
