"""What to count next: the range that a figure would have with each usual kind of count added to it."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Dates, Floats, calendar, grouped
from ..counts import HourlyCounts
from ..methods import METHODS, Estimate, Range, ranges
from ..profiles import HOLIDAY, day_types_of
from .backtest import Design, cover_of

LEAST_NARROWING = 0.03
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


def advise(figures: Sequence[Estimate]) -> list[list[Advice]]:
    """For each figure, the best two hours by hand and the best week by machine, in the same year.

    No further count narrows the part of a range that is there for a doubt. Only an answer does.
    """
    advice: list[list[Advice]] = [[] for _ in figures]
    rows = [row for row, now in enumerate(figures) if _can_be_narrowed(now)]
    if not rows:
        return advice
    advised = [figures[row] for row in rows]
    low, high = _range_ends(advised, [])
    width = np.log(high / low)

    for designs in (BY_HAND, BY_MACHINE):
        ends = [_range_ends(advised, [_expected(now, design) for now in advised]) for design in designs]
        lows, highs = np.stack(ends, axis=1)  # [design, figure]
        narrowing = 1 - np.log(highs / lows) / width
        for n, best in enumerate(narrowing.argmax(axis=0)):
            if narrowing[best, n] >= LEAST_NARROWING:
                after = Range(advised[n].aadt, float(lows[best, n]), float(highs[best, n]))
                advice[rows[n]].append(Advice(designs[best].title, float(narrowing[best, n]), after))
    return advice


def _can_be_narrowed(now: Estimate) -> bool:
    is_expanded = now.errors is not None and len(now.site_year.days.dates) > 0
    return is_expanded and now.aadt > 0 and not now.working.questions


def _range_ends(figures: Sequence[Estimate], further: Sequence[HourlyCounts]) -> Floats:
    """[low or high, figure]: each figure's range, were these further days counted too."""
    has = ranges.traits([now.site_year for now in figures], [now.working.basis for now in figures], further)
    counted = np.array([now.site_year.days.people for now in figures])
    if further:
        counted += [days.count.sum() for days in further]
    aadt = np.array([now.aadt for now in figures])

    ends = np.empty((2, len(figures)))
    names = (METHODS[now.method].errors_for(now.working.basis) for now in figures)
    for name, rows in grouped(names).items():
        ends[:, rows] = ranges.around(aadt[rows], counted[rows], has[rows], ranges.built_in()[name])
    return ends


def _expected(now: Estimate, design: Design) -> HourlyCounts:
    """A further count at a site, with the people of an average day. It has no days if the year has no room for it."""
    days = now.site_year.days
    settings = now.site_year.settings
    counted = tuple(days.dates.tolist())
    dates, cover = _planned(design, counted, settings.calendar, settings.value("hemisphere"))
    people = now.aadt * ranges.ordinary_day() * cover
    return HourlyCounts(days.site, days.mode, dates, people, cover, np.full(cover.shape, 60))


@lru_cache(maxsize=4096)
def _planned(design: Design, counted: tuple[date, ...], country: str, hemisphere: str) -> tuple[Dates, Floats]:
    """The dates and hours of a further count: on days not yet counted, near a week before the last that was."""
    last = np.datetime64(counted[-1])
    length = max(design.hours) // 24 + 1
    starts = _first_days(design, counted[-1].year, country, hemisphere)
    spans = starts[:, None] + np.arange(length).astype("timedelta64[D]")
    spans = spans[~np.isin(spans, np.array(counted, "datetime64[D]")).any(axis=1)]
    if not len(spans):
        return starts[:0], np.zeros((0, 24))
    dates = spans[np.abs(spans[:, 0] - last + np.timedelta64(7, "D")).argmin()]
    return dates, cover_of(design, design.first_days[0]).astype(float)


@lru_cache(maxsize=256)
def _first_days(design: Design, year: int, country: str, hemisphere: str) -> Dates:
    """The dates on which a kind of count may start, and end within the year."""
    dates = calendar.days_of(year)
    day_types = day_types_of(dates, country, hemisphere)
    suits = np.isin(day_types.weekday, design.first_days) & (day_types.kind < HOLIDAY)
    suits &= (day_types.season == 2) == design.in_season
    suits &= np.arange(len(dates)) + max(design.hours) // 24 < len(dates)
    return dates[suits]


def as_table(figures: Iterable[Estimate]) -> pd.DataFrame:
    """A row for each piece of advice, with the range before and after."""
    every = list(figures)
    rows = []
    for now, its in zip(every, advise(every), strict=True):
        for advice in its:
            rows.append((*now.site_year.key, advice.what, advice.narrowing, *now.range[1:], *advice.range[1:]))
    columns = ["site", "mode", "year", "count", "narrowing", "low", "high", "low_after", "high_after"]
    return pd.DataFrame(rows, columns=columns)
