"""The program, grant and streets pages, in all that needs no browser."""

import io
import json
import zipfile
from functools import partial

import icalendar
import openpyxl
import pandas as pd
import pypdf
import pytest
from pypdf import PdfReader

from components.reports import schedule_book, volunteer_files
from components.state.sharing import SHARING
from components.views.program import plan_season
from components.views.streets import street_files
from core.planning.draw import Planned
from core.planning.program import Plan, Program
from core.project import examples, store
from core.readers.source import read_source
from tests.browser.visitor import saved_project
from tests.core.network.overpass_server import serving
from tests.core.network.towns import COUNTS, degrees, extract, grid, sites_csv
from tests.full_project import worked_out
from tests.grants import PROFILE, six_hours
from tests.page import Page
from tests.programs import counted_sites

TOWN = extract(*grid())


def attach(project, role, content):
    with store.find(project).change() as change:
        change.attach(role, "town.osm", content)
    return project


def view_link(project, monkeypatch):
    monkeypatch.setenv(SHARING, "1")
    return store.make_link(project, "view").token


def counting(site, people):
    return f"site,mode,start,minutes,count\n{site},bicycle,2024-06-11 16:00,120,{people}\n".encode()


def test_fetched_streets_are_routed_once_however_the_counts_change(monkeypatch):
    routes, route = [], street_files.route_streets
    monkeypatch.setattr(street_files, "route_streets", lambda *given: routes.append(1) or route(*given))
    project = saved_project({"sites.csv": counted_sites()["sites.csv"], "counts.csv": counting("s0", 100)})
    page = Page("streets", project)
    page.upload("Streets", "notes.osm", "not a map")
    assert "notes.osm: It is not a file of streets" in page.text
    with serving(monkeypatch, TOWN):
        page.press("Fetch")
    assert "with 1 count " in page.text

    with store.find(project).change() as change:
        change.put_file(read_source("more.csv", counting("s1", 300)), counting("s1", 300))
    assert "with 2 counts " in page.run().text
    assert len(routes) == 1


@pytest.mark.parametrize("kind", ["sites", "area"])
def test_a_program_can_fetch_streets_before_anything_is_counted(kind, monkeypatch):
    assert "Fetch" not in Page("program", saved_project({})).text
    ring = [degrees(*corner) for corner in ((0, 0), (900, 0), (0, 900), (0, 0))]
    files = {
        "sites": {"sites.csv": counted_sites()["sites.csv"]},
        "area": {"area.geojson": json.dumps({"type": "Polygon", "coordinates": [ring]})},
    }
    page = Page("program", saved_project(files[kind]))
    with serving(monkeypatch, TOWN):
        page.press("Fetch")
    assert "10.4 centerline miles" in page.text


def test_origins_and_destinations_are_added_refused_and_removed():
    page = Page("streets", attach(saved_project(counted_sites()), "streets", TOWN), "Files")
    page.upload("Origins", "homes.csv", "a,b\n1,2\n")
    assert 'homes.csv: It has no column "latitude"' in page.text
    page.upload("Origins", "homes.csv", sites_csv(*COUNTS, POP20=50))
    assert ('weighted by "pop_20"' in page.text, "no column" in page.text) == (True, False)
    page.upload("Destinations", "far.csv", "lat,lon,jobs\n40,-100,5\n")
    assert "None of the destinations is within" in page.text
    page.press("Yes, remove the destinations")
    assert "miles cycled" in page.text


def test_a_street_is_looked_up_and_a_snap_is_corrected():
    files = counted_sites() | {"more.csv": counting("Unplaced", 5)}
    project = attach(saved_project(files), "streets", TOWN)
    page = Page("streets", project, "By street")
    page.find("selectbox", "Street").select("Street 3")
    assert (page.run().text.count(">Street 3<"), page.text.count(">counted<")) == (6, 5)
    assert "The guidebook&#x27;s single proportion" in page.run("Error").text
    page.run("Snaps").press("Leave this site out")
    assert "You left it out" in page.text
    choices = page.find("selectbox", "It is really a count of")
    choices.select(next(n for n, title in enumerate(choices.options) if "Across Street 3" in title))
    page.run().press("Use this")
    page = Page("streets", project, "Snaps")
    assert ("At your 12 sites" in page.text, "You corrected this" in page.text) == (True, True)
    page.find("selectbox", "Site").select("Unplaced")
    assert "Not used." in page.run().text


def test_a_viewer_can_change_no_streets(monkeypatch):
    project = saved_project(counted_sites())
    page = Page("streets", view_link(project, monkeypatch))
    assert ("Ask the organiser" in page.text, "Fetch" in page.text) == (True, False)
    attach(project, "streets", TOWN)
    for tab, shown in (("Snaps", "Taken as"), ("Files", "town.osm")):
        assert shown in page.run(tab).text
        assert not [own for own in (*page.app.button, *page.app.file_uploader) if "Download" not in own.label]


