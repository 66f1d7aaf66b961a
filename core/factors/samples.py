"""Sites counted for whole days but not all year. They show a town's hours and weekends, though not its seasons."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base import Floats, Surroundings
from ..counts import HourlyCounts
from ..profiles import HOLIDAY, LEAST_HOUR_SHARE, TemporalProfiles, day_types_of

# A site's hours lean on the usual ones as if this many more people had kept to them.
USUAL_PEOPLE = 30
# The middle of the day's trips lay between these hours in 98 of 100 real day and week counts. Outside them, a
# counter's clock is probably wrong, or the site is like no other.
EARLIEST_MIDDLE, LATEST_MIDDLE = 11, 17


@dataclass(frozen=True, eq=False)
class Samples:
    """One site along the first axis of each array.

    `days` [site, weekend] is the whole days counted, and `level` the people on an average one.
    """

    sites: np.ndarray
    where: Surroundings
    days: Floats
    level: Floats
    profiles: TemporalProfiles


def keeps_usual_hours(days: HourlyCounts) -> bool:
    """Whether a site has whole days to learn from, centred on the daytime."""
    around_the_clock = days.count[days.is_timed].sum(axis=0) @ np.exp(2j * np.pi * (np.arange(24) + 0.5) / 24)
    return bool(EARLIEST_MIDDLE <= np.angle(around_the_clock, deg=True) % 360 / 15 <= LATEST_MIDDLE)


def gather(
    series: Sequence[HourlyCounts], where: Surroundings, usual: TemporalProfiles, country: str, hemisphere: str
) -> Samples:
    """Each site's shape is the one `usual` shape, bent as its own ordinary days were."""
    site = np.repeat(np.arange(len(series)), [days.is_timed.sum() for days in series])
    counts = np.concatenate([days.count[days.is_timed] for days in series])
    dates, row = np.unique(np.concatenate([days.dates[days.is_timed] for days in series]), return_inverse=True)
    day_types = day_types_of(dates, country, hemisphere)[row]
    is_ordinary = day_types.kind < HOLIDAY
    site = site[is_ordinary]
    counts = counts[is_ordinary]
    day_types = day_types[is_ordinary]

    def summed(values: Floats) -> Floats:
        sums = np.zeros((len(series), 2, *values.shape[1:]))
        np.add.at(sums, (site, day_types.is_off.astype(int)), values)
        return sums

    totals = counts.sum(axis=1)
    days = summed(np.ones(len(totals)))
    people = summed(totals)
    expected = summed(totals[:, None] * usual.hours_on(day_types)[0])
    leaning = USUAL_PEOPLE * usual.hours[0].mean(axis=0)
    hours = usual.hours * ((summed(counts) + leaning) / (expected + leaning))[:, None]
    hours = np.maximum(hours / hours.sum(axis=3, keepdims=True), LEAST_HOUR_SHARE)

    ran = (people + 1) / (summed((usual.season_on(day_types) * usual.day_on(day_types))[0]) + 1e-9)
    # One weekend's weather is not the site's habit, so few days move the weekend less.
    weekends = (ran[:, 1] / ran[:, 0]) ** (days.min(axis=1) / (days.min(axis=1) + 1))
    kinds = usual.days * np.where(np.arange(usual.days.shape[2]) >= 5, weekends[:, None, None], 1)
    kinds *= usual.days[:, :, :7].mean(axis=2, keepdims=True) / kinds[:, :, :7].mean(axis=2, keepdims=True)
    return Samples(
        np.array([days.site for days in series]),
        where,
        days,
        people.sum(axis=1) / np.maximum(days.sum(axis=1), 1),
        TemporalProfiles(hours, kinds, usual.months.repeat(len(series), axis=0)),
    )
