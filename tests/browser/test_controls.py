"""Each control does what it says, and nothing more."""

import pandas as pd
from playwright.sync_api import expect

from core.project import store
from core.summaries.tables import estimates_table, patterns_table
from tests import made
from tests.browser.visitor import saved_project
from tests.full_project import worked_out

EVENING = {"mode": "bicycle", "start": "2023-06-06 16:00", "minutes": 120, "count": 30}


def evenings(*sites):
    return pd.DataFrame([EVENING | {"site": site} for site in sites])


def test_this_site_changes_no_other(dashboard):
    project = saved_project({"c.csv": evenings("Elm", "Oak")}, method="nbpd")
    dashboard.open("estimate", project=project)
    dashboard.sees("Method, for every site")
    dashboard.click("This site")
    dashboard.click("Add 5% for the night")
    elm, oak = estimates_table(worked_out(store.find(project).load()))["aadt"]
    assert round(oak / elm, 6) == 1.05


def test_the_projects_pattern_spares_a_measured_one_and_an_overruled_one_is_shown(dashboard):
    week = made.cut(made.counter(), "2023-06-05", "2023-06-12", "Ash")
    project = saved_project({"week.csv": week, "c.csv": evenings("Elm")})
    dashboard.open("estimate", project=project)
    dashboard.choose("Travel pattern, where the counts show none", "Non-commute")
    assert patterns_table(worked_out(store.find(project).load()))["pattern"].to_list() == ["commute", "non-commute"]
    dashboard.go("Patterns")
    dashboard.choose("Travel pattern", "Mixed")
    dashboard.go("Sites")
    dashboard.sees("Ash, bicycle: The pattern was chosen as mixed, though the counts show commute.")


def test_one_site_mode_and_year_follow_the_user(dashboard):
    years = [evenings("Elm", "Oak").assign(start=f"{year}-06-04 16:00") for year in (2024, 2025)]
    week = made.cut(made.counter(), "2023-06-05", "2023-06-12", "Pine")
    places = "site,latitude,longitude\nElm,46.73,-117.0\nOak,46.74,-117.02\n"
    dashboard.open(project=saved_project({"c.csv": pd.concat(years), "week.csv": week, "s.csv": places}))
    dashboard.go("Estimate")
    for page in ("Profiles", "Map"):
        dashboard.go(page)
        assert (dashboard.shows("Site"), dashboard.shows("Year")) == ("Elm", "2025")
    dashboard.go("Overview")
    dashboard.choose("Year", "2024")
    dashboard.click_map(46.74, -117.02)
    for page in ("Estimate", "Patterns", "Checks", "Profiles"):
        dashboard.go(page)
        assert dashboard.shows("Site") == "Oak"
        assert page == "Patterns" or dashboard.shows("Year") == "2024"
    dashboard.choose("Site", "Pine")
    dashboard.go("Overview")
    assert dashboard.shows("Year") == "2023"
    dashboard.choose("Year", "2025")
    dashboard.go("Estimate")
    assert (dashboard.shows("Site"), dashboard.shows("Year")) == ("Elm", "2025")


def test_coordinates_are_typed_down_each_column_and_a_refused_one_goes(dashboard):
    project = saved_project({"c.csv": evenings("Ash", "Elm", "Oak")})
    dashboard.open("sites", project=project)
    dashboard.select_cell(0, 2)
    dashboard.type_down("46.70", "46.71", "46.72")
    dashboard.sees("until it has both a latitude and a longitude: Ash, Elm and Oak")
    expect(dashboard.page.get_by_test_id("stAlertContentError")).to_have_count(0)
    dashboard.select_cell(0, 3)
    dashboard.type_down("-500", "-117.1", "-117")
    dashboard.sees('Ash: "-500" is not a longitude')
    expect(dashboard.page.locator("canvas td", has_text="-500")).to_have_count(0)
    expect(dashboard.page.locator("canvas td", has_text="46.72")).to_have_count(1)
    sites = store.find(project).load().sites
    assert [tuple(sites[site].values()) for site in ("Ash", "Elm", "Oak")] == [(), (46.71, -117.1), (46.72, -117)]


def test_a_period_is_refused_a_date_in_another_year(dashboard):
    dashboard.open("add", project=saved_project({"c.csv": "Site,Year,AM/PM,Bikes\nElm,2023,AM,30\nElm,2023,PM,40\n"}))
    dashboard.type("Hours of AM", "7:00-9:00")
    dashboard.type("Date of 2023", "2024-05-07")
    dashboard.press("Read again")
    dashboard.sees("Give one in 2023")
    dashboard.go("Overview")
    dashboard.sees("Its counts wait on a question")


def test_a_row_that_is_hidden_does_not_lock_the_grants_downloads(dashboard):
    tally = {"school": "Elm", "side": "before", "enrolled": "300"}
    tally |= dict.fromkeys(("walk_am", "walk_pm", "cycle_am", "cycle_pm"), "10")
    form = {"kind": "school-program", "tallies": [tally], "places": [{"place": "Oak"}], "after_last": "soon"}
    dashboard.open("grant", project=saved_project({}, grant=form))
    assert dashboard.download("PDF to attach").startswith(b"%PDF")
