"""Rebuild the profiles in data/library from the real counters. Run fit_holidays.py first, and fit_ranges.py after."""

import numpy as np
import pandas as pd
import sound_counters

from core.base import Floats, calendar, mean_known
from core.profiles.day_types import DAY_KINDS, SEASONS
from core.profiles.library import FOLDER

MOST_PROFILES = 4


def in_logs(values: Floats) -> Floats:
    return np.exp(mean_known(np.log(values)))


def main() -> None:
    sites, fitted, _ = sound_counters.gather()
    profiles, days, hours = [], [], []
    # Each profile rests on its own city alone, so leaving out a city's rows is the same as fitting without it.
    for (place, mode), city in sites.assign(level=fitted.weekend_level).groupby(["place", "mode"]):
        ordered = city.groupby("site")["level"].mean().sort_values().index.to_numpy()
        for n, members in enumerate(np.array_split(ordered, int(np.clip(len(ordered) // 2, 1, MOST_PROFILES))), 1):
            name, group_profiles = f"{place} {mode} {n}", fitted[city.index[city["site"].isin(members)].to_numpy()]
            months = in_logs(group_profiles.months)
            about = city.iloc[0][["place", "latitude", "longitude", "mode", "facility"]].to_dict()
            people = in_logs(city.loc[city["site"].isin(members), "people"].to_numpy())
            about |= {"counters": len(members), "people": int(float(f"{people:.2g}"))}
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
        "profiles": pd.DataFrame(profiles).astype({"latitude": str, "longitude": str}),
        "days": pd.DataFrame(days, columns=["profile", "season", *DAY_KINDS]),
        "hours": pd.DataFrame(hours, columns=["profile", "season", "day", *map(str, range(24))]),
    }
    for name, table in tables.items():
        table.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.3g", lineterminator="\n")


if __name__ == "__main__":
    main()
