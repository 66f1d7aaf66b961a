"""Fit how the months follow the climate, by ridge regression on the logs of every sound counter's months."""

import numpy as np
import sound_counters
from scipy.optimize import least_squares
from sound_counters import SoundCounters

from core.base import Floats, climate_at
from core.profiles.seasons import SeasonConstants, SiteKind, kind_of, month_levels

RIDGE = 0.0006
# Cold, snow and darkness bring nobody out. No counter has a monsoon, but wet days show that a wet month loses this.
LEAST = [{"cold": 0, "snow": 0, "dark": 0, "rain": 0.05}.get(name, -np.inf) for name in SeasonConstants._fields]


def fit(counters: SoundCounters, without: str | None = None) -> SeasonConstants:
    about = counters.about
    climates = [climate_at(position) for position in zip(about["latitude"], about["longitude"], strict=True)]
    columns = (
        about["mode"],
        about["facility"] == "ped",
        climates,
        about["hemisphere"],
        counters.profiles.weekend_level,
        about["people"],
    )
    kinds = SiteKind(*np.array(list(map(kind_of, *columns)), float).T[:, :, None])
    years, scale = np.stack([climate.northern_year for climate in climates], 1), np.sqrt(counters.weights(without) / 12)

    def misses(constants: Floats) -> Floats:
        miss = np.log(month_levels(years, kinds, SeasonConstants(*constants)) / counters.profiles.months)
        miss -= miss.mean(axis=1, keepdims=True)
        return np.concatenate([(scale[:, None] * miss).ravel(), np.sqrt(RIDGE) * constants])

    return SeasonConstants(*least_squares(misses, np.full(len(LEAST), 0.1), bounds=(LEAST, np.inf)).x.tolist())


if __name__ == "__main__":
    sound_counters.save("seasons", fit(sound_counters.gather())._asdict())
