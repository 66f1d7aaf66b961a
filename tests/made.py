"""Made-up counts for tests."""

import numpy as np
import pandas as pd

from core.checked import Checked
from core.settings import Settings
from core.study import Study
from core.survey import Survey
from core.tables import as_counts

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


def study(table, counters=None, sites=None, method="best", agency_factors=(), **settings):
    """`counters` lend their factors, as on the command line."""

    def checked(own):
        return own if own is None or isinstance(own, Checked) else Checked(Survey(as_counts(own)))

    return Study(checked(table), sites or {}, Settings(**settings), method, agency_factors, checked(counters))


def only_estimate(table, method, counters=None, **settings):
    own = study(table, counters, **settings)
    (key,) = own.keys
    return own.by_method(key, method)
