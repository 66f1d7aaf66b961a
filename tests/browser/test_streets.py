import json

import pandas as pd

from core.files import store
from tests.browser.visitor import saved_project
from tests.core.network.towns import COUNTS, degrees, extract, grid, sites, way

NAME = "<img src=x onerror=alert(1)> ${alert(2)} **Lane**"
TOWN = extract(*grid(), way((1200, 0), (1400, 0), name=NAME))


def project():
    placed = sites(*COUNTS).assign(name=[NAME, *(f"Site {n}" for n in range(1, 12))])
    counts = pd.DataFrame({"site": placed["site"], "mode": "bicycle", "start": "2024-06-11 16:00", "minutes": 120})
    details = placed[["site", "name", "latitude", "longitude"]]
    return saved_project({"counts.csv": counts.assign(count=placed["aadt"] // 5), "sites.csv": details})


def test_from_an_extract_to_the_flow_map(dashboard):
    dashboard.open("streets", project=project())
    dashboard.sees("no streets yet")
    dashboard.upload({"notes.osm": "not a map"})
    dashboard.sees("notes.osm: It is not a file of streets")
    dashboard.upload({"town.osm": TOWN})
    dashboard.sees("miles cycled on an average day", "At your 12 sites", "OpenStreetMap contributors", "inflates")

    dashboard.click_map(*degrees(*COUNTS[0][:2])[::-1])
    dashboard.click_map(*degrees(1260, 0)[::-1])
    dashboard.sees(", local: about", "modelled.", "**Lane**")
    assert len(json.loads(dashboard.download("Download as GeoJSON"))["features"]) == 85

    dashboard.press("Error", "tab")
    dashboard.sees("The guidebook's single proportion")
    dashboard.press("Snaps", "tab")
    dashboard.press("Leave this site out")
    dashboard.sees("You left it out")
    dashboard.choose("It is really a count of", "Across Street 3")
    dashboard.press("Use this")
    dashboard.refresh()
    dashboard.press("Snaps", "tab")
    dashboard.sees("At your 12 sites", "You corrected this")


def test_a_viewer_can_change_nothing(shared_server, visitors, monkeypatch):
    monkeypatch.setenv("SCREENLINE_HOME", str(shared_server.home))
    viewer, own = visitors(shared_server), project()
    viewer.open("streets", project=store.make_link(own, "view").token)
    viewer.sees("Ask the organiser")
    viewer.does_not_see("Fetch")
    with store.find(own).change() as change:
        change.attach("streets", "town.osm", TOWN)
    viewer.refresh()
    for tab, shown, hidden in (("Snaps", "Taken as", "Leave this site out"), ("Files", "town.osm", "Remove")):
        viewer.press(tab, "tab")
        viewer.sees(shown)
        viewer.does_not_see(hidden)
    assert not viewer.page.locator("input[type=file]").count()
