import math

import pandas as pd
import pytest

from core.base.errors import InputError
from core.checks.validation import validate
from core.counts.table import as_counts
from tests import made


def rows(mode, counts, minutes=60, first="08:00", site="A"):
    starts = pd.date_range(f"2023-06-06 {first}", periods=len(counts), freq=f"{minutes}min")
    return [(site, mode, start, minutes, count) for start, count in zip(starts, counts, strict=True)]


def compared(counter, manual):
    return validate(made.counts(*counter), made.counts(*manual))


def test_error_and_factor():
    result = compared(rows("bicycle", [30, 50, 999]), rows("bicycle", [60, 40]) + rows("pedestrian", [5, 5]))
    assert (result.error, result.interval_error, result.factor) == pytest.approx((-0.2, 0.4, 1.25))
    assert math.isnan(result.bicycle_share)


def test_quarter_hours_are_added_up_and_part_hours_left_out():
    result = compared(rows("bicycle", [99, 18, 99]), rows("bicycle", [5] * 7, 15, "08:30"))
    assert result.intervals[["minutes", "counter", "manual"]].to_numpy().tolist() == [[60, 18, 20]]


def test_a_two_hour_total_tests_an_hourly_counter():
    assert compared(rows("bicycle", [10, 12, 99]), rows("bicycle", [20], 120)).error == pytest.approx(0.1)


def test_a_counter_of_all_users_is_set_against_every_mode():
    result = compared(rows("combined", [80]), rows("bicycle", [25]) + rows("pedestrian", [70]) + rows("other", [5]))
    assert (result.factor, result.bicycle_share) == pytest.approx((1.25, 0.25))


def test_a_counter_that_saw_nobody_has_no_factor():
    result = compared(rows("bicycle", [0]), rows("bicycle", [20]))
    assert result.error == -1
    assert math.isnan(result.factor)


@pytest.mark.parametrize(
    ("counter", "manual", "words"),
    [
        (rows("bicycle", [9]), rows("pedestrian", [9]), "no bicycle counts"),
        (rows("combined", [9]), rows("bicycle", [9]), "only bicycle"),
        (rows("bicycle", [9]), rows("bicycle", [9], first="14:00"), "no whole interval"),
        (rows("bicycle", [9, 9]), rows("bicycle", [9], first="08:30"), "no whole interval"),
        (rows("bicycle", [9]), rows("bicycle", [0]), "Nobody passed"),
        (rows("bicycle", [9]) + rows("pedestrian", [9]), rows("bicycle", [9]), "one site and mode"),
        (rows("bicycle", [9]), rows("bicycle", [9]) + rows("bicycle", [9], site="B"), "one site"),
        ([], rows("bicycle", [9]), "one site and mode"),
    ],
)
def test_counts_that_cannot_be_compared_are_refused(counter, manual, words):
    with pytest.raises(InputError, match=words):
        compared(counter, manual)


def test_hours_in_which_the_counter_was_out_test_nothing():
    counter = made.cut(made.counter(), "2023-06-01", "2023-06-15", "A")
    counter = counter.assign(count=counter["count"].mask(made.during(counter, "2023-06-05", "2023-06-06 09:00"), 0))
    working = counter.set_index("start").loc["2023-06-06 09:00", "count"]
    result = validate(as_counts(counter), made.counts(*rows("bicycle", [150, working])))
    assert (result.factor, len(result.intervals)) == (1, 1)


def test_another_counter_is_no_manual_count():
    one, other = (as_counts(made.cut(made.counter(), "2023-06-01", "2023-06-03", site)) for site in "AB")
    with pytest.raises(InputError, match="manual count"):
        validate(one, other)


@pytest.mark.parametrize(
    ("counted", "tallied", "words"), [(10, 440, "too far out"), (20, 25, "too few"), (100, 125, "")]
)
def test_a_factor_needs_enough_people_and_a_working_counter(counted, tallied, words):
    why = compared(rows("bicycle", [counted]), rows("bicycle", [tallied])).why_no_factor
    assert words in why
    assert bool(why) == bool(words)
