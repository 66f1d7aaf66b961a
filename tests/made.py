"""Made-up counts for tests."""

from dataclasses import replace

import numpy as np
import pandas as pd

from core.analysis.stages import AnalysisInputs, analyse
from core.base.settings import Settings
from core.checks.clean_counts import CleanCounts
from core.checks.raw_counts import RawCounts
from core.counts.table import as_counts

HOURS = np.arange(24)


def _hump(at, width):
    return np.exp(-(((HOURS - at) / width) ** 2))


COMMUTE = 2 + 110 * _hump(7.7, 1.3) + 35 * _hump(13, 5) + 110 * _hump(17, 1.5)
LEISURE = 2 + 60 * _hump(13.5, 4.5)


def counts(*rows):
    """The counts table from rows of (site, mode, start, minutes, count)."""
    return as_counts(pd.DataFrame(rows, columns=["site", "mode", "start", "minutes", "count"]))


def counter(site="A", level=1.0, year=2023, seed=1, mode="bicycle", commute=True, swing=0.4):
    """A year of hourly counts, as a plain table. Counters of one year share their weather."""
    start = pd.date_range(str(year), str(year + 1), freq="h", inclusive="left")
    weather = np.random.default_rng(year).lognormal(0, 0.15, 367)[start.day_of_year]
    season = 1 - swing * np.cos(2 * np.pi * (start.day_of_year - 15) / 365)
    weekday, weekend = (COMMUTE, LEISURE) if commute else (LEISURE, 2.2 * LEISURE)
    shape = np.where(start.day_of_week < 5, weekday[start.hour], weekend[start.hour])
    count = np.random.default_rng(seed).poisson(level * shape * season * weather)
    return pd.DataFrame({"site": site, "mode": mode, "start": start, "minutes": 60, "count": count})


def during(table, first, until):
    return table["start"].between(first, until, inclusive="left")


def cut(table, first, until, site="S"):
    """A short count out of a counter's year."""
    return table[during(table, first, until)].assign(site=site)


def true_average(table):
    """AASHTO's mean of means, worked out plainly."""
    days = table.groupby(table["start"].dt.normalize())[["count", "minutes"]].sum().query("minutes >= 1380")["count"]
    return days.groupby([days.index.month, days.index.day_of_week]).mean().groupby(level=0).mean().mean()


def analysis(table, counters=None, sites=None, method="best", agency_factors=(), decisions=(), **settings):
    """`counters` lend their factors, as on the command line. Give them as CleanCounts to check them only once."""
    if counters is not None and not isinstance(counters, CleanCounts):
        counters = CleanCounts(RawCounts(as_counts(counters)))
    if isinstance(table, CleanCounts):
        raw, decisions, adjustments = table.raw, table.decisions, table.adjustments
    else:
        raw, adjustments = RawCounts(as_counts(table)), ()
    inputs = AnalysisInputs(raw, sites or {}, Settings(**settings), method, decisions, adjustments, agency_factors)
    return analyse(replace(inputs, borrowed=counters))


def only_estimate(table, method, counters=None, **settings):
    own = analysis(table, counters, **settings)
    (key,) = own.keys
    return own.estimates.by_method(key, method)
