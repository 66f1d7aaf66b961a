"""The shape of every sound counter in every year, which the library, the seasons and the weather are fitted on."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shared_data

from core.base import Floats, calendar
from core.checks import CleanCounts, RawCounts
from core.factors import counters
from core.factors.counters import Counters
from core.profiles import constants, day_types_of, temporal


class SoundCounters(NamedTuple):
    """`about` and `profiles` have a row for each counter in each year. Its `set` and `row` find it in `sets`."""

    about: pd.DataFrame
    profiles: temporal.TemporalProfiles
    sets: list[tuple[shared_data.PlaceYear, Counters]]

    def weights(self, without: str | None) -> Floats:
        """A town weighs a little more for more counters, less for sharing its group. One group may weigh nothing."""
        about = self.about
        of_town = about.groupby(["place", "mode"])["site"]
        towns = (about["place"] + about["mode"]).groupby(about["group"]).transform("nunique")
        weight = np.minimum(of_town.transform("nunique"), 8) ** 0.4 / of_town.transform("size") / towns**0.5
        weight *= about["group"] != without
        return np.asarray(weight / weight.sum())


def gather() -> SoundCounters:
    rows, profiles, sets = list[dict[str, object]](), [], list[tuple[shared_data.PlaceYear, Counters]]()
    for place in shared_data.years():
        dates = calendar.days_of(place.year)
        certain = CleanCounts(RawCounts(place.counts)).certain.values()
        if not (series := [days for days in certain if counters.is_counter(days, dates)]):
            continue
        day_types = day_types_of(dates, place.country, place.hemisphere)
        fitted = counters.gather(series, dates, day_types, np.ones(len(dates)), np.ones((1, 12)))
        sound = np.flatnonzero(np.isin(fitted.sites, list(place.truth.index)))
        about = {"place": place.name, "latitude": place.centre[0], "longitude": place.centre[1], "set": len(sets)}
        about |= {name: getattr(place, name) for name in ("group", "mode", "facility", "hemisphere")}
        rows += [about | {"site": fitted.sites[row], "row": row, "people": fitted.aadt[row]} for row in sound]
        profiles.append(fitted.profiles[sound])
        sets.append((replace(place, counts=place.counts.head(0)), fitted))
    return SoundCounters(pd.DataFrame(rows), temporal.joined(profiles), sets)


def save(table: str, fitted: Mapping[str, float]) -> None:
    """Replace one table of data/library/constants.toml."""
    lines = [f"[{table}]", *(f"{name} = {round(value, 3) + 0.0}" for name, value in fitted.items()), ""]
    text = re.sub(rf"\[{table}\]\n(.+\n)*", "\n".join(lines), constants.FILE.read_text(encoding="utf-8"))
    constants.FILE.write_text(text, encoding="utf-8", newline="\n")
