import numpy as np
import pandas as pd
import pytest

import core
from tests.core.checks.records import daily, findings, others, period, record, scaled, set_to, summary, times
from tests.made import counter, during


def is_near(when, date):
    return abs(when - pd.Timestamp(date)) <= pd.Timedelta(days=2)


@pytest.mark.parametrize(
    ("factor", "beside", "action"),
    [
        *((factor, True, "excluded") for factor in (0.03, 0.5, 2, 10)),
        *((factor, False, "excluded") for factor in (0.03, 0.3, 10)),
        *((factor, False, "flagged") for factor in (0.5, 2)),
        (1.6, True, "flagged"),
    ],
)
def test_a_shift_and_its_return_are_one_question(factor, beside, action):
    (found,) = findings(scaled(counter(), "05-10", "08-20", factor), *(others() if beside else []))
    assert (found.site, found.rule, found.action) == ("A", "level-shift", action)
    assert is_near(found.start, "2023-05-10")
    assert is_near(found.end, "2023-08-20")
    assert found.question


def test_a_lasting_shift_runs_to_the_end_of_the_record():
    (found,) = findings(daily(scaled(counter(), "06-10", "12-31 23:59", 0.4)))
    assert is_near(found.start, "2023-06-10")
    assert found.end == pd.Timestamp("2024")


def test_a_counter_s_first_weeks_are_the_doubted_side_of_a_lasting_shift():
    (found,) = findings(scaled(counter(), "01-01", "02-01", 0.3), *others())
    assert (found.start, found.action, found.rival[1]) == (pd.Timestamp("2023"), "excluded", pd.Timestamp("2024"))
    assert is_near(found.end, "2023-02-01")


@pytest.mark.parametrize("factor", [0.45, 3])
@pytest.mark.parametrize("day", ["2022-03-01", "2023-01-01", "2023-03-01", "2023-12-31"])
def test_a_lasting_shift_runs_from_its_step_through_every_later_year(day, factor):
    own, *beside = (record(site, (2022, 2023, 2024)) for site in "ABCD")
    (found,) = findings(times(own, day, "2025", factor), *beside)
    assert (found.site, found.rule, found.action, found.end) == ("A", "level-shift", "excluded", pd.Timestamp("2025"))
    assert is_near(found.start, day)
    # A level that held for a year is not in doubt.
    assert (found.rival is None) == (day >= "2023")


@pytest.mark.parametrize("factor", [0.45, 1.6, 3])
def test_a_shift_keeps_its_start_as_each_month_arrives(factor):
    own, *beside = (record(site, (2022, 2023, 2024)) for site in "ABCD")
    table = pd.concat([times(own, "2022-05-10", "2024-02-15", factor), *beside])
    seen = set()
    for today in pd.date_range("2022-07", "2025", freq="MS"):
        (found,) = findings(table[table["start"] < today])
        seen.add((found.rule, found.start))
    assert seen == {("level-shift", pd.Timestamp("2022-05-10"))}
    assert is_near(found.end, "2024-02-15")


def test_a_fault_long_after_a_lasting_shift_is_found_too():
    own, *beside = (record(site, (2022, 2023, 2024)) for site in "ABCD")
    own = times(times(own, "2022-06-01", "2025", 3), "2024-05-01", "2024-07-01", 0.4)
    lasting, later = findings(own, *beside)
    assert is_near(lasting.start, "2022-06-01")
    assert is_near(later.start, "2024-05-01")
    assert is_near(later.end, "2024-07-01")


@pytest.mark.parametrize("risen", ["ABC", "ABCDE"])
@pytest.mark.parametrize("day", ["2023-03-01", "2023-10-01"])
def test_flat_counters_are_not_blamed_when_the_others_rise(risen, day):
    town = [times(record(site), day, "2024", 2.2 if site in risen else 1) for site in "ABCDEF"]
    assert {found.site for found in findings(*town)} <= set(risen)


