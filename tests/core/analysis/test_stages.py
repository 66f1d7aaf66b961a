import math
from functools import partial

import numpy as np
import pandas as pd
import pytest

from components.state import cache
from core.analysis import backtest, next_count
from core.analysis.site_directory import pattern_at
from core.analysis.stages import AnalysisInputs, analyse, inputs_of
from core.analysis.totals import in_totals, total_of
from core.change import year_change
from core.checks.decisions import Decision
from core.checks.raw_counts import RawCounts
from core.counts.table import as_counts
from core.project.contents import Project
from core.project.records import SiteRecords
from core.readers.source import read_source
from core.summaries import counted_profiles
from core.summaries.tables import annual_table, estimates_table
from tests import made

YEAR = made.counter()
EVENING = ("2023-09-13 16:00", "2023-09-13 18:00")


def evening(site, count, mode="bicycle", start=EVENING[0]):
    return site, mode, start, 120, count


def as_records(raw):
    return SiteRecords(raw, {}, [], [])


def test_a_complete_year_is_measured_whatever_the_method():
    gappy = YEAR[
        ~made.during(YEAR, "2023-08-01 06:00", "2023-08-01 20:00") & ~made.during(YEAR, "2023-01-09", "2023-01-23")
    ]
    analysis = made.analysis(gappy, method="nbpd")
    found = analysis.estimates.chosen(analysis.keys[0])
    assert (found.method, found.aadt) == ("measured", pytest.approx(made.true_average(gappy)))
    assert found.range.low < found.aadt < found.range.high < 1.01 * found.aadt
    assert annual_table(analysis)["days"].to_list() == [350]


def test_a_year_without_one_months_mondays_is_not_measured():
    analysis = made.analysis(YEAR[(YEAR["start"].dt.month != 3) | (YEAR["start"].dt.day_of_week != 0)])
    assert math.isnan(annual_table(analysis)["aadt"][0])
    found = analysis.estimates.chosen(analysis.keys[0])
    assert (found.method, found.aadt) == ("best", pytest.approx(made.true_average(YEAR), rel=0.02))


def test_a_counters_running_year_is_its_latest_twelve_months():
    both = pd.concat([made.counter(year=2022), YEAR[YEAR["start"] < "2023-10-01"]])
    found = made.analysis(both).estimates.chosen(("A", "bicycle", 2023))
    assert found.aadt == pytest.approx(made.true_average(both[both["start"] >= "2022-10-01"]))
    assert found.working.basis.provisional


def test_a_site_wholly_left_out_keeps_its_row():
    raw = RawCounts(made.counts(evening("A", 5), evening("B", 9)))
    ruling = Decision("A", "bicycle", pd.Timestamp("2023"), pd.Timestamp("2024"), True, "Wrong corner")
    table = estimates_table(analyse(AnalysisInputs(raw, decisions=[ruling]))).set_index("site")
    assert math.isnan(table.loc["A", "aadt"])
    assert "left out" in table.loc["A", "note"]


def test_a_sites_own_setting_beats_the_projects():
    sites = {"B": {"climate": "long-winter"}}
    table = estimates_table(
        made.analysis(made.counts(evening("A", 50), evening("B", 50)), sites=sites, method="nbpd", climate="hot-summer")
    )
    assert table["aadt"][0] / table["aadt"][1] == pytest.approx(11 / 6)


def test_no_total_adds_an_intersection_to_its_legs():
    rows = [evening("X", 30), evening("X north", 20), evening("X north", 7, "pedestrian")]
    analysis = made.analysis(made.counts(*rows), sites={"X north": {"parent": "X"}})
    assert [key[:2] for key in in_totals(analysis, analysis.keys)] == [("X", "bicycle"), ("X north", "pedestrian")]


def test_a_totals_range_is_narrower_than_a_sites_but_keeps_what_they_share():
    analysis = made.analysis(made.counts(*(evening(f"S{n}", 300) for n in range(100))))
    one, total = analysis.estimates.shown(analysis.keys[0]).range, total_of(analysis, "bicycle", 2023).range
    assert total.middle == pytest.approx(100 * one.middle)
    assert 0.3 < (total.high - total.low) / (100 * (one.high - one.low)) < 0.8


@pytest.mark.parametrize(
    ("now", "verdict"), [(110, year_change.NOISE), (600, year_change.REAL), (0, year_change.TOO_CLOSE)]
)
def test_change_in_two_hour_counts_must_be_large_to_be_real(now, verdict):
    analysis = made.analysis(made.counts(evening("A", 100, start="2022-09-14 16:00"), evening("A", now)))
    earlier, pairs = year_change.latest(analysis, "bicycle", 2023)
    assert (earlier, year_change.between(pairs).verdict) == (2022, verdict)


def test_a_small_change_at_a_counter_is_real():
    analysis = made.analysis(pd.concat([made.counter(year=2022), made.counter(level=1.08)]))
    found = year_change.between(year_change.latest(analysis, "bicycle", 2023)[1])
    assert (found.verdict, found.change) == (year_change.REAL, pytest.approx(0.08, abs=0.03))


