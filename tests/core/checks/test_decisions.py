import math

import numpy as np
import pandas as pd
import pytest

from core.base.errors import InputError
from core.checks.adjustments import Adjustment
from core.checks.clean_counts import CleanCounts
from core.checks.decisions import Decision, left_out
from core.checks.finding import EXCLUDED, FLAGGED, Finding
from core.checks.raw_counts import RawCounts
from core.counts.table import as_counts
from tests import made


def at(hour):
    return pd.Timestamp("2023-06-06") + pd.Timedelta(hours=hour)


def series(site, mode, counts, minutes=60, first=8):
    return [(site, mode, at(first + n * minutes / 60), minutes, count) for n, count in enumerate(counts)]


def volumes(*rows):
    return RawCounts(made.counts(*rows)).volumes


def adjusted(table, changes):
    return CleanCounts(RawCounts(as_counts(table)), adjustments=changes).volumes


def finding(first, until, action=EXCLUDED):
    return Finding("A", "bicycle", at(first), at(until), "outage", action, "")


def decision(first, until, exclude, site="A"):
    return Decision(site, "bicycle", at(first), at(until), exclude, "Seen on site")


def by_series(table):
    return {key: own["count"].tolist() for key, own in table.groupby(["site", "mode"], observed=True)}


@pytest.mark.parametrize(
    ("findings", "decisions", "hours"),
    [
        pytest.param([finding(1, 3), finding(4, 5, FLAGGED)], [], [1, 2], id="flags exclude nothing"),
        pytest.param([finding(1, 4)], [decision(2, 3, False)], [1, 3], id="keeping beats the checks"),
        pytest.param([], [decision(1.5, 2.5, True)], [1, 2], id="a touched interval goes whole"),
        pytest.param([], [decision(0, 4, True), decision(1, 3, False)], [0, 3], id="a later keep wins"),
        pytest.param([], [decision(1, 3, False), decision(0, 4, True)], [0, 1, 2, 3], id="a later exclusion wins"),
        pytest.param([], [decision(0, 4, True, "gone"), decision(50, 60, True)], [], id="nothing there"),
    ],
)
def test_what_is_left_out(findings, decisions, hours):
    table = volumes(
        *(row for key in ("A bicycle", "A other", "B bicycle") for row in series(*key.split(), range(6), first=0))
    )
    assert table.loc[left_out(table, findings, decisions), "count"].tolist() == hours


def test_an_excluded_day_takes_one_total_of_a_counter_read_each_morning():
    table = volumes(*series("A", "bicycle", [1, 2, 3], minutes=1440, first=10))
    assert left_out(table, [finding(24, 48)], []).tolist() == [False, True, False]


def test_keeping_an_outage_brings_it_back_and_raw_counts_never_change():
    table = made.counter()
    table.loc[made.during(table, "2023-07-10 08:00", "2023-07-12 08:00"), "count"] = 0
    raw = RawCounts(as_counts(table))
    (outage,) = raw.findings
    assert CleanCounts(raw).minutes_left_out == {("A", "bicycle", 2023): 2 * 1440}
    assert CleanCounts(raw, [Decision(*outage[:4], False, "The bridge was shut")]).excluded.empty
    CleanCounts(raw, adjustments=[Adjustment("correct", "A", "bicycle", 2)])
    assert raw.volumes["count"].tolist() == table["count"].tolist()


def test_a_correction_scales_one_series_and_replaces_an_earlier_one():
    table = volumes(*series("A", "bicycle", [10, 20], 1440), *series("B", "bicycle", [10], 1440))
    changes = [Adjustment("correct", "A", "bicycle", value) for value in (3, 1.5)]
    assert by_series(adjusted(table, changes)) == {("A", "bicycle"): [15, 30], ("B", "bicycle"): [10]}


def test_a_split_rests_on_corrected_counts_whatever_the_order_given():
    changes = [Adjustment("split", "A", "combined", 0.25), Adjustment("correct", "A", "combined", 2)]
    got = adjusted(volumes(*series("A", "combined", [10, 20], 1440)), changes)
    assert by_series(got) == {("A", "bicycle"): [5, 10], ("A", "pedestrian"): [15, 30]}


def test_a_mode_that_was_itself_counted_beats_the_split():
    table = volumes(*series("A", "combined", [10, 20, 40]), *series("A", "bicycle", [7], minutes=120))
    got = adjusted(table, [Adjustment("split", "A", "combined", 0.5)])
    assert by_series(got) == {("A", "bicycle"): [7, 20], ("A", "pedestrian"): [5, 10, 20]}


@pytest.mark.parametrize(
    ("bicycles", "minutes", "pedestrians"),
    [([4, 25], 60, [6, 0]), ([1, 2, 3, 4, 5], 30, [7, 13]), ([12], 120, [18])],
    ids=["never below zero", "finer", "coarser"],
)
@pytest.mark.parametrize("other", ["A", "B"])
def test_subtracting_bicycles_wherever_both_counted(other, bicycles, minutes, pedestrians):
    table = volumes(*series("A", "combined", [10, 20, 30]), *series(other, "bicycle", bicycles, minutes))
    got = adjusted(table, [Adjustment("subtract", "A", "combined", other_site=other)])
    assert by_series(got) == {("A", "pedestrian"): pedestrians, (other, "bicycle"): bicycles}


@pytest.mark.parametrize(
    "change",
    [
        Adjustment("correct", "gone", "combined", 2),
        Adjustment("split", "gone", "combined", 0.5),
        Adjustment("subtract", "gone", "combined", other_site="A"),
        Adjustment("subtract", "A", "combined", other_site="gone"),
    ],
)
def test_an_adjustment_whose_counts_are_gone_changes_nothing(change):
    assert by_series(adjusted(volumes(*series("A", "combined", [10])), [change])) == {("A", "combined"): [10]}


def test_adjustments_say_what_they_do():
    assert "1.08" in Adjustment("correct", "A", "bicycle", 1.08).describe()
    assert "25.0% bicycles and 75.0% pedestrians" in Adjustment("split", "A", "combined", 0.25).describe()
    assert '"Loop"' in Adjustment("subtract", "A", "combined", other_site="Loop").describe()


@pytest.mark.parametrize(
    ("kind", "value"), [("double", 1), ("correct", 0), ("correct", math.nan), ("split", 1.2), ("subtract", 1)]
)
def test_a_senseless_adjustment_is_refused(kind, value):
    with pytest.raises(InputError):
        Adjustment(kind, "A", "combined", value)


def test_a_decision_needs_a_period_and_a_reason():
    with pytest.raises(InputError, match="later end"):
        decision(2, 2, True)
    with pytest.raises(InputError, match="reason"):
        Decision("A", "bicycle", at(1), at(2), True, " ")


def test_keeping_one_finding_does_not_keep_a_fault_inside_it():
    table, found = volumes(*series("A", "bicycle", range(6), first=0)), [finding(0, 5), finding(2, 3)]
    assert np.flatnonzero(left_out(table, found, [decision(0, 5, False)])).tolist() == [2]
    assert not left_out(table, found, [decision(2, 3, False), decision(0, 5, False)]).any()
    assert not left_out(table, found, [decision(0, 6, False)]).any()
