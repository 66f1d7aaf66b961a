"""Every example in the guidance, and the ways in which real counts differ from them."""

import math

import numpy as np
import pandas as pd
import pytest

from components.reports import grant_report
from core.atp import needs, tables
from core.atp.total import Factor, total
from core.atp.vehicle_file import read_vehicles
from core.base.errors import InputError
from tests import made
from tests.grants import PROFILE, VEHICLES, WEEKDAY, WEEKEND, grant, six_hours

OAK = {"school": "Oak", "side": "before", "enrolled": "715"}
APPENDIX_A = OAK | {"walk_am": "59", "walk_pm": "70%", "cycle_am": "2", "cycle_pm": "1"}


@pytest.mark.parametrize(
    ("project", "needed"),
    [
        (("small", 3), (1, None)),  # example 1
        (("medium", 4), (2, None)),  # example 2
        (("small", 9), (1, None)),  # example 3
        (("large", 5 + 7 + 9), (7, None)),  # example 4
        (("medium", 5, 20.1), (3, 2)),
        (("medium", 40, 900), (3, 3)),
        (("large", 2, 30), (2, 3)),
        (("large", None, 0.2), (None, 1)),
        (("medium", 4, 1, 5), (5, 5)),
        (("small", None, None, 2), (2, None)),
    ],
)
def test_locations(project, needed):
    assert needs.locations(*project) == needed


@pytest.mark.parametrize(
    ("mode", "weekday", "weekend", "day"), [("pedestrian", 128.5, 115.8, 124.9), ("bicycle", 69.2, 57.9, 66.0)]
)
def test_appendix_b_average_day(mode, weekday, weekend, day):
    found = grant(six_hours()).volumes["before", "A", mode]
    assert [part.share for part in found.parts] == pytest.approx([0.3035, 0.1209], abs=5e-5)
    assert [*(part.volume for part in found.parts), found.volume] == pytest.approx([weekday, weekend, day], abs=0.05)


@pytest.mark.parametrize(
    ("volumes", "factors", "right"),
    [
        ({"A": 66}, [("A", 1), ("A", 1)], 198),
        ({"A": 66}, [("A", 0.7), ("A", 0.5)], 145.2),
        ({"A": 66}, [("A", 0.7, 0.15), ("A", 0.5)], 138.27),
        ({"A": 66, "B": 82}, [("A", 0.8), ("B", 0.9)], 274.6),
        ({"A": 125}, [("A", share) for share in (0.53, 0.75, 0.99, 0.9, 0.95, 0.8, 0.85, 0.83)], 950),
    ],
    ids=["1", "1A", "1B", "2", "3"],
)
def test_appendix_b_totals(volumes, factors, right):
    assert total(volumes, [Factor(site, "other", *own) for site, *own in factors], "bicycle") == pytest.approx(right)


def test_appendix_a_from_percentages_and_from_hands():
    hands = OAK | {"asked_am": "1,000", "asked_pm": "900", "walk_am": "590", "walk_pm": "630"}
    for typed in ({"tallies": [APPENDIX_A]}, {"hands": [hands | {"cycle_am": "20", "cycle_pm": "9"}]}):
        found = grant(kind="school-program", **typed)
        assert [found.pupils("before", mode) for mode in ("pedestrian", "bicycle")] == pytest.approx([461.175, 10.725])


def test_a_total_of_pupils_waits_for_every_school():
    rows = [APPENDIX_A, APPENDIX_A | {"school": "Elm"}, APPENDIX_A | {"side": "after"}]
    assert math.isnan(grant(kind="school-program", tallies=rows).pupils("after", "bicycle"))


@pytest.mark.parametrize("first", ["2023-09-12", "2023-09-12 10:00"])
def test_a_whole_week_is_divided_by_seven(first):
    week = made.cut(made.counter(), first, pd.Timestamp(first) + pd.Timedelta(weeks=1), "A")
    assert grant(week, profiles={}).total("before", "bicycle") == pytest.approx(week["count"].sum() / 7)


