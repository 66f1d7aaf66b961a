import pytest

from tests.core.checks.records import daily, findings, others, scaled, set_to, summary, verdicts
from tests.made import counter


@pytest.mark.parametrize(("first", "until"), [("03-08 03:00", "03-08 04:00"), ("03-08 14:00", "03-08 15:00")])
def test_an_impossible_hour_is_excluded(first, until):
    assert summary(set_to(counter(), first, until, 3000)) == [("spike", "excluded", first, until)]


def test_an_impossible_day_is_excluded():
    assert summary(set_to(daily(counter()), "03-08", "03-09", 65535)) == [("spike", "excluded", "03-08", "03-09")]


def test_a_festival_is_one_flag_and_is_kept():
    table = counter(level=5)
    for day in ("07-08", "07-09"):
        table = scaled(table, f"{day} 10:00", f"{day} 20:00", 15)
    assert verdicts(table) == verdicts(daily(table)) == [("spike", "flagged")]


def test_a_school_outing_on_a_quiet_path_is_kept():
    assert verdicts(set_to(counter(level=0.03), "05-10 10:00", "05-10 11:00", 250)) == [("spike", "flagged")]


def test_new_year_s_night_is_kept():
    assert verdicts(set_to(counter(), "01-01", "01-01 01:00", 1500)) == [("spike", "flagged")]


def test_surges_on_nearby_nights_are_one_flag():
    table = scaled(scaled(counter(), "05-02", "05-02 05:00", 40), "05-06", "05-06 05:00", 40)
    assert summary(table) == [("night-surge", "flagged", "05-02", "05-06 05:00")]


def test_a_night_that_is_busy_everywhere_is_data():
    assert findings(*(scaled(own, "05-02", "05-02 05:00", 40) for own in others())) == []


def test_a_spike_in_the_night_is_not_reported_again_as_a_surge():
    assert verdicts(set_to(counter(), "03-08 03:00", "03-08 04:00", 800)) == [("spike", "flagged")]
