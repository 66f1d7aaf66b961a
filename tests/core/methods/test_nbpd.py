import math

import pandas as pd
import pytest

from tests import made

SAMPLE = [("A", "combined", "2009-06-09 16:00", 60, 236), ("A", "combined", "2009-06-13 12:00", 60, 540)]


def expand(rows, method="nbpd", **settings):
    return made.only_estimate(made.counts(*rows), method, **settings).working


def values(working):
    return [step.value for step in working.steps]


def test_the_sources_example_step_by_step():
    working = expand(SAMPLE, facility="path", climate="moderate")
    expected = [3540, 5670, 3540 / 0.13, 5670 / 0.18, 29_365.4, 127_250, 1_590_625, 4357.9]
    assert values(working) == pytest.approx(expected, rel=1e-5)
    assert working.annual == pytest.approx(1_590_625)


def test_the_workbooks_example_step_by_step():
    working = expand([("A", "bicycle", "2012-09-13 17:00", 120, 23)], "nbpd-workbook", facility="ped")
    assert values(working)[:4] == pytest.approx([172.5, 1437.5, 6160.7, 77_009], rel=1e-5)


def test_part_of_an_hour_takes_its_part_of_the_share():
    assert values(expand([("A", "bicycle", "2023-06-06 16:15", 30, 10)]))[0] == pytest.approx(10.5 / 0.035)


def test_the_night_allowance_can_be_switched_off():
    assert expand(SAMPLE, night_allowance=False).annual == pytest.approx(1_590_625 / 1.05)


def test_a_holiday_takes_the_weekends_rates_in_its_own_country():
    rows = [("A", "bicycle", "2023-07-04 12:00", 60, 100)]
    assert expand(rows).annual == pytest.approx(105 / 0.10 / 0.18 * 52 / 12 / 0.12)
    assert "Independence Day" in " ".join(expand(rows).notes)
    assert "holiday" not in " ".join(expand(rows, country="NZ").notes)


def test_the_south_is_shifted_by_six_months():
    south = expand([("A", "bicycle", "2023-12-05 16:00", 60, 100)], hemisphere="south")
    assert south.annual == pytest.approx(expand([("A", "bicycle", "2023-06-06 16:00", 60, 100)]).annual)
    assert "shifted by six" in " ".join(south.notes)


def test_a_whole_week_is_its_own_total_even_over_the_end_of_a_month():
    week = [("A", "bicycle", day, 1440, 100 + day.day) for day in pd.date_range("2023-06-27", periods=7)]
    total = sum(row[-1] for row in week)
    assert expand(week).annual == pytest.approx(total * 52 / 12 * (1 / 0.08 + 1 / 0.12) / 2)


def test_a_night_count_says_why_it_has_no_figure():
    working = expand([("A", "bicycle", "2023-06-06 22:00", 60, 3)])
    assert math.isnan(working.aadt)
    assert "6 am to 10 pm" in working.notes[0]


def test_what_is_assumed_or_unwise_is_said():
    notes = " ".join(expand([("A", "bicycle", "2023-06-05 16:00", 60, 3)]).notes)
    assert all(words in notes for words in ("Assumed: climate moderate", "not one", "Monday or Friday"))
