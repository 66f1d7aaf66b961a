import pandas as pd
import pytest

from tests.core.checks.records import findings, record, times, totals

EACH_PERIOD = pytest.mark.parametrize("period", ["W", "M"])
ALONE_OR_NOT = pytest.mark.parametrize("beside", ["", "BC"], ids=["alone", "beside others"])


def checked(table, period, beside=""):
    return findings(*(totals(days, period) for days in [table, *map(record, beside)]))


def covers(found, first, until):
    """Whether a finding is that period, to the nearest week."""
    week = pd.Timedelta(days=7)
    return abs(found.start - pd.Timestamp(first)) < week and abs(found.end - pd.Timestamp(until)) < week


@EACH_PERIOD
@ALONE_OR_NOT
@pytest.mark.parametrize("options", [{}, {"swing": 0.9}, {"level": 0.002}])
def test_sound_totals_have_no_findings(period, beside, options):
    assert checked(record(**options), period, beside) == []


@EACH_PERIOD
@ALONE_OR_NOT
def test_a_summer_of_zeros_is_an_outage(period, beside):
    (found,) = checked(times(record(), "2023-05-01", "2023-08-01", 0), period, beside)
    assert (found.rule, found.action) == ("outage", "excluded")
    assert covers(found, "2023-05-01", "2023-08-01")
    assert found.question


def test_zeros_that_come_every_winter_are_data():
    table = record()
    table["count"] *= table["start"].dt.month.between(4, 11)
    assert {(found.action, found.question) for found in checked(table, "M")} == {("flagged", None)}


@ALONE_OR_NOT
@pytest.mark.parametrize(("period", "until"), [("W", "2023-05-08"), ("M", "2023-06-01")])
def test_one_wild_total_is_excluded_and_asked_about(period, until, beside):
    (found,) = checked(times(record(), "2023-05-01", until, 12), period, beside)
    assert (found.rule, found.action) == ("spike", "excluded")
    assert (found.start, found.end) == (pd.Timestamp("2023-05-01"), pd.Timestamp(until))
    assert found.question


@EACH_PERIOD
@pytest.mark.parametrize("factor", [0.4, 3])
@pytest.mark.parametrize(("first", "until"), [("2023-01-01", "2024"), ("2022-05-01", "2022-10-01")])
def test_a_step_runs_until_the_level_returns(period, factor, first, until):
    (found,) = checked(times(record(), first, until, factor), period, "BC")
    assert (found.site, found.rule, found.action) == ("A", "level-shift", "excluded")
    assert covers(found, first, until)


def test_a_step_inside_a_month_takes_that_month_with_it():
    (found,) = checked(times(record(), "2023-06-12", "2024", 0.3), "M", "BC")
    assert covers(found, "2023-06-01", "2024")


def test_daily_counters_are_neighbours_to_monthly_totals():
    own = totals(times(record(), "2023-06-01", "2024", 0.45), "M")
    assert findings(own) == []
    assert [found.rule for found in findings(own, record("B"))] == ["level-shift"]


@EACH_PERIOD
def test_flat_totals_are_not_blamed_when_the_others_rise(period):
    town = [times(record(site), "2023-03-01", "2024", 2.2 if site in "ABC" else 1) for site in "ABCDEF"]
    assert {found.site for found in findings(*(totals(days, period) for days in town))} <= set("ABC")
