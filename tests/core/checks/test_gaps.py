import numpy as np
import pandas as pd
import pytest

from tests.core.checks.records import findings, period, summary, two_way, verdicts
from tests.made import counter


def without(table, first, until):
    return table[~period(table, first, until)]


def tally(start, hours):
    starts = pd.date_range(start, periods=hours, freq="h")
    return pd.DataFrame({"site": "A", "mode": "bicycle", "start": starts, "minutes": 60, "count": range(hours)})


def test_a_gap_and_a_part_day():
    table = without(without(counter(), "01-09", "01-23"), "08-01 06:00", "08-01 20:00")
    assert summary(table) == [
        ("gap", "flagged", "01-09", "01-23"),
        ("part-day", "flagged", "08-01 06:00", "08-01 20:00"),
    ]


def test_the_hour_that_spring_skips_is_no_gap():
    assert findings(without(counter(), "03-12 02:00", "03-12 03:00")) == []


def test_a_day_lost_every_month_is_one_finding():
    table = counter()
    (found,) = findings(table[table["start"].dt.day != 28])
    assert "12 days, in 12 stretches" in found.message


@pytest.mark.parametrize("second", ["2023-06-08", "2023-09-12", "2026-06-09"])
def test_the_time_between_short_counts_is_no_gap(second):
    assert findings(tally("2023-06-06", 24), tally(second, 24)) == []


def quiet_week(mean):
    starts = pd.date_range("2023-06-06", periods=7 * 96, freq="15min")
    counts = np.random.default_rng(0).poisson(mean, len(starts))
    return pd.DataFrame({"site": "A", "mode": "bicycle", "start": starts, "minutes": 15, "count": counts})


@pytest.mark.parametrize("mean", [0.2, 1, 3])
def test_an_export_without_its_zeros_is_flagged(mean):
    table = quiet_week(mean)
    assert "no-zeros" in [found.rule for found in findings(table[table["count"] > 0])]
    assert "no-zeros" not in [found.rule for found in findings(table.drop(table.index[::7]))]


def test_ones_without_holes_are_not_omitted_zeros():
    table = quiet_week(1)
    assert "no-zeros" not in [found.rule for found in findings(table.assign(count=table["count"] + 1))]


def test_am_for_pm():
    assert summary(tally("2023-06-06 04:00", 2)) == [("night-count", "excluded", "06-06 04:00", "06-06 06:00")]
    assert findings(tally("2023-06-06 20:00", 6)) == findings(tally("2023-06-06 05:00", 4)) == []


def test_a_direction_without_rows():
    north, south = two_way(counter())
    assert summary(north, without(south, "05-02", "05-05")) == [("missing-direction", "flagged", "05-02", "05-05")]


def test_overlapping_counts():
    hours = tally("2023-06-06 16:00", 2)
    assert verdicts(hours, hours.head(1).assign(minutes=120)) == [("overlap", "flagged")]
