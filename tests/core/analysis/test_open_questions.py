"""A doubtful period is in no figure and teaches nothing. Until the user says, the range allows for its being real."""

import math
import shlex

import numpy as np
import pandas as pd
import pytest

from core import estimate
from core.analysis import backtest, next_count
from core.analysis.totals import in_totals, total_of
from core.change import year_change
from core.planning import permanent
from core.summaries.counter_table import counters_table
from core.summaries.period_totals import totals_in
from core.summaries.tables import annual_table, estimates_table
from tests import made
from tests.core.checks.records import daily, others, scaled, set_to

YEAR, KEY = made.counter(), ("A", "bicycle", 2023)
TRUTH = made.true_average(YEAR)
END = "12-31 23:59"
FAULTS = {
    "all but stops": scaled(YEAR, "07-01", END, 0.03),
    "is moved": scaled(YEAR, "06-01", END, 0.4),
    "counts double": scaled(YEAR, "04-01", "09-01", 2),
    "is blocked at first": scaled(YEAR, "01-01", "02-10", 0.3),
    "is shut for a month": set_to(YEAR, "07-01", "08-01", 0),
    "is shut for the winter": set_to(set_to(YEAR, "01-01", "03-15", 0), "11-20", END, 0),
}
BROKEN = {
    "runs wild": set_to(YEAR, "06-01", "07-15", np.random.default_rng(0).integers(300, 900, len(YEAR))),
    "sticks": set_to(YEAR, "03-01", END, 7),
}
METHODS = ("best", "tmg", "hour-of-year")
HERE, THERE = ({"latitude": 47.6, "longitude": east} for east in (-122.3, -117.4))


def beside_others(table):
    return made.analysis(pd.concat([table, *others()]))


def if_faulty(estimate):
    """The figure without the doubted counts, whether it is shown or waits on the question."""
    return estimate.working.questions[0].choices[1].figure if estimate.is_held else estimate.aadt


def allows_for(estimate, truth):
    """Whether the range holds the truth or, where there is no figure, one answer comes near it."""
    if estimate.is_held:
        return any(choice.figure == pytest.approx(truth, 0.3) for choice in estimate.working.questions[0].choices)
    return estimate.range.low <= truth * 1.0001 and truth <= estimate.range.high * 1.0001


@pytest.mark.parametrize("fault", FAULTS | BROKEN)
def test_the_rest_of_the_year_gives_the_figure(fault):
    found = beside_others((FAULTS | BROKEN)[fault]).estimates.chosen(KEY)
    assert if_faulty(found) == pytest.approx(TRUTH, rel=0.05)
    assert allows_for(found, TRUTH)


@pytest.mark.parametrize("fault", FAULTS)
def test_there_is_a_figure_only_while_its_answers_are_within_twofold(fault):
    found = beside_others(FAULTS[fault]).estimates.shown(KEY)
    figures = [choice.figure for choice in found.working.questions[0].choices]
    assert found.has_figure == (np.nanmax(figures) <= 2 * np.nanmin(figures))
    assert found.has_figure == (fault not in ("all but stops", "is moved", "is blocked at first"))


def test_a_figure_that_waits_is_in_no_table_and_no_total():
    analysis = beside_others(FAULTS["all but stops"])
    for table in (estimates_table(analysis), annual_table(analysis)):
        row = table.set_index("site").loc["A"]
        assert row[["aadt", "low", "high"]].isna().all()
        assert "waits on a question" in row["note"]
    total = total_of(analysis, "bicycle", 2023)
    assert (total.sites, total.without()) == (["B", "C", "D"], "Not in this total: A (no figure).")


def test_only_the_months_that_a_question_moves_twofold_have_no_total():
    analysis = beside_others(scaled(YEAR, "05-28", "08-01", 0.1))
    months = totals_in(analysis, "month").query("site == 'A'").reset_index()
    assert months.index[months["total"].isna()].tolist() == [5, 6]
    assert months.index[months["note"] != ""].tolist() == [4, 5, 6]


