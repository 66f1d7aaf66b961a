"""Rebuild the profiles in data/library from the real counters. Run fit_holidays.py first, and fit_ranges.py after."""

import numpy as np
import pandas as pd
import shared_data

from core.base import Floats, calendar, mean_known
from core.checks import CleanCounts, RawCounts
from core.factors import counters
from core.profiles import day_types_of, temporal
from core.profiles.day_types import DAY_KINDS, SEASONS
from core.profiles.library import FOLDER

MOST_PROFILES = 4


def sound_counters() -> tuple[pd.DataFrame, temporal.TemporalProfiles]:
    """The shape of every sound counter in every year."""
    rows, fitted = [], []
    for place in shared_data.years(shared_data.LIBRARY_PLACES):
        dates = calendar.days_of(place.year)
        series = [
            days for days in CleanCounts(RawCounts(place.counts)).certain.values() if counters.is_counter(days, dates)
        ]
        if not series:
            continue
        day_types = day_types_of(dates, place.country, place.hemisphere)
        fitted_counters = counters.gather(series, dates, day_types, np.ones(len(dates)), np.ones((1, 12)))
        is_sound = np.isin(fitted_counters.sites, list(place.truth.index))
        fitted.append(fitted_counters.profiles[is_sound])
        about = {"place": place.name, "mode": place.mode, "climate": place.climate, "facility": place.facility}
        rows += [about | {"site": site} for site in np.array(fitted_counters.sites)[is_sound]]
    return pd.DataFrame(rows), temporal.joined(fitted)


def in_logs(values: Floats) -> Floats:
    return np.exp(mean_known(np.log(values)))


def main() -> None:
    sites, fitted = sound_counters()
    profiles, days, hours = [], [], []
    # Each profile rests on its own city alone, so leaving out a city's rows is the same as fitting without it.
    for (place, mode), city in sites.assign(level=fitted.weekend_level).groupby(["place", "mode"]):
        ordered = city.groupby("site")["level"].mean().sort_values().index.to_numpy()
        for n, members in enumerate(np.array_split(ordered, int(np.clip(len(ordered) // 2, 1, MOST_PROFILES))), 1):
            name, group_profiles = f"{place} {mode} {n}", fitted[city.index[city["site"].isin(members)].to_numpy()]
            months = in_logs(group_profiles.months)
            about = city.iloc[0][["place", "mode", "climate", "facility"]].to_dict() | {"counters": len(members)}
            profiles.append({"profile": name} | about | dict(zip(calendar.MONTHS, months / months.mean(), strict=True)))
            for season, kinds, shares in zip(
                SEASONS, in_logs(group_profiles.days), in_logs(group_profiles.hours), strict=True
            ):
                days.append([name, season, *kinds])
                hours += [
                    [name, season, day, *(100 * row / row.sum())]
                    for day, row in zip(("weekday", "day off"), shares, strict=True)
                    if np.isfinite(row).all()
                ]
    tables = {
        "profiles": pd.DataFrame(profiles),
        "days": pd.DataFrame(days, columns=["profile", "season", *DAY_KINDS]),
        "hours": pd.DataFrame(hours, columns=["profile", "season", "day", *map(str, range(24))]),
    }
    for name, table in tables.items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.3g", lineterminator="\n")


if __name__ == "__main__":
    main()
