"""Each method's error on permanent counters: short counts are cut from a counter's year, and expanded without it."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Flags, Settings, calendar
from ..counts import HourlyCounts, classify
from ..factors import ReferenceData, SiteYear, annual, site_year_of
from ..methods import METHODS, estimates
from ..profiles import HOLIDAY, day_types_of

FOLDS = 4
MOST_DRAWS, DRAWS_IN_ALL = 12, 150
MIDWEEK = (1, 2, 3)
ANY_DAY = tuple(range(7))


class Design(NamedTuple):
    """A kind of short count. `hours` run from midnight of its first day, and move later by up to `slide`."""

    title: str
    hours: Sequence[int]
    first_days: Sequence[int] = MIDWEEK
    in_season: bool = True
    slide: int = 0
    saturday: Sequence[int] = ()
    on_holiday: bool = False


DESIGNS = {
    "2h": Design("Two hours, 4 to 6 pm", (16, 17)),
    "8h": Design("The usual eight hours", (7, 8, 11, 12, 16, 17), saturday=(12, 13)),
    "day": Design("A whole day", range(24)),
    "week": Design("A whole week", range(168), first_days=(1,)),
    "any": Design("Any two daytime hours, all year", (7, 8), ANY_DAY, in_season=False, slide=10),
}


def cover_of(design: Design, weekday: int, later: int = 0) -> Flags:
    """[day, hour], from the first day."""
    hours = np.array([*design.hours, *(24 * (5 - weekday) + hour for hour in design.saturday)]) + later
    return np.isin(np.arange(24 * (hours.max() // 24 + 1)), hours).reshape(-1, 24)


def short_counts(days: HourlyCounts, design: Design, settings: Settings, draws: int) -> Iterator[HourlyCounts]:
    """The same for the same counter, every time."""
    day_types = day_types_of(days.dates, settings.calendar, settings.value("hemisphere"))
    weekday = day_types.weekday
    may_start = np.isin(weekday, design.first_days) & ((day_types.doubt > 0) | (not design.on_holiday))
    if design.in_season:
        may_start &= (day_types.season == 2) & (day_types.kind < HOLIDAY)
    rng = np.random.default_rng(zlib.crc32(f"{days.site} {days.dates[0]} {design.title}".encode()))
    for first in rng.permutation(np.flatnonzero(may_start)).tolist():
        wanted = cover_of(design, int(weekday[first]), int(rng.integers(design.slide + 1)))
        offsets = np.flatnonzero(wanted.any(axis=1)).astype("timedelta64[D]")
        is_in = np.isin(days.dates, days.dates[first] + offsets) & days.is_whole
        # A count of months may have gaps, as real ones do.
        if is_in.sum() < 0.9 * len(offsets):
            continue
        counted_days = days.where(is_in)
        wanted = wanted[(counted_days.dates - days.dates[first]).astype(int)]
        if wanted.all() or (counted_days.grain.max() <= 60 and (counted_days.cover[wanted] == 1).all()):
            yield replace(
                counted_days,
                count=counted_days.count * wanted,
                cover=counted_days.cover * wanted,
                grain=counted_days.grain * wanted,
            )
            if not (draws := draws - 1):
                return


def site_years(days: HourlyCounts, reference: ReferenceData, design: Design, draws: int) -> Iterator[SiteYear]:
    settings = reference.places.settings_at(days.site)
    year = int(calendar.year(days.dates)[0])
    for short in short_counts(days, design, settings, draws):
        yield site_year_of(short, year, reference.places, classify(short, settings.calendar).pattern)


def trials(reference: ReferenceData, progress: Callable[[float], object] = lambda _: None) -> pd.DataFrame:
    """A row for each short count and method, beside the counter's measured average."""
    known = [
        days for counter in reference.series.values() for days in counter.by_year.values() if annual.average(days) > 0
    ]
    known = [days for days in known if not reference.is_leg(days)]
    sites = sorted({days.site for days in known})
    draws = int(np.clip(DRAWS_IN_ALL // max(len(known), 1), 2, MOST_DRAWS))
    rows: list[tuple[object, ...]] = []
    done = 0
    for fold in range(FOLDS):
        held = set(sites[fold::FOLDS])
        others = reference.without(held)
        for days in (counter for counter in known if counter.site in held):
            rows += _tried(days, others, draws)
            done += 1
            progress(done / len(known))
    return pd.DataFrame(rows, columns=["site", "mode", "year", "count", "method", "aadt", "low", "high", "truth"])


def _tried(days: HourlyCounts, others: ReferenceData, draws: int) -> Iterator[tuple[object, ...]]:
    """The rows of `trials` for one counter."""
    truth = annual.average(days)
    names, counts = [], []
    for name, design in DESIGNS.items():
        for site_year in site_years(days, others, design, draws):
            names.append(name)
            counts.append(site_year)
    by_method = {method: estimates.estimate_all(counts, method, others) for method in METHODS}
    for n, (name, site_year) in enumerate(zip(names, counts, strict=True)):
        for method, figures in by_method.items():
            yield *site_year.key, name, method, *figures[n].range, truth


def summary(tried: pd.DataFrame, by: Sequence[str] = ("mode", "method", "count")) -> pd.DataFrame:
    """Errors over the counts that a method answered, as percentages. `ratio` is the median of estimate over truth."""
    ratio = tried["aadt"] / tried["truth"]
    scores = tried.assign(
        mape=100 * (ratio - 1).abs(),
        ratio=ratio,
        covered=100.0 * tried["truth"].between(tried["low"], tried["high"]).astype(float).where(ratio.notna()),
        width=tried["high"] / tried["low"],
        answered=100.0 * ratio.notna(),
    )
    return scores.groupby(list(by), sort=False, as_index=False).agg(
        mape=("mape", "mean"),
        ratio=("ratio", "median"),
        covered=("covered", "mean"),
        width=("width", "median"),
        answered=("answered", "mean"),
        trials=("ratio", "size"),
        counters=("site", "nunique"),
    )


def closest(tried: pd.DataFrame) -> pd.Series:
    """For each kind of count, the method with the least mean error.

    Only methods that answered nine counts in ten compete, and all are scored on the counts that all of them answered.
    """
    misses = tried.assign(miss=(tried["aadt"] / tried["truth"] - 1).abs(), draw=tried.groupby("method").cumcount())
    winners = {}
    for kind, of_kind in misses.groupby("count", sort=False):
        table = of_kind.pivot_table("miss", "draw", "method", dropna=False, sort=False)
        if len(table := table.loc[:, table.notna().mean() > 0.9].dropna()):
            winners[kind] = table.mean().idxmin()
    return pd.Series(winners, dtype="str")
