"""What must not pass for a change, and the effect in trips."""

import numpy as np
import pandas as pd
import pytest

from core.change import effect, site_years, trend, year_change
from tests import made
from tests.core.change.test_change import days, times, town

SPREAD = {site: {"latitude": 47.5 + 0.02 * n, "longitude": -122.3} for n, site in enumerate("ABCDEF")}
D_BESIDE_C = SPREAD | {"D": {"latitude": 47.543, "longitude": -122.3}}
VOLUMES = "site,year,aadbt\n" + "".join(
    f"{site},{year},{volume}\n"
    for site, volumes in {"A": (1000, 1010, 1500, 1520), "B": (800, 810, 790, 805), "C": (600, 595, 610, 0)}.items()
    for year, volume in enumerate(volumes, 2020)
)


def effects(counts, at, opened, sites=SPREAD, controls=()):
    analysis = made.analysis(counts, sites=sites)
    return effect.effects(analysis, effect.opening_of(analysis, [at], opened, None, controls), ["bicycle"])


def effect_at(*given, **more):
    (found,), _ = effects(*given, **more)
    return found


def part(counts, first, until):
    return counts[made.during(counts, first, until)]


def trail(site="A"):
    """With far stronger seasons than the town's."""
    counts = days(site, 500)
    angle = np.cos(2 * np.pi * (counts["start"].dt.day_of_year - 15) / 365)
    return counts.assign(count=(counts["count"] * (1 - 0.8 * angle) / (1 - 0.4 * angle)).round().astype(int))


def sessions(*spans, sites="ABCD", **more):
    """The same hours at each of some sites at which nothing changes."""
    return pd.concat(
        part(made.counter(site, 1, int(first[:4]), n, **more), first, until)
        for n, site in enumerate(sites)
        for first, until in spans
    )


MORNING, NOON = ("2022-06-07 07:00", "2022-06-07 09:00"), ("2023-06-06 11:00", "2023-06-06 13:00")
UNLIKE = {
    "hours": (MORNING, NOON),
    "days": (("2022-06-07", "2022-06-08"), ("2023-06-10", "2023-06-11")),
    "seasons": (("2022-01-24", "2022-01-31"), ("2023-07-10", "2023-07-17")),
}


@pytest.mark.parametrize("spans", UNLIKE.values(), ids=UNLIKE)
def test_counts_at_other_times_give_no_change_of_any_kind(spans):
    counts = sessions(*spans, swing=0.8)
    analysis = made.analysis(counts, sites=SPREAD)
    index = trend.trend_of(analysis, "bicycle")
    assert index.years["index"].isna().to_list() == [False, True]
    assert "A is left out for 2023, as it was counted at " in " ".join(index.notes(str))
    change = year_change.between(year_change.latest(analysis, "bicycle", 2023)[1])
    found = effect_at(counts, "A", "2023-01-01")
    assert change.verdict == found.verdict == "counted at other times"
    assert np.isnan([change.change, found.change]).all()


def test_counts_moved_by_an_hour_have_a_range_that_holds_no_change():
    analysis = made.analysis(sessions(MORNING, ("2023-06-06 08:00", "2023-06-06 10:00"), sites="ABCDEF"), sites=SPREAD)
    last = trend.trend_of(analysis, "bicycle").latest
    assert last["low"] < 100 < last["high"]
    assert last["verdict"] != "more than noise"


def test_a_program_that_changed_its_hours_has_a_trend_on_the_side_of_its_base_year():
    later = ("2024-06-04 11:00", "2024-06-04 13:00")
    analysis = made.analysis(sessions(("2021-06-08 07:00", "2021-06-08 09:00"), MORNING, NOON, later))
    for base, years in ((None, [2021, 2022]), (2023, [2023, 2024])):
        assert trend.trend_of(analysis, "bicycle", base).years.dropna(subset="index")["year"].to_list() == years


def test_a_trails_summer_is_no_effect_unless_it_has_shown_its_seasons():
    only_a_winter = effect_at(pd.concat([part(trail(), "2022-11", "2023-09"), town("BCD")]), "A", "2023-04-01")
    assert not only_a_winter.has_figure
    assert "another time of year" in only_a_winter.note
    for first, opened in (("2022-01", "2023-04-01"), ("2023-01", "2023-06-15")):
        found = effect_at(pd.concat([part(trail(), first, "2023-09"), town("BCD")]), "A", opened)
        assert found.low < 0 < found.high


def test_a_hand_count_is_compared_with_the_same_hours_of_a_later_counter():
    controls = sessions(MORNING, ("2023-06-06 07:00", "2023-06-06 09:00"), sites="BCD")
    counts = pd.concat([sessions(MORNING, sites="A"), made.counter("A", 2), controls])
    found = effect_at(counts, "A", "2023-01-01")
    assert found.low < 1 < found.high
    assert found.gained.low < made.true_average(made.counter("A", 2)) / 2 < found.gained.high


