"""Profiles fitted on other cities' counters, for where there are none nearby. scripts/fit_library.py rebuilds them."""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from ..base import CHOICES, DATA, DEFAULTS, MONTHS, Flags, Floats
from .day_types import DAY_KINDS, SEASONS
from .temporal import TemporalProfiles

FOLDER = DATA / "library"
# How much a profile counts when it differs from the site in one of these.
OTHER_MODE, OTHER_FACILITY, NEXT_CLIMATE = 0.13, 0.35, 0.3


def _facility(mode: str, facility: str) -> str:
    """The library's bicycle counters are on streets and paths alike, and its districts' are all of walking."""
    return "path" if mode == "bicycle" else facility


@dataclass(frozen=True, eq=False)
class Library:
    """`about` has a row for each profile: profile, place, mode, climate, facility and the counters behind it."""

    about: pd.DataFrame
    fitted: TemporalProfiles

    def only(self, rows: Flags) -> "Library":
        return Library(self.about[rows].reset_index(drop=True), self.fitted[rows])

    @cached_property
    def names(self) -> list[str]:
        return list(self.about["profile"])

    @cached_property
    def profiles(self) -> TemporalProfiles:
        return self.with_hours(self.fitted, list(self.about["mode"]), list(self.about["facility"]))

    @cached_property
    def _relevance(self) -> dict[tuple[str, str, str], Floats]:
        return {}

    def relevance(self, mode: str, climate: str, facility: str) -> Floats:
        """Each profile's weight before anything is counted. Each city weighs the same, and its profiles share that."""
        if (mode, climate, facility) not in self._relevance:
            about, order = self.about, CHOICES["climate"].index
            weight = about["counters"] / about.groupby(["place", "mode"])["counters"].transform("sum")
            # A count of all users is halfway to either mode.
            weight *= OTHER_MODE ** ((about["mode"] != mode) * (1 if mode in ("bicycle", "pedestrian") else 0.5))
            weight *= OTHER_FACILITY ** (about["facility"] != _facility(mode, facility))
            weight *= NEXT_CLIMATE ** (about["climate"].map(order) - order(climate)).abs()
            self._relevance[mode, climate, facility] = np.asarray(weight / weight.sum())
        return self._relevance[mode, climate, facility]

    def usual(self, mode: str) -> TemporalProfiles:
        """The one shape that a mode has where nothing else is known."""
        weight, profiles = self.relevance(mode, DEFAULTS["climate"], DEFAULTS["facility"]), self.profiles
        return TemporalProfiles(
            *(np.tensordot(weight, part, 1)[None] for part in (profiles.hours, profiles.days, profiles.months))
        )

    def with_hours(self, profiles: TemporalProfiles, modes: list[str], facilities: list[str]) -> TemporalProfiles:
        """Give places known only by the day the hours of the profiles whose weekends are as busy."""
        borrowed_counters = self.only(self.fitted.has_hours)
        hours, level = profiles.hours.copy(), profiles.weekend_level
        for n in np.flatnonzero(~profiles.has_hours):
            weight = np.exp(-0.5 * ((borrowed_counters.fitted.weekend_level - level[n]) / 0.25) ** 2) + 1e-6
            weight *= np.where(borrowed_counters.about["mode"] == modes[n], 1, 0.2)
            weight *= np.where(borrowed_counters.about["facility"] == _facility(modes[n], facilities[n]), 1, 0.1)
            hours[n] = np.tensordot(weight / weight.sum(), borrowed_counters.fitted.hours, 1)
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
    return Library(about.drop(columns=list(MONTHS)), profiles)
