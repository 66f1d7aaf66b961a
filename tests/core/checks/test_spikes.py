import numpy as np
import pandas as pd
import pytest

from tests.core.checks.records import daily, findings, others, period, scaled, set_to, summary, verdicts
from tests.made import counter


@pytest.mark.parametrize(("first", "until"), [("03-08 03:00", "03-08 04:00"), ("03-08 14:00", "03-08 15:00")])
def test_an_impossible_hour_is_excluded(first, until):
    assert summary(set_to(counter(), first, until, 3000)) == [("spike", "excluded", first, until)]


@pytest.mark.parametrize("count", [9_999, 65_535, 2_000_000])
def test_an_error_code_or_an_impossible_day_is_excluded(count):
    table = set_to(daily(counter()), "03-08", "03-09", count)
    assert (
        summary(table)
        == summary(table[period(table, "03-08", "03-09")])
        == [("impossible", "excluded", "03-08", "03-09")]
    )


@pytest.mark.parametrize("days", [1, 3, 7, 60, 200])
@pytest.mark.parametrize(("hour", "count"), [("03", 1200), ("14", 3000)])
def test_a_spike_is_excluded_from_a_count_of_any_length(days, hour, count):
    first, until = f"06-06 {hour}:00", f"06-06 {int(hour) + 1:02}:00"
    table = set_to(counter(), first, until, count)
    assert summary(table[table["start"] >= "2023-06-06"].head(24 * days)) == [("spike", "excluded", first, until)]


def test_a_slip_of_the_pen_in_a_tally_is_excluded():
    starts = pd.date_range("2023-06-06 16:00", periods=8, freq="15min")
    table = pd.DataFrame(
        {"site": "A", "mode": "bicycle", "start": starts, "minutes": 15, "count": [18, 22, 2000, 25] * 2}
    )
    table.loc[6, "count"] = 60
    assert summary(table) == [("spike", "excluded", "06-06 16:30", "06-06 16:45")]


def test_a_festival_is_part_of_a_year_but_not_of_a_week():
    table = scaled(counter(level=5), "07-08 10:00", "07-08 20:00", 15)
    assert verdicts(table) == [("spike", "flagged")]
    assert verdicts(table[period(table, "07-03", "07-10")]) == [("event-day", "excluded")]


def test_a_day_far_above_the_rest_of_a_week_is_excluded_but_a_parks_weekend_is_not():
    week = counter(commute=False)[lambda own: period(own, "07-03", "07-10")]
    assert summary(scaled(week, "07-08", "07-09", 4.5)) == [("event-day", "excluded", "07-08", "07-09")]
    assert findings(scaled(week, "07-08", "07-10", 2)) == []


@pytest.mark.parametrize("first", ["06-01", "02-01"], ids=["for weeks", "for most of the year"])
def test_a_counter_that_runs_wild_is_excluded(first):
    until = "07-15" if first == "06-01" else "12-01"
    table = set_to(counter(), first, until, np.random.default_rng(0).integers(100, 300, 8760))
    assert summary(table) == [("wild", "excluded", first, until)]


def test_new_year_s_night_is_kept():
    assert verdicts(set_to(counter(), "01-01", "01-01 01:00", 1500)) == [("spike", "flagged")]


def test_a_surge_in_the_night_is_excluded_and_the_days_between_are_not():
    table = scaled(scaled(counter(), "05-02", "05-02 05:00", 40), "05-06", "05-06 05:00", 40)
    assert summary(table) == [("night-surge", "excluded", day, f"{day} 05:00") for day in ("05-02", "05-06")]


def test_a_night_that_is_busy_everywhere_is_data():
    assert findings(*(scaled(own, "05-02", "05-02 05:00", 40) for own in others())) == []


def test_a_spike_in_the_night_is_not_reported_again_as_a_surge():
    assert verdicts(set_to(counter(), "03-08 03:00", "03-08 04:00", 800)) == [("spike", "flagged")]
