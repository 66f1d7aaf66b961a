"""What was fitted on other cities' counters, for where there are none nearby. data/SOURCES.md says how."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import DATA, MONTHS, ZONE_TOWNS, Climate, Flags, Floats, Place, Settings, climate_at, kilometres
from . import constants
from .constants import Constants
from .day_types import DAY_KINDS, SEASONS
from .seasons import kind_of, month_levels
from .temporal import TemporalProfiles

FOLDER = DATA / "library"
# Climates whose highs differ by this many °C, month by month, are one step apart.
UNLIKE_DEGREES, STRANGEST = 5, 4


def _facility(mode: str, facility: str) -> str:
    """The library's bicycle counters are on streets and paths alike, and its districts' are all of walking."""
    return "path" if mode == "bicycle" else facility


class LocalLibrary(NamedTuple):
    """The library's profiles with the months that each would have in one climate.

    `relevance` is each one's weight before anything is counted. `strangeness` is 0 in a well-known climate that the
    library has too, and 1 in one that is a step from any of them.
    """

    profiles: TemporalProfiles
    relevance: Floats
    strangeness: float
    usual: TemporalProfiles  # the one shape that travel has there, where nothing else is known


@dataclass(frozen=True, eq=False)
class Library:
    """`about` has a row for each profile: its name, place and position, mode, facility, counters and people a day."""

    about: pd.DataFrame
    fitted: TemporalProfiles
    constants: Constants

    def only(self, rows: Flags) -> "Library":
        return replace(self, about=self.about[rows].reset_index(drop=True), fitted=self.fitted[rows])

    @cached_property
    def names(self) -> list[str]:
        return list(self.about["profile"])

    @cached_property
    def people(self) -> Floats:
        return self.about["people"].to_numpy(float)

    @cached_property
    def profiles(self) -> TemporalProfiles:
        return self.with_hours(self.fitted, list(self.about["mode"]), list(self.about["facility"]))

    @cached_property
    def _positions(self) -> Floats:
        return self.about[["latitude", "longitude"]].to_numpy()

    @cached_property
    def _climates(self) -> Floats:
        return np.array([climate_at(position).northern_year for position in {*map(tuple, self._positions.tolist())}])

    @cached_property
    def _local(self) -> dict[tuple[str, float, Climate, str], LocalLibrary]:
        return {}

    def at(self, place: Place, settings: Settings, mode: str) -> LocalLibrary:
        """The library in a place's own climate, or else in that of the town which stands for its zone."""
        climate = place.climate or climate_at(ZONE_TOWNS[settings.value("climate")])
        key = mode, settings.part_district, climate, settings.value("hemisphere")
        if key not in self._local:
            kind = kind_of(*key, self.fitted.weekend_level[:, None], self.people[:, None])
            months = month_levels(climate.northern_year, kind, self.constants.seasons)
            profiles = replace(self.profiles, months=months)
            relevance = self._relevance(mode, climate)
            self._local[key] = LocalLibrary(profiles, relevance, self._strangeness(climate), profiles.mean(relevance))
        return self._local[key]

    @cached_property
    def _modes(self) -> np.ndarray:
        return self.about["mode"].to_numpy(str)

    @cached_property
    def _counters(self) -> Floats:
        return self.about["counters"].to_numpy(float)

    def _relevance(self, mode: str, climate: Climate) -> Floats:
        """Each profile's share of the library's weight: more for more counters, the same mode and a nearer town."""
        weights = self.constants.weights
        # A count of all users is halfway to either mode.
        is_halfway = (self._modes == "combined") | (mode not in ("bicycle", "pedestrian"))
        modes_apart = (self._modes != mode) * np.where(is_halfway, 0.5, 1)
        distance = kilometres(climate.town.position, self._positions)

        weight = self._counters**weights.library_size_power
        weight *= weights.other_mode**modes_apart
        weight /= (100 + distance) ** weights.library_nearness_power
        return np.asarray(weight / weight.sum())

    def _strangeness(self, climate: Climate) -> float:
        """How many steps a climate is from the nearest that the library has."""
        highs, rain, _ = climate.northern_year
        theirs = self._climates
        apart = ((theirs[:, 0] - highs) ** 2 + (np.sqrt(theirs[:, 1]) - np.sqrt(rain)) ** 2 / 2).mean(axis=1)
        return min(float(apart.min() + climate.doubt**2) / UNLIKE_DEGREES**2, STRANGEST)

    def with_hours(self, profiles: TemporalProfiles, modes: list[str], facilities: list[str]) -> TemporalProfiles:
        """Give places known only by the day the hours of the profiles whose weekends are as busy."""
        hourly = self.only(self.fitted.has_hours)
        their_modes = hourly.about["mode"].to_numpy()
        their_facilities = hourly.about["facility"].to_numpy()
        their_level = hourly.fitted.weekend_level
        level = profiles.weekend_level
        hours = profiles.hours.copy()
        for n in np.flatnonzero(~profiles.has_hours):
            weight = np.exp(-0.5 * ((their_level - level[n]) / 0.25) ** 2) + 1e-6
            weight *= np.where(their_modes == modes[n], 1, 0.2)
            weight *= np.where(their_facilities == _facility(modes[n], facilities[n]), 1, 0.1)
            hours[n] = np.tensordot(weight / weight.sum(), hourly.fitted.hours, 1)
        return replace(profiles, hours=hours)


@cache
def built_in() -> Library:
    about, days, hours = (pd.read_csv(FOLDER / f"{name}.csv") for name in ("profiles", "days", "hours"))
    rows = pd.MultiIndex.from_product([about["profile"], SEASONS, ("weekday", "day off")])
    shares = hours.set_index(["profile", "season", "day"]).reindex(rows).to_numpy().reshape(-1, 3, 2, 24)
    profiles = TemporalProfiles(
        shares / shares.sum(axis=3, keepdims=True),
        days[list(DAY_KINDS)].to_numpy().reshape(-1, 3, len(DAY_KINDS)),
        about[list(MONTHS)].to_numpy(),
    )
    return Library(about.drop(columns=list(MONTHS)), profiles, constants.fitted())