def test_a_viewer_sees_the_season_but_gets_no_volunteer_link(monkeypatch):
    made = {}
    monkeypatch.setattr(plan_season, "_download", lambda _, make, name, **__: made.update({name: make}))
    project = saved_project({}, program={"plan": Plan([Planned("Elm", "path")]).written(), "first_year": 2024})
    store.make_link(project, "volunteer")
    with store.find(project).change() as change:
        change.record("submission", {"name": "sent.csv", "content": counting("Elm", 9).decode(), "questions": []})
    page = Page("program", view_link(project, monkeypatch))
    assert page.find("text_input", "Population").disabled
    assert "1 waiting and 3 missing" in page.run("Progress").text
    page.run("Tally sheets")
    assert "/Annots" not in PdfReader(io.BytesIO(made["tally-sheets-2024.pdf"]())).pages[0]


def test_the_draw_says_what_it_lacks():
    page = Page("program", saved_project({}, program={"miles": "10"}), "Where")
    assert "add a street layer" in page.text
    page.upload("Or a list", "places.csv", "site,stratum\n" + "".join(f"P{n},path\n" for n in range(5)))
    assert "Draw 3 sites at random, for three years, from your list" in page.text
    page.press("Draw the sites")
    page.find("text_input", "First year").set_value("")
    assert "needs its first year" in page.run().text


def test_a_wrong_entry_is_named_and_outlasts_a_refresh():
    project = saved_project({}, grant={"size": "medium"})
    page = Page("grant", project)
    page.find("text_input", "Centerline miles").set_value("-3")
    page.run()
    page = Page("grant", project)
    assert "Under **Project**: Centerline miles cannot be -3" in page.text
    assert page.find("text_input", "Centerline miles").value == "-3"
    page.find("text_input", "Centerline miles").set_value("3")
    assert ("asks for 1 count location" in page.run().text, "cannot be" in page.text) == (True, False)


def test_a_long_table_of_working_keeps_its_percentages():
    sites = list("ABCD")
    counts = pd.concat([six_hours(site, day) for site in sites for day in ("2019-10-09", "2021-10-06")])
    project = saved_project({"c.csv": counts}, **{"grant": {"sites": sites}, "grant-profiles": {"": PROFILE}})
    assert set(Page("grant", project, "Counts").app.dataframe[0].value["share"]) == {"30.35%", "12.09%"}


def test_the_roster_is_read_back_and_kept_from_view_links(monkeypatch):
    project = store.create(partial(examples.copy, "helsinki"))
    with store.find(project).change() as change:  # a count in the future would thank nobody
        change.choose_within("program", "first_year", 2024)

    def program():
        saved = store.find(project).load()
        return Program(saved, worked_out(saved))

    book = openpyxl.load_workbook(io.BytesIO(schedule_book.as_bytes(program(), 2024, True)))
    column = [cell.value for cell in book["Schedule"][1]].index("Volunteer") + 1
    for row, name in ((2, "Volunteer  One"), (3, "volunteer one"), (6, "=Two <b>")):
        book["Schedule"].cell(row, column, name).data_type = "s"
    book.save(signed := io.BytesIO())
    page = Page("program", project, "Volunteers")
    page.find("file_uploader", "Or read the names").set_value(("schedule.xlsx", signed.getvalue(), "application/zip"))
    assert "9 of 12 shifts open.** 2 volunteers" in page.run().text
    book["Schedule"].cell(2, column, "Third Person;Fourth")
    book["Schedule"].cell(4, column, "-")
    book.save(signed := io.BytesIO())
    page.find("file_uploader", "Or read the names").set_value(("older.xlsx", signed.getvalue(), "application/zip"))
    assert "would replace Volunteer One with Third Person; Fourth" in page.run().text
    assert "9 of 12 shifts open.** 2 volunteers" in page.text
    page.press("Keep the roster's names")
    assert "would replace" not in page.text
    first = program().slots(2024)[0]
    with zipfile.ZipFile(io.BytesIO(volunteer_files.calendars(program(), 2024))) as archive:
        events = icalendar.Calendar.from_ical(archive.read("01 Volunteer One.ics")).walk("VEVENT")
    assert (len(events), events[0].start) == (2, first.start)

    counted = pd.DataFrame({"site": [first.site], "mode": "bicycle", "start": first.start, "minutes": 120, "count": 77})
    with store.find(project).change() as change:
        change.put_file(read_source("c.csv", content := counted.to_csv(index=False).encode()), content)
    with zipfile.ZipFile(io.BytesIO(volunteer_files.thanks(program(), 2024))) as archive:
        (sheet,) = archive.namelist()
        assert (
            "you counted 77 cycling trips" in pypdf.PdfReader(io.BytesIO(archive.read(sheet))).pages[0].extract_text()
        )
    schedule = pd.read_excel(io.BytesIO(schedule_book.as_bytes(program(), 2024)), "Schedule", engine="calamine")
    assert not schedule["Volunteer"].any()
    assert "Volunteers" not in [tab.label for tab in Page("program", view_link(project, monkeypatch)).app.tabs]