def closed_in_winter(table):
    """It opens and closes on other dates each year."""
    is_open = during(table, "2022-04-01", "2022-11-15") | during(table, "2023-04-20", "2023-11-01")
    return table.assign(count=np.where(is_open, table["count"], table["count"] // 100))


@pytest.mark.parametrize("beside", ["", "BCD"])
def test_a_path_that_all_but_closes_each_winter_has_no_fault(beside):
    assert findings(closed_in_winter(record()), *map(record, beside)) == []


def test_one_summer_of_a_path_that_closes_is_kept_where_winters_are_long():
    own, *beside = (record(site, (2022,), swing=0.9) for site in "ABCD")
    doubted = findings(closed_in_winter(own), *beside)
    assert not [found for found in doubted if found.start < pd.Timestamp("2022-07") < found.end]


def test_a_fade_is_seen_across_the_new_year():
    own, *beside = (record(site) for site in "ABCD")
    share_left = np.interp(np.arange(len(own)), [240, 480], [1, 0.3])
    (found,) = findings(own.assign(count=(own["count"] * share_left).round()), *beside)
    assert (found.rule, found.action, found.end) == ("fade", "excluded", pd.Timestamp("2024"))
    assert pd.Timestamp("2022-08") < found.start < pd.Timestamp("2022-12")


@pytest.mark.parametrize("sound", [1, 2])
def test_a_sound_counter_is_not_blamed_for_its_only_neighbours(sound):
    found = findings(scaled(counter("Z"), "08-01", "11-01", 0.05), *others()[:sound])
    assert [(own.site, own.action) for own in found] == [("Z", "excluded")]


@pytest.mark.parametrize("beside", [False, True], ids=["alone", "beside others"])
def test_a_fade_is_excluded_and_growth_is_not(beside):
    table, neighbours = counter(), others() if beside else []
    through_the_year = np.linspace(0, 1, len(table))
    (found,) = findings(
        scaled(table, "01-01", "12-31 23:59", np.interp(through_the_year, [0.4, 1], [1, 0.15])), *neighbours
    )
    assert (found.rule, found.action, found.end) == ("fade", "excluded", pd.Timestamp("2024"))
    assert pd.Timestamp("2023-05") < found.start < pd.Timestamp("2023-10")
    assert findings(scaled(table, "01-01", "12-31 23:59", 1 + through_the_year), *neighbours) == []


def test_a_short_fall_that_may_be_a_closure_stays_in_and_is_asked_about():
    closed = scaled(counter(), "06-05", "06-19", 0.15)
    assert summary(closed, *others()) == [("level-shift", "flagged", "06-05", "06-19")]


def test_a_dip_is_excluded_unless_it_may_be_a_storm():
    dipped = scaled(counter(), "06-05", "06-14", 0.03)
    assert summary(dipped, *others()) == [("level-shift", "excluded", "06-05", "06-14")]
    assert summary(dipped) == [("level-shift", "flagged", "06-05", "06-14")]
    assert findings(*(scaled(own, "06-05", "06-14", 0.05) for own in others())) == []
    assert summary(dipped[period(dipped, "06-01", "06-08")]) == [("level-shift", "excluded", "06-05", "06-08")]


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


@pytest.mark.parametrize("hours", [-8, -5, 3, 7, 12])
def test_a_clock_that_is_wrong_all_year_is_flagged(hours):
    table = counter()
    assert summary(table.assign(count=np.roll(table["count"], hours))) == [("clock-shift", "flagged", "01-01", "01-01")]


def test_a_week_that_starts_on_sunday_is_no_fault():
    table = counter()
    assert findings(table.assign(start=table["start"] - pd.Timedelta(days=1))) == []


def test_a_wet_first_day_does_not_cast_out_the_rest_of_a_week():
    wet = scaled(counter(), "06-05", "06-06", 0.15)
    assert summary(wet[period(wet, "06-05", "06-12")]) == [("level-shift", "flagged", "06-05", "06-06")]


@pytest.mark.parametrize("beside", [False, True], ids=["alone", "beside others"])
@pytest.mark.parametrize(
    "faults",
    [
        [("2022-02-01", "2022-06-01", 0.05), ("2022-07-15", "2022-10-15", 0.05)],
        [("2023-02-01", "2023-06-01", 0.05), ("2023-07-15", "2023-10-15", 0.05)],
        [("2023-02-01", "2023-06-01", 0.05), ("2023-07-15", "2023-10-15", 0.3)],
        [("2023-03-01", "2023-06-01", 0.3), ("2023-06-25", "2023-10-15", 0.3)],
        [("2023-03-01", "2023-06-01", 6), ("2023-07-15", "2023-10-15", 6)],
        [("2022-03-01", "2022-05-01", 0.1), ("2022-06-01", "2022-08-01", 0.1), ("2022-09-01", "2022-11-01", 0.1)],
        [("2023-03-01", "2023-06-01", 0.05), ("2023-07-15", "2024-01-01", 0.05)],
        [("2022-03-01", "2022-06-01", 0.05), ("2022-07-15", "2024-01-01", 0.25)],
        [("2022-01-01", "2022-05-01", 0.05), ("2022-07-15", "2022-10-15", 0.05)],
    ],
    ids=["first year", "last year", "unequal", "close", "too high", "three", "never mended", "worn", "from the start"],
)
def test_the_sound_days_between_faults_are_not_doubted(faults, beside):
    table = record()
    for fault in faults:
        table = times(table, *fault)
    found = findings(table, *(record(site) for site in "BCD" if beside))
    assert len(found) == len(faults)
    for finding, (first, until, _) in zip(found, faults, strict=True):
        assert (finding.site, finding.action) == ("A", "excluded")
        assert is_near(finding.start, first)
        assert is_near(finding.end, until)


def test_a_year_with_two_long_faults_is_right_once_they_are_called_faulty():
    sound = record()
    faulty = times(times(sound, "2023-02-01", "2023-06-01", 0.05), "2023-07-15", "2023-10-15", 0.05)
    counts = pd.concat([faulty, *map(record, "BCD")])
    answered = core.estimate(counts, exclude=core.check_counts(counts))
    figure = answered.set_index(["site", "year"]).loc["A", 2023]
    truth = sound["count"][during(sound, "2023", "2024")].mean()
    assert figure["aadt"] == pytest.approx(truth, rel=0.05)
    assert figure["low"] < truth < figure["high"]
