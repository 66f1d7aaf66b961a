import io
import itertools
import re

import openpyxl
import pytest
from axe_playwright_python.sync_playwright import Axe

import app
from components.format import look
from core.methods.ranges import Range
from core.project import store
from tests import full_project
from tests.browser.visitor import PHONE, saved_project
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
    for pages in app.PAGES.values():
        for _, title, address in pages:
            if address == "meeting":
                continue
            dashboard.go(title)
            assert dashboard.main.locator("img[src='x'], a[href='b'], .katex, [data-testid=stException]").count() == 0
            if address not in ("check-my-count", "calculator"):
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


def test_a_clicker_reaches_every_slide_and_a_link_opens_the_same_one(dashboard, project, visitors):
    room = visitors(dashboard.server, width=1280, height=720)
    room.open("meeting", project=project)
    slide, titles = room.page.locator(".slide:visible"), []
    room.choose("Site", "Ωμέγα")
    room.sees(HOSTILE[5], "Estimated from 2 hours")
    other = visitors(dashboard.server, width=1024, height=768)
    other.page.goto(room.page.url)
    other.sees(HOSTILE[5], "Estimated from 2 hours")
    room.page.keyboard.press("Home")
    for key in itertools.islice(
        itertools.cycle(["PageDown", "Space", "ArrowDown", "ArrowRight"]), room.page.locator(".slide").count()
    ):
        titles.append(slide.locator("h1").inner_text())
        assert slide.evaluate("slide => slide.scrollHeight <= slide.clientHeight + 2"), titles[-1]
        room.page.keyboard.press(key)
    assert len(set(titles)) == len(titles) > 8
    assert all(words in " ".join(titles) for words in ("average day of 2023", "since 2022", "by site", "Cycling peaks"))
    room.page.keyboard.press("PageUp")
    assert slide.locator("h1").inner_text() == titles[-2]
    other.open("meeting", project=project, screen="busiest")
    other.press("Table")
    assert set(HOSTILE) <= set(other.page.locator("td:visible").all_text_contents())


def test_the_public_site_works_on_a_phone_with_no_server(dashboard, project, visitors, tmp_path):
    dashboard.open("report", project=project)
    (tmp_path / "counts.html").write_bytes(dashboard.download("Public website"))
    page = visitors(dashboard.server, **PHONE).page
    page.goto((tmp_path / "counts.html").as_uri())
    assert set(HOSTILE) <= set(page.locator("#list a").all_text_contents())
    page.get_by_label("Find a site").fill("Ωμέγα")
    page.locator("#list a:visible").click()
    page.reload()
    assert page.locator(".site:visible h2").text_content() == HOSTILE[5]
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.locator(".plot").count() <= page.locator("details table").count()
    for theme in ("light", "dark"):
        page.emulate_media(color_scheme=theme)
        assert [violation["id"] for violation in Axe().run(page).response["violations"]] == []


def test_no_page_of_the_example_is_empty(dashboard):
    shown = {
        "streets": "Where the model sends",
        "program": "a year",
        "grant": "125",
        "breakdowns": "were cycling",
        "trend": "Walking is down",
        "before-and-after": "Nearby streets",
    }
    for address, words in shown.items():
        dashboard.open(address, example="auckland")
        dashboard.sees(words)
    dashboard.go("Overview")
    dashboard.sees("Example: Auckland")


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


def test_the_map_keeps_its_zoom_in_another_year(dashboard):
    def frame():
        holder = dashboard.page.locator("iframe").first.element_handle().content_frame()
        holder.wait_for_selector(".name", state="attached")
        return holder

    dashboard.open("map", example="auckland")
    frame().evaluate("window.map.setZoom(17, {animate: false}) && null")
    dashboard.choose("Year", "2023")
    assert frame().evaluate("window.map.getZoom()") == 17
