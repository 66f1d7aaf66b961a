import pytest

from tests.core.checks.records import daily, findings, period, set_to, summary, two_way, verdicts
from tests.made import counter


def test_a_dead_direction_is_excluded():
    north, south = two_way(counter())
    south = set_to(south, "05-02 08:00", "05-09 08:00", 0)
    assert summary(north, south) == [("dead-direction", "excluded", "05-02 08:00", "05-09 08:00")]
    assert '"south"' in findings(north, south)[0].message


def test_a_dead_direction_in_daily_totals():
    north, south = (daily(own).assign(direction=own["direction"].iloc[0]) for own in two_way(counter()))
    assert summary(north, set_to(south, "05-02", "05-09", 0)) == [("dead-direction", "excluded", "05-02", "05-09")]


def test_a_direction_that_dies_early_in_the_year():
    north, south = two_way(counter())
    assert verdicts(north, set_to(south, "01-25", "12-31 23:59", 0)) == [("dead-direction", "excluded")]


@pytest.mark.parametrize("level", [0, 0.002])
def test_a_one_way_street_is_data(level):
    assert findings(counter().assign(direction="north"), counter(level=level).assign(direction="south")) == []


def test_an_outage_of_both_directions_is_one_outage():
    assert verdicts(*(set_to(own, "05-02", "05-09", 0) for own in two_way(counter()))) == [("outage", "excluded")]


@pytest.mark.parametrize("until", ["05-06", "08-01"])
def test_swapped_directions_are_flagged(until):
    north, south = two_way(counter())
    swapped = [set_to(own, "05-02", until, other["count"]) for own, other in ((north, south), (south, north))]
    assert summary(*swapped) == [("swapped-direction", "flagged", "05-02", until)]


@pytest.mark.parametrize("tide", [0, 0.01, 0.03, 0.25])
def test_directions_that_lean_by_chance_are_not_swapped(tide):
    table = counter()
    table = table[period(table, "03-01", "07-01")]
    assert findings(*(own for n in range(12) for own in two_way(table.assign(site=str(n)), tide, n))) == []
