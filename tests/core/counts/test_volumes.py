import numpy as np
import pandas as pd
import pytest

from core.counts import volumes
from core.counts.table import UNEXPLAINED, as_counts, no_counts
from core.counts.volumes import add_directions, drop_overlaps, each_series, side_by_side
from tests import made


def by_direction(*rows, **columns):
    """Counts from rows of (hour, direction, count)."""
    table = pd.DataFrame(rows, columns=["hour", "direction", "count"])
    start = pd.Timestamp("2023-06-06") + pd.to_timedelta(table["hour"], unit="h")
    return as_counts(table.assign(site="A", mode="bicycle", start=start, minutes=60, **columns))


def timed(*rows):
    """Volumes from rows of (time, minutes, count)."""
    return add_directions(made.counts(*(("A", "bicycle", f"2023-06-06 {time}", *rest) for time, *rest in rows)))[0]


@pytest.mark.parametrize(
    ("rows", "kept", "lacking"),
    [
        pytest.param([(8, "north", 1), (8, "south", 2), (9, "south", 4), (9, "north", 0)], [3, 4], [], id="both"),
        pytest.param([(8, "north", 1), (8, "south", 2), (9, "north", 4)], [3], [9], id="one missing"),
        pytest.param([(8, "north", 1), (9, "south", 2)], [], [8, 9], id="opposites never together"),
        pytest.param([(8, "north", 1), (9, "north", 2)], [1, 2], [], id="one-way street"),
        pytest.param([(8, "north", 1), (8, "south", 2), (9, "", 7)], [3, 7], [], id="a total"),
        pytest.param([(8, "north", 1), (8, "south", 2), (9, "north", 4), (9, "", 3)], [3, 7], [], id="an excess"),
        pytest.param([(8, "north", 1), (8, "south", 2), (9, "in", 4), (9, "out", 3)], [3, 7], [], id="renamed"),
        pytest.param([(8, "north", 1), (8, "south", 2), (9000, "north", 4)], [3], [0], id="one way next year"),
        pytest.param([(8, "north", 1), (8, "south", 2), (9, "north", 4), (9, "north", 3)], [3], [9], id="one twice"),
    ],
)
def test_an_interval_is_whole_or_missing_never_halved(rows, kept, lacking):
    whole, short = add_directions(by_direction(*rows))
    assert whole["count"].tolist() == kept
    assert short["start"].dt.hour.tolist() == lacking


def test_more_directions_than_an_integer_has_bits():
    rows = [(hour, f"way {n}", 1) for hour in (8, 9) for n in range(70)]
    whole, short = add_directions(by_direction(*rows[:-1]))
    assert (whole["count"].tolist(), len(short)) == ([70], 1)


def test_both_counts_of_the_repeated_autumn_hour_are_used():
    assert add_directions(by_direction((1, "", 4), (1, "", 3), repeat=[False, True]))[0]["count"].tolist() == [7]


def test_an_excess_of_no_known_mode_is_not_a_volume():
    assert add_directions(by_direction((8, "", 4), (9, "", 3), notes=["", UNEXPLAINED]))[0]["count"].tolist() == [4]


@pytest.mark.parametrize("order", ["sorted", "site by site", "shuffled"])
def test_totals_match_plain_pandas_in_any_order_and_any_batches(monkeypatch, order):
    monkeypatch.setattr(volumes, "BATCH_ROWS", 50)
    keys = [
        list("ABCDE" if order == "sorted" else "DBEAC"),
        ["bicycle", "pedestrian"],
        ["in", "out"],
        pd.date_range("2023", periods=9, freq="h"),
    ]
    table = pd.MultiIndex.from_product(keys, names=["site", "mode", "direction", "start"]).to_frame(index=False)
    table = table.assign(minutes=60, count=np.arange(len(table)))
    got = add_directions(as_counts(table.sample(frac=1, random_state=0) if order == "shuffled" else table))[0]
    want = table.groupby(["site", "mode", "start"])["count"].sum()
    assert got.set_index(["site", "mode", "start"])["count"].to_dict() == want.to_dict()
    assert [(site, mode) for site, mode, _ in each_series(got)] == list(want.index.droplevel("start").unique())


def test_no_counts_give_no_volumes():
    assert list(each_series(drop_overlaps(add_directions(no_counts())[0])[0])) == []


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        pytest.param([("08:00", 60, 1), ("09:00", 60, 2)], [1, 2], id="touching"),
        pytest.param([("08:00", 120, 9), ("08:00", 60, 1), ("09:00", 60, 2)], [1, 2], id="the finer fills the longer"),
        pytest.param([("08:00", 120, 9), ("09:00", 60, 2), ("10:00", 60, 3)], [9, 3], id="the finer falls short"),
        pytest.param([("08:00", 60, 1), ("08:30", 60, 2), ("09:00", 60, 3)], [1, 3], id="of equals the earlier"),
    ],
)
def test_no_moment_is_counted_twice(rows, kept):
    left, dropped = drop_overlaps(timed(*rows))
    assert left["count"].tolist() == kept
    assert len(left) + len(dropped) == len(rows)


def test_series_are_compared_over_the_spans_that_both_fill():
    one = timed(("08:00", 60, 10), ("09:00", 30, 1), ("09:30", 30, 2), ("10:00", 60, 7))
    other = timed(("08:00", 30, 4), ("08:30", 30, 5), ("09:00", 60, 6), ("10:00", 15, 1), ("10:45", 15, 1))
    spans, totals = side_by_side([one, other])
    assert list(zip(spans["start"].dt.hour, spans["minutes"], strict=True)) == [(8, 60), (9, 60)]
    assert [own.tolist() for own in totals] == [[10, 3], [9, 6]]