def test_extra_weekdays_do_not_tilt_the_week():
    days = pd.date_range("2023-09-12", periods=10)
    table = pd.DataFrame({"site": "A", "mode": "bicycle", "start": days, "minutes": 1440})
    table["count"] = [30 if day.weekday() >= 5 else 100 for day in days]
    assert grant(table).total("before", "bicycle") == pytest.approx(80)


def test_a_missing_day_is_not_a_zero():
    week = made.cut(made.counter(), "2023-09-12", "2023-09-19", "A")
    week = week[~made.during(week, "2023-09-14", "2023-09-15")]
    is_weekend = week["start"].dt.day_of_week >= 5
    right = (5 * week["count"][~is_weekend].sum() / 4 + week["count"][is_weekend].sum()) / 7
    assert grant(week, profiles={}).total("before", "bicycle") == pytest.approx(right)


def test_24_hours_stand_for_the_week_but_part_of_a_weekday_does_not():
    day = made.cut(made.counter(), "2023-09-12", "2023-09-13", "A")
    assert grant(day).total("before", "bicycle") == pytest.approx(day["count"].sum())
    found = grant(day.iloc[7:9]).volumes["before", "A", "bicycle"]
    assert math.isnan(found.volume)
    assert "No weekend day" in found.note


def test_each_block_is_averaged_over_its_own_days():
    thursday_morning = six_hours(weekday="2019-10-10", times=3).iloc[:2]
    weekday = grant(six_hours(), thursday_morning).volumes["before", "A", "bicycle"].parts[0]
    assert weekday.counted == pytest.approx((9 + 27) / 2 + 12)


def test_part_of_an_hour_takes_its_part_of_the_share():
    table = six_hours().query("mode == 'bicycle'").iloc[[0, 4]].assign(minutes=120)
    table["start"] += pd.Timedelta(minutes=30)
    weekday = grant(table).volumes["before", "A", "bicycle"].parts[0]
    assert (weekday.hours, weekday.share) == ("7:30 am to 9:30 am", pytest.approx((13 + 33 + 10) / 458))


def test_a_local_counter_gives_the_profile_of_its_own_mode_only():
    hours = pd.date_range("2019-09-09", periods=168, freq="h")
    counts = [(WEEKEND if hour.weekday() >= 5 else WEEKDAY)[hour.hour] for hour in hours]
    counter = pd.DataFrame({"site": "C", "mode": "bicycle", "start": hours, "minutes": 60, "count": counts})
    found = grant(six_hours(), counter, profiles={"": {"counter": "C"}})
    assert found.total("before", "bicycle") == pytest.approx(66.0, abs=0.05)
    assert math.isnan(found.total("before", "pedestrian"))


def test_a_location_can_have_its_own_profile():
    flat = {"rows": [{"weekday": "1", "weekend": "1"}] * 24}
    found = grant(six_hours(), six_hours("B"), sites=["A", "B"], profiles={"": PROFILE, "B": flat})
    assert found.total("before", "bicycle") == pytest.approx(65.97 + (5 * 21 * 6 + 2 * 7 * 12) / 7, abs=0.01)
    assert len(tables.profiles(found)) == 2


def test_factors_as_typed_apply_to_their_modes_on_both_sides():
    places = [
        {"place": "Oak", "site": "A", "share": "70", "twice": "15%", "reason": "Next door"},
        {"place": "Elm", "site": "A", "share": "50", "mode": "bicycle", "reason": "No sidewalk"},
    ]
    overlaps = [{"site": "B", "twice": "10", "reason": "Same route"}]
    counts = [six_hours(site, day, n) for site in "AB" for day, n in (("2019-10-09", 1), ("2021-10-06", 2))]
    found = grant(*counts, sites=["A", "B"], places=places, overlaps=overlaps)
    for mode, weight in (("bicycle", 2.995), ("pedestrian", 2.495)):
        day = found.volumes["before", "A", mode].volume
        assert [found.total(side, mode) for side in ("before", "after")] == pytest.approx(
            [weight * day, 2 * weight * day]
        )


