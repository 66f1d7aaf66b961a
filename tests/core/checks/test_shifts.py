import numpy as np
import pandas as pd
import pytest

from tests.core.checks.records import daily, findings, others, period, scaled, set_to, summary
from tests.made import counter


def is_near(when, date):
    return abs(when - pd.Timestamp(date)) <= pd.Timedelta(days=2)


@pytest.mark.parametrize(
    ("factor", "beside", "action"),
    [
        *((factor, True, "excluded") for factor in (0.03, 0.5, 2, 10)),
        *((factor, False, "excluded") for factor in (0.03, 0.3, 10)),
        *((factor, False, "flagged") for factor in (0.5, 2)),
        (1.6, True, "flagged"),
    ],
)
def test_a_shift_and_its_return_are_one_question(factor, beside, action):
    (found,) = findings(scaled(counter(), "05-10", "08-20", factor), *(others() if beside else []))
    assert (found.site, found.rule, found.action) == ("A", "level-shift", action)
    assert is_near(found.start, "2023-05-10")
    assert is_near(found.end, "2023-08-20")
    assert found.question


def test_a_lasting_shift_runs_to_the_end_of_the_record():
    (found,) = findings(daily(scaled(counter(), "06-10", "12-31 23:59", 0.4)))
    assert is_near(found.start, "2023-06-10")
    assert found.end == pd.Timestamp("2024")


def test_of_a_lasting_shift_the_odd_side_is_the_far_shorter():
    (found,) = findings(scaled(counter(), "01-01", "03-01", 0.3), *others())
    assert (found.start, found.action, found.rival[1]) == (pd.Timestamp("2023"), "excluded", pd.Timestamp("2024"))
    assert is_near(found.end, "2023-03-01")


def test_a_lasting_shift_puts_no_other_year_in_doubt():
    years = [
        pd.concat(counter(site, year=year, seed=year + n) for year in (2022, 2023, 2024))
        for n, site in enumerate("ABCD")
    ]
    years[0] = years[0].assign(count=years[0]["count"] * (1 + 2 * (years[0]["start"] >= "2023-08-01")))
    (found,) = findings(*years)
    assert is_near(found.start, "2023-08-01")
    assert found.end == pd.Timestamp("2024")


@pytest.mark.parametrize("sound", [1, 2])
def test_a_sound_counter_is_not_blamed_for_its_only_neighbours(sound):
    found = findings(scaled(counter("Z"), "08-01", "11-01", 0.05), *others()[:sound])
    assert [(own.site, own.action) for own in found] == [("Z", "excluded")]


@pytest.mark.parametrize("beside", [False, True], ids=["alone", "beside others"])
def test_a_fade_is_excluded_and_growth_is_not(beside):
    table, neighbours = counter(), others() if beside else []
    through_the_year = np.linspace(0, 1, len(table))
    (found,) = findings(
        scaled(table, "01-01", "12-31 23:59", np.interp(through_the_year, [0.4, 1], [1, 0.15])), *neighbours
    )
    assert (found.rule, found.action, found.end) == ("fade", "excluded", pd.Timestamp("2024"))
    assert pd.Timestamp("2023-05") < found.start < pd.Timestamp("2023-10")
    assert findings(scaled(table, "01-01", "12-31 23:59", 1 + through_the_year), *neighbours) == []


def test_a_short_fall_that_may_be_a_closure_stays_in_and_is_asked_about():
    closed = scaled(counter(), "06-05", "06-19", 0.15)
    assert summary(closed, *others()) == [("level-shift", "flagged", "06-05", "06-19")]


def test_a_dip_is_excluded_unless_it_may_be_a_storm():
    dipped = scaled(counter(), "06-05", "06-14", 0.03)
    assert summary(dipped, *others()) == [("level-shift", "excluded", "06-05", "06-14")]
    assert summary(dipped) == [("level-shift", "flagged", "06-05", "06-14")]
    assert findings(*(scaled(own, "06-05", "06-14", 0.05) for own in others())) == []
    assert summary(dipped[period(dipped, "06-01", "06-08")]) == [("level-shift", "excluded", "06-05", "06-08")]


def test_a_step_at_every_counter_is_data():
    assert findings(*(scaled(own, "03-15", "06-01", 0.4) for own in others())) == []


def test_a_strong_season_is_no_shift():
    assert findings(counter(swing=0.9)) == []


def test_a_university_s_summer_comes_back_each_year_and_is_no_shift():
    table = pd.concat(counter(year=year, seed=year) for year in (2022, 2023))
    assert findings(table.assign(count=table["count"] // (1 + table["start"].dt.month.between(6, 8)))) == []


@pytest.mark.parametrize(("hours", "words"), [(1, "1 hour later"), (-3, "3 hours earlier"), (12, "12 hours")])
def test_a_wrong_clock_is_flagged(hours, words):
    table = counter()
    table = set_to(table, "05-01", "06-03", table["count"].shift(hours, fill_value=0))
    assert summary(table) == [("clock-shift", "flagged", "05-01", "06-03")]
    assert words in findings(table)[0].message


@pytest.mark.parametrize("hours", [-8, -5, 3, 7, 12])
def test_a_clock_that_is_wrong_all_year_is_flagged(hours):
    table = counter()
    assert summary(table.assign(count=np.roll(table["count"], hours))) == [("clock-shift", "flagged", "01-01", "01-01")]


def test_a_week_that_starts_on_sunday_is_no_fault():
    table = counter()
    assert findings(table.assign(start=table["start"] - pd.Timedelta(days=1))) == []


def test_a_wet_first_day_does_not_cast_out_the_rest_of_a_week():
    wet = scaled(counter(), "06-05", "06-06", 0.15)
    assert summary(wet[period(wet, "06-05", "06-12")]) == [("level-shift", "flagged", "06-05", "06-06")]
