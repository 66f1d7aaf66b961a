import pandas as pd
import pytest

from tests.core.checks.records import daily, findings, others, scaled, set_to, summary
from tests.made import counter


def is_near(when, date):
    return abs(when - pd.Timestamp(date)) <= pd.Timedelta(days=2)


@pytest.mark.parametrize("beside", [False, True], ids=["alone", "beside others"])
@pytest.mark.parametrize(("factor", "word"), [(0.5, "fall"), (2, "rise")])
def test_a_shift_and_its_return_are_one_flag(factor, word, beside):
    (found,) = findings(scaled(counter(), "05-10", "08-20", factor), *(others() if beside else []))
    assert (found.site, found.rule, found.action) == ("A", "level-shift", "flagged")
    assert is_near(found.start, "2023-05-10")
    assert is_near(found.end, "2023-08-20")
    assert word in found.message


def test_a_lasting_shift_runs_to_the_end_of_the_record():
    (found,) = findings(daily(scaled(counter(), "06-10", "12-31 23:59", 0.4)))
    assert is_near(found.start, "2023-06-10")
    assert found.end == pd.Timestamp("2024")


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