def test_a_location_without_its_count_leaves_no_total():
    found = grant(six_hours(), sites=["A", "B"])
    assert math.isnan(found.total("before", "bicycle"))
    assert "no counts under this name" in found.volumes["before", "B", "bicycle"].note


def excluded(site, mode, start, end):
    return "decision", {"site": site, "mode": mode, "start": start, "end": end, "exclude": True, "reason": "Faulty"}


def test_a_mode_that_the_checks_left_out_is_missing_and_not_zero():
    records = [excluded("B", "bicycle", "2019-10-01", "2019-11-01")]
    found = grant(six_hours(), six_hours("B"), sites=["A", "B"], records=records)
    assert math.isnan(found.total("before", "bicycle"))
    assert "The checks left some counts out" in found.volumes["before", "B", "bicycle"].note


def test_a_last_day_that_was_left_out_is_noted():
    records = [excluded("A", mode, "2019-10-12", "2019-10-13") for mode in ("bicycle", "pedestrian")]
    assert (
        "Left out by the checks: 2 hours" in grant(six_hours(), records=records).volumes["before", "A", "bicycle"].note
    )


def test_a_doubtful_hour_is_in_no_daily_volume():
    weeks = made.cut(made.counter(), "2023-08-01", "2023-10-01", "A")
    weeks.loc[made.during(weeks, "2023-09-13 08:00", "2023-09-13 09:00"), "count"] *= 6
    days = {"before_first": "2023-09-07", "before_last": "2023-09-13"}
    found = grant(weeks, **days).volumes["before", "A", "bicycle"]
    sound = grant(made.cut(made.counter(), "2023-08-01", "2023-10-01", "A"), **days).total("before", "bicycle")
    assert found.volume == pytest.approx(sound, rel=0.02)
    assert "Not used until it is kept" in found.note


