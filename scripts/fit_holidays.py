"""Rebuild data/library/holidays.csv: how far each holiday is a day off, as the real counters saw it."""

import numpy as np
import pandas as pd
import shared_data

from core.base import calendar, days_off
from core.checks import CleanCounts, RawCounts
from core.factors import counters
from core.profiles import day_types_of, holiday_travel

# The counters of a place judged a date if they leave less doubt than the first of these, and clearly under the second.
# No opinion at all leaves 0.32.
JUDGED, CLEARLY = 0.25, 0.15
# A state's holiday leans on the country's, that on the others of its kind, and those on all countries', by this many
# groups of places.
LEANING, LEAST_DOUBT = 0.5, 0.12
KEYS = ["country", "kind", "name"]


def seen() -> pd.DataFrame:
    """A row for each holiday on a weekday that some place's counters could judge, with no help from the calendar."""
    rows = []
    for place in shared_data.years():
        dates = calendar.days_of(place.year)
        series = [
            days for days in CleanCounts(RawCounts(place.counts)).certain.values() if days.site in place.truth.index
        ]
        if not (series := [days for days in series if counters.is_counter(days, dates)]):
            continue
        day_types = day_types_of(dates, place.country, place.hemisphere)
        fitted_counters = counters.gather(series, dates, day_types, np.ones(len(dates)), np.ones((1, 12)))
        likelihood = holiday_travel.likelihood_at_counters(
            fitted_counters.daily, fitted_counters.hourly, fitted_counters.profiles, fitted_counters.aadt, day_types
        )
        off, doubt = holiday_travel.STEPS[likelihood.argmax(axis=0)], holiday_travel.weighed(likelihood)[1]
        for date, holiday in days_off.holidays_of(place.country, place.year).items():
            row = date.timetuple().tm_yday - 1
            # Christmas and New Year's Day are like no other day, and so take what other holidays are.
            if day_types.doubt[row] and doubt[row] < JUDGED and f"{date:%m-%d}" not in ("12-25", "01-01"):
                rows.append(
                    (place.group, place.country, holiday.kind, days_off.plain_name(holiday), off[row], doubt[row])
                )
    return pd.DataFrame(rows, columns=["group", "code", "kind", "name", "off", "doubt"])


def _summary(rows: pd.DataFrame, towards: tuple[float, float]) -> tuple[float, float, int]:
    """Each group of places weighs the same, if its counters judged clearly."""
    weight = (CLEARLY / rows["doubt"].clip(lower=CLEARLY)) ** 2 / rows.groupby("group")["off"].transform("size")
    groups = weight.sum()
    off = (weight @ rows["off"] + LEANING * towards[0]) / (groups + LEANING)
    variance = (weight @ (rows["off"] - off) ** 2 + 2 * LEANING * towards[1] ** 2) / (groups + LEANING)
    return off, max(float(np.sqrt(variance)), LEAST_DOUBT), rows["group"].nunique()


def fit(rows: pd.DataFrame) -> pd.DataFrame:
    chances, rows = dict[tuple[object, ...], tuple[float, float, int]](), rows.assign(country=rows["code"].str[:2])
    for kind, of_kind in rows.groupby("kind"):
        # Countries weigh the same in what is expected of one that has no counters.
        anywhere = chances["", kind, ""] = _summary(of_kind.assign(group=of_kind["country"]), (0.5, 0.3))
        for country, of_country in of_kind.groupby("country"):
            usual = _summary(of_country, anywhere[:2])
            # One that no counter saw is likelier to be like most of its kind than like their mean.
            chances[country, kind, ""] = of_country.groupby("name")["off"].mean().median(), *usual[1:]
            for name, holiday_rows in of_country.groupby("name") if kind != days_off.BRIDGE else ():
                nationwide = chances[country, kind, name] = _summary(holiday_rows, usual[:2])
                for code, in_state in holiday_rows.groupby("code") if holiday_rows["code"].nunique() > 1 else ():
                    if abs((there := _summary(in_state, nationwide[:2]))[0] - nationwide[0]) > LEAST_DOUBT:
                        chances[code, kind, name] = there
    table = pd.DataFrame(
        [(*key, *chance) for key, chance in chances.items()], columns=[*KEYS, "off", "doubt", "groups"]
    )
    return table.sort_values(KEYS)


if __name__ == "__main__":
    fit(seen()).to_csv(days_off.FILE, index=False, float_format="%.2f", lineterminator="\n")
