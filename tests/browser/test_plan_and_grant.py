import io
from urllib.parse import parse_qs, urlsplit

from pypdf import PdfReader

from core.project import store
from core.readers.source import read_source
from tests import programs
from tests.browser.visitor import PHONE, saved_project
from tests.grants import VEHICLES, six_hours

ODD = " <b>${1}*"


def pages(content):
    return PdfReader(io.BytesIO(content)).pages


def links(page):
    return [own.get_object()["/A"]["/URI"] for own in page.get("/Annots", [])]


def paste(visitor, text):
    """Into the first cell of the first grid."""
    visitor.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visitor.page.evaluate("text => navigator.clipboard.writeText(text)", text)
    visitor.page.locator(".dvn-scroller").first.click(position={"x": 90, "y": 52})
    visitor.page.keyboard.press("Control+V")


def test_from_a_street_layer_to_printed_sheets_and_a_count_sent_from_one(shared_server, visitors, monkeypatch):
    monkeypatch.setenv("SCREENLINE_HOME", str(shared_server.home))
    project, planner = saved_project({}, program={"first_year": "2024"}), visitors(shared_server)
    planner.open("program", project=store.make_link(project, "edit").token)
    planner.upload({"town.geojson": programs.town(suffix=ODD)})
    planner.sees("2 sites a year", "21.0 centerline miles")
    planner.press("Where", "tab")
    planner.press("Draw the sites")
    old, place = next(iter(store.find(project).load().sites.items()))
    planner.click_map(place["latitude"], place["longitude"])
    planner.press("Swap")
    planner.sees(f"{old} was swapped for")
    planner.press("Tally sheets", "tab")
    planner.press("Make a volunteer link")
    sheets = pages(planner.download("PDF of 8 sheets"))
    (address,) = links(sheets[0])
    (site,) = parse_qs(urlsplit(address).query)["name"]
    assert f"{site} Tue 11 Jun 2024, 7 am to 9 am" in " ".join(sheets[0].extract_text().split())

    volunteer = visitors(shared_server, **PHONE)
    volunteer.page.goto(address)
    assert volunteer.page.get_by_label("Where are you counting?").input_value() == site
    paper = volunteer.page.get_by_role("link", name="paper tally").evaluate("link => link.href")
    volunteer.page.goto(f"{paper}&{'&'.join(f'b__{n}=5' for n in range(8))}")
    volunteer.sees("You counted 40 bicycles")
    volunteer.click("I have looked at these, and the count is right")  # it was long ago
    volunteer.press("Send to the organiser")
    (sent,) = store.find(project).load().recorded("submission").values()
    assert set(read_source(sent["name"], sent["content"].encode()).reading.counts["site"]) == {site}


def test_from_counts_to_the_grant_pdf(dashboard):
    counts = {"before.csv": six_hours("Elm"), "after.csv": six_hours("Elm", "2021-10-06", times=3)}
    dashboard.open("grant", project=saved_project(counts))
    dashboard.press("Counts", "tab")
    dashboard.choose("Count locations", "Elm")
    dashboard.page.keyboard.press("Escape")
    dashboard.upload({"vehicles.csv": VEHICLES})
    dashboard.sees("125 → 375", "66 → 198")
    dashboard.press("Whole project", "tab")
    paste(dashboard, "Oak\tElm\t70\t15\tboth\tNext door\nAsh\tElm\t50\t\tboth\tQuieter")
    dashboard.sees("138 → 415")  # Appendix B, example 1B
    text = " ".join(" ".join(page.extract_text() for page in pages(dashboard.download("PDF to attach"))).split())
    for part in ("138 → 415", "Next door", "30.35%", "Screenline's own test", "vehicles.csv", "before.csv"):
        assert part in text
