"""What the user gave, carried through to every site that it bears on."""

import pandas as pd
import pytest

from core.analysis.years import main_year
from core.base.errors import InputError
from core.change import year_change
from core.project.contents import Project
from core.project.migrations import upgraded_record
from core.readers.options import ReadOptions
from core.readers.source import read_source
from core.summaries import breakdowns
from core.summaries.tables import estimates_table
from tests import made
from tests.full_project import worked_out

HEAD = "site,mode,direction,start,minutes,count\n"
TURNS = HEAD + "".join(
    f"Elm,bicycle,from {leg} {turn},2023-01-17 16:00,120,10\n"
    for leg in ("north", "east", "south", "west")
    for turn in ("left", "through", "right")
)
LEG = "Elm (north leg)"
JANUARY = {"mode": "bicycle", "start": "2023-01-01", "end": "2023-02-01", "exclude": True, "reason": "Ice"}
CORRECTION = {"kind": "correct", "mode": "bicycle", "value": 2, "other_site": ""}


def analysis(counts, *records, **edits):
    content = counts if isinstance(counts, str) else counts.to_csv(index=False)
    return worked_out(Project((read_source("c.csv", content.encode()),), {}, edits, dict(enumerate(records))))


def figures(own):
    return estimates_table(own).set_index("site")["aadt"]


def test_legs_follow_their_intersections_exclusions_corrections_and_settings():
    assert figures(analysis(TURNS, ("decision", JANUARY | {"site": "Elm"}))).isna().all()
    by_camera, plain = TURNS.replace("16:00,120", "00:00,1440"), figures(analysis(TURNS))
    doubled = estimates_table(analysis(by_camera, ("adjustment", CORRECTION | {"site": "Elm"})))["counted"]
    assert doubled.to_list() == pytest.approx((2 * estimates_table(analysis(by_camera))["counted"]).to_list())
    south = figures(analysis(TURNS, Elm={"latitude": -36.8, "longitude": 174.8, "facility": "ped"}))
    assert south[LEG] == pytest.approx(south["Elm"] / 2, rel=0.01)
    assert south["Elm"] < plain["Elm"] / 1.5


def test_a_merge_carries_legs_parents_and_cleared_details():
    merge = ("merge", {"site": "Elm", "into": "Elm St"})
    sources = read_source("c.csv", TURNS.encode()), read_source("s.csv", b"site,street\nElm St,\nN,Oak\n")
    merged = figures(worked_out(Project(sources, records={0: ("decision", JANUARY | {"site": LEG}), 1: merge})))
    assert list(merged.index[merged.isna()]) == ["Elm St (north leg)"]
    edits = {"N": {"parent": "Elm"}, "Elm": {"facility": "ped", "climate": "hot-summer"}, "Elm St": {"facility": None}}
    sites = Project(sources, {}, edits, {1: merge}).sites
    assert (sites["N"]["parent"], sites["Elm St"]) == ("Elm St", {"climate": "hot-summer"})


def test_an_unplaced_site_is_in_the_same_hemisphere_as_the_rest():
    counts = HEAD + "A,bicycle,,2023-01-17 16:00,120,50\nB,bicycle,,2023-01-17 16:00,120,50\n"
    found = figures(analysis(counts, A={"latitude": -36.8, "longitude": 174.8}))
    assert found["A"] == found["B"] < figures(analysis(counts))["B"]


def test_sites_of_one_name_are_told_apart_and_short_names_are_kept():
    counts = HEAD + "".join(f"{site},bicycle,,2023-01-17 16:00,120,50\n" for site in ("A", "NC", "X"))
    own = analysis(counts, A={"name": "Main"}, X={"name": "Main"})
    assert list(map(own.sites.name, own.sites.counted)) == ["Main (A)", "NC", "Main (X)"]


def test_a_correction_spares_counts_from_before_the_counter():
    counts = HEAD + "A,bicycle,,2019-06-04 16:00,120,100\nA,bicycle,,2023-06-06 00:00,1440,100\n"
    own = analysis(counts, ("adjustment", CORRECTION | {"site": "A", "since": "2023-06-06"}))
    assert estimates_table(own)["counted"].to_list() == [100, 200]


def test_a_split_counter_leaves_no_empty_row_and_has_a_mode_split():
    counts = made.cut(made.counter(mode="combined"), "2023-06-01", "2023-07-01")
    ruling = JANUARY | {"site": "S", "mode": "combined", "start": "2023-06-05 10:00", "end": "2023-06-05 11:00"}
    split = CORRECTION | {"kind": "split", "site": "S", "mode": "combined", "value": 0.25}
    own = analysis(counts, ("decision", ruling), ("adjustment", split))
    assert own.modes == ["bicycle", "pedestrian"]
    assert breakdowns.mode_split(own, 2023)["bicycle_share"].to_list() == [pytest.approx(0.25)]


def test_a_count_that_runs_over_new_year_does_not_make_a_year_of_its_own():
    own = analysis(pd.concat([made.counter(), made.counter(year=2024).head(1)]))
    assert main_year(own.counts, own.keys) == 2023
    assert own.estimates.chosen(("A", "bicycle", 2024)).method == "best"
    assert year_change.latest(own, "bicycle", 2024) is None


def test_one_stray_count_does_not_become_the_year_shown():
    rows = [f"S{n},bicycle,,2019-06-04 16:00,120,9\n" for n in range(9)] + ["S1,bicycle,,2023-06-06 16:00,120,9\n"]
    own = analysis(HEAD + "".join(rows))
    assert main_year(own.counts, own.keys) == 2019


def test_a_doubtful_fall_in_level_is_not_called_a_change():
    counts = pd.concat([made.counter(year=2022), made.counter()], ignore_index=True)
    counts.loc[counts["start"] >= "2023-09-01", "count"] //= 5
    own = analysis(counts)
    assert "was the counter at fault?" in estimates_table(own)["note"][1]
    found = year_change.between([year_change.at_site(own, ("A", "bicycle", 2023))])
    assert (found.verdict, found.change) == (year_change.NOISE, pytest.approx(0, abs=0.05))


def test_afternoon_hours_given_as_morning_ones_are_refused():
    content = b"Location,May07_AM,May07_PM\nElm St,30,40\nOak St,31,42\n"
    options = ReadOptions(dates={"May07": "2007-05-09"}, hours={"AM": "7:00-9:00", "PM": "4:00-6:00"})
    with pytest.raises(InputError, match="not PM"):
        read_source("c.csv", content, options)


def test_a_format_1_correction_spares_a_machine_that_counted_before_its_date():
    weeks = {"tube.csv": ("2023-03-06", "2023-03-13"), "loop.csv": ("2023-06-05", "2023-06-12")}
    counts = {name: made.cut(made.counter(), *days, "A") for name, days in weeks.items()}
    sources = tuple(read_source(name, own.to_csv(index=False).encode()) for name, own in counts.items())
    record = "adjustment", CORRECTION | {"site": "A", "since": "2023-06-05"}
    record = "adjustment", upgraded_record(*record, Project(sources))
    used = worked_out(Project(sources, {}, {}, {1: record})).counts.volumes["count"].sum()
    assert used == counts["tube.csv"]["count"].sum() + 2 * counts["loop.csv"]["count"].sum()
