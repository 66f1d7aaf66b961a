import math

import numpy as np
import pytest

from tests import made

DUWAMISH = [("D", "bicycle", "2016-09-28 07:00", 120, 316), ("D", "bicycle", "2016-09-28 16:00", 120, 335)]
GROUP = {"region": "puget-lowland", "pattern": "commute"}


def expand(rows, **settings):
    return made.only_estimate(made.counts(*rows), "wsdot", **GROUP | settings).working


def test_the_duwamish_example_step_by_step():
    assert [step.value for step in expand(DUWAMISH).steps] == pytest.approx([632, 837.5, 734.75])


def test_another_date_borrows_the_mean_and_says_so():
    working = expand([("D", "bicycle", "2025-09-24 07:00", 120, 316)])
    assert working.aadt == pytest.approx(158 / np.mean([0.14, 0.15, 0.14, 0.26, 0.25, 0.31]))
    assert "Screenline's" in working.notes[0]


def test_hours_without_a_factor_are_skipped():
    working = expand([*DUWAMISH, ("D", "bicycle", "2016-09-28 11:00", 120, 900)])
    assert (working.aadt, working.notes) == (pytest.approx(734.75), ["Hours that have no factor were skipped."])


@pytest.mark.parametrize(
    ("rows", "settings", "reason"),
    [
        (DUWAMISH, {"region": "cascades"}, "Cascades"),
        (DUWAMISH, {"region": None}, "Choose one"),
        (DUWAMISH, {"pattern": None}, "travel pattern"),
        (DUWAMISH, {"factor_mode": "pedestrian"}, "commute pedestrian"),
        ([("D", "bicycle", "2025-01-15 07:00", 120, 316)], {}, "May to October"),
        ([("D", "bicycle", "2016-09-28 00:00", 1440, 316)], {}, "No period"),
    ],
)
def test_where_it_does_not_apply_it_says_why(rows, settings, reason):
    working = expand(rows, **settings)
    assert math.isnan(working.aadt)
    assert reason in working.notes[0]
