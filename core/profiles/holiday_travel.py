"""How far a holiday was really a day off, judged by how travel was spread over its hours at the counters.

The judgment weighs a few steps from a working day to a day off, and starts from what the calendar expects.
"""

from dataclasses import replace

import numpy as np

from ..base import SATURDAY, Floats
from .day_types import HOLIDAY, DayTypes
from .temporal import TemporalProfiles

STEPS = np.linspace(0, 1, 9)
# The hours at which the parts of a day begin: the two peaks, and the times around them.
PARTS = (6, 9, 12, 15, 19, 22)
# The chance that a holiday is unlike what the calendar expects, and that a plain weekday is a holiday here.
SURPRISE, UNLISTED = 0.03, 0.001
# In logs: how far one part of one counter's day strays, and how far the weather moves them all.
SCATTER, WEATHER = 0.2, 0.35
# Counters share their weather hour by hour, so all of them together are worth only this many separate looks.
MOST_LOOKS = 12
MOST_COUNTERS = 24


def expected_by_calendar(day_types: DayTypes) -> Floats:
    """[step, date]: the chance of each step before anything is counted, as a beta-binomial of that mean and spread."""
    last = len(STEPS) - 1
    mean = np.clip(day_types.off, 1e-6, 1 - 1e-6)
    alike = np.clip((last * day_types.doubt**2 / (mean * (1 - mean)) - 1) / (last - 1), 0.01, 0.6)
    resting = mean * (1 / alike - 1)
    working = (1 - mean) * (1 / alike - 1)
    steps = np.arange(last)[:, None]
    odds = (last - steps) / (steps + 1) * (resting + steps) / (working + last - steps - 1)
    chances = np.vstack([np.ones(len(mean)), np.cumprod(odds, axis=0)])
    surprise = np.where(day_types.doubt > 0, SURPRISE / len(STEPS), UNLISTED * (STEPS[:, None] == 1))
    return np.asarray(chances / chances.sum(axis=0) + surprise)


def weighed(chances: Floats) -> tuple[Floats, Floats]:
    """The mean and the standard deviation over the steps."""
    chances = chances / chances.sum(axis=0)
    off = STEPS @ chances
    return off, np.sqrt(np.maximum(STEPS**2 @ chances - off**2, 0))


def _usual_hours(profiles: TemporalProfiles, day_types: DayTypes, off: float) -> Floats:
    """[place, date, hour], over the average day of the year, were each date that far a day off."""
    supposed = replace(day_types, off=np.full(len(day_types.off), off))
    return np.asarray(
        (profiles.season_on(day_types) * profiles.day_on(supposed))[:, :, None] * profiles.hours_on(supposed)
    )


def _in_parts(hourly: Floats) -> Floats:
    return np.add.reduceat(hourly, PARTS, axis=2)[:, :, :-1]


def likelihood_at_counters(
    daily: Floats, hourly: Floats, profiles: TemporalProfiles, aadt: Floats, day_types: DayTypes
) -> Floats:
    """[step, date]. A counter without hours gives only its day's total."""
    busiest = np.argsort(-aadt)[:MOST_COUNTERS]
    parts = _in_parts(hourly[busiest])
    has_hours = np.isfinite(parts).all(axis=2, keepdims=True) & profiles.has_hours[busiest, None, None]
    counted = np.dstack([np.where(has_hours, parts, np.nan), np.where(has_hours, np.nan, daily[busiest, :, None])])
    is_known = np.isfinite(counted)
    looks = np.isfinite(counted).sum(axis=(0, 2))
    # A day off is taken to be like a Sunday here, since the counters' own holidays are what is in question.
    kinds = profiles.days[busiest]
    kinds[:, :, HOLIDAY] = kinds[:, :, SATURDAY + 1]
    busiest_profiles = TemporalProfiles(
        np.nan_to_num(profiles.hours[busiest], nan=1 / 24), kinds, profiles.months[busiest]
    )
    misfits = []
    for step in STEPS.tolist():
        usual = _usual_hours(busiest_profiles, day_types, step) * aadt[busiest, None, None]
        usual = np.dstack([_in_parts(usual), usual.sum(axis=2)]) + 1
        weight = is_known / (SCATTER**2 + 1 / usual)
        strayed = np.nan_to_num(np.log((counted + 1) / usual))
        weather = (weight * strayed).sum(axis=(0, 2)) / (weight.sum(axis=(0, 2)) + WEATHER**-2)
        apart = _misfit(weight * (strayed - weather[:, None]) ** 2).sum(axis=(0, 2))
        misfits.append(apart * MOST_LOOKS / np.maximum(looks, MOST_LOOKS) + _misfit((weather / WEATHER) ** 2))
    return np.asarray(np.exp(np.min(misfits, axis=0) - np.array(misfits)))


def _misfit(squares: Floats) -> Floats:
    """Less the log of Student's t with four degrees of freedom, which forgives a few wild counts."""
    return np.asarray(2.5 * np.log1p(squares / 4))


def as_counters_saw(day_types: DayTypes, likelihood: Floats) -> DayTypes:
    off, doubt = weighed(expected_by_calendar(day_types) * likelihood)
    is_judged = (day_types.weekday < SATURDAY) & ((day_types.doubt > 0) | (off > 0.5))
    return replace(
        day_types, off=np.where(is_judged, off, day_types.off), doubt=np.where(is_judged, doubt, day_types.doubt)
    )
