import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from core.methods import estimates
from core.methods.table import METHODS
from tests import made

SITE = made.counter(seed=9)
TRUTH = made.true_average(SITE)
EVENING = made.cut(SITE, "2023-09-13 16:00", "2023-09-13 18:00")
WEEK = made.cut(SITE, "2023-09-12", "2023-09-19")
COUNTERS = pd.concat(made.counter(site, 2, seed=n) for n, site in enumerate("BCD", 2))


def best(short, counters=None, **settings):
    return made.only_estimate(short, "best", counters, **settings)


def width(found):
    return found.range.high / found.range.low


def test_the_working_multiplies_out_and_each_factor_is_its_weighted_mean():
    working = best(EVENING, COUNTERS).working
    counted, hours, season, weather, share, average = (step.value for step in working.steps)
    assert (share, average) == pytest.approx((hours * season * weather, counted / share))
    of_hours = [mean for mean in working.calculation.means if mean.factor == "hours"]
    assert sum(mean.part * mean.weights.sum() for mean in of_hours) == pytest.approx(1)
    assert sum(mean.part * mean.weights @ mean.values**0.5 for mean in of_hours) ** 2 == pytest.approx(hours)


@pytest.mark.parametrize(
    ("short", "within"), [(EVENING, 0.2), (WEEK, 0.04), (made.cut(SITE, "2023-04-01", "2023-10-01"), 0.02)]
)
def test_like_counters_give_the_truth(short, within):
    found = best(short, COUNTERS)
    assert found.aadt == pytest.approx(TRUTH, rel=within)
    assert found.range.low < TRUTH < found.range.high


