"""No total, download or function drops a site or a question in silence."""

import io
import zipfile

import pandas as pd
import pytest
from pypdf import PdfReader

import core
from components.reports import count_report, uploads
from components.reports.subject import Subject
from core.analysis import ranked_sites, total_of
from core.checks import Adjustment
from core.summaries.districts import totals_by
from core.summaries.period_totals import totals_in
from tests import made
from tests.records import answered, between, daily, figures, monthly, project, times, worked_out

STEADY = [daily(site, seed=n, years=(2022, 2023)) for n, site in enumerate("BC", 2)]
WARDS = "site,ward,latitude,longitude\nA,North,47.60,-122.3\nB,North,47.62,-122.3\nC,South,47.64,-122.3\n"
LATE_FILE = {"c.csv": pd.concat([daily("A", 3, (2022,)), *STEADY]), "s.csv": WARDS}


def test_a_total_names_the_counter_that_has_no_file_yet():
    analysis = worked_out(project(LATE_FILE))
    assert total_of(analysis, "bicycle", 2022).without() == ""
    assert total_of(analysis, "bicycle", 2023).without() == "Not in this total: A (no counts for 2023)."
    notes = totals_by(analysis, "ward", "bicycle", 2023).set_index("name")["note"]
    assert notes.to_dict() == {"North": "Not in this total: A (no counts for 2023).", "South": ""}


def text_of(kind, content):
    if kind == "pdf":
        return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())
    if kind == "html":
        return content.decode()
    archive = zipfile.ZipFile(io.BytesIO(content))
    return " ".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml"))


@pytest.mark.parametrize("kind", ["pdf", "html", "pptx", "xlsx"])
def test_every_report_names_the_sites_that_its_total_lacks(kind):
    own = project(LATE_FILE)
    assert "A (no counts for 2023)" in text_of(kind, count_report.as_bytes(Subject(own, worked_out(own), 2023), kind))


@pytest.mark.parametrize("kind", count_report.FORMATS)
def test_a_report_is_written_while_its_only_figure_waits(kind, screenline):
    times(daily("A"), "2023-04-01", "2024", 0.03).to_csv("c.csv", index=False)
    written = screenline("report", "c.csv", "--out", f"r.{kind}")
    assert written.code == 0
    assert "A question is open at A" in written.err


@pytest.mark.parametrize(("fault", "why"), [("months", "longer intervals"), ("dead", "question")])
def test_a_groups_total_has_every_site_or_is_empty_and_says_why(fault, why, screenline, tmp_path):
    days = daily("A")
    pd.concat([monthly(days) if fault == "months" else days.assign(count=0), *STEADY]).to_csv("c.csv", index=False)
    (tmp_path / "s.csv").write_text(WARDS)
    printed = screenline("totals", "c.csv", "--sites", "s.csv", "--group", "ward", "--by", "week")
    june = printed.table[printed.table["start"].str.startswith("2023-06-05")].set_index("site")
    assert june["total"].isna().to_dict() == {"North": True, "South": False}
    assert june.loc["North", "note"].startswith("There is no total for A.")
    assert why in printed.err


def test_python_gives_the_question_with_a_total_and_takes_its_answer():
    counts = pd.concat([times(daily("A", years=(2022, 2023)), "2023-03-01", "2023-06-01", 3), *STEADY])
    with pytest.warns(UserWarning, match="A question is open at A"):
        asked = core.totals(counts).set_index(["site", "start"])
    kept = core.totals(counts, keep=core.check_counts(counts)).set_index(["site", "start"])
    april = "A", pd.Timestamp("2023-04-01")
    assert pd.isna(asked.loc[april, "total"])
    assert kept.loc[april, "total"] == between(counts, "2023-04-01", "2023-05-01").query("site == 'A'")["count"].sum()
    with pytest.warns(UserWarning, match="A question is open"):
        core.trend(counts)


def test_python_passes_annual_volumes_on(tmp_path):
    (path := tmp_path / "g.csv").write_text("Location,2022,2023\nA,1000,1500\nB,600,500\n")
    options = {"figures": "average-day", "mode": "bicycle"}
    with pytest.warns(UserWarning, match="olumes"):
        counts, volumes = core.read_counts(path, **options), core.read_volumes(path, **options)
    assert core.estimate(counts, volumes=volumes)["aadt"].tolist() == [1000, 1500, 600, 500]
    assert core.trend(counts, volumes=volumes)["index"].tolist() == pytest.approx([100, 125])
    with pytest.raises(core.InputError, match="from zero up"):
        core.estimate(counts, volumes=volumes.assign(aadt=-1))


def table_in(archive, name):
    return pd.read_csv(io.BytesIO(zipfile.ZipFile(io.BytesIO(archive)).read(name)))


