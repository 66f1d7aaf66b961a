"""What to count next: each further count is tried with its expected result, to see how far the range would narrow."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import calendar
from ..counts import HourlyCounts
from ..factors import ReferenceData
from ..methods import Estimate, Range, estimates
from ..profiles import HOLIDAY, day_types_of
from .backtest import Design, cover_of

BY_HAND = (
    Design("7 to 9 am on a Tuesday, Wednesday or Thursday", (7, 8)),
    Design("11 am to 1 pm on a Tuesday, Wednesday or Thursday", (11, 12)),
    Design("4 to 6 pm on a Tuesday, Wednesday or Thursday", (16, 17)),
    Design("12 to 2 pm on a Saturday", (12, 13), first_days=(5,)),
)
BY_MACHINE = (
    Design("A whole week by machine", range(168), first_days=(1,)),
    Design("A whole week by machine, out of season", range(168), first_days=(1,), in_season=False),
)


class Advice(NamedTuple):
    """`narrowing` is the part of the range's width, in logs, that the count would take away."""

    what: str
    narrowing: float
    range: Range


def advise(now: Estimate, reference: ReferenceData) -> list[Advice]:
    """The best two hours by hand and the best week by machine, in the same year. `now` is by the method `best`.

    No further count narrows the part of a range that is there for a doubt. Only an answer does.
    """
    if not now.aadt > 0 or now.working.profile is None or now.working.questions:
        return []
    now = estimates.estimate(now.site_year, "best", reference)
    by_length = [
        [tried for design in designs if (tried := _tried(now, design, reference))] for designs in (BY_HAND, BY_MACHINE)
    ]
    best = [max(options, key=lambda advice: advice.narrowing) for options in by_length if options]
    return [advice for advice in best if advice.narrowing >= 0.03]


def _tried(now: Estimate, design: Design, reference: ReferenceData) -> Advice | None:
    site_year, profile = now.site_year, now.working.profile
    year = calendar.days_of(site_year.year)
    day_types = day_types_of(year, site_year.settings.calendar, site_year.settings.value("hemisphere"))
    length = max(design.hours) // 24 + 1
    is_free = np.lib.stride_tricks.sliding_window_view(~np.isin(year, site_year.days.dates), length).all(axis=1)
    weekday = calendar.weekday(year)
    suits = (
        np.isin(weekday, design.first_days) & (day_types.kind < HOLIDAY) & ((day_types.season == 2) == design.in_season)
    )
    starts = np.flatnonzero(is_free & suits[: len(year) - length + 1])
    if profile is None or not len(starts):
        return None
    first = int(starts[np.abs(year[starts] - site_year.days.dates[-1] + np.timedelta64(7, "D")).argmin()])
    dates, is_off = year[first : first + length], day_types.is_off[first : first + length]
    cover = cover_of(design, int(weekday[first])).astype(float)
    level = now.aadt * profile.months[calendar.month(dates)] * profile.weekdays[calendar.weekday(dates)]
    count = level[:, None] * profile.hours[is_off.astype(int)] * cover
    more = HourlyCounts(site_year.days.site, site_year.days.mode, dates, count, cover, 60 * cover.astype(np.int64))
    _, low, high = after = estimates.estimate(
        replace(site_year, days=site_year.days.joined(more)), "best", reference
    ).range
    narrowing = 1 - math.log(high / low) / math.log(now.range.high / now.range.low)
    return Advice(design.title, narrowing, Range(*(value * now.aadt / after.middle for value in after)))


def as_table(figures: Iterable[Estimate], reference: ReferenceData) -> pd.DataFrame:
    rows = [
        (
            now.site_year.days.site,
            now.site_year.days.mode,
            now.site_year.year,
            advice.what,
            advice.narrowing,
            *now.range[1:],
            *advice.range[1:],
        )
        for now in figures
        for advice in advise(now, reference)
    ]
    columns = ["site", "mode", "year", "count", "narrowing", "low", "high", "low_after", "high_after"]
    return pd.DataFrame(rows, columns=columns)