def test_the_narrowing_promised_is_about_what_the_count_brings():
    short = made.cut(YEAR, *EVENING)
    analysis = made.analysis(short)
    ((by_hand, by_machine),) = next_count.advise([analysis.estimates.shown(analysis.keys[0])])
    assert 0 < by_hand.narrowing < by_machine.narrowing < 1
    assert "4 to 6" not in by_hand.what
    _, low, high = made.only_estimate(pd.concat([short, made.cut(YEAR, "2023-09-05", "2023-09-12")]), "best").range
    assert high / low == pytest.approx(by_machine.range.high / by_machine.range.low, rel=0.15)


def test_a_backtest_never_lets_a_counter_expand_itself():
    alone = backtest.summary(backtest.trials(made.analysis(YEAR).reference)).set_index(["method", "count"])
    assert alone.loc["hour-of-year", "answered"].sum() == 0
    pair = made.analysis(pd.concat([YEAR, made.counter("B", seed=2)]))
    scores = backtest.summary(backtest.trials(pair.reference)).set_index(["method", "count"])["mape"]
    assert 0 < scores["hour-of-year", "week"] < scores["hour-of-year", "2h"] < scores["nbpd", "2h"]


def test_profiles_show_each_direction_and_nothing_for_hours_not_counted():
    rows = pd.DataFrame(
        [
            ("A", "bicycle", way, f"2023-09-13 16:{minute}", 15, count)
            for way, count in (("north", 10), ("south", 5))
            for minute in ("00", "15")
        ],
        columns=["site", "mode", "direction", "start", "minutes", "count"],
    )
    analysis = made.analysis(as_counts(rows))
    found = analysis.estimates.by_method(analysis.keys[0], "nbpd")
    table = counted_profiles.by_hour(
        found, False, counted_profiles.directions(analysis.counts, found.site_year)
    ).set_index("hour")
    assert table.loc[16, ["counted", "North", "South"]].to_list() == [60, 40, 20]
    assert table.loc[16, "assumed"] == pytest.approx(60, rel=0.01)
    assert np.isnan(table["counted"].drop(16)).all()


def test_figures_kept_from_an_earlier_state_are_those_of_a_fresh_one():
    week = made.cut(YEAR, "2023-06-06", "2023-06-13", "W")
    raw = made.analysis(pd.concat([YEAR, made.counter("B", commute=False), week, made.cut(YEAR, *EVENING)])).counts.raw
    here, far = ({"latitude": 47, "longitude": east} for east in (-122, -117))
    ruling = {
        "site": "W",
        "mode": "bicycle",
        "start": "2023-06-07",
        "end": "2023-06-09",
        "exclude": True,
        "reason": "x",
    }
    earlier = None
    for sites, choices, records in [
        ({}, {}, {}),
        ({"S": {"pattern": "commute"}}, {}, {}),
        ({"S": {"pattern": "commute"}, "B": {"pattern": "commute"}}, {}, {}),
        ({"S": here, "W": here}, {}, {}),
        ({"S": here, "W": far}, {}, {}),
        ({}, {"climate": "hot-summer"}, {}),
        ({}, {"climate": "hot-summer", "country": "NZ"}, {}),
        ({}, {"climate": "hot-summer", "country": "NZ"}, {1: ("decision", ruling)}),
    ]:
        project = Project((), choices, sites, records)
        earlier = analyse(inputs_of(project, as_records(raw)), partial(cache.kept, str(id(raw))))
        pd.testing.assert_frame_equal(
            estimates_table(earlier), estimates_table(analyse(inputs_of(project, as_records(raw))))
        )


def test_a_counters_factor_group_goes_by_the_pattern_shown_for_it():
    analysis = made.analysis(pd.concat([made.counter(year=2022, level=1.5), made.counter(commute=False)]))
    assert (
        analysis.reference.towns("bicycle", 2023)[0].groups
        == [pattern_at(analysis.counts, analysis.sites, "A", "bicycle")]
        == ["commute"]
    )


def test_sites_that_are_each_others_parent_do_not_vanish_from_totals():
    raw = RawCounts(made.counts(evening("A", 30), evening("B", 40), evening("C", 5)))
    analysis = analyse(inputs_of(Project((read_source("s.csv", b"site,parent\nA,B\nB,A\nC,C\n"),)), as_records(raw)))
    assert [key[0] for key in in_totals(analysis, analysis.keys)] == ["B", "C"]


def test_a_parent_for_one_mode_of_a_sampled_site_leaves_no_stale_figure():
    week = made.cut(YEAR, "2023-06-06", "2023-06-13", "W")
    tables = [week, week.assign(mode="pedestrian"), *(made.cut(YEAR, *EVENING, site) for site in "PS")]
    raw, key = made.analysis(pd.concat(tables)).counts.raw, ("S", "bicycle", 2023)
    earlier, project = (
        analyse(inputs_of(Project(), as_records(raw)), partial(cache.kept, str(id(raw)))),
        Project((read_source("s.csv", b"site,parent\nW,P\n"),)),
    )
    assert (
        earlier.estimates.shown(key).aadt
        != analyse(inputs_of(project, as_records(raw)), partial(cache.kept, str(id(raw)))).estimates.shown(key).aadt
    )
