import io
import json
import zipfile
from dataclasses import replace

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

from components.format import explain
from components.format.escaping import as_csv
from components.reports import count_report
from components.reports.blocks import Table
from components.reports.subject import Subject
from core.project import about, examples
from core.project.contents import Project
from core.project.project_file import ProjectFile
from core.readers.source import read_source
from core.summaries import breakdowns
from core.summaries.tables import estimates_table
from tests import full_project, made
from tests.full_project import HOSTILE, worked_out


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def squeezed(text):
    return "".join(text.replace("\u200b", "").split())


@pytest.fixture(scope="module")
def subject(tmp_path_factory):
    full_project.fill(file := ProjectFile(tmp_path_factory.mktemp("full") / "full.screenline"))
    project = file.load()
    return Subject(project, worked_out(project), 2023)


def test_roanokes_report_has_the_published_totals():
    project = examples.project("roanoke")
    text = text_of(count_report.as_pdf(Subject(project, worked_out(project), 2012)))
    assert "Thu 13 Sep 2012, 5 pm to 7 pm 19 441 809" in text
    assert "Sat 15 Sep 2012, 12 pm to 2 pm 11 255 379" in text
    assert "37% of 1,884 people were cycling" in text
    assert "Gender" not in text


def test_one_project_fills_every_section_and_its_names_stay_text(subject):
    report = subject.project.choices["report"] | {"with_working": True, "group": "street"}
    effect = {"name": HOSTILE[2], "sites": ["North"], "opened": "2023-01-01"}
    project = subject.project.with_choices({"report": report, "effect": effect})
    text = text_of(count_report.as_pdf(Subject(project, subject.analysis, 2023)))
    assert [section.title for section in count_report.SECTIONS.values() if section.title not in text] == []
    assert [name for name in HOSTILE if squeezed(name) not in squeezed(text)] == []
    for words in ("Our own #words.", "25% of 420 people cycling", "counters.csv (SHA-256", "climate: moderate"):
        assert words in text


def test_sections_can_be_left_out(subject):
    project = Project(subject.project.sources, {"report": {"omit": ["gender", "working"]}})
    titles = {getattr(block, "text", "") for block in count_report.blocks(Subject(project, subject.analysis, 2023))}
    assert "Helmets" in titles
    assert not {"Gender", "Appendix: the working"} & titles


def test_the_workbook_holds_numbers_as_numbers_and_names_as_text(subject):
    book = openpyxl.load_workbook(io.BytesIO(count_report.as_workbook(subject)))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert set(HOSTILE) <= {cell.value for cell in cells}
    last_steps = [row[5] for row in book["Working"].iter_rows(values_only=True) if row[4] == "Average day"]
    assert sorted(last_steps) == pytest.approx(sorted(estimates_table(subject.analysis)["aadt"]))
    assert "Screenline" in dict(book["About"].iter_rows(values_only=True))["Software"]


def test_the_workbook_has_the_reports_year_first_and_dates_its_breakdowns(subject):
    book = pd.read_excel(io.BytesIO(count_report.as_workbook(replace(subject, year=2022))), None, engine="calamine")
    assert [list(book[name]["Year"].unique()) for name in ("Estimates", "Working", "Gender")] == [
        [2022, 2023],
        [2022, 2023],
        [2022],
    ]


@pytest.mark.parametrize("kind", ["gpkg", "geojson"])
def test_layers_open_with_every_figure_in_its_place(subject, kind, tmp_path):
    (path := tmp_path / f"layers.{kind}").write_bytes(count_report.as_layers(subject, kind))
    layer = gpd.read_file(path)
    assert (layer.crs.to_epsg(), len(layer), set(HOSTILE) <= set(layer["name"])) == (
        4326,
        len(subject.analysis.keys),
        True,
    )
    assert layer.geometry.y.to_list() == pytest.approx(layer["latitude"].to_list())
    assert b"SHA-256" in path.read_bytes()


def test_a_site_without_coordinates_keeps_its_row():
    project = examples.project("guidebook")
    features = json.loads(count_report.as_layers(Subject(project, worked_out(project), 2016), "geojson"))["features"]
    assert [feature["geometry"] for feature in features] == [None] * 4


def test_the_archive_has_the_charts_and_the_counts_less_what_was_left_out(subject):
    with zipfile.ZipFile(io.BytesIO(count_report.as_archive(subject))) as archive:
        assert {archive.read(name)[:4] for name in archive.namelist() if name.startswith("charts/")} == {b"\x89PNG"}
        counts = read_source("c.csv", archive.read("cleaned-counts.csv")).reading.counts
    assert (
        counts["count"].sum()
        == subject.analysis.counts.volumes["count"].sum()
        < subject.project.counts()["count"].sum()
    )
    assert set(HOSTILE) <= set(counts["site"])


def test_a_downloaded_csv_holds_no_formula():
    lines = as_csv(pd.DataFrame({"=a": ["=1+1", "@x", "-2", "Elm"], "n": [-1.5, 0, 1, 2]})).decode("utf-8-sig").split()
    assert lines == ["'=a,n", "'=1+1,-1.5", "'@x,0", "'-2,1", "Elm,2"]


def test_the_mode_split_uses_only_times_when_both_were_counted():
    rows = [
        ("A", "bicycle", "2023-06-06 16:00", 120, 30),
        ("A", "pedestrian", "2023-06-06 16:00", 120, 10),
        ("A", "bicycle", "2023-06-07 16:00", 120, 999),
    ]
    table = breakdowns.mode_split(made.analysis(made.counts(*rows)), 2023)
    assert table[["people", "bicycle_share"]].to_numpy().tolist() == [[40, 0.75]]


@pytest.mark.parametrize("count", [0, 30])
@pytest.mark.parametrize("kind", count_report.FORMATS)
def test_a_single_count_makes_every_kind_of_report(kind, count):
    content = f"site,mode,start,minutes,count,latitude,longitude\nA,bicycle,2023-06-06 16:00,120,{count},46.7,-117\n"
    project = Project((read_source("c.csv", content.encode()),))
    own = Subject(project, worked_out(project), 2023)
    assert len(count_report.as_bytes(own, kind)) > 300
    assert all(len(block.rows) for block in count_report.blocks(own) if isinstance(block, Table))


def test_a_sites_own_settings_are_on_record(subject):
    project = replace(subject.project, site_edits={"North": {"climate": "long-winter", "hemisphere": "south"}})
    assert "sites with their own: North (climate long-winter, hemisphere south)" in about.made_with(project)["settings"]


def test_the_comparison_of_methods_quotes_the_workings_own_season():
    analysis = made.analysis(made.counts(("S", "bicycle", "2023-03-01", 10080, 700)), climate="long-winter")
    best, other = (analysis.estimates.by_method(analysis.keys[0], method) for method in ("best", "nbpd"))
    season = next(step.value for step in best.working.steps if step.what == "Time of year")
    assert f"Screenline finds {season:.0%}" in explain.side_by_side([best, other])["why"][1]
