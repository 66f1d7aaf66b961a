import pandas as pd
import pytest

from tests.core.checks.records import daily, findings, others, period, scaled, set_to, summary, verdicts
from tests.made import counter


@pytest.mark.parametrize(("first", "until"), [("06-14 06:00", "06-14 19:00"), ("07-10 08:00", "09-24 12:00")])
def test_an_outage_is_excluded_to_the_hour(first, until):
    assert summary(set_to(counter(), first, until, 0)) == [("outage", "excluded", first, until)]


def test_an_outage_in_daily_totals_says_who_was_missed():
    (found,) = findings(set_to(daily(counter()), "07-10", "07-13", 0))
    assert found.action == "excluded"
    assert found.message.startswith("Zeros for 3 days, when about 3,")


def test_a_sputtering_counter_is_one_episode():
    table = set_to(counter(), "07-10 08:00", "07-20 08:00", 0)
    table = set_to(set_to(table, "07-12 08:00", "07-12 16:00", 1), "07-17 12:00", "07-17 13:00", 3)
    assert summary(table) == [("outage", "excluded", "07-10 08:00", "07-20 08:00")]


def test_sound_days_between_outages_are_kept():
    table = set_to(set_to(daily(counter()), "07-10", "07-13", 0), "07-15", "07-18", 0)
    assert [found[2:] for found in summary(table)] == [("07-10", "07-13"), ("07-15", "07-18")]


def test_an_outage_of_every_counter_is_still_an_outage():
    assert verdicts(*(set_to(own, "07-10", "07-20", 0) for own in others())) == [("outage", "excluded")] * 3


@pytest.mark.parametrize("level", [0.001, 0.004, 0.02])
def test_zeros_on_a_quiet_path_are_data(level):
    assert findings(counter(level=level)) == []


def test_a_blizzard_that_empties_one_site_and_nearly_all_others_is_data():
    beside = [scaled(own, "02-07", "02-09", 0.04) for own in others()]
    assert ("outage", "excluded") not in verdicts(set_to(counter(), "02-07", "02-09", 0), *beside)


def test_an_empty_day_at_a_small_site_is_excluded_only_if_the_neighbours_were_busy():
    table = set_to(daily(counter(level=0.2)), "02-07", "02-08", 0)
    assert verdicts(table) == [("outage", "flagged")]
    assert verdicts(table, *others()) == [("outage", "excluded")]


def test_christmas_is_data():
    assert findings(set_to(counter(), "12-25", "12-26", 0)) == []


def test_a_gate_that_shuts_early_in_winter_or_on_sundays_is_data():
    table = counter(level=3)
    when = table["start"].dt
    for is_shut in ((when.month < 3) & (when.hour >= 17), when.day_of_week == 6):
        assert ("outage", "excluded") not in verdicts(table.assign(count=table["count"].mask(is_shut, 0)))


@pytest.mark.parametrize(
    ("years", "action", "is_asked"), [([2023], "excluded", True), ([2022, 2023], "flagged", False)]
)
def test_a_winter_of_zeros_is_asked_about_unless_it_comes_every_year(years, action, is_asked):
    table = pd.concat(counter(year=year, seed=year) for year in years)
    found = findings(table.assign(count=table["count"].where(table["start"].dt.month.between(4, 11), 0)))
    assert [(own.action, bool(own.question)) for own in found] == [(action, is_asked)] * (len(years) + 1)


def test_a_winter_of_zeros_is_an_outage_if_another_winter_was_busy():
    table = pd.concat(counter(year=year, seed=year) for year in (2022, 2023))
    assert verdicts(set_to(table, "01-01", "04-01", 0)) == [("outage", "excluded")]


def test_zeros_before_a_counter_was_fitted_are_excluded():
    assert verdicts(set_to(counter(), "01-01", "04-01", 0)) == [("outage", "excluded")]


def test_a_counter_that_never_counted_is_excluded():
    assert verdicts(counter(level=0)) == [("outage", "excluded")]


def test_an_outage_in_a_week_s_count():
    table = set_to(counter(), "06-14 06:00", "06-15 19:00", 0)
    assert summary(table[period(table, "06-12", "06-19")]) == [("outage", "excluded", "06-14 06:00", "06-15 19:00")]
