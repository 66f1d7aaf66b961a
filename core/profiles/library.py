"""What was fitted on other cities' counters, for where there are none nearby. data/SOURCES.md says how."""

import tomllib
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import DATA, MONTHS, ZONE_TOWNS, Climate, Flags, Floats, Place, Settings, climate_at, kilometres
from .day_types import DAY_KINDS, SEASONS
from .seasons import SeasonConstants, kind_of, month_levels
from .temporal import TemporalProfiles
from .weather import WeatherConstants

FOLDER = DATA / "library"
# Climates whose highs differ by this many °C, month by month, are one step apart.
UNLIKE_DEGREES, STRANGEST = 5, 4


def constants(name: str) -> dict[str, float]:
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


WEIGHTS = constants("weights")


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
    seasons: SeasonConstants
    weather: WeatherConstants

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
    def _kinds(self) -> tuple[Floats, Floats, np.ndarray, np.ndarray]:
        """Each profile's counters, the profiles of its city, its mode and its facility."""
        about = self.about
        in_city = about.groupby(["place", "mode"])["counters"].transform("size").to_numpy(float)
        return about["counters"].to_numpy(float), in_city, about["mode"].to_numpy(str), about["facility"].to_numpy(str)

    @cached_property
    def _climates(self) -> Floats:
        return np.array([climate_at(position).northern_year for position in {*map(tuple, self._positions.tolist())}])

    @cached_property
    def local(self) -> dict[tuple[str, str, Climate, str], LocalLibrary]:
        return {}

    def at(self, place: Place, settings: Settings, mode: str) -> LocalLibrary:
        """In the place's own climate, or else in that of the town which stands for its zone."""
        climate, facility = place.climate or climate_at(ZONE_TOWNS[settings.value("climate")]), settings.kind_of_place
        if (key := (mode, facility, climate, settings.value("hemisphere"))) not in self.local:
            kind = kind_of(*key, self.fitted.weekend_level[:, None], self.people[:, None])
            profiles = replace(self.profiles, months=month_levels(climate.northern_year, kind, self.seasons))
            relevance = self._relevance(mode, facility, climate)
            parts = (
                np.tensordot(relevance, part, 1)[None] for part in (profiles.hours, profiles.days, profiles.months)
            )
            self.local[key] = LocalLibrary(profiles, relevance, self._strangeness(climate), TemporalProfiles(*parts))
        return self.local[key]

    def _relevance(self, mode: str, facility: str, climate: Climate) -> Floats:
        counters, in_city, modes, facilities = self._kinds
        distance = kilometres(climate.town.position, self._positions)
        weight = counters ** WEIGHTS["library_size_power"] / in_city ** WEIGHTS["library_city_power"]
        # A count of all users is halfway to either mode.
        is_half = (modes == "combined") | (mode not in ("bicycle", "pedestrian"))
        weight *= WEIGHTS["other_mode"] ** ((modes != mode) * np.where(is_half, 0.5, 1))
        weight *= WEIGHTS["other_facility"] ** (facilities != _facility(mode, facility))
        weight /= (distance + 100) ** WEIGHTS["library_nearness_power"]
        return np.asarray(weight / weight.sum())

    def _strangeness(self, climate: Climate) -> float:
        (highs, rain, _), theirs = climate.northern_year, self._climates
        apart = ((theirs[:, 0] - highs) ** 2 + (np.sqrt(theirs[:, 1]) - np.sqrt(rain)) ** 2 / 2).mean(axis=1)
        return min(float(apart.min() + climate.doubt**2) / UNLIKE_DEGREES**2, STRANGEST)

    def with_hours(self, profiles: TemporalProfiles, modes: list[str], facilities: list[str]) -> TemporalProfiles:
        """Give places known only by the day the hours of the profiles whose weekends are as busy."""
        hourly = self.only(self.fitted.has_hours)
        their_modes, their_facilities = (hourly.about[column].to_numpy() for column in ("mode", "facility"))
        hours, level, their_level = profiles.hours.copy(), profiles.weekend_level, hourly.fitted.weekend_level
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
    seasons, weather = SeasonConstants(**constants("seasons")), WeatherConstants(**constants("weather"))
    return Library(about.drop(columns=list(MONTHS)), profiles, seasons, weather)
