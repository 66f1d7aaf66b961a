import datetime as dt
import functools
import http.server
import io
import re
import threading
import zipfile

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from components.tap_counter import program
from core.project import store
from core.project.tally_versions import sent_source
from core.readers.source import read_source
from tests.browser.visitor import PHONE, saved_project
from tests.full_project import worked_out

NAME = '=Elm "St", <b>north</b>'
START = dt.datetime(2026, 6, 9, 16)
SITES = 'site,name,latitude,longitude\ne1,"=Elm ""St"", <b>north</b>",47.6,-122.3\n'


@pytest.fixture
def phone(browser):
    context = browser.browser.new_context(viewport=PHONE, timezone_id="America/Los_Angeles")
    context.clock.install(time=START.replace(hour=22, minute=50, tzinfo=dt.UTC))
    context.clock.pause_at(START.replace(hour=22, minute=55, tzinfo=dt.UTC))
    yield context
    context.close()


def tap(page, name, times=1):
    for _ in range(times):
        page.get_by_role("button", name=name).first.click()


def wait(page, minutes):
    page.clock.fast_forward(round(60_000 * minutes))


def faults(page):
    page.clock.resume()
    return [violation["id"] for violation in Axe().run(page).response["violations"]]


def by_quarter(counts, mode):
    rows = counts[counts["mode"] == mode].groupby(["start", "minutes"])["count"].sum()
    return [(f"{start:%H:%M}", minutes, count) for (start, minutes), count in rows.items()]


def test_two_hours_without_signal_and_with_a_reload_reach_the_project_exact_and_once(shared_server, phone, monkeypatch):
    monkeypatch.setenv("SCREENLINE_HOME", str(shared_server.home))
    project = saved_project({"sites.csv": SITES}, program={"tap_helmets": True})
    token, page = store.make_link(project, "volunteer").token, phone.new_page()
    address = f"{shared_server.url}/count/?project={token}&from=2026-06-09T16:00"
    page.goto(address)
    expect(page.get_by_text("works without signal")).to_be_visible()
    expect(page.locator("#places option")).to_have_count(1, timeout=30_000)
    phone.set_offline(True)
    page.get_by_label("Where are you counting?").fill(NAME)
    tap(page, "Start at 4:00")
    wait(page, 5.5)
    for quarter in range(8):
        tap(page, "Bicycle ↑", 0 if quarter == 2 else quarter + 1)
        if quarter == 0:
            tap(page, "Helmet")
            tap(page, "Walking ↓", 3)
            tap(page, "Undo")
        if quarter == 3:
            page.reload()
        if quarter == 5:
            page.close()
            (page := phone.new_page()).goto(address)
        wait(page, 15)
    expect(page.locator("#totals")).to_have_text(f"You counted 33 bicycles and 2 people walking at {NAME}.")
    expect(page.locator("#meaning")).to_contain_text("on an average day")
    tap(page, "Send to the organiser")
    expect(page.get_by_role("status")).to_contain_text("as soon as there is signal")

    # The first try arrives, but its answer is lost.
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    phone.route("**/send?*", lose_the_answer, times=1)
    with phone.expect_event("requestfailed", lambda _: bool(store.find(project).load().recorded("submission"))):
        phone.set_offline(False)
        wait(page, 0.5)
    page.reload()
    expect(page.get_by_role("status")).to_have_text("It has been sent.", timeout=30_000)
    (sent,) = store.find(project).load().recorded("submission").values()
    counts = sent_source(sent).reading.counts
    assert set(counts["site"]) == {"e1"}
    quarters = [f"{hour}:{minute:02}" for hour in (16, 17) for minute in range(0, 60, 15)]
    assert by_quarter(counts, "bicycle") == list(zip(quarters, [15] * 8, [1, 2, 0, 4, 5, 6, 7, 8], strict=True))
    assert counts.query("mode == 'pedestrian' and count > 0")[["direction", "count"]].to_numpy().tolist() == [
        ["southbound", 2]
    ]
    assert counts.query("helmet == 'yes'")["count"].sum() == 1
    assert faults(page) == []