def test_a_holiday_is_no_weekday():
    week = made.cut(made.counter(), "2023-09-02", "2023-09-09", "A")
    quiet = week.assign(count=week["count"] // np.where(made.during(week, "2023-09-04", "2023-09-05"), 4, 1))
    found = grant(quiet, profiles={}).volumes["before", "A", "bicycle"]
    assert found.volume == grant(week, profiles={}).total("before", "bicycle")
    assert "Labor Day" in found.note
    assert math.isnan(grant(made.cut(quiet, "2023-09-03", "2023-09-05", "A")).total("before", "bicycle"))


def test_a_new_facility_gives_no_zero_for_a_mode_that_was_never_counted():
    found = grant(six_hours().query("mode == 'bicycle'"), sites=["A", "B"], new=["B"])
    assert found.total("before", "bicycle") == pytest.approx(66.0, abs=0.05)
    assert math.isnan(found.total("before", "pedestrian"))


def test_a_total_of_only_some_schools_says_so():
    found = grant(kind="school-program", schools=3, tallies=[APPENDIX_A])
    assert list(grant_report.gaps(found)) == ["The pupils are those of 1 of the 3 schools."]


PLACE = {"place": "Oak", "site": "A", "share": "70", "reason": "Quieter"}


def test_a_place_is_based_on_the_only_location_unless_told():
    place = PLACE | {"site": ""}
    assert grant(six_hours(), places=[place]).total("before", "bicycle") == pytest.approx(1.7 * 65.97, abs=0.01)
    assert "Based on is blank" in grant(six_hours(), sites=["A", "B"], places=[place]).faults["places"]


@pytest.mark.parametrize(
    ("typed", "field", "says"),
    [
        ({"size": "large", "miles": -3}, "miles", "-3"),
        ({"size": "large", "corridors": 2.5}, "corridors", "whole"),
        ({"places": [PLACE | {"share": "170"}]}, "places", "Row 1: Share of its users cannot be 170%"),
        ({"places": [PLACE | {"share": "0.7"}]}, "places", "70% or 0.7%"),
        ({"places": [PLACE | {"twice": "nan"}]}, "places", "nan"),
        ({"places": [PLACE | {"reason": " "}]}, "places", "Reason"),
        ({"places": [PLACE | {"site": "Z"}]}, "places", "not a count location"),
        ({"places": [PLACE, PLACE | {"mode": "bicycle"}]}, "places", "two rows"),
        ({"start": "2020-05-01", "end": "2020-01-01"}, "end", "must come after"),
        ({"before_first": "2019-10-09", "after_first": "2018-10-09"}, "after_first", "must come after"),
        ({"tallies": [APPENDIX_A | {"cycle_pm": "31"}]}, "tallies", "101%"),
        ({"tallies": [APPENDIX_A, APPENDIX_A]}, "tallies", "two before"),
        (
            {"tallies": [APPENDIX_A | {"day_1": "2020-09-15"}, APPENDIX_A | {"side": "after", "day_1": "2019-09-17"}]},
            "tallies",
            "dated first",
        ),
    ],
)
def test_impossible_input_is_named_at_its_field(typed, field, says):
    found = grant(six_hours(), kind="school-both", **typed)
    assert list(found.faults) == [field]
    assert says in found.faults[field]
    assert field != "places" or math.isnan(found.total("before", "bicycle"))


def test_a_profile_with_no_traffic_in_the_counted_hours():
    rows = [row | {"weekend": "0"} if row["hour"] in ("11", "12") else row for row in PROFILE["rows"]]
    found = grant(six_hours(), profiles={"": {"rows": rows}})
    assert "no weekend traffic in the counted hours, 11 am to 1 pm" in found.faults["profile "]
    assert math.isnan(found.total("before", "bicycle"))


@pytest.mark.parametrize(
    "hours",
    [
        range(1, 25),
        [f"{h:02}:00" for h in range(24)],
        [f"{h}:00-{h}:59" for h in range(24)],
        ["Midnight", *(f"{h % 12 or 12}:00 {'AP'[h // 12]}M" for h in range(1, 24))],
    ],
)
def test_vehicle_files_name_their_hours_in_many_ways(hours):
    text = VEHICLES.assign(hour=list(hours)).iloc[::-1].to_csv(index=False) + "Total,458,273\n"
    assert [int(row["weekday"]) for row in read_vehicles("v.csv", text.encode())] == WEEKDAY


def test_a_vehicle_file_by_the_hour_ending_is_not_an_hour_late():
    table = VEHICLES.assign(hour=[f"{(h + 1) % 24}:00" for h in range(24)]).rename(columns={"hour": "Hour Ending"})
    assert [int(row["weekday"]) for row in read_vehicles("v.csv", table.to_csv(index=False).encode())] == WEEKDAY


@pytest.mark.parametrize(
    ("table", "says"),
    [
        (VEHICLES.drop(index=3), "no row for 3 am"),
        (pd.concat([VEHICLES, VEHICLES.head(1)]), "Row 26.*twice"),
        (VEHICLES.replace({44: -44}), "weekday traffic at 5 pm cannot be -44"),
        (VEHICLES.assign(hour=[f"7:{n:02}" for n in range(24)]), 'Row 3: "7:01" is not a whole hour'),
        (VEHICLES.drop(columns="weekend"), "headings"),
    ],
)
def test_a_faulty_vehicle_file_is_refused(table, says):
    with pytest.raises(InputError, match=f"v.csv: .*{says}"):
        read_vehicles("v.csv", table.to_csv(index=False).encode())


def test_a_grant_follows_its_sites_through_a_merge():
    flat = {"rows": [{"weekday": "1", "weekend": "1"}] * 24}
    records = [("merge", {"site": "A", "into": "Elm"})]
    found = grant(
        six_hours(),
        pd.DataFrame({"site": ["Elm"], "street": "Elm"}),
        places=[PLACE],
        profiles={"A": flat},
        records=records,
    )
    assert (found.sites, found.faults) == (["Elm"], {})
    assert found.total("before", "bicycle") == pytest.approx(1.7 * (5 * 21 * 6 + 2 * 7 * 12) / 7)