def test_part_of_a_holiday_is_in_no_trend_or_effect():
    counts = sessions(MORNING, ("2023-07-04 07:00", "2023-07-04 09:00"))
    assert trend.trend_of(made.analysis(counts), "bicycle").left_out[0] == ("A", 2023, site_years.PART_HOLIDAY)
    assert "holiday" in effect_at(counts, "A", "2023-01-01").note
    ordinary = sessions(MORNING, ("2023-06-06 07:00", "2023-06-06 09:00"))
    both = pd.concat([ordinary, part(counts, "2023", "2024")])
    assert effect_at(both, "A", "2023-01-01").change == effect_at(ordinary, "A", "2023-01-01").change
    with_it, without = (trend.trend_of(made.analysis(each), "bicycle").latest["index"] for each in (both, ordinary))
    assert with_it == without


def test_an_effect_covers_both_answers_to_a_question():
    found = effect_at(times(town(), "C", "2023-06-01", 0.6), "C", "2023-01-01")
    assert found.low < -0.25 < 0 < found.high
    assert found.verdict != "more than noise"
    assert found.questions[0].is_about_counts


def test_an_effect_has_no_figure_where_the_answers_are_twofold_apart():
    found = effect_at(times(town(), "C", "2023-04-01", 4), "C", "2023-01-01")
    assert (found.verdict, found.has_figure) == ("waits on a question", False)
    assert "The counts are real: +2" in found.note


def test_a_change_that_rounds_to_nothing_has_no_minus_sign():
    found = effect_at(times(times(town(), "C", "2023-01-01", 0.987), "C", "2023-04-01", 4), "C", "2023-01-01")
    assert "The counts are faulty: +0%." in found.note


def test_a_trend_says_that_a_year_with_no_usable_counts_waits_on_a_question():
    counts = sessions(MORNING, ("2023-06-06 07:00", "2023-06-06 09:00"))
    later = sessions(("2099-06-02 07:00", "2099-06-02 09:00"), sites="A")
    assert trend.trend_of(made.analysis(pd.concat([counts, later])), "bicycle").left_out == [
        ("A", 2099, site_years.DOUBTED)
    ]


def test_a_trend_covers_both_answers_to_a_question_about_a_few_months():
    whole = town("ABC")
    doubted = times(times(whole, "C", "2023-05-01", 1.7), "C", "2023-09-01", 1 / 1.7)
    index = trend.trend_of(made.analysis(doubted), "bicycle")
    for counts in (whole, doubted):
        years = counts.groupby(counts["start"].dt.year)["count"].sum()
        assert index.latest["low"] < 100 * years[2023] / years[2022] < index.latest["high"]
    assert index.latest["verdict"] != "more than noise"
    assert "A question is open about C in 2023" in " ".join(index.notes(str))


@pytest.fixture(scope="module")
def diverted():
    """C gains 40% of its 500 a day, and D beside it loses 20% of its 650."""
    return times(times(town(), "C", "2023-01-01", 1.4), "D", "2023-01-01", 0.8)


def test_trips_gained_and_lost_nearby(diverted):
    (found,), (near,) = effects(diverted, "C", "2023-01-01", D_BESIDE_C)
    assert (found.gained.middle, found.lost_nearby.middle) == pytest.approx((200, 130), rel=0.08)
    assert found.gained.low < 200 < found.gained.high
    assert found.lost_nearby.low < 130 < found.lost_nearby.high
    assert near.gained.middle == -found.lost_nearby.middle


@pytest.mark.parametrize("controls", [["D"], ["D", "A"]])
def test_a_chosen_control_beside_the_project_is_questioned(diverted, controls):
    found = effect_at(diverted, "C", "2023-01-01", D_BESIDE_C, controls)
    assert found.change == pytest.approx(0.4, abs=0.03)
    assert "within 800 m of the project: D" in found.questions[0].text


def test_annual_volumes_have_an_effect_and_the_plain_ratio_as_their_trend(screenline, tmp_path):
    (tmp_path / "v.csv").write_text(VOLUMES)
    plain = [100 * total / 2400 for total in (2400, 2415, 2900, 2325)]
    assert screenline("trend", "v.csv").table["index"].to_list() == pytest.approx(plain)
    row = screenline("effect", "v.csv", "--at", "A", "--opened", "2022-01-01").table.iloc[0]
    assert (row["change"], row["gained"]) == pytest.approx((0.5, 505), rel=0.05)
    midyear = screenline("effect", "v.csv", "--at", "A", "--opened", "2021-07-01").table.iloc[0]
    assert "volumes of 2020 with 2022 and 2023" in midyear["note"]
    too_late = screenline("effect", "v.csv", "--at", "A", "--opened", "2023-07-01").table.iloc[0]
    assert "no annual volume for a whole year after" in too_late["note"]
