import datetime as dt

import pandas as pd
import pytest

from tests.core.checks.records import findings

TODAY = pd.Timestamp(dt.datetime.now(dt.UTC).date())
DAY = pd.Timedelta(days=1)


def counts(site, *starts, minutes=120, count=100):
    starts = [pd.Timestamp(start) for start in starts]
    return pd.DataFrame({"site": site, "mode": "bicycle", "start": starts, "minutes": minutes, "count": count})


def visits(site, *years):
    return counts(site, *(f"{year}-06-07 16:00" for year in years))


def asked(*tables):
    return [(found.site, found.rule, found.start.year) for found in findings(*tables) if found.question]


def test_a_count_in_the_future_is_excluded_and_asked_about():
    start = TODAY + pd.Timedelta(days=200, hours=16)
    (found,) = findings(counts("A", "2023-06-06 16:00", start))
    assert (found.rule, found.action, found.start) == ("future-date", "excluded", start)
    assert found.question


@pytest.mark.parametrize("hours_ahead", [-12, 0, 14])
def test_a_count_made_today_in_any_time_zone_is_not_in_the_future(hours_ahead):
    there = (dt.datetime.now(dt.UTC) + dt.timedelta(hours=hours_ahead)).date()
    assert findings(counts("A", f"{there} 22:00"), counts("B", f"{there} 10:00", minutes=1440)) == []


def test_zeros_that_pad_an_export_are_left_out_with_no_question():
    days = pd.date_range(TODAY - 20 * DAY, TODAY + 20 * DAY)
    people = [500 + 7 * n if day < TODAY else 0 for n, day in enumerate(days)]
    (found,) = findings(counts("A", *days, minutes=1440, count=people))
    assert (found.action, found.question, found.start, found.end) == ("excluded", None, TODAY, days[-1] + DAY)


def test_a_total_for_a_period_that_is_not_over_is_left_out_with_no_question():
    starts = pd.date_range(end=TODAY - 5 * DAY, periods=6, freq="28D")
    (found,) = findings(counts("A", *starts, minutes=28 * 1440, count=[9000, 9100, 8800, 9300, 9050, 1500]))
    assert (found.rule, found.action, found.question, found.start) == ("future-date", "excluded", None, starts[-1])


@pytest.mark.parametrize("years", [(2003, 2022, 2023), (2003, 2023), (2003,)])
def test_one_count_twenty_years_from_the_rest_is_excluded_and_asked_about(years):
    (found,) = findings(visits("A", *years), visits("B", 2022, 2023))
    assert (found.site, found.rule, found.action, found.start.year) == ("A", "stray-date", "excluded", 2003)
    assert found.question


def test_a_count_far_from_its_site_s_others_is_asked_about_in_a_project_as_old_as_it():
    assert asked(visits("A", 2003, 2022, 2023), visits("B", *range(2000, 2024))) == [("A", "stray-date", 2003)]


def test_a_count_in_the_future_does_not_make_the_real_one_a_stray():
    later = TODAY.year + 20
    assert asked(visits("A", 2023, later)) == [("A", "future-date", later)]


def test_an_old_survey_of_several_sites_is_no_slip():
    assert findings(*(visits(site, 2003, 2023) for site in "ABC")) == []
