import pandas as pd
import pytest

from core.counts.intersections import LEGS, describe_movements, movement, with_legs
from core.counts.table import as_counts


def counted(volumes, mode="bicycle"):
    rows = {"direction": list(volumes), "count": list(volumes.values())}
    return as_counts(pd.DataFrame(rows).assign(site="X", mode=mode, start="2025-09-17 07:00", minutes=15))


@pytest.mark.parametrize(
    ("direction", "entered", "left"),
    [
        ("from north left", "north", "east"),
        ("from north right", "north", "west"),
        ("from west u-turn", "west", "west"),
        ("northbound left", "south", "west"),
        ("eastbound through", "west", "east"),
        ("Elm St NB Oak St EB", "south", "east"),
    ],
)
def test_the_legs_of_a_movement(direction, entered, left):
    assert [LEGS[at] for at in movement(direction)] == [entered, left]


def test_twelve_movements_give_the_total_and_each_leg():
    ways = [f"from {leg} {turn}" for leg in LEGS for turn in ("left", "through", "right")]
    counts, sites = with_legs(counted(dict(zip(ways, range(1, 13), strict=True))))
    assert counts.groupby("site")["count"].sum().to_dict() == {
        "X": 78,
        "X (north leg)": (1 + 2 + 3) + 6 + 8 + 10,
        "X (east leg)": (4 + 5 + 6) + 1 + 9 + 11,
        "X (south leg)": (7 + 8 + 9) + 2 + 4 + 12,
        "X (west leg)": (10 + 11 + 12) + 3 + 5 + 7,
    }
    assert sites["X"] == {"kind": "intersection"}
    assert sites["X (west leg)"] == {"kind": "leg", "parent": "X"}


def test_four_movements_give_only_the_total_and_say_so():
    counts = counted({f"{leg}bound": 5 for leg in LEGS})
    assert with_legs(counts)[1] == {"X": {"kind": "intersection"}}
    assert with_legs(counts)[0]["count"].sum() == 20
    assert "only the total" in describe_movements(counts)[0]


def test_a_screenline_is_left_alone():
    counts = counted({"north": 1, "south": 2, "": 3})
    assert with_legs(counts)[1] == {}
    assert describe_movements(counts) == []