def test_a_wet_day_at_the_counters_is_allowed_for():
    def rained_on(table):
        return table.assign(
            count=table["count"].mask(made.during(table, "2023-09-13", "2023-09-14"), table["count"] // 2)
        )

    assert best(rained_on(EVENING), rained_on(COUNTERS)).aadt == pytest.approx(best(EVENING, COUNTERS).aadt, rel=0.12)


def test_the_counter_most_like_the_count_weighs_most():
    counters = pd.concat([made.counter("Work"), made.counter("Park", commute=False)])
    mean = next(
        own
        for own in best(WEEK, counters).working.calculation.means
        if (own.factor, own.source) == ("hours", "counters")
    )
    assert dict(zip(mean.names, mean.weights, strict=True))["Work"] > 0.95


def test_a_chosen_pattern_steers_a_count_that_cannot_show_its_own():
    short = made.counts(("S", "bicycle", "2023-09-13 07:00", 120, 200))
    assert best(short, pattern="non-commute").aadt > 1.3 * best(short, pattern="commute").aadt


def test_the_climate_and_hemisphere_matter_without_counters():
    assert best(WEEK, climate="long-winter").aadt < best(WEEK, climate="hot-summer").aadt
    assert best(WEEK, hemisphere="north").aadt < best(WEEK, hemisphere="south").aadt


def test_daily_counters_and_counters_with_gaps_still_help():
    daily = COUNTERS.groupby(["site", "mode", COUNTERS["start"].dt.normalize()], as_index=False)[
        ["minutes", "count"]
    ].sum()
    gappy = COUNTERS[~made.during(COUNTERS, "2023-01-01", "2023-02-20")]
    for counters in (daily, gappy):
        assert best(WEEK, counters).aadt == pytest.approx(TRUTH, rel=0.06)


def test_a_lone_counters_dead_hours_are_not_taken_for_the_weather():
    counter = made.counter("B", 2)
    counter.loc[made.during(counter, "2023-09-13 15:00", "2023-09-13 19:00"), "count"] = [1, 2, 1, 3]
    found = best(EVENING, counter)
    (question,) = found.working.questions
    assert not found.has_figure
    assert question.choices[1].figure == pytest.approx(best(EVENING, made.counter("B", 2)).aadt, rel=0.5)
    assert "was the counter at fault?" in question.text


def test_counters_far_away_or_of_another_mode_are_not_used():
    sites = {"S": {"latitude": 47.6, "longitude": -122.3}} | {
        site: {"latitude": 47.6, "longitude": -117.4} for site in "BCD"
    }
    far = made.analysis(EVENING, COUNTERS, sites).estimates.chosen(("S", "bicycle", 2023))
    for found in (far, best(EVENING, COUNTERS.assign(mode="pedestrian"), place="Seattle")):
        assert found.aadt == pytest.approx(best(EVENING, place="Seattle").aadt)
        assert "Other cities" in found.working.notes[1]


@pytest.mark.parametrize("method", ["best", "tmg", "hour-of-year"])
def test_an_unfinished_year_is_provisional_and_another_year_is_less_sure(method):
    last_year = pd.concat(made.counter(site, 2, 2022, n) for n, site in enumerate("BCD", 2))
    running = made.only_estimate(WEEK, method, pd.concat([last_year, COUNTERS[COUNTERS["start"] < "2023-10-15"]]))
    assert running.working.notes[0].startswith("Provisional")
    assert running.aadt == pytest.approx(TRUTH, rel=0.12)
    older = made.only_estimate(WEEK, method, last_year)
    assert "No counter covers these dates" in older.working.notes[0]
    assert width(older) > width(made.only_estimate(WEEK, method, COUNTERS))


def test_ranges_narrow_with_more_hours_more_people_and_counters():
    few = EVENING.assign(count=[1, 2])
    assert width(best(few)) > width(best(EVENING)) > width(best(WEEK)) > width(best(WEEK, COUNTERS)) > 1


@pytest.mark.parametrize("method", METHODS)
def test_a_count_of_zero_has_an_upper_bound(method):
    found = made.only_estimate(EVENING.assign(count=0), method, COUNTERS, region="puget-lowland", pattern="commute")
    assert found.range[:2] == (0, 0)
    assert 5 < found.range.high < 200


LENDERS = made.analysis(COUNTERS).counts


@settings(derandomize=True, max_examples=60, deadline=None)
@given(some.integers(0, 3 * 35_000), some.sampled_from([15, 60, 120, 600, 1440, 10_080]), some.integers(0, 10**5))
def test_any_count_that_the_checks_pass_is_answered_within_its_range(quarter, minutes, count):
    short = made.counts(
        ("S", "bicycle", pd.Timestamp("2022-01-01") + pd.Timedelta(minutes=15 * quarter), minutes, count)
    )
    for counters in (None, LENDERS):
        analysis = made.analysis(short, counters)
        for method in METHODS:
            found = analysis.estimates.by_method(analysis.keys[0], method)
            is_refused = "Only part of a holiday" in " ".join(found.working.notes)
            if (
                method == "best" and analysis.counts.is_usable(analysis.keys[0]) and not is_refused
            ) or found.has_figure:
                assert 0 <= found.range.low <= found.aadt <= found.range.high < math.inf
                assert np.isfinite(found.working.annual)
            else:
                assert found.working.notes


def late(site, seed, year=2023, hours=3):
    """A town whose peaks come hours later than anywhere in the library."""
    counts = made.counter(site, year=year, seed=seed)
    return counts.assign(count=np.roll(counts["count"], hours))


LATE_WEEKS = pd.concat(made.cut(late("W", n), "2023-06-06", "2023-06-13", f"W{n}") for n in range(6))
LATE_EVENING = made.cut(late("S", 9), "2023-09-13 19:00", "2023-09-13 21:00")


def hours_from(*tables, sites=None):
    """The factor for the hours at the site S, and the other sites behind it."""
    working = made.analysis(pd.concat(tables), sites=sites).estimates.chosen(("S", "bicycle", 2023)).working
    return working.steps[1].value, [
        name for mean in working.calculation.means if mean.source == "sites" for name in mean.names
    ]


def test_other_sites_weeks_teach_a_town_its_own_hours():
    year = late("S", 9)
    september = made.cut(year, "2023-09-01", "2023-10-01")
    evenings = september[september["start"].dt.hour.isin([19, 20]) & (september["start"].dt.day_of_week == 2)]
    share = (evenings["count"].sum() / 4) / (september["count"].sum() / 30)
    assert hours_from(LATE_EVENING)[0] < 0.6 * share
    assert hours_from(LATE_EVENING, LATE_WEEKS) == (pytest.approx(share, rel=0.2), [f"W{n}" for n in range(6)])


def test_far_sites_legs_other_modes_and_other_kinds_of_day_teach_nothing():
    sites = {
        "S": {"latitude": 47, "longitude": -122},
        "W0": {"latitude": 47, "longitude": -117},
        "W1": {"parent": "W5"},
    } | {site: {"latitude": 47, "longitude": -122} for site in ("W2", "W3", "W4", "W5")}
    others = [
        LATE_WEEKS[LATE_WEEKS["site"].isin(["W0", "W1", "W5"])],
        LATE_WEEKS[LATE_WEEKS["site"] == "W2"].assign(mode="pedestrian"),
        LATE_WEEKS[(LATE_WEEKS["site"] == "W3") & (LATE_WEEKS["start"].dt.day_of_week >= 5)],
        LATE_WEEKS[LATE_WEEKS["site"] == "W4"].assign(count=0),
    ]
    assert hours_from(LATE_EVENING, *others, sites=sites)[1] == ["W5"]


def test_a_day_counted_only_on_a_holiday_teaches_nothing():
    holiday = made.cut(late("H", 1), "2023-07-04", "2023-07-05", "H")
    share, sites = hours_from(LATE_EVENING, holiday)
    assert (share, sites) == (pytest.approx(hours_from(LATE_EVENING)[0]), [])


def test_a_sites_own_week_in_another_year_teaches_it_too():
    week = made.cut(late("S", 1, 2022), "2022-06-07", "2022-06-14")
    share, sites = hours_from(LATE_EVENING, week)
    assert sites == ["S"]
    assert share > 1.3 * hours_from(LATE_EVENING)[0]


def test_daily_counters_leave_the_hours_to_sampled_sites_and_say_that_they_borrow():
    daily = (
        COUNTERS.groupby(["site", "mode", COUNTERS["start"].dt.normalize()])[["minutes", "count"]].sum().reset_index()
    )
    assert hours_from(LATE_EVENING, LATE_WEEKS, daily)[0] == pytest.approx(
        hours_from(LATE_EVENING, LATE_WEEKS)[0], rel=0.1
    )
    assert "no hours to go by" in " ".join(best(EVENING, daily).working.notes)
    assert width(best(EVENING, daily)) > 1.2 * width(best(EVENING, COUNTERS))


@pytest.mark.parametrize("method", ["best", "tmg", "hour-of-year"])
def test_unplaced_counters_lend_no_seasons_across_the_equator(method):
    sites = {"S": {"hemisphere": "south"}}
    found, alone = (
        made.analysis(WEEK, own, sites).estimates.by_method(("S", "bicycle", 2023), method) for own in (COUNTERS, None)
    )
    assert found.aadt == pytest.approx(alone.aadt, nan_ok=True)
    astride = {"S": {"latitude": -0.01, "longitude": 32}} | {
        site: {"latitude": 0.01, "longitude": 32} for site in "BCD"
    }
    assert (
        made.analysis(WEEK, COUNTERS, astride)
        .estimates.by_method(("S", "bicycle", 2023), method)
        .working.basis.counters
        == 3
    )


@pytest.mark.parametrize("hours", [-8, -5, 5, 8, 12])
def test_a_site_with_a_wrong_clock_teaches_nothing(hours):
    weeks = made.cut(late("W", 1, hours=hours), "2023-06-06", "2023-07-04", "W")
    assert hours_from(EVENING, weeks) == hours_from(EVENING)


def test_a_site_is_sampled_for_as_long_as_it_is_no_counter():
    summers = [made.cut(made.counter(year=year), f"{year}-05-01", f"{year}-09-15", "W") for year in (2022, 2023)]
    assert hours_from(EVENING, *summers, COUNTERS)[1] == ["W"]


def test_a_figure_is_the_same_alone_and_in_a_batch():
    weeks = [made.cut(late("S", 1, year), f"{year}-07-01", f"{year}-07-08", f"S{year}") for year in (2021, 2022)]
    analysis = made.analysis(pd.concat([*weeks, EVENING, COUNTERS]))
    site_years = [analysis.estimates.by_method(key, "best").site_year for key in analysis.keys]
    together = estimates.estimate_all(site_years, "best", analysis.reference)
    for site_year, in_batch in zip(site_years, together, strict=True):
        assert in_batch.range == pytest.approx(estimates.estimate(site_year, "best", analysis.reference).range)
