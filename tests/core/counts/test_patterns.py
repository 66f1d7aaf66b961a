import math

import pytest

from core.counts.patterns import pattern_of
from core.project import examples
from core.summaries.tables import patterns_table
from tests import made

STARTS = [f"2016-09-28 {hour:02}:00" for hour in (7, 8, 11, 12, 16, 17)] + ["2016-10-01 12:00", "2016-10-01 13:00"]


def classified(hours, starts=STARTS):
    rows = [("A", "bicycle", start, 60, count) for start, count in zip(starts, hours, strict=False)]
    return made.analysis(made.counts(*rows)).counts.classification("A", "bicycle", "US")


@pytest.mark.parametrize(
    ("site", "expected"),
    [
        ("Fremont Bridge", (0.15, 2.35, "commute")),
        ("Woodland Trail West", (0.13, 1.19, "mixed")),
        ("Apple Capitol Loop", (2.56, 0.35, "non-commute")),
    ],
)
def test_the_guidebooks_three_sites(site, expected):
    row = patterns_table(made.analysis(examples.project("guidebook").counts())).set_index("site").loc[site]
    assert (round(row["weekend_ratio"], 2), round(row["morning_ratio"], 2), row["pattern"]) == expected


@pytest.mark.parametrize(
    ("weekend", "morning", "pattern"),
    [
        (0.99, 1.51, "commute"),
        (0.99, 1.5, "mixed"),
        (1.0, 1.51, "mixed"),
        (1.8, 1.51, "mixed"),
        (1.0, 1.5, "non-commute"),
        (1.81, 9, "non-commute"),
    ],
)
def test_the_edges(weekend, morning, pattern):
    assert pattern_of(weekend, morning) == pattern


def test_without_a_weekend_the_deciding_count_is_named():
    found = classified([400, 400, 200, 200, 500, 500])
    assert (found.pattern, found.morning_ratio) == ("unknown", 2)
    assert "12 to 2 pm on a Saturday" in found.note


def test_one_ratio_can_settle_it():
    found = classified([100, 100, 900, 900], STARTS[4:])
    assert (found.pattern, math.isnan(found.morning_ratio)) == ("non-commute", True)


def test_zero_over_zero_is_unknown_and_small_counts_are_doubted():
    assert classified([0] * 8).pattern == "unknown"
    assert "Chance alone" in classified([4, 4, 2, 2, 5, 5, 4, 4]).note


def test_holidays_are_left_out():
    july_fourth = [start.replace("09-28", "07-04") for start in STARTS[:6]]
    found = classified([400, 400, 200, 200, 500, 500, 50, 50, 1, 1, 900, 900, 1, 1], STARTS + july_fourth)
    assert found.morning_ratio == 2