def test_no_download_passes_one_direction_off_as_both():
    both = made.cut(made.counter(), "2023-06-05", "2023-06-09", "A")
    one_way = made.cut(made.counter(), "2023-06-05", "2023-06-12", "A").assign(direction="in")
    own = project({"c.csv": pd.concat([one_way, both.assign(direction="out")]), "s.csv": WARDS}, pattern="commute")
    subject = Subject(own, worked_out(own), 2023)
    answers = {name: allowed[0] if allowed else "City" for name, allowed in uploads.ASKED.items()}
    portal = table_in(uploads.as_portal(subject, answers), "data.csv")
    wsdot = pd.read_csv(io.BytesIO(uploads.as_wsdot(subject)))
    rows = table_in(count_report.as_bytes(subject, "zip"), "counts.csv")
    used = rows.loc[rows["status"] == "used", "count"]
    assert portal["volume"].sum() == wsdot["Count"].sum() == used.sum() == 2 * both["count"].sum()


@pytest.mark.parametrize(("factor", "has_total"), [(1.2, True), (3, False), (0.3, False)])
@pytest.mark.parametrize("by", ["day", "week", "month"])
def test_a_period_has_no_total_while_two_files_are_twofold_apart_on_it(by, factor, has_total):
    days = daily("A", years=(2022, 2023))
    revised = times(between(days, "2023-05-01", "2023-06-01"), "2023", "2024", factor)
    analysis = worked_out(project({"a.csv": pd.concat([days, *STEADY]), "b.csv": revised}))
    totals = totals_in(analysis, by).query("site == 'A'").set_index("start")
    assert totals["total"].notna()["2023-05-01"] == has_total
    assert "question" in totals.loc["2023-05-01", "note"]
    assert totals.loc["2023-07-01":, "total"][:3].notna().all()


def test_the_months_before_an_open_step_say_that_they_may_be_the_faulty_ones():
    risen = times(daily("A"), "2023", "2023-06-10", 0.3)
    others = between(pd.concat(STEADY), "2023", "2024")
    months = totals_in(worked_out(project({"c.csv": pd.concat([risen, others])})), "month").query("site == 'A'")
    assert months["note"][:6].str.contains("question").tolist() == [True] * 6


def turning(date, people):
    turns = [f"{approach}{turn}" for approach in ("NB", "SB", "EB", "WB") for turn in "LTR"]
    starts = pd.date_range(f"{date} 16:00", periods=8, freq="15min")
    return pd.DataFrame({"site": "Oak", "mode": "bicycle", "start": starts} | dict.fromkeys(turns, people))


@pytest.mark.parametrize(
    "doubt",
    [
        {"b.csv": turning("2023-06-06", 20), "c.csv": turning("2023-06-13", 2)},
        {"s.csv": "site,latitude,longitude\nOak,47.6,122.33\n"},
    ],
    ids=["counts", "coordinates"],
)
def test_the_legs_of_an_intersection_wait_with_it(doubt):
    own = project({"a.csv": turning("2023-06-06", 2)} | doubt, place="Seattle, WA")
    assert figures(own)["aadt"].isna().tolist() == [True] * 5
    assert total_of(worked_out(own), "bicycle", 2023).without() == "Not in this total: Oak (no figure)."


def test_legs_do_not_stand_in_for_an_intersection_with_no_figure():
    counts = pd.concat([daily("Oak").assign(count=0), daily("Elm"), daily("Ash", seed=2)])
    analysis = worked_out(project({"c.csv": counts, "s.csv": "site,parent\nElm,Oak\nAsh,Oak\n"}))
    assert total_of(analysis, "bicycle", 2023).sites == []
    assert ranked_sites(analysis, "bicycle", 2023).empty


EVERYONE = daily("Path", 2).assign(mode="combined")
SPLIT = "adjustment", Adjustment("split", "Path", "combined", 0.25).as_saved()
SUBTRACTION = "adjustment", Adjustment("subtract", "Path", "combined", other_site="Loop").as_saved()


@pytest.mark.parametrize(("factor", "has_figure"), [(1.2, True), (4, False)])
def test_a_disagreement_about_all_users_reaches_the_modes_split_from_them(factor, has_figure):
    table = figures(project({"a.csv": EVERYONE, "b.csv": times(EVERYONE, "2023-03-01", "2023-11-01", factor)}, SPLIT))
    assert table["mode"].tolist() == ["bicycle", "pedestrian"]
    assert table["aadt"].notna().tolist() == [has_figure] * 2
    assert table["note"].str.contains("disagree").all()


def test_a_question_about_a_bicycle_counter_reaches_the_pedestrians_that_it_leaves():
    loop = times(daily("Loop", 0.8), "2023-04-01", "2024", 2.3)
    own = project({"a.csv": EVERYONE, "b.csv": loop}, SUBTRACTION)
    waiting = worked_out(own).estimates.shown(("Path", "pedestrian", 2023))
    assert not waiting.has_figure
    _, faulty = waiting.working.questions[0].choices[:2]
    assert figures(answered(own, faulty)).loc[("Path", 2023), "aadt"] == pytest.approx(faulty.figure, rel=0.2)


def test_a_split_and_a_disagreement_follow_a_counter_that_was_moved():
    moved = EVERYONE.assign(latitude=47.6 + 0.05 * (EVERYONE["start"] >= "2023-07-01"), longitude=-122.33)
    table = figures(project({"a.csv": moved, "b.csv": times(moved, "2023-09-01", "2023-10-01", 1.2)}, SPLIT))
    assert table["mode"].tolist() == ["bicycle", "pedestrian"] * 2
    assert table["note"].str.contains("disagree").tolist() == [False, False, True, True]
