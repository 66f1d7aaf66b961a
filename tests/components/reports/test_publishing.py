import html
import io
import re
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pptx
import pypdf
import pytest
from PIL import Image

from components.format import look
from components.reports import count_report, story, web_page
from components.reports.subject import Subject
from core.base import unique_names
from core.project import examples
from core.project.contents import Project
from core.readers.source import read_source
from tests import made
from tests.full_project import worked_out

ODD = "=SUM(A1) <img src=x onerror=alert(1)> </script> {{7*7}} 東京"
PRIVATE = ("Observer Name", "private remark", "secret-file")


def subject_of(tables, logo=b"", **choices):
    sources = tuple(read_source(name, table.to_csv(index=False).encode()) for name, table in tables.items())
    project = Project(sources, choices)
    analysis = worked_out(project)
    return Subject(project, analysis, analysis.years[-1], logo)


def short_counts():
    rows = [
        (site, mode, way, f"{date} {hour}:{minute:02}", 15, people + hour % 3 + minute // 15)
        for site, people in ((ODD, 30), ("Oak", 9))
        for mode in ("bicycle", "pedestrian")
        for way in ("northbound", "southbound")
        for date in ("2022-06-07", "2023-06-06")
        for hour in (16, 17)
        for minute in range(0, 60, 15)
    ]
    return pd.DataFrame(rows, columns=["site", "mode", "direction", "start", "minutes", "count"])


SITES = pd.DataFrame({"site": [ODD, "Oak", "A"], "latitude": [47.6, 47.61, 47.62], "longitude": -122.33})
COUNTER = made.counter().query("not '2023-07-03' <= start < '2023-07-06'")


@pytest.fixture(scope="module")
def town():
    tallies = short_counts().assign(observer=PRIVATE[0], notes=PRIVATE[1])
    counter = COUNTER.assign(count=COUNTER["count"].mask(COUNTER["start"] == "2023-05-02 03:00", 65_535))
    return subject_of(
        {f"{PRIVATE[2]}.csv": tallies, "counter.csv": counter, "sites.csv": SITES}, report={"agency": "The city"}
    )


@pytest.fixture(scope="module")
def example():
    project = examples.project("auckland")
    return Subject(project, worked_out(project), 2024)


def spaced(text):
    return " ".join(text.split())


def pages_of(content):
    return [spaced(page.extract_text()) for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def words_of(markup):
    return spaced(html.unescape(re.sub(r"<[^>]+>", " ", re.sub(r"(?s)<(script|style).*?</\1>", "", markup))))


def test_the_page_the_slides_the_site_and_the_pdf_say_the_same(example):
    slides = story.slides(example)
    deck = pptx.Presentation(io.BytesIO(count_report.as_bytes(example, "pptx")))
    assert [spaced(slide.shapes.title.text) for slide in deck.slides] == [slide.finding.title for slide in slides]
    meeting = words_of(web_page.template("slides.html").render(slides=slides))
    site, pdf = (
        words_of(count_report.as_bytes(example, "html").decode()),
        " ".join(pages_of(count_report.as_bytes(example, "pdf"))),
    )
    for name, finding, _ in story.told(example):
        assert finding.title in meeting
        assert finding.title in site
        assert finding.title in pdf or name == "when"
    for key in example.keys:
        figure = example.analysis.estimates.shown(key).range
        assert look.about(figure) in site
        assert look.about(figure) in pdf
        assert f"{key[0]} sees about {look.middle(figure)} " in meeting


def test_slides_have_charts_to_edit_with_alt_text_and_notes(town):
    deck = pptx.Presentation(io.BytesIO(count_report.as_bytes(town, "pptx")))
    busiest = next(slide for slide in deck.slides if "busiest" in slide.shapes.title.text)
    (frame,) = (shape for shape in busiest.shapes if shape.has_chart)
    assert list(frame.chart.series[0].values) == pytest.approx(town.known["bicycle"]["aadt"].to_list())
    assert "Oak: about" in frame._element.xpath(".//p:cNvPr")[0].get("descr")
    assert "Source: The city" in busiest.notes_slide.notes_text_frame.text
    sheet = openpyxl.load_workbook(io.BytesIO(frame.chart.part.chart_workbook.xlsx_part.blob)).active
    assert {cell.data_type for cell in sheet["A"][1:]} == {"s"}


def test_the_presenter_picks_the_slides(town):
    picked = Subject(
        town.project.with_choices({"slides": {"omit": ["map", "who"], "sites": ["Oak"]}}), town.analysis, 2023
    )
    assert not {slide.name for slide in story.slides(picked)} & {"map", "who"}
    assert {slide.site for slide in story.slides(picked)} == {"", "Oak"}


def test_the_site_and_the_open_data_hold_nothing_private(town):
    page = count_report.as_bytes(town, "html").decode()
    with zipfile.ZipFile(io.BytesIO(count_report.as_bytes(town, "zip"))) as archive:
        texts = [archive.read(name).decode() for name in archive.namelist() if not name.endswith(".png")]
    assert not [secret for secret in PRIVATE for text in (page, *texts) if secret in text]
    assert "<img src=x" not in page
    assert page.count("</script>") == 1


def test_a_renamed_site_does_not_publish_the_name_of_its_file():
    source = read_source("Jane Doe DRAFT.csv", COUNTER[["start", "count"]].to_csv(index=False).encode())
    (site,) = source.counted_sites
    project = Project((source,), site_edits={site: {"name": "Elm St", "latitude": 47.6, "longitude": -122.3}})
    subject = Subject(project, worked_out(project), 2023)
    with zipfile.ZipFile(io.BytesIO(count_report.as_bytes(subject, "zip"))) as archive:
        texts = [archive.read(name).decode() for name in archive.namelist() if not name.endswith(".png")]
    page = count_report.as_bytes(subject, "html").decode()
    assert "Jane" in site
    assert 'id="site-elm-st-' in page
    assert not [text for text in (page, *texts) if re.search("(?i)jane.doe", text)]


def test_legs_and_sites_of_one_name_are_not_named_after_their_ids():
    sites = {
        "Jane's file": {"name": "Elm"},
        "S101": {"name": "Elm"},
        "Jane's file (east leg)": {"parent": "Jane's file"},
    }
    assert list(unique_names(sites, []).values()) == ["Elm (no. 1)", "Elm (S101)", "Elm (no. 1) (east leg)"]


def test_a_section_that_is_left_out_is_not_on_the_website():
    counts = {"c.csv": short_counts().assign(gender="female")}
    told = [
        count_report.as_bytes(subject_of(counts, report={"omit": omit}), "html") for omit in ([], ["gender", "change"])
    ]
    assert [(b"Female, of" in page, b"like for like" in page) for page in told] == [(True, True), (False, False)]


def test_an_earlier_year_is_told_without_the_later_ones(example):
    slides = {name: finding for name, finding, _ in story.told(Subject(example.project, example.analysis, 2021))}
    assert slides["change"].plot.labels[-1] == "2021"
    assert "project" not in slides


def test_directions_counted_apart_are_in_the_headline_and_refused_by_wsdots_layout(screenline, tmp_path):
    rows = [("Oak", "bicycle", "north", "2024-09-10 16:00", 120, 40)]
    rows += [("Oak", "bicycle", "south", f"2024-09-10 {hour}:00", 60, 20) for hour in (16, 17)]
    counts = pd.DataFrame(rows, columns=short_counts().columns)
    assert story.told(subject_of({"c.csv": counts}))[0].finding.figures[-1][0] == "80"
    counts.to_csv(tmp_path / "c.csv", index=False)
    SITES.to_csv(tmp_path / "s.csv", index=False)
    assert "counted apart" in screenline("export", "c.csv", "s.csv", "--to", "wsdot", "--out", "w.csv").err


def test_the_open_data_validates_and_says_what_was_excluded_or_filled(town, tmp_path):
    zipfile.ZipFile(io.BytesIO(count_report.as_bytes(town, "zip"))).extractall(tmp_path)
    # In its own process, because importing it lifts the csv module's limit on a cell.
    subprocess.run([sys.executable, "-m", "frictionless", "validate", "datapackage.json"], cwd=tmp_path, check=True)
    counts, days = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("counts", "daily-totals"))
    assert counts.query("status == 'excluded'")["count"].to_list() == [65_535]
    assert set(counts.query("site == 'Oak'")["direction"]) == {"northbound", "southbound"}
    assert days.query("filled > 100")["start"].str[:10].to_list() == ["2023-07-03", "2023-07-04", "2023-07-05"]
    assert any(path.name.startswith("a-cycling-peaks-at-") for path in (tmp_path / "charts").iterdir())


def test_the_pdf_leads_with_one_page_and_has_its_working_only_when_asked(example):
    first, second, *rest = pages_of(count_report.as_bytes(example, "pdf"))
    assert "Walking is down" in first
    assert second.startswith("Contents")
    asked = Subject(example.project.with_choices({"report": {"with_working": True}}), example.analysis, 2024)
    assert "Appendix" not in " ".join(rest)
    assert "Appendix: the working" in " ".join(pages_of(count_report.as_bytes(asked, "pdf")))


def test_a_wide_logo_stays_on_the_page():
    Image.new("RGB", (3000, 100), "red").save(logo := io.BytesIO(), "PNG")
    page = pypdf.PdfReader(
        io.BytesIO(count_report.as_bytes(subject_of({"c.csv": short_counts()}, logo.getvalue()), "pdf"))
    ).pages[0]
    widths = []
    page.extract_text(
        visitor_operand_before=lambda operator, _, matrix, __: widths.append(matrix[0]) if operator == b"Do" else None
    )
    assert 400 < max(widths) < float(page.mediabox.width) - 100


def test_the_workbook_has_the_agency_and_the_totals(town):
    book = pd.read_excel(io.BytesIO(count_report.as_bytes(town, "xlsx")), None, engine="calamine")
    assert book["About"].set_index("Item").loc["Agency", "Detail"] == "The city"
    assert book["Headline"]["Average day"].to_list() == pytest.approx(
        [known["aadt"].sum() for known in town.known.values()]
    )


def totals(table):
    return table.groupby(["site", "mode"], observed=True)["count"].sum().to_dict()


@pytest.fixture
def files(tmp_path):
    daily = (
        made.counter("D")
        .resample("D", on="start")["count"]
        .sum()
        .reset_index()
        .assign(site="D", mode="combined", minutes=1440)
    )
    counts = pd.concat([short_counts().replace(ODD, "Elm"), COUNTER, daily])
    counts.to_csv(tmp_path / "c.csv", index=False)
    pd.concat([SITES.replace(ODD, "Elm"), SITES.tail(1).assign(site="D")]).to_csv(tmp_path / "s.csv", index=False)
    return counts


def test_the_portals_files_ask_only_what_is_unknown_and_read_back(screenline, files):
    command = "export", "c.csv", "s.csv", "--to", "bikeped", "--out", "p.zip"
    asked = screenline(*command, "--tell", "county=King")
    assert asked.code == 2
    assert ("facility_type" in asked.err, "county" in asked.err) == (True, False)
    told = {
        "county": "King",
        "agency": "City",
        "functional_classification": "local",
        "facility_type": "Bike Lane",
        "paved": "yes",
        "make": "TrafX",
    }
    assert screenline(*command, *np.ravel([["--tell", f"{name}={value}"] for name, value in told.items()])).code == 0
    with zipfile.ZipFile("p.zip") as archive:
        metadata, data = (pd.read_csv(archive.open(name), dtype=str) for name in ("metadata.csv", "data.csv"))
        archive.extractall("portal")
    assert len(metadata.columns) == 33
    oak = metadata[metadata["segment_areas.segment_name"] == "Oak"].iloc[0]
    assert oak[["segment.areas.state", "flows.directions", "detectors.make", "facilities.paved"]].to_list() == [
        "WA",
        "N",
        "Manual",
        "true",
    ]
    assert data[data["meta_id"] == oak["meta_id"]].iloc[0].to_list()[1:4] == [
        "2022-06-07 16:00:00-07",
        "2022-06-07 16:15:00-07",
        "00:15:00",
    ]
    for _, flow in data.groupby("meta_id"):
        assert (pd.to_datetime(flow["start_time"], utc=True) >= pd.to_datetime(flow["end_time"], utc=True).shift())[
            1:
        ].all()
    for given in ("p.zip", "portal"):
        back = screenline("read", given).table
        assert totals(back) == totals(files)
        assert set(back.query("site == 'Oak'")["direction"]) == {"northbound", "southbound"}
        assert back.query("site == 'Oak'")["start"].min() == "2022-06-07 16:00:00"


def test_an_upload_says_when_coordinates_only_wait_on_a_question(screenline, tmp_path):
    (tmp_path / "c.csv").write_text("site,mode,start,minutes,count\nElm,bicycle,2023-06-06 16:00,120,80\n")
    (tmp_path / "s.csv").write_text("site,latitude,longitude\nElm,47.61,122.33\n")
    result = screenline("export", "c.csv", "s.csv", "--place", "Seattle, WA", "--to", "wsdot", "--out", "w.csv")
    assert result.code == 2
    assert "wait on a question. Answer it on Sites" in result.err


def test_wsdots_layout_reads_back(screenline, files):
    command = "export", "c.csv", "s.csv", "--to", "wsdot", "--out", "w.csv"
    assert "--pattern" in screenline(*command).err
    assert screenline(*command, "--pattern", "commute").code == 0
    written = pd.read_csv("w.csv")
    assert written.query("Description == 'Oak'")[["Start Hour", "Duration"]].to_numpy().tolist() == [[16, 2]] * 2
    back = screenline("read", "w.csv", "--mode", "bicycle").table
    assert sorted(totals(back).values()) == sorted(totals(files.query("mode == 'bicycle'")).values())
