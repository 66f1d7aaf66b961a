"""The other pages, in what needs no browser."""

import datetime as dt

import pandas as pd
import pytest

from components.reports import count_report
from components.reports.subject import Subject
from components.state.sharing import SHARING
from core.counts.intersections import LEGS
from core.network import counted
from core.project import store
from core.project.frozen import as_published, frozen_years
from core.readers import limits
from core.summaries import freezing
from tests import made
from tests.browser.visitor import saved_project
from tests.full_project import worked_out
from tests.page import Page

WAYS = [f"from {leg} {turn}" for leg in LEGS for turn in ("left", "through", "right")]
EVENING = {"mode": "bicycle", "start": "2023-06-06 16:00", "minutes": 120}
TALLY = {"place": "Elm", "date": "2023-09-12", "start": "4 pm", "rows": "1"}


def elm():
    return saved_project({"elm.csv": pd.DataFrame([EVENING | {"site": "Elm", "count": 30}])})


def test_legs_have_a_menu_of_their_own():
    turns = pd.DataFrame(EVENING | {"site": "Cross", "direction": WAYS, "count": range(1, 13)})
    project = saved_project({"turns.csv": turns, "elm.csv": pd.DataFrame([EVENING | {"site": "Elm", "count": 30}])})
    page = Page("estimate", project)
    assert page.find("selectbox", "Site").options == ["Cross", "Elm"]
    assert "from 78 counted" in page.text
    page.find("selectbox", "Leg").set_value("Cross (north leg)")
    assert "from 30 counted" in page.run().text  # 1 + 2 + 3 enter by it, and 6 + 8 + 10 leave
    linked = Page("estimate", project, site="Cross (north leg)")
    assert [linked.find("selectbox", label).value for label in ("Site", "Leg")] == ["Cross", "Cross (north leg)"]
    assert "Leg" not in [own.label for own in Page("estimate", project, site="Elm").app.selectbox]


def test_the_working_names_the_sampled_sites():
    week = made.cut(made.counter(), "2023-06-06", "2023-06-13", "Tube on Oak")
    as_busy = made.cut(week, "2023-06-06 16:00", "2023-06-06 18:00", "Elm")
    project = saved_project({"week.csv": week, "elm.csv": as_busy})
    text = Page("estimate", project, site="Elm").text
    assert [words for words in ("1 sampled site", "Tube on Oak", "hours of your own sites") if words not in text] == []


@pytest.mark.parametrize(
    ("limit", "to", "words"),
    [
        ("WAITING_SUBMISSIONS", 0, "At most 0 counts can wait"),
        ("SHARED_PROJECT_BYTES", 1000, "A shared project holds at most"),
        ("SHARED_STORE_BYTES", 1000, "This server holds at most"),
    ],
)
def test_past_a_shared_limit_a_count_is_refused_by_its_name(monkeypatch, limit, to, words):
    project = elm()
    monkeypatch.setenv(SHARING, "1")
    monkeypatch.setattr(limits, limit, to)
    page = Page("my_count", store.make_link(project, "volunteer").token, **TALLY, b__0="4")
    page.find("checkbox", "I have looked").check()
    page.run().press("Send to the organiser")
    assert words in page.app.session_state["messages"][0][0]
    assert not store.find(project).load().recorded("submission")


def test_the_map_opens_on_the_year_of_the_site_being_looked_at():
    rows = [EVENING | {"site": site, "count": 30} for site in ("Elm", "Oak")]
    rows += [EVENING | {"site": site, "start": "2015-06-02 16:00", "count": 9} for site in ("Elm", "Old")]
    page = Page("map", saved_project({"c.csv": pd.DataFrame(rows)}), site="Old")
    assert [page.find("selectbox", label).value for label in ("Year", "Site")] == [2015, "Old"]
    page.find("selectbox", "Site").set_value("Elm")
    assert page.run().find("selectbox", "Year").value == 2015


def test_an_exclusion_outside_the_record_is_refused():
    project = elm()
    page = Page("checks", project)
    page.find("datetime_input", "From").set_value(dt.datetime(2019, 7, 1))
    page.find("datetime_input", "Until").set_value(dt.datetime(2019, 8, 1))
    page.press("Save the decision")
    assert "Nothing was counted here" in page.text
    assert not store.find(project).load().decisions


def test_published_figures_keep_each_rows_method():
    project = store.find(saved_project({"c.csv": made.counter()}, method="nbpd"))
    saved = project.load()
    with project.change() as change:
        change.record("frozen", freezing.record(saved, worked_out(saved), 2023))
    row = as_published(frozen_years(project.load())[0]).iloc[0]
    assert (row["method"], row["project_method"]) == ("measured", "NBPD tables (nbpd)")


GIVEN = "site,latitude,longitude,year,aadbt\nOak,46.7,-117.0,2022,280\nOak,46.7,-117.0,2023,300\n"


@pytest.mark.parametrize("has_counts", [False, True])
def test_annual_volumes_as_given_reach_the_pages_and_reports(has_counts):
    counts = {"elm.csv": pd.DataFrame([EVENING | {"site": "Elm", "count": 30}])} if has_counts else {}
    project = saved_project({"volumes.csv": GIVEN} | counts)
    for name in ("overview", "estimate", "map"):
        assert "about 300" in Page(name, project, site="Oak").text
    for name in ("patterns", "profiles", "checks", "counters", "breakdowns", "meeting", "program", "grant"):
        assert not Page(name, project, site="Oak").app.error
    loaded = store.find(project).load()
    analysis = worked_out(loaded)
    assert counted.of_analysis(analysis, "bicycle", None)[0].set_index("site").loc["Oak", "aadt"] == 300
    assert all(count_report.as_bytes(Subject(loaded, analysis, 2023), kind) for kind in count_report.FORMATS)


@pytest.mark.parametrize(
    ("tab", "charts"),
    [("Through the day", 3), ("Week and season", 3), ("Every day", 2), ("The year that the place implies", 2)],
)
def test_each_tab_of_profiles_draws_its_charts_below_the_counts(tab, charts):
    assert len(Page("profiles", saved_project({"c.csv": made.counter()}), tab).app.get("plotly_chart")) == charts
