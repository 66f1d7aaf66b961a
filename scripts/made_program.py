"""Made-up count programs of any size, for the benchmarks."""

import numpy as np
import pandas as pd

HOURS = pd.date_range("2023", "2024", freq="h", inclusive="left")
EIGHT_HOURS = np.array([7, 8, 11, 12, 16, 17, 108, 109])


def _usual(rng: np.random.Generator, hours: pd.DatetimeIndex = HOURS) -> np.ndarray:
    """The people expected in each hour, at a site with a random number of commuters."""
    hour = hours.hour.to_numpy()
    commuters = rng.uniform(0, 100)
    peaks = np.exp(-(((hour - 7.7) / 1.3) ** 2)) + np.exp(-(((hour - 17) / 1.5) ** 2))
    day = 2 + 50 * np.exp(-(((hour - 13.5) / 4.5) ** 2)) + commuters * peaks * (hours.day_of_week < 5)
    weather = np.random.default_rng(0).lognormal(0, 0.15, 367)[hours.day_of_year]
    return np.asarray(day * weather * (1 - 0.4 * np.cos(2 * np.pi * hours.day_of_year.to_numpy() / 365)))


def counters(number: int, years: int = 1) -> pd.DataFrame:
    """Hourly counts for some whole years that end with 2023."""
    rng = np.random.default_rng(1)
    hours = pd.date_range(str(2024 - years), "2024", freq="h", inclusive="left")
    each = ({"site": f"Counter {n}", "start": hours, "count": rng.poisson(_usual(rng, hours))} for n in range(number))
    return pd.concat(map(pd.DataFrame, each), ignore_index=True).assign(mode="bicycle", minutes=60)


def short_counts(number: int) -> pd.DataFrame:
    """From a Tuesday in summer: a whole week at every tenth site, and eight hours at the rest."""
    rng = np.random.default_rng(2)
    hours = [EIGHT_HOURS if n % 10 else np.arange(168) for n in range(number)]
    site = np.repeat(np.arange(number), [len(hour) for hour in hours])
    at = 24 * (121 + 7 * rng.integers(20, size=number))[site] + np.concatenate([EIGHT_HOURS[:0], *hours])
    count = rng.poisson(_usual(rng)[at] * rng.lognormal(0, 1, number)[site])
    names = [f"Site {n}" for n in site]
    return pd.DataFrame({"site": names, "start": HOURS[at], "count": count, "mode": "bicycle", "minutes": 60})


def sites(counts: pd.DataFrame) -> pd.DataFrame:
    """Scattered over an area the size of a state."""
    rng, names = np.random.default_rng(3), counts["site"].unique()
    return pd.DataFrame(
        {"site": names, "latitude": rng.uniform(46, 49, len(names)), "longitude": rng.uniform(-124, -117, len(names))}
    )
