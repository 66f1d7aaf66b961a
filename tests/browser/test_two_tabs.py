"""A stale view never overwrites newer work, and a button never acts on the value before the last keystroke."""

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

from core.project import store
from tests.browser.visitor import PHONE, saved_project
from tests.components.reports.test_reports import text_of

COUNTS = "site,mode,start,minutes,count\nElm,bicycle,2023-06-06 16:00,120,30\n"
PARAGRAPHS = "Paragraphs for Summary"


@pytest.fixture
def project(dashboard):
    return saved_project({"c.csv": COUNTS})


def two_tabs(dashboard, visitors, page, project):
    tabs = dashboard, visitors(dashboard.server)
    for tab in tabs:
        tab.open(page, project=project)
    return tabs


def test_two_tabs_on_the_report_keep_both_paragraphs_and_both_choices(dashboard, visitors, project):
    first, second = two_tabs(dashboard, visitors, "report", project)
    first.type(PARAGRAPHS, "From the first tab.")
    first.click("Helmets")
    second.type(PARAGRAPHS, "From the second tab.")
    second.sees("Both versions are kept")
    expect(second.box(PARAGRAPHS)).to_have_value("From the first tab.\n\nFrom the second tab.")
    first.click("Gender")
    second.click("Rankings")
    choices = store.find(project).load().choices
    assert set(choices["report"]["omit"]) == {"helmets", "gender", "rankings"}
    assert choices["paragraphs"] == {"summary": "From the first tab.\n\nFrom the second tab."}


def test_a_clash_over_one_value_names_both_and_either_can_stand(dashboard, visitors, project):
    first, second = two_tabs(dashboard, visitors, "report", project)
    first.type("Title", "Ours")
    second.type("Title", "Theirs")
    second.sees("Another tab got there first", '"Ours"', '"Theirs"')
    assert store.find(project).load().choices["report"] == {"title": "Ours"}
    second.press("Use mine instead")
    assert store.find(project).load().choices["report"] == {"title": "Theirs"}


def test_a_count_declined_in_one_tab_cannot_be_accepted_in_another(dashboard, visitors, project):
    with store.find(project).change() as change:
        change.record("submission", {"name": "Oak.csv", "content": COUNTS.replace("Elm", "Oak"), "questions": []})
    first, second = two_tabs(dashboard, visitors, "add", project)
    first.press("Decline")
    second.press("Accept")
    second.sees("That count no longer waits")
    assert len(store.find(project).load().sources) == 1
    first.press("Undo")
    first.sees("Sent by volunteers")


def test_a_revoked_link_downloads_nothing_and_the_link_in_use_cannot_be_revoked(shared_server, visitors, monkeypatch):
    monkeypatch.setenv("SCREENLINE_HOME", str(shared_server.home))
    project = saved_project({"c.csv": COUNTS})
    mine, theirs = store.make_link(project, "edit"), store.make_link(project, "edit")
    owner, other, downloads = visitors(shared_server), visitors(shared_server), []
    other.page.on("download", lambda download: downloads.append(download))
    other.open("report", project=theirs.token)
    owner.open("projects", project=mine.token)
    buttons = owner.page.get_by_role("button", name="Revoke").filter(visible=True)
    expect(buttons.first).to_be_disabled()
    buttons.last.click()
    owner.settle()
    other.press("Excel workbook")
    other.sees("This link opens no project")
    assert (downloads, store.links(project)) == ([], [mine])


def test_the_pdf_has_the_paragraph_that_was_still_being_typed_even_under_an_empty_section(dashboard, project):
    dashboard.open("report", project=project)
    dashboard.write(PARAGRAPHS, "Typed at the last moment.")
    assert "Typed at the last moment." in text_of(dashboard.download("PDF report"))
    dashboard.choose("Your own paragraphs", "Helmets")
    dashboard.write("Paragraphs for Helmets", "Nobody noted helmets.")
    assert "Nobody noted helmets." in text_of(dashboard.download("PDF report"))


def test_a_refresh_keeps_the_paragraph_being_typed(dashboard, project):
    dashboard.open("report", project=project)
    dashboard.choose("Your own paragraphs", "Method")
    dashboard.write("Paragraphs for Method", "Half a sent")
    dashboard.refresh()
    expect(dashboard.box("Paragraphs for Method")).to_have_value("Half a sent")
    dashboard.settle()
    assert store.find(project).load().choices["paragraphs"] == {"method": "Half a sent"}


def test_a_tallys_last_keystroke_is_in_its_download_and_outlasts_a_refresh(dashboard, visitors, project):
    phone = visitors(dashboard.server, **PHONE)
    phone.open("check-my-count", project=project, place="Elm", date="2023-09-12", start="4 pm", rows=1, b__0=27)
    phone.write("Bicycles, 4 pm", 37)
    assert pd.read_csv(io.BytesIO(phone.download("Download for the organiser")))["count"].to_list() == [37]
    phone.write("Walking, 4 pm", 8)
    phone.refresh()
    phone.sees("You counted 37 bicycles and 8 people walking")
