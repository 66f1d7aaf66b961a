"""The guidance's step 1: the average day at one count location."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base import Floats, calendar, clock, listed, ratio, runs
from ..counts import FULL, HourlyCounts, is_whole_week, week_cover
from .profile import DAY_TYPES, DayProfile

WEEK = "whole week"
PART = "weekday and weekend"
ONE_DAY = "24 hours"
NEW = "new facility"


class DayType(NamedTuple):
    """`counted` is the mean day's count in `hours`, which hold `share` of the profile's day."""

    kind: str
    hours: str
    counted: float
    share: float

    @property
    def volume(self) -> float:
        return self.counted / self.share


@dataclass(frozen=True)
class Daily:
    """`volume` is NaN where `note` says why there is none. `needs_profile` if a better profile would give one."""

    volume: float = math.nan
    method: str = ""
    parts: tuple[DayType, ...] = ()
    note: str = ""
    needs_profile: bool = False


def seen(days: HourlyCounts) -> Floats:
    """The part of each hour that was counted, as [weekday or weekend, hour]."""
    is_weekend = calendar.weekday(days.dates) >= 5
    return np.array([days.cover[rows].max(axis=0, initial=0) for rows in (~is_weekend, is_weekend)])


def hours_text(cover: Floats) -> str:
    """The hours that were counted, in words. An hour counted in part is taken to adjoin the rest of its stretch."""
    if (cover >= FULL).all():
        return "all 24 hours"
    spans = []
    for first, stop in runs(cover > 0):
        if (cover[first + 1 : stop - 1] < FULL).any() or cover[first:stop].sum() < FULL:
            spans.append(f"part of {clock(60 * first)} to {clock(60 * stop)}")
        else:
            spans.append(f"{clock(60 * (first + 1 - cover[first]))} to {clock(60 * (stop - 1 + cover[stop - 1]))}")
    return listed(spans, 8) or "no hours"


def average_day(days: HourlyCounts, profile: DayProfile | None = None) -> Daily:
    """The average day by the guidance.

    It is a week over 7, or else (5 × weekday + 2 × weekend) ÷ 7, where each day is its count over its hours' share of
    the day.

    It is in people a day. The guidance misprints the weekend twice in that formula. An hour counted on several days
    gives their mean.

    >>> average_day(example_site_year(("2023-06-06", 1440, 140), ("2023-06-10", 1440, 70)).days).volume
    120.0
    """
    weekday = calendar.weekday(days.dates)
    if is_whole_week(days):
        counts = np.array([days.count[weekday == n].sum(axis=0) for n in range(7)])
        return Daily(float((counts / week_cover(days)).sum() / 7), WEEK)
    parts = []
    for n, (kind, cover) in enumerate(zip(DAY_TYPES, seen(days), strict=True)):
        of_kind = days.where((weekday >= 5) == n)
        counted = float(np.nansum(ratio(of_kind.count.sum(axis=0), of_kind.cover.sum(axis=0)) * cover))
        share = float(cover @ profile.traffic[n] / profile.traffic[n].sum().clip(1e-9)) if profile else math.nan
        if cover.any():
            parts.append(DayType(kind, hours_text(cover), counted, 1.0 if (cover >= FULL).all() else share))
    return _from_parts(tuple(parts), profile) if len(parts) == 2 else _from_one(parts[0], days)


def _from_parts(parts: tuple[DayType, ...], profile: DayProfile | None) -> Daily:
    for part in parts:
        if profile is None and math.isnan(part.share):
            return Daily(note="Only part of the day was counted. Give a 24-hour profile.", needs_profile=True)
        if profile and not part.share:
            why = f"The profile ({profile.name}) has no {part.kind} traffic in the counted hours, {part.hours}."
            return Daily(note=f"{why} Correct those hours, or give another profile.", needs_profile=True)
    return Daily((5 * parts[0].volume + 2 * parts[1].volume) / 7, PART, parts)


def _from_one(part: DayType, days: HourlyCounts) -> Daily:
    """The average day from one count of 24 hours, as Appendix B, example 1, allows."""
    other = "weekend day" if part.kind == "weekday" else "weekday"
    if (seen(days) >= FULL).all(axis=1).any():
        note = f"No {other} was counted, so 24 hours stand for the whole week, as Appendix B allows."
        return Daily(part.counted, ONE_DAY, (part,), note)
    return Daily(note=f"No {other} was counted. The average day needs a weekday and a weekend day.")
