"""A correction replaces its mistake, and what is removed goes whole and can come back."""

import io

import pandas as pd
import pytest

from core.project import store
from tests.browser.visitor import PHONE, saved_project

HEAD = "site,mode,start,minutes,count\n"
ELM, OAK = (f"{HEAD}{site},bicycle,2023-06-06 16:00,120,{count}\n" for site, count in (("Elm", 30), ("Oak", 50)))
TALLY = {"place": "Elm", "date": "2023-09-12", "start": "4 pm", "rows": 4} | {f"b__{n}": 10 + n for n in range(4)}


def counted(project):
    counts = store.find(project).load().counts()
    return counts.groupby(["site", counts["start"].dt.strftime("%d %b")], observed=True)["count"].sum().to_dict()


def test_typed_counts_are_corrected_and_deleted_in_place(dashboard):
    project = saved_project({})
    dashboard.open("add", project=project)
    dashboard.click("Type counts in")
    dashboard.select_cell(0, 0)
    dashboard.paste("Elm\tBicycle\t2023-06-06\t16:00\t120\t2,000\nOak\tBike\tJun 7, 2023\t4 pm\t2\t50")
    dashboard.sees("Row 2 is not used yet. Is the length 2 hours or 2 minutes?")
    dashboard.refresh()
    dashboard.select_cell(1, 4)
    dashboard.type_down("2 h")
    dashboard.select_cell(0, 5)
    dashboard.page.keyboard.type("2")
    dashboard.page.locator(".gdg-input").fill("200")
    dashboard.go("Estimate")  # straight from the cell
    dashboard.sees("from 200 counted in 2 hours")
    assert counted(project) == {("Elm", "06 Jun"): 200, ("Oak", "07 Jun"): 50}

    dashboard.go("Add counts")
    dashboard.click("Type counts in")
    dashboard.page.locator(".dvn-scroller").first.click(position={"x": 15, "y": 52})
    dashboard.page.keyboard.press("Delete")
    dashboard.sees("Removed the typed count")
    assert counted(project) == {("Oak", "07 Jun"): 50}
    dashboard.press("Undo")
    dashboard.sees("2 rows")


def send(phone):
    if not phone.page.get_by_role("checkbox", name="I have looked").is_checked():
        phone.click("I have looked at these, and the count is right")
    phone.press("Send to the organiser")
    phone.sees("Your count has been sent")


def test_a_volunteers_latest_version_wins_and_another_count_is_kept(dashboard, visitors):
    project = saved_project({"s.csv": "site,latitude,longitude\nElm,46.7,-117\n"})
    phone = visitors(dashboard.server, **PHONE)
    phone.open("check-my-count", project=store.make_link(project, "volunteer").token, **TALLY, observer="Sam")
    send(phone)
    phone.choose("Start", "5 pm")
    send(phone)
    dashboard.open("add", project=project)
    dashboard.sees("1 count sent in", "5 pm to 6 pm, by Sam")
    dashboard.press("Accept")

    phone.open("check-my-count", project=store.links(project)[0].token, **TALLY | {"date": "2023-09-13"})
    phone.click("A correction of my count at Elm, Tue 12 Sep 2023, 5 pm to 6 pm")
    send(phone)
    phone.choose("Start", "7 am")
    phone.type("Bicycles, 7 am", 20)
    phone.click("Another count")
    send(phone)
    dashboard.refresh()
    dashboard.page.get_by_role("button", name="Accept", exact=True).click()
    dashboard.settle()
    dashboard.press("Accept, in place of the earlier count")
    assert counted(project) == {("Elm", "13 Sep"): 46 + 56}


def test_of_two_downloaded_versions_the_later_counts_whichever_is_added_first(dashboard, visitors):
    project = saved_project({"s.csv": "site,latitude,longitude\nElm,46.7,-117\n"})
    phone = visitors(dashboard.server, **PHONE)
    phone.open("check-my-count", project=project, **TALLY, observer="Di")
    mistake = phone.download("Download for the organiser")
    phone.choose("Start", "5 pm")
    dashboard.open("add", project=project)
    dashboard.upload({"second.csv": phone.download("Download for the organiser")})
    dashboard.upload({"first.csv": mistake})
    dashboard.sees("first.csv: replaced by a later version")
    counts = store.find(project).load().counts()
    assert (counts["count"].sum(), counts["start"].min().hour, set(counts["observer"])) == (46, 17, {"Di"})


