"""Trend, and Before and after."""

import io

import openpyxl
import pandas as pd
import pptx
import pypdf

from components.reports import count_report
from tests.browser.visitor import saved_project
from tests.components.reports.test_publishing import subject_of
from tests.core.change.test_change import days, times, town
from tests.page import Page


def test_a_group_that_lacks_the_base_year_has_an_empty_row():
    counts = pd.concat([town("AB", growth=1.2), days("C", years=(2023, 2023))])
    sites = pd.DataFrame({"site": list("ABC"), "ward": ["Old town", "Old town", "New town"]})
    page = Page("trend", saved_project({"c.csv": counts, "sites.csv": sites}))
    page.find("selectbox", "Group by").set_value("ward")
    text = page.run().text
    assert '>Old town</td><td class="number">100<' in text
    assert '>New town</td><td class="number"><' in text


def test_a_project_is_shown_though_few_sites_were_counted_in_its_year():
    others = [days(f"S{n}", years=(2022, 2022), seed=n) for n in range(12)]
    counts = pd.concat([times(town("ABC"), "A", "2023", 1.5), *others])
    for opened, words in (("2023-01-01", "more trips a day"), ("2025-01-01", "no usable count since the opening")):
        project = saved_project({"c.csv": counts}, effect={"sites": ["A"], "opened": opened})
        assert words in Page("effect", project).text


def test_every_output_of_a_trend_names_the_sites_left_out(screenline, tmp_path):
    counts = town(["Ash", "Birch", "Cedar"])
    choices = {"trend": {"left_out": ["Cedar"]}}
    assert "by choice: Cedar" in Page("trend", saved_project({"c.csv": counts}, **choices)).text
    counts.to_csv(tmp_path / "c.csv", index=False)
    printed = screenline("trend", "c.csv", "--without", "Cedar")
    assert printed.table["left_out"].to_list() == ["Cedar", "Cedar"]
    assert "by choice: Cedar" in printed.err

    subject = subject_of({"c.csv": counts}, **choices)
    files = {kind: io.BytesIO(count_report.as_bytes(subject, kind)) for kind in ("pdf", "pptx", "html", "xlsx")}
    shapes = [shape for slide in pptx.Presentation(files["pptx"]).slides for shape in slide.shapes]
    texts = {
        "pdf": " ".join(page.extract_text() for page in pypdf.PdfReader(files["pdf"]).pages),
        "pptx": " ".join(shape.text for shape in shapes if shape.has_text_frame),
        "html": files["html"].read().decode(),
        "xlsx": str(list(openpyxl.load_workbook(files["xlsx"])["Headline"].values)),
    }
    assert [kind for kind, text in texts.items() if "leaving out Cedar" not in " ".join(text.split())] == []
