"""Made-up records with faults in them, and what the checks make of them."""

import numpy as np
import pandas as pd

from core.checks.raw_counts import RawCounts
from core.counts.table import as_counts
from tests.made import counter, during


def findings(*tables):
    return RawCounts(as_counts(pd.concat(tables))).findings


def summary(*tables):
    """Each finding as (rule, action, start, end), with no time of day at midnight."""
    return [
        (found.rule, found.action, *(f"{when:%m-%d %H:%M}".removesuffix(" 00:00") for when in (found.start, found.end)))
        for found in findings(*tables)
    ]


def verdicts(*tables):
    return [(found.rule, found.action) for found in findings(*tables)]


def period(table, first, until):
    """The rows between two dates of 2023."""
    return during(table, f"2023-{first}", f"2023-{until}")


def set_to(table, first, until, count):
    return table.assign(count=table["count"].mask(period(table, first, until), count))


def scaled(table, first, until, factor):
    return set_to(table, first, until, np.random.default_rng(0).poisson(table["count"] * factor))


def daily(table):
    days = table.groupby(["site", "mode", table["start"].dt.normalize()])["count"].sum()
    return days.reset_index().assign(minutes=1440)


def totals(table, period):
    """Monthly totals for "M", and weekly ones for "W". A week that the record cuts short is left out."""
    starts = table["start"].dt.to_period(period).dt.start_time
    sums = table.groupby(["site", "mode", starts])[["count", "minutes"]].sum().reset_index()
    return sums[sums["minutes"] >= 7 * 1440]


def record(site="A", years=(2022, 2023), **options):
    """Some years of daily totals. Each site has its own chance in its counts."""
    return daily(pd.concat(counter(site, year=year, seed=year + 10 * ord(site), **options) for year in years))


def times(table, first, until, factor):
    """With the counts between two full dates multiplied."""
    return table.assign(count=(table["count"] * np.where(during(table, first, until), factor, 1)).round())


def others():
    return [counter(site, seed=seed) for seed, site in enumerate("BCD", 2)]


def two_way(table, tide=0.25, seed=0):
    """A counter's two directions: one is busier in the morning, and the other after noon."""
    share = 0.5 + np.where(table["start"].dt.hour < 12, tide, -tide)
    north = np.random.default_rng(seed).binomial(table["count"], share)
    return table.assign(direction="north", count=north), table.assign(direction="south", count=table["count"] - north)
