import json

from playwright.sync_api import expect

from tests.browser.visitor import saved_project
from tests.core.network.towns import COUNTS, degrees, extract, grid, way
from tests.programs import counted_sites

NAME = "<img src=x onerror=alert(1)> ${alert(2)} **Lane**"
TOWN = extract(*grid(), way((1200, 0), (1400, 0), name=NAME))


def test_from_an_extract_to_the_flow_map(dashboard):
    dashboard.open("streets", project=saved_project(counted_sites(NAME)))
    dashboard.sees("no streets yet")
    dashboard.upload({"town.osm": TOWN})
    dashboard.sees("miles cycled on an average day", "At your 12 sites", "OpenStreetMap contributors", "sample-based")

    dashboard.click_map(*degrees(1260, 0)[::-1])
    dashboard.sees(", local: about", "modelled.", "**Lane**")
    frame = dashboard.page.locator("iframe").first.element_handle().content_frame()
    site = frame.evaluate("at => window.map.latLngToContainerPoint(at)", degrees(*COUNTS[0][:2])[::-1])
    frame.locator(".leaflet-container").hover(position=site)
    expect(frame.locator(".leaflet-tooltip")).to_contain_text(NAME)
    assert len(json.loads(dashboard.download("Download as GeoJSON"))["features"]) == 85
