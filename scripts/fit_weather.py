"""Fit how a day's weather moves travel, on how each counter's days differ within a month."""

import numpy as np
import pandas as pd
import sound_counters
from scipy.optimize import least_squares
from sound_counters import SoundCounters

from core.base import Floats, calendar, climate_at, mean_by
from core.profiles.weather import WeatherConstants, WeatherDays, levels

RIDGE = 0.0001
# In logs: a day that strays further than this is an event or a fault, and pulls the fit less.
ORDINARY_MISS = 0.25
LEAST = [-np.inf if name.startswith(("on_", "in_")) else 0 for name in WeatherConstants._fields[:-1]]


def counted_days(counters: SoundCounters) -> pd.DataFrame:
    """A row for each counter's day whose weather is known. `ran` is its count over the usual one, in logs."""
    tables = []
    for number, of_set in counters.about.groupby("set"):
        place, fitted = counters.sets[int(str(number))]
        for record in place.weather:
            known = pd.DataFrame(
                {"highs": record["highs"], "rain": record["rain"]}, pd.DatetimeIndex(record["dates"]), dtype=float
            )
            days = known.assign(rain_before=known["rain"].shift(freq="D")).reindex(pd.DatetimeIndex(fitted.dates))
            climate, parts = climate_at(place.centre), calendar.year_parts(fitted.dates)
            days = days.assign(
                usual_highs=climate.highs(parts), usual_rain=climate.rain(parts), is_off=fitted.day_types.is_off
            )
            days = days.assign(on_foot=place.mode != "bicycle", in_district=place.facility == "ped")
            usual = fitted.aadt[:, None] * fitted.profiles.day_on(fitted.day_types)
            for counter, row in zip(of_set.index, of_set["row"], strict=True):
                ran = np.log(np.where(fitted.daily[row] > 0, fitted.daily[row], np.nan) / usual[row])
                tables.append(days.assign(counter=counter, month=12 * counter + fitted.day_types.month, ran=ran))
    return pd.concat(tables).dropna(subset=["ran", "highs"])


def fit(counters: SoundCounters, days: pd.DataFrame, without: str | None = None) -> WeatherConstants:
    weight = counters.weights(without)[days["counter"]]
    weight, month = weight / weight.sum(), days["month"].to_numpy()
    weather, ran = WeatherDays(*(days[field].to_numpy() for field in WeatherDays._fields)), days["ran"].to_numpy()
    on_foot, in_district = days["on_foot"].to_numpy(), days["in_district"].to_numpy()
    has_rain = np.isfinite(weather.rain)
    wetness = np.nansum(weight * np.log1p(weather.rain)) / (weight * np.sqrt(weather.usual_rain))[has_rain].sum()

    def misses(constants: Floats) -> Floats:
        miss = ran - np.log(levels(weather, on_foot, in_district, WeatherConstants(*[*constants, wetness])))
        miss -= mean_by(month, miss, month.max() + 1)[month]
        softened = miss / (1 + (miss / ORDINARY_MISS) ** 2) ** 0.25
        return np.concatenate([np.sqrt(weight) * softened, np.sqrt(RIDGE) * constants])

    best = least_squares(misses, np.full(len(LEAST), 0.1), bounds=(LEAST, np.inf), ftol=1e-4).x
    return WeatherConstants(*[*best.tolist(), float(wetness)])


if __name__ == "__main__":
    gathered = sound_counters.gather()
    sound_counters.save("weather", fit(gathered, counted_days(gathered))._asdict())