@pytest.mark.parametrize("fault", FAULTS)
def test_the_range_allows_for_the_counts_being_real_until_an_answer_settles_it(fault, screenline):
    pd.concat([FAULTS[fault], *others()]).to_csv("c.csv", index=False)
    as_counted, found = made.true_average(FAULTS[fault]), beside_others(FAULTS[fault]).estimates.chosen(KEY)
    assert allows_for(found, as_counted)
    (question,) = found.working.questions
    asked = screenline("estimate", "c.csv")
    assert asked.code == 0
    for choice in question.choices:
        assert choice.option in asked.table["note"][0]
        row = screenline("estimate", "c.csv", *shlex.split(choice.option)).table.iloc[0]
        assert row["aadt"] == pytest.approx(choice.figure, rel=0.01)
        assert "Answer with" not in row["note"]
    assert question.choices[0].figure == pytest.approx(as_counted)


def test_a_modest_lasting_rise_may_be_real_growth_and_stays_in():
    risen = scaled(YEAR, "07-01", END, 2)
    found = beside_others(risen).estimates.chosen(KEY)
    assert (found.method, found.aadt) == ("measured", pytest.approx(made.true_average(risen)))
    assert found.range.low < TRUTH < 1.9 * TRUTH < found.range.high


def test_a_year_of_zeros_has_no_figure_and_keeps_its_rows():
    analysis = beside_others(YEAR.assign(count=0))
    assert not analysis.estimates.chosen(KEY).has_figure
    assert analysis.estimates.chosen(KEY).working.questions[0].choices[0].figure == 0
    assert annual_table(analysis).set_index("site")["aadt"].isna().to_dict() == {"A": True} | dict.fromkeys(
        "BCD", False
    )


def test_python_keeps_the_periods_that_it_is_given():
    period = pd.DataFrame([{"site": "A", "mode": "bicycle", "start": "2023-07-01", "end": "2023-08-01"}])
    shut = FAULTS["is shut for a month"]
    assert estimate(shut, keep=period)["aadt"][0] == pytest.approx(made.true_average(shut))
    with pytest.raises(ValueError, match="Nothing was counted"):
        estimate(shut, exclude=period.assign(site="Z"))


@pytest.mark.parametrize("period", ["A,2019-07-01/2019-07-31", "Z", "A", "A,2023-02-30"])
def test_an_answer_that_touches_nothing_is_refused(period, screenline):
    YEAR.head(2000).to_csv("c.csv", index=False)
    assert screenline("estimate", "c.csv", "--exclude", period).code == 2


def test_findings_follow_the_users_decisions(screenline):
    FAULTS["is shut for a month"].to_csv("c.csv", index=False)
    table = screenline("check", "c.csv", "--keep", "A", "--exclude", "A,2023-10-02").table
    assert table[["rule", "action"]].to_numpy().tolist() == [["outage", "kept"], ["decision", "excluded"]]


BAD_COUNTERS = {
    "all but stops": scaled(YEAR, "09-01", END, 0.03),
    "jumps": scaled(YEAR, "09-15", END, 6),
    "fades": scaled(YEAR, "01-01", END, np.interp(np.arange(len(YEAR)), [3000, 8760], [1, 0.1])),
    "dips": scaled(YEAR, "10-06", "10-16", 0.05),
    "loses most for a fortnight": scaled(YEAR, "10-05", "10-19", 0.2),
    "trebles for a week": scaled(YEAR, "10-09", "10-17", 3.3),
    "closes for snow": pd.concat(
        made.counter(year=year).assign(count=lambda own: own["count"] * own["start"].dt.month.between(4, 9))
        for year in (2022, 2023)
    ),
    "has its clock out": YEAR.assign(count=np.roll(YEAR["count"], 8)),
}


