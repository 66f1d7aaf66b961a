import io
import re

import openpyxl
import pytest

import app
from components.format import look
from core.methods.ranges import Range
from core.project import store
from tests import full_project
from tests.browser.visitor import saved_project
from tests.components.reports.test_reports import text_of
from tests.full_project import HOSTILE


@pytest.fixture
def project(dashboard):
    own = store.create()
    full_project.fill(store.find(own))
    return own


def test_hostile_names_stay_text_on_every_page_and_the_map(dashboard, project):
    dashboard.open("map", project=project, site=HOSTILE[1])
    frame = dashboard.page.frame_locator("iframe")
    frame.locator(".name").first.wait_for(state="attached")
    assert {HOSTILE[2], HOSTILE[3]} & set(frame.locator(".name").all_text_contents())
    dashboard.click_map(46.734, -116.982)
    assert dashboard.page.get_by_role("combobox", name="Site").input_value() == HOSTILE[2]
    for menu, pages in app.PAGES.items():
        for _, title, address in pages:
            if address == "meeting":
                continue
            dashboard.go(title)
            assert dashboard.main.locator("img[src='x'], a[href='b'], .katex, [data-testid=stException]").count() == 0
            if address != "check-my-count":
                dashboard.sees(f"Project: {HOSTILE[0]}")
    dashboard.go("Overview")
    dashboard.sees(*HOSTILE)


def test_the_page_the_command_line_the_pdf_and_the_workbook_agree(dashboard, project, screenline):
    table = screenline("estimate", store.find(project).path).table.query("year == 2023 and mode == 'bicycle'")
    figures = [look.about(own) for own in map(Range, table["aadt"], table["low"], table["high"])]
    dashboard.open(project=project)
    dashboard.sees(*figures, "The figures for 2023 were frozen")
    dashboard.go("Report")
    pdf = text_of(dashboard.download("PDF report"))
    assert [own for own in figures if own not in pdf] == []
    header, *rows = openpyxl.load_workbook(io.BytesIO(dashboard.download("Excel workbook")))["Estimates"].values
    in_book = {row[0]: row[header.index("Average day")] for row in rows if row[2:4] == ("bicycle", 2023)}
    assert in_book == pytest.approx(dict(zip(table["site"], table["aadt"], strict=True)))


def test_the_meeting_view_steps_through_and_its_link_opens_the_same_screen(dashboard, project, visitors):
    room = visitors(dashboard.server, width=1280, height=720)
    room.open("meeting", project=project)
    for words in ("an average day in 2023", "a day, by site", "the busiest", "Cycling peaks at", "since 2022"):
        room.sees(words)
        assert room.main.evaluate("main => main.scrollHeight <= main.clientHeight + 2"), words
        room.page.keyboard.press("ArrowRight")
        room.settle()
    room.choose("Site", "Ωμέγα")
    other = visitors(dashboard.server)
    other.page.goto(room.page.url)
    other.sees(HOSTILE[5], "Estimated from 2 hours")
    other.open("meeting", project=project, screen="busiest")
    other.press("Table")
    assert set(HOSTILE) <= set(other.page.get_by_role("cell").all_inner_texts())


def test_a_project_is_named_copied_downloaded_deleted_and_uploaded(dashboard):
    first = saved_project({"c.csv": "site,mode,start,minutes,count\nElm,bicycle,2023-06-06 16:00,120,30\n"})
    dashboard.open("projects", project=first)
    dashboard.type("Name of this project", "Riverside")
    dashboard.press("Save")
    dashboard.press("Make a copy")
    dashboard.sees("Project: Riverside (copy)")
    saved, copy = dashboard.download("Download"), re.search(r"project=(\w+)", dashboard.page.url)[1]
    dashboard.press("Delete this project")
    dashboard.press("Yes, delete this project")
    assert (store.find(copy), store.find(first).load().name) == (None, "Riverside")
    dashboard.upload({"r.screenline": saved})
    dashboard.go("Estimate")
    dashboard.sees("Project: Riverside (copy)", "from 30 counted")


def test_two_tabs_lose_neither_change(dashboard, visitors):
    project = saved_project({"c.csv": "site,mode,start,minutes,count\nElm,bicycle,2023-06-06 16:00,120,30\n"})
    other = visitors(dashboard.server)
    for tab in (dashboard, other):
        tab.open("estimate", project=project)
    dashboard.choose("Climate zone", "Hot summer")
    other.choose("Facility", "Pedestrian district")
    settings = store.find(project).load().settings
    assert (settings.climate, settings.facility) == ("hot-summer", "ped")