def test_from_any_website_a_count_with_a_pause_and_a_closed_page_is_shared_as_a_file(phone, tmp_path):
    project = store.find(saved_project({"sites.csv": SITES})).load()
    zipfile.ZipFile(io.BytesIO(program.as_zip(project, worked_out(project)))).extractall(tmp_path / "site")
    files = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), files) as website:
        threading.Thread(target=website.serve_forever, daemon=True).start()
        page, address = phone.new_page(), f"http://127.0.0.1:{website.server_port}/"
        page.goto(address)
        page.get_by_label("Where are you counting?").fill("=Oak")
        wait(page, 9)
        tap(page, "Start counting")
        tap(page, "Bicycle ↓", 2)
        wait(page, 16)
        tap(page, "Pause")
        wait(page, 5)
        tap(page, "Resume")
        tap(page, "Bicycle ↑")
        wait(page, 10)
        page.goto("about:blank")
        wait(page, 15)
        page.goto(address)
        expect(page.get_by_text("closed from 4:35")).to_be_visible()
        tap(page, "I was not counting")
        tap(page, "Bicycle ↑", 3)
        wait(page, 10)
        tap(page, "Finish")
        with page.expect_download() as download:
            tap(page, "Share as a file")
        website.shutdown()
    reading = read_source(download.value.suggested_filename, download.value.path().read_bytes()).reading
    assert (reading.question, set(reading.counts["site"])) == (None, {"=Oak"})
    assert by_quarter(reading.counts, "bicycle") == [
        ("16:04", 11, 2),
        ("16:15", 5, 0),
        ("16:25", 5, 1),
        ("16:30", 5, 0),
        ("16:50", 10, 3),
    ]
    tap(page, "Go on counting")
    assert faults(page) == []


def test_only_a_volunteers_link_that_still_stands_sends_a_count(shared_server, phone, monkeypatch):
    monkeypatch.setenv("SCREENLINE_HOME", str(shared_server.home))
    project = saved_project({})
    roles = "view", "edit", "volunteer", "volunteer"
    view, edit, revoked, good = (store.make_link(project, role).token for role in roles)
    store.revoke(revoked)
    count = {
        "name": "c.csv",
        "content": "site,mode,start,minutes,count,tally_version\nA,bicycle,2026-06-09 16:00,15,3,t0123456789ab/1\n",
    }
    for token, body in (
        (view, count),
        (edit, count),
        (revoked, count),
        (project, count),
        (good, {"name": 1}),
        (good, count | {"content": "x" * 400_000}),
    ):
        assert phone.request.post(f"{shared_server.url}/count/send?project={token}", data=body).status == 400
    assert not store.find(project).load().recorded("submission")
    assert phone.request.get(f"{shared_server.url}/count/program.json?project={view}").status == 404
    (page := phone.new_page()).goto(f"{shared_server.url}/count/?project={revoked}")
    expect(page.get_by_role("alert")).to_contain_text("mistyped or revoked")


def test_a_practice_run_an_early_start_and_a_clock_set_back_lose_nothing_of_the_shift(
    shared_server, phone, monkeypatch
):
    monkeypatch.setenv("SCREENLINE_HOME", str(shared_server.home))
    project, page = (
        saved_project({"sites.csv": "site,name,latitude,longitude\ne1,Elm Street,47.6,-122.3\n"}),
        phone.new_page(),
    )
    address = f"{shared_server.url}/count/?project={store.make_link(project, 'volunteer').token}&from=2026-06-09T17:00"
    page.goto(address)
    page.get_by_label("Where are you counting?").fill("Practice")
    tap(page, "Start counting")
    tap(page, "Bicycle ↑", 3)
    wait(page, 55)
    page.goto(address)
    expect(page.locator("#places option")).to_have_count(1, timeout=30_000)
    page.get_by_label("Where are you counting?").fill("elm  street")
    tap(page, "Start counting")
    expect(page.locator("#clock")).to_contain_text("130 min left")
    wait(page, 40)
    tap(page, "Bicycle ↑", 5)
    page.clock.set_system_time(dt.datetime(2026, 6, 10, 0, 10, tzinfo=dt.UTC))
    tap(page, "Bicycle ↑", 2)
    wait(page, 15)
    tap(page, "Finish")
    with page.expect_download() as download:
        tap(page, "Share as a file")
    counts = read_source("c.csv", download.value.path().read_bytes()).reading.counts
    assert set(counts["site"]) == {"e1"}
    assert by_quarter(counts, "bicycle") == [("16:50", 10, 0), ("17:00", 15, 0), ("17:15", 15, 0), ("17:30", 15, 7)]
    page.get_by_label("The place was").fill(longer := "Elm Street at the north end of the long bridge over the river")
    tap(page, "Send to the organiser")
    expect(page.get_by_role("status")).to_have_text("It has been sent.", timeout=30_000)
    (sent,) = store.find(project).load().recorded("submission").values()
    assert set(sent_source(sent).reading.counts["site"]) == {longer}
    tap(page, "Start another count")
    tap(page, "Practice")
    page.once("dialog", lambda dialog: dialog.accept())
    tap(page, "Discard this count")
    expect(page.locator("#earlier button")).to_have_text([re.compile("Elm Street")])