@pytest.mark.parametrize("fault", BAD_COUNTERS)
def test_no_method_leans_on_a_faulty_counter(fault):
    site = made.counter(seed=5)
    shorts = [
        made.cut(site, "2023-10-09", "2023-10-16", "week"),
        made.cut(site, "2023-10-11 16:00", "2023-10-11 18:00"),
    ]
    analysis = made.analysis(pd.concat(shorts), BAD_COUNTERS[fault])
    alone = made.analysis(pd.concat(shorts)).estimates
    for key in analysis.keys:
        assert analysis.estimates.by_method(key, "best").aadt == pytest.approx(alone.by_method(key, "best").aadt, 0.15)
        for method in METHODS[1:]:
            found = analysis.estimates.by_method(key, method)
            assert not found.has_figure or found.aadt == pytest.approx(TRUTH, rel=0.3)


@pytest.mark.parametrize(
    ("sites", "is_asked"),
    [
        pytest.param({"S": HERE, "A": THERE}, False, id="far"),
        pytest.param({"S": HERE}, True, id="counter not placed"),
        pytest.param({"A": HERE}, True, id="site not placed"),
        pytest.param({"S": {"climate": "long-winter"}, "A": {"climate": "hot-summer"}}, True, id="other climate"),
    ],
)
def test_no_method_leans_on_a_counter_that_is_not_known_to_be_near(sites, is_asked):
    analysis = made.analysis(made.cut(made.counter(seed=5), "2023-07-10", "2023-07-17"), YEAR, sites)
    found = [analysis.estimates.by_method(analysis.keys[0], method) for method in METHODS]
    assert [(own.has_figure, own.working.basis.counters) for own in found] == [(True, 0), (False, 0), (False, 0)]
    assert [bool(own.working.questions) for own in found] == [is_asked] * 3


def test_a_town_brings_unplaced_counts_near_a_placed_counter():
    analysis = made.analysis(
        made.cut(made.counter(seed=5), "2023-07-10", "2023-07-17"), YEAR, {"A": HERE}, place="Seattle"
    )
    assert analysis.estimates.by_method(analysis.keys[0], "tmg").aadt == pytest.approx(TRUTH, rel=0.1)


def test_towns_far_apart_keep_their_own_seasons():
    desert = made.counter("Desert", swing=-0.6)[lambda own: ~made.during(own, "2023-07-01", "2023-09-01")]
    sites = {"Desert": THERE | {"climate": "hot-summer"}, "S": THERE} | dict.fromkeys("BCD", HERE)
    short = made.cut(made.counter(seed=5, swing=-0.6), "2023-01-09", "2023-01-16")
    alone, together = (made.analysis(short, pd.concat([desert, *more]), sites) for more in ([], others()))
    assert together.estimates.chosen(together.keys[0]).aadt == alone.estimates.chosen(alone.keys[0]).aadt
    assert [own.name for own in together.reference.groups("bicycle", 2023)] == [
        "commute (Seattle)",
        "commute (Spokane)",
    ]


def one_way(direction, start, count=50):
    return {"site": "A", "mode": "bicycle", "direction": direction, "start": start, "minutes": 120, "count": count}


def test_directions_counted_on_different_days_are_added_up():
    apart = pd.DataFrame([one_way("north", "2023-06-06 16:00"), one_way("south", "2023-06-07 16:00")])
    together = made.only_estimate(made.counts(("A", "bicycle", "2023-06-06 16:00", 120, 100)), "best")
    assert made.only_estimate(apart, "best").aadt == pytest.approx(together.aadt, rel=0.05)


@pytest.mark.parametrize("second", [one_way("south", "2023-06-07 07:00"), one_way("far side", "2023-06-07 16:00")])
def test_directions_that_do_not_add_up_keep_their_row(second):
    row = estimates_table(made.analysis(pd.DataFrame([one_way("north", "2023-06-06 16:00"), second]))).iloc[0]
    assert math.isnan(row["aadt"])
    assert "never counted in the same intervals" in row["note"]