@pytest.mark.parametrize(("answers", "people"), [(["Two sides"], 80), (["One count", "Keep"], 30)])
def test_a_merge_of_counts_made_at_one_time_asks(dashboard, answers, people):
    names = "site,name\nElm,Elm Street north\nOak,Elm Street south\n"
    project = saved_project({"a.csv": ELM, "b.csv": OAK, "names.csv": names})
    dashboard.open("sites", project=project)
    dashboard.choose("Count this site", "Elm Street north")
    dashboard.choose("as part of", "Elm Street south")
    dashboard.sees("Are those two sides, or one count?")
    dashboard.press(answers[0])
    if answers[1:]:
        dashboard.sees("Elm Street north is counted as part of Elm Street south")
        dashboard.press('Keep "Elm" in a.csv')
    dashboard.go("Estimate")
    dashboard.sees(f"from {people} counted")


def test_a_sites_table_beats_an_earlier_click_and_its_stray_rows_are_named(dashboard):
    project = saved_project({"a.csv": ELM})
    with store.find(project).change() as change:
        change.edit_sites({"Elm": {"latitude": -33.1, "longitude": 151.0}})
    dashboard.open("add", project=project)
    dashboard.upload({"sites.csv": "site,latitude,longitude\nElm,46.7,-117\nEml Rd,46.8,-117\n"})
    dashboard.sees("replaces details that were typed or clicked", 'No counts match "Eml Rd"')
    assert store.find(project).load().sites["Elm"] == {"latitude": 46.7, "longitude": -117}


def test_identical_files_are_two_sites_if_their_names_say_so(dashboard):
    project, rows = saved_project({}), "Time,Bicycles\n2023-06-06 16:00,3\n2023-06-06 17:00,4\n"
    dashboard.open("add", project=project)
    dashboard.upload({"Elm.csv": rows, "Oak.csv": rows, "Elm (1).csv": rows})
    dashboard.sees('Are "Elm" and "Oak" one site? Their files differ in nothing but the name.')
    assert counted(project) == {("Elm", "06 Jun"): 7, ("Oak", "06 Jun"): 7}


def test_a_removed_file_takes_its_site_along_and_history_brings_both_back(dashboard):
    project = saved_project({"elm.csv": ELM, "oak.csv": OAK})
    with store.find(project).change() as change:
        change.edit_sites({"Oak": {"latitude": -33.1, "longitude": 151.0, "bicycle_pattern": "mixed"}})
    dashboard.open("add", project=project)
    dashboard.click("oak.csv: 1 site, bicycle")
    dashboard.press("Remove this file")
    assert len(store.find(project).load().sources) == 2
    dashboard.press("Yes, remove this file")
    dashboard.go("Sites")
    assert [site for site in ("Elm", "Oak") if site in dashboard.cells()] == ["Elm"]
    dashboard.go("Estimate")
    dashboard.sees("No place is known")

    dashboard.go("History")
    dashboard.sees("Removed the file oak.csv.", 'Set the latitude of "Oak" to -33.1.')
    dashboard.press("Undo")
    assert store.find(project).load().sites["Oak"]["latitude"] == -33.1
    dashboard.page.get_by_role("button", name="Back to before").last.click()
    dashboard.settle()
    assert not store.find(project).load().sources
    dashboard.press("Undo")
    assert counted(project) == {("Elm", "06 Jun"): 30, ("Oak", "06 Jun"): 50}
    trail = pd.read_csv(io.BytesIO(dashboard.download("Download the whole history")))
    assert (list(trail), trail["what"][2]) == (["change", "time", "what"], "Removed the file oak.csv.")


def test_a_double_click_undoes_once_and_a_renamed_site_keeps_its_place(dashboard):
    project = saved_project({})
    row = {"site": "Elmm", "mode": "bike", "date": "2023-06-06", "time": "4 pm", "minutes": "2 h", "count": "20"}
    with store.find(project).change() as change:
        change.edit_rows("typed", [], [row])
        change.edit_sites({"Elmm": {"latitude": 46.7, "longitude": -117.0}})
    dashboard.open("add", project=project, how="Type counts in")
    dashboard.select_cell(0, 0)
    dashboard.type_down("Elm")
    assert store.find(project).load().sites == {"Elm": {"latitude": 46.7, "longitude": -117.0}}
    dashboard.go("History")
    dashboard.page.get_by_role("button", name="Undo").first.dblclick(delay=150)
    dashboard.settle()
    assert list(store.find(project).load().sites) == ["Elmm"]


def test_an_impossible_number_stops_the_tally(dashboard):
    dashboard.open("check-my-count", project=saved_project({"a.csv": ELM}), **TALLY)
    dashboard.type("Bicycles, 4 pm", -27)
    dashboard.sees("A count cannot be -27")
    dashboard.does_not_see("Add to the project")
