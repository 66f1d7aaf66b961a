"""Files put together: their order changes nothing, and what they disagree on is asked."""

import itertools

import pandas as pd
import pytest

from core import estimate
from core.analysis.stages import analyse, inputs_of
from core.base import NeedsAnswerError
from core.project import paths
from core.project.contents import Project
from core.project.project_file import ProjectFile
from core.readers.options import ReadOptions
from core.readers.source import read_source
from core.readers.spellings import probably_same
from core.summaries.tables import estimates_table
from tests import made


def hours(*counts, site="Elm", direction="", first=16):
    rows = (f"{site},bicycle,{direction},2023-06-06 {first + n}:00,60,{count}" for n, count in enumerate(counts))
    return "\n".join(["site,mode,direction,start,minutes,count", *rows])


def project(*texts, names=None, **options):
    named = zip(names or (f"{n}.csv" for n in range(len(texts))), texts, strict=True)
    return Project(tuple(read_source(name, text.encode(), ReadOptions(**options)) for name, text in named))


def totals(own):
    return own.counts().groupby("site", observed=True)["count"].sum().to_dict()


@pytest.mark.parametrize(
    ("texts", "want"),
    [
        ([hours(30, 40), hours(40, 50, first=17)], {"Elm": 120}),
        ([hours(10, 20, direction="north"), hours(20, 20, direction="south"), hours(30, 40)], {"Elm": 70}),
        ([hours(10, 20, direction="north"), hours(30, 40)], {"Elm": 70}),
        ([hours(10, 20, direction="north"), hours(10, 20, 5, direction="north")], {"Elm": 35}),
        ([hours(30, 12), hours(30, 40, 50)], {"Elm": 120}),  # the first was exported before its last hour was over
        ([hours(30, site="Elm St"), hours(40, site="ELM ST.", first=17)], {"Elm St": 70}),
        ([hours(30, site="Path 1.1"), hours(40, site="Path 11", first=17)], {"Path 1.1": 30, "Path 11": 40}),
    ],
)
def test_the_order_of_files_changes_nothing(texts, want):
    for order in itertools.permutations(texts):
        assert totals(project(*order)) == want


@pytest.mark.parametrize("direction", ["", "north"])
def test_files_that_disagree_hold_back_only_those_intervals(direction):
    old, new = hours(500, 600, 7, direction=direction), hours(50, 60, 7, direction=direction)
    for order in ((old, new), (new, old)):
        counts, (disagreement,), _ = project(*order).combined
        assert counts["count"].tolist() == [7]
        assert sorted(disagreement.conflict.totals) == [110, 1100]
        with pytest.raises(NeedsAnswerError, match="disagree on 2 intervals"):
            project(*order).counts()


@pytest.mark.parametrize(("answer", "want"), [("first", 1107), ("last", 117), ("add", 1224)])
def test_an_answer_is_saved_with_the_file_that_raised_it(tmp_path, answer, want):
    saved, old, new = (tmp_path / name for name in ("p.screenline", "old.csv", "new.csv"))
    old.write_text(hours(500, 600, 7))
    new.write_text(hours(50, 60, 7))
    paths.add_paths(saved, [old], ReadOptions(), {})
    with pytest.raises(NeedsAnswerError):
        paths.add_paths(saved, [new], ReadOptions(), {})
    assert len(ProjectFile(saved).load().sources) == 1
    paths.add_paths(saved, [new], ReadOptions(conflicts=answer), {})
    assert totals(ProjectFile(saved).load()) == {"Elm": want}


def test_spellings_that_one_file_counts_at_once_stay_apart():
    assert totals(project(hours(30, site="a") + "\nA,bicycle,,2023-06-06 16:00,60,9")) == {"A": 9, "a": 30}


@pytest.mark.parametrize(
    ("names", "want"),
    [
        (["Elm St June 2023.csv", "Elm St July 2023.csv"], ["Elm St"]),
        (["2023-06_elm.csv", "2023-07_elm.csv"], ["elm"]),
        (["counter 2001.csv", "counter 2002.csv"], ["counter 2001", "counter 2002"]),
        (["Street 6.csv", "Street 7.csv"], ["Street 6", "Street 7"]),
    ],
)
def test_a_counters_monthly_files_are_one_site(names, want):
    texts = [f"Date,Bicycles\n2023-0{month}-13,50\n2023-0{month}-14,60" for month in (6, 7)]
    assert list(totals(project(*texts, names=names))) == want


def test_names_that_are_probably_one_site():
    sites = ["Elm St", "Elm Street", "Oak Ave & 5th St", "5th Street and Oak Avenue", "Street 4", "Street 7"]
    assert sorted(probably_same([*sites, "Ash NB", "Ash SB"])) == [
        ("5th Street and Oak Avenue", "Oak Ave & 5th St"),
        ("Ash NB", "Ash SB"),
        ("Elm St", "Elm Street"),
    ]


def test_utc_takes_its_zone_from_a_sites_table_or_the_place(tmp_path):
    counts, sites = tmp_path / "c.csv", tmp_path / "s.csv"
    counts.write_text("site,mode,start,minutes,count\nElm,bicycle,2023-06-06T23:00:00Z,60,50")
    sites.write_text("site,latitude,longitude\nElm,47.61,-122.33")
    for files, choices, hour in (([counts, sites], {}, 16), ([counts], {"place": "Chicago, IL"}, 18)):
        assert paths.open_paths(files, ReadOptions(), choices).counts()["start"][0].hour == hour
    with pytest.raises(NeedsAnswerError, match="UTC"):
        paths.open_paths([counts], ReadOptions())


def test_annual_volumes_stand_where_there_are_no_counts():
    own = project("site,year,aadbt\nElm,2023,999\nOak,2023,300", hours(30, 40))
    figures = estimates_table(analyse(inputs_of(own))).set_index("site")
    assert figures["method"].to_dict() == {"Elm": "best", "Oak": "given"}
    assert figures.loc["Oak", ["aadt", "annual"]].tolist() == [300, 109_500]
    assert figures.loc["Oak", ["low", "high"]].isna().all()


def test_a_tidy_table_is_taken_as_it_is():
    sites = ["Elm St", "Same", "Total", "e.g. Oak", "elm st"]
    counts = pd.DataFrame({"site": sites, "mode": "bicycle", "minutes": 60, "count": [50, 20, 125, 30, 25]})
    counts["start"] = pd.date_range("2023-06-06 16:00", periods=5, freq="D")
    assert estimate(counts)["site"].tolist() == sorted(sites)


def test_an_export_without_its_zeros_gets_them_back_but_not_its_outage():
    year = made.counter(level=0.02)
    kept = year[(year["count"] > 0) & ~made.during(year, "2023-07-10", "2023-07-24")]
    counts = read_source("c.csv", kept.to_csv(index=False).encode()).reading.counts
    assert not made.during(counts, "2023-07-10", "2023-07-24").any()
    assert len(counts) == pytest.approx(len(year) - 14 * 24, abs=48)


def test_north_in_one_file_is_northbound_in_another():
    both = project(hours(22, 30, direction="north"), hours(22, 30, direction="northbound"))
    assert both.counts()["count"].sum() == 52