def test_an_agencys_factors_are_used_and_are_no_surer_than_their_counter(screenline, tmp_path):
    made.counter("P").to_csv("p.csv", index=False)
    screenline("factors", "p.csv").table.to_csv("f.csv", index=False)
    made.cut(YEAR, "2023-06-06", "2023-06-07").to_csv("c.csv", index=False)
    table, counter = (
        screenline("estimate", "c.csv", *given).table.iloc[0]
        for given in (["--factors", "f.csv"], ["--counters", "p.csv", "--method", "tmg"])
    )
    assert table["aadt"] == pytest.approx(counter["aadt"])
    assert table["high"] / table["low"] >= counter["high"] / counter["low"]
    assert screenline("estimate", "c.csv", "--factors", "f.csv", "--method", "nbpd").code == 2


def test_the_closest_method_is_judged_on_the_same_counts():
    rows = [("2h", "best", 130), ("2h", "tmg", math.nan), ("week", "best", 105), ("week", "tmg", 110)]
    tried = pd.DataFrame(rows, columns=["count", "method", "aadt"]).assign(truth=100)
    assert backtest.closest(tried).to_dict() == {"2h": "best", "week": "best"}


def test_a_later_hand_count_does_not_hide_the_counters():
    tally = made.cut(made.counter(year=2025), "2025-06-03 16:00", "2025-06-03 18:00")
    analysis = made.analysis(pd.concat([FAULTS["all but stops"], *others(), tally]))
    assert [site for site, _ in permanent.counters(analysis)] == list("ABCD")


def test_the_table_of_counters_has_the_figures_that_are_shown():
    analysis = beside_others(FAULTS["is shut for a month"])
    assert counters_table(analysis, "bicycle", 2023)["aadt"].to_list() == [
        analysis.estimates.shown(key).aadt for key in analysis.keys
    ]


def test_a_year_with_one_of_two_directions_is_no_halving():
    rows = [one_way(way, "2022-06-07 16:00") for way in ("north", "south")] + [one_way("north", "2023-06-06 16:00")]
    assert estimates_table(made.analysis(pd.DataFrame(rows)))["aadt"].isna().to_list() == [False, True]


def test_a_lone_counters_odd_day_does_not_scale_a_count():
    analysis = made.analysis(
        made.cut(made.counter(seed=5), "2023-10-11", "2023-10-12"), scaled(YEAR, "10-11", "10-12", 0.1)
    )
    found = analysis.estimates.by_method(analysis.keys[0], "best")
    assert found.is_held
    assert if_faulty(found) == pytest.approx(TRUTH, rel=0.5)
    assert found.working.questions[0].choices[0].figure > 3 * TRUTH
    assert not analysis.estimates.by_method(analysis.keys[0], "hour-of-year").has_figure


@pytest.mark.parametrize(("until", "is_compared"), [("2023-04-01", False), ("2023-08-15", True)])
def test_a_provisional_year_does_not_understate_a_change(until, is_compared):
    grown = made.counter(level=1.3)
    analysis = made.analysis(pd.concat([made.counter(year=2022), grown[grown["start"] < until]]))
    pair = year_change.at_site(analysis, KEY)
    assert bool(pair) == is_compared
    assert not pair or year_change.between([pair]).low < 0.3 < year_change.between([pair]).high


def test_a_leg_without_its_parent_is_not_added_to_an_intersection():
    rows = [(site, "bicycle", "2023-06-06 16:00", 120, 30) for site in ("Cross", "Cross north", "Path")]
    analysis = made.analysis(
        made.counts(*rows), sites={"Cross": {"kind": "intersection"}, "Cross north": {"kind": "leg"}}
    )
    assert [key[0] for key in in_totals(analysis, analysis.keys)] == ["Cross", "Path"]


def test_the_user_can_say_that_a_lone_counters_odd_day_was_a_storm(screenline):
    storm = ("10-11", "10-12", 0.08)
    scaled(made.counter("P", 3), *storm).to_csv("p.csv", index=False)
    made.cut(scaled(made.counter(seed=5), *storm), "2023-10-11", "2023-10-12").to_csv("c.csv", index=False)
    option = '--keep "P=bicycle,2023-10-11/2023-10-11"'
    assert option in screenline("estimate", "c.csv", "--counters", "p.csv").table["note"][0]
    kept = screenline("estimate", "c.csv", "--counters", "p.csv", "--method", "hour-of-year", *shlex.split(option))
    assert kept.table["aadt"][0] == pytest.approx(TRUTH, rel=0.25)


