"""The two published methods that learn from permanent counters."""

import math

import pandas as pd
import pytest

from core.base.errors import InputError
from core.readers.source import read_source
from tests import made

JULY = [1060, 521, 578, 1204, 405, 551, 941, 735, 428, 836, 704, 688, 598, 1110, 1028, 419]
JULY += [744, 606, 617, 536, 1056, 1355, 422, 636, 605, 666, 513, 1112, 974, 448, 758]
EVENING = ("2023-09-13 16:00", "2023-09-13 18:00")


@pytest.fixture(scope="module")
def boulder():
    """July as published, in a year with the published total."""
    days = pd.Series(425.0, pd.date_range("2012-01-01", "2012-12-31"))
    days += pd.Series([-30, 0, 30] * 122, days.index)
    days[days.index.month == 7] = JULY
    days.iloc[0] += 165_265 - days.sum()
    return pd.DataFrame(
        {"site": "US 36", "mode": "bicycle", "start": days.index, "minutes": 1440, "count": days.to_numpy()}
    )


def test_boulders_july_factors(boulder):
    factors = made.analysis(boulder).reference.factor_table().set_index("period")["factor"]
    names = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"]
    expected = [0.7155, 1.647, 1.038, 0.945, 1.241, 1.342, 0.699]
    assert factors[[f"July {name}" for name in names]].to_list() == pytest.approx(expected, abs=6e-4)
    assert factors["July"] == pytest.approx(0.6125, abs=1e-4)


@pytest.mark.parametrize(("date", "count", "expected"), [("2012-07-29", 974, 426.8), ("2012-07-19", 500, 380.1)])
def test_boulders_examples(boulder, date, count, expected):
    found = made.only_estimate(made.counts(("A", "bicycle", date, 1440, count)), "tmg", boulder)
    assert found.aadt == pytest.approx(expected, abs=0.1)
    assert "one counter" in " ".join(found.working.notes)


@pytest.mark.parametrize("method", ["tmg", "hour-of-year"])
def test_daily_counters_have_no_factors_for_two_hours(boulder, method):
    found = made.only_estimate(made.counts(("A", "bicycle", "2012-07-19 16:00", 120, 50)), method, boulder)
    assert math.isnan(found.aadt)
    assert "whole days" in found.working.notes[0] or "daily totals" in found.working.notes[0]


def test_hour_of_year_is_the_ratio_to_the_groups_mean_factor():
    counters = [made.counter("P", 3), made.counter("Q", 1, seed=2)]
    factors = [made.cut(own, *EVENING)["count"].sum() / made.true_average(own) for own in counters]
    short = made.counts(("S", "bicycle", EVENING[0], 120, 80))
    assert made.only_estimate(short, "hour-of-year", pd.concat(counters)).aadt == pytest.approx(80 / (sum(factors) / 2))


def test_a_site_takes_its_own_groups_factors():
    counters = pd.concat([made.counter("Work"), made.counter("Park", commute=False)])
    short = made.counts(("S", "bicycle", EVENING[0], 120, 80))
    for settings, sites, source in [
        ({"pattern": None}, {"S": {"pattern": "commute"}}, "commute: Work"),
        ({}, {"S": {"group": "Mine"}, "Park": {"group": "Mine"}}, "Mine: Park"),
        ({}, {}, "all counters"),
    ]:
        found = made.analysis(short, counters, sites, **settings).estimates.by_method(("S", "bicycle", 2023), "tmg")
        assert source in found.working.steps[-1].source


def test_a_counter_that_all_but_stops_does_not_swamp_its_group():
    sound = [made.counter(site, seed=n) for n, site in enumerate("AB")]
    broken = made.counter("C", 5, seed=7)
    broken.loc[made.during(broken, "2023-08-01", "2023-11-01"), "count"] //= 20
    short = made.cut(made.counter(seed=9), "2023-09-12", "2023-09-19")
    found = made.only_estimate(short, "tmg", pd.concat([*sound, broken]))
    assert found.aadt == pytest.approx(made.only_estimate(short, "tmg", pd.concat(sound)).aadt, rel=0.01)


def agency(text):
    return read_source("factors.csv", text.encode()).factors


def test_an_agencys_table_is_used_as_given():
    table = agency(
        "kind,period,factor\nmonth,September,0.8\nweekday,Wednesday,0.9\nhour-weekday,16:00,0.1\nhour-weekday,17:00,0.15"
    )
    analysis = made.analysis(made.counts(("S", "bicycle", EVENING[0], 120, 80)), agency_factors=table)
    assert analysis.estimates.by_method(analysis.keys[0], "tmg").aadt == pytest.approx(80 / 0.25 * 0.9 * 0.8)


def test_a_groups_and_a_modes_own_factors_beat_the_general_ones():
    rows = ["commute,bicycle,month,June,0.5", "commute,,month,June,0.7", ",,month,June,1", ",,weekday,Tuesday,1"]
    table = agency("\n".join(["group,mode,kind,period,factor", *rows]))
    for pattern, expected in (("commute", 500), ("mixed", 1000)):
        analysis = made.analysis(
            made.counts(("S", "bicycle", "2023-06-06", 1440, 1000)), agency_factors=table, pattern=pattern
        )
        assert analysis.estimates.by_method(analysis.keys[0], "tmg").aadt == expected


def test_exported_factors_read_back_to_the_same_figure():
    counter, short = made.counter(), made.counts(("S", "bicycle", EVENING[0], 120, 80))
    analysis = made.analysis(
        short, agency_factors=agency(made.analysis(counter).reference.factor_table().to_csv(index=False))
    )
    assert analysis.estimates.by_method(analysis.keys[0], "tmg").aadt == pytest.approx(
        made.only_estimate(short, "tmg", counter).aadt
    )


def test_a_percentage_is_not_taken_for_a_share():
    with pytest.raises(InputError, match=r"Row 2.*0\.07"):
        agency("kind,period,factor\nhour-weekday,16:00,7")