@pytest.mark.parametrize("by_the_day", [False, True], ids=["hourly", "daily"])
@pytest.mark.parametrize("factor", [0.03, 0.25, 3.5, 8])
@pytest.mark.parametrize(
    ("first", "since", "until"), [("06-06", "06-07", "06-09"), ("06-05", "06-08", "06-12"), ("06-01", "06-16", "07-01")]
)
def test_a_change_of_level_in_a_short_count_is_asked_about(first, since, until, factor, by_the_day):
    sound, faulty = (
        made.cut(own, f"2023-{first}", f"2023-{until}") for own in (YEAR, scaled(YEAR, since, END, factor))
    )
    want, found = (made.only_estimate(daily(own) if by_the_day else own, "best") for own in (sound, faulty))
    assert allows_for(found, want.aadt)
    assert found.working.is_doubted


@pytest.mark.parametrize(
    ("since", "factor"), [("03-01", 3), ("03-01", 2), ("04-01", 0.5), ("09-01", 2), ("05-01", 0.3)]
)
def test_a_lone_counter_that_was_moved_is_asked_about(since, factor):
    found = made.analysis(scaled(YEAR, since, END, factor)).estimates.chosen(KEY)
    assert allows_for(found, TRUTH)
    assert found.working.is_doubted


def test_a_quiet_counter_that_all_but_stops_in_january_is_not_measured():
    found = beside_others(scaled(made.counter(level=0.05), "01-25", END, 0.03)).estimates.chosen(KEY)
    assert found.is_held
    assert if_faulty(found) == pytest.approx(0.05 * TRUTH, rel=0.3)


def test_a_counter_that_lost_most_of_its_people_is_in_doubt_the_next_year_too():
    moved = pd.concat([scaled(YEAR, "07-01", END, 0.3), made.counter(level=0.3, year=2024)])
    assert not made.analysis(moved).estimates.chosen(("A", "bicycle", 2024)).has_figure


@pytest.mark.parametrize(
    ("first", "until", "count"), [("12:00", "23:59", 0), ("07:00", "10:00", 0), ("14:00", "15:00", 1200)]
)
def test_a_fault_inside_one_days_count_is_left_out(first, until, count):
    sound, faulty = (
        made.only_estimate(made.cut(own, "2023-06-06", "2023-06-07"), "best", made.counter("P", seed=2))
        for own in (YEAR, set_to(YEAR, f"06-06 {first}", f"06-06 {until}", count))
    )
    assert if_faulty(faulty) == pytest.approx(sound.aadt, rel=0.15)


def test_an_event_saturday_is_judged_without_a_sunday():
    week = made.cut(scaled(YEAR, "06-10", "06-11", 7), "2023-06-08", "2023-06-11")
    assert if_faulty(made.only_estimate(week, "best", made.counter("P", seed=2))) == pytest.approx(TRUTH, rel=0.1)


def test_a_counter_that_cannot_count_past_a_limit_is_not_measured():
    found = beside_others(YEAR.assign(count=YEAR["count"].clip(upper=150))).estimates.chosen(KEY)
    assert found.method == "best"
    assert found.aadt == pytest.approx(TRUTH, rel=0.05)


def test_a_pattern_named_as_a_group_does_not_bring_a_far_counter_near():
    sites = {"S": HERE | {"group": "commute"}, "A": THERE}
    analysis = made.analysis(made.cut(YEAR, "2023-07-10", "2023-07-17"), YEAR, sites)
    assert not analysis.estimates.chosen(analysis.keys[0]).working.basis.counters


def test_no_further_count_is_promised_to_settle_a_question():
    analysis = made.analysis(scaled(YEAR, "01-10", "04-10", 0))
    found = analysis.estimates.by_method(analysis.keys[0], "best")
    assert found.working.questions
    assert next_count.advise([found]) == [[]]
