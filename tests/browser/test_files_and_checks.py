import io

import pandas as pd
import pytest

from core.project import store
from core.readers.options import ReadOptions, saved_mapping
from tests import made
from tests.browser.visitor import PHONE, saved_project

CHANNELS = "Time,Bicycles,Ch 2\n2023-06-{day} 16:00,30,11\n2023-06-{day} 17:00,40,12\n"


def totals(project):
    return store.find(project).load().counts().groupby("mode", observed=True)["count"].sum().to_dict()


def test_a_misread_column_is_corrected_and_the_correction_offered_again(dashboard):
    project = saved_project({})
    dashboard.open("add", project=project)
    dashboard.upload({"Elm.csv": CHANNELS.format(day=13)})
    dashboard.sees("Not used yet", "Pedestrians: 70 cycling and 23 walking")
    dashboard.choose("Role of Ch 2", "Pedestrians")
    dashboard.sees("as you said", "Counted")
    assert totals(project) == {"bicycle": 70, "pedestrian": 23}
    dashboard.upload({"Oak.csv": CHANNELS.format(day=14)})
    dashboard.press("Use the same corrections")
    assert totals(project) == {"bicycle": 140, "pedestrian": 46}


def test_a_question_is_answered_saved_as_a_mapping_and_forgotten(dashboard, tmp_path):
    project = saved_project({})
    dashboard.open("add", project=project)
    dashboard.upload({"Elm.csv": CHANNELS.format(day=13)})
    dashboard.press("Motor traffic: 70 cycling")
    assert totals(project) == {"bicycle": 70}
    assert saved_mapping(dashboard.download("Save this mapping")) == ReadOptions(unknown="vehicle")
    dashboard.press("Forget my answers")
    dashboard.sees("Not used yet")


def test_a_corrected_export_and_a_second_spelling_are_asked_about(dashboard):
    rows = "Site,Time,Bicycles\n{0},2023-06-{1} 16:00,{2}\n{0},2023-06-{1} 17:00,{2}\n"
    project = saved_project({"old.csv": rows.format("Elm St", 13, 500), "more.csv": rows.format("Elm Street", 14, 7)})
    dashboard.open("add", project=project)
    dashboard.upload({"new.csv": rows.format("Elm St", 13, 50)})
    dashboard.press("Keep new.csv: 100")
    assert totals(project) == {"bicycle": 114}
    dashboard.press("Merge them")
    assert store.find(project).load().counts()["site"].nunique() == 1
    dashboard.press("Undo")
    dashboard.go("Overview")
    dashboard.sees("old.csv and new.csv disagree")


def test_a_missing_year_is_asked_for(dashboard):
    project = saved_project({})
    dashboard.open("add", project=project)
    dashboard.upload({"Elm.csv": "Date,Time,Bicycles\nJun 13,16:00,30\nJun 13,17:00,40\n"})
    dashboard.sees("Not used yet")
    dashboard.type("Year (needed)", 2023)
    dashboard.press("Read again")
    dashboard.sees("Tue 13 Jun 2023, 4 pm to 6 pm")


@pytest.mark.parametrize("city", ["somerville", "biannual"])
def test_named_periods_open_once_given_a_date_and_hours(dashboard, shared, city):
    path = next(own for own in (shared / "files").iterdir() if city in own.name.lower())
    project = saved_project({})
    dashboard.open("add", project=project)
    dashboard.upload({path.name: path.read_bytes()})
    dashboard.sees("Not used yet")
    dashboard.page.get_by_placeholder("7:00-9:00").first.fill("7:00-9:00")
    dashboard.page.get_by_label("Date of").first.fill("2024-05-09" if city == "somerville" else "2007-05-09")
    dashboard.press("Read again")
    dashboard.does_not_see("Not used yet")
    counts = store.find(project).load().counts()
    assert set(counts["minutes"]) == {120}
    assert counts["site"].nunique() > 20


def test_an_exclusion_is_overruled_and_the_ruling_undone(dashboard):
    counts = made.counter()
    outage = made.during(counts, "2023-07-10", "2023-07-17")
    broken = counts.assign(count=counts["count"].mask(outage, 0))
    without, with_zeros = (f"AADBT {made.true_average(own):,.2f}"[:-1] for own in (counts[~outage], broken))
    dashboard.open("estimate", project=saved_project({"c.csv": broken}))
    dashboard.sees(without[:-1], "Left out: 7 days")

    dashboard.go("Checks")
    dashboard.press("Keep")
    dashboard.sees("Kept by you")
    dashboard.click("All findings")
    assert pd.read_csv(io.BytesIO(dashboard.download("Download as CSV")))["action"].to_list() == ["kept"]
    dashboard.go("Estimate")
    dashboard.sees(with_zeros[:-1])

    dashboard.go("Checks")
    dashboard.click("Site by site")
    dashboard.press("Undo")
    dashboard.go("Estimate")
    dashboard.sees(without[:-1])


def test_a_counter_is_corrected_by_a_manual_count(dashboard):
    counts = made.counter()
    manual = made.cut(counts, "2023-09-12 16:00", "2023-09-12 18:00", "By hand")
    project = saved_project({"machine.csv": counts, "manual.csv": manual.assign(count=manual["count"] * 2)})
    dashboard.open("checks", project=project)
    dashboard.click("Against a manual count")
    dashboard.choose("Manual count of the same place", "By hand")
    dashboard.sees("The counter counts 50% too few")
    dashboard.press("Multiply its counts by 2.000")
    dashboard.sees("Multiply its counts by 2.000: done")
    dashboard.open("estimate", project=project, site="A")
    dashboard.sees(f"AADBT {2 * made.true_average(counts):,.1f}"[:-2], "counts are multiplied by 2")


def test_a_question_about_a_period_is_answered_with_one_click(dashboard):
    counts = made.counter()
    shut = counts.assign(count=counts["count"].mask(made.during(counts, "2023-06-01", "2023-08-01"), 0))
    dashboard.open("overview", project=saved_project({"c.csv": shut}))
    dashboard.click("1 question for you")
    dashboard.sees("Did nobody pass")
    dashboard.press("The counts are real")
    dashboard.does_not_see("question for you")
    dashboard.go("Estimate")
    dashboard.sees(f"Measured: AADBT {made.true_average(shut):,.1f}"[:-2])


def test_a_town_is_searched_for_and_one_of_several_chosen(dashboard):
    project = saved_project({"c.csv": "site,mode,start,minutes,count\nElm,bicycle,2023-07-04 07:00,120,200\n"})
    dashboard.open("estimate", project=project)
    dashboard.sees("the holidays of the United States are assumed", "Independence Day")
    dashboard.type("Town", "Munstre")
    dashboard.sees("No such town is known")
    dashboard.type("Town", "Munster")
    dashboard.press("Münster, North Rhine-Westphalia")
    dashboard.refresh()
    dashboard.sees("Holidays of DE-NW, time zone Europe/Berlin")
    dashboard.does_not_see("Independence Day")
    dashboard.press("Forget the town")
    dashboard.sees("Independence Day")


def fill_tally(phone, start):
    phone.choose("Where did you count?", "Elm St")
    phone.choose("Start", start)
    fields = phone.page.get_by_test_id("stNumberInputField").filter(visible=True)
    for n in range(8):
        fields.nth(2 * n).fill(str(10 + n))
        fields.nth(2 * n).press("Enter")
    phone.settle()


def test_a_volunteers_whole_visit_on_a_phone(dashboard, visitors):
    project = saved_project({"s.csv": "site,name,latitude,longitude\n7,Elm St,46.73,-117.0\n"})
    phone = visitors(dashboard.server, **PHONE)
    phone.open("check-my-count", project=project, date="2023-09-12")
    fill_tally(phone, "4:15 am")
    phone.refresh()
    phone.sees("Did you mean 4:15 pm?", "You counted 108 bicycles")
    phone.choose("Start", "4:15 pm")
    phone.click("Longer, shorter, or with more detail")
    phone.click("I noted gender")
    phone.type("Bicycles, women, 4:15 pm", 3)
    phone.sees("You counted 3 bicycles")
    assert phone.main.evaluate("main => main.scrollWidth <= main.clientWidth")
    phone.click("I noted gender")
    phone.type("All bicycles", 118)
    phone.sees("Your rows add up to 108 bicycles, but the sheet says 118")
    phone.type("All bicycles", 108)
    phone.does_not_see("Which is right?")
    phone.sees("cycling trips (probably")
    assert phone.main.evaluate("main => main.scrollWidth <= main.clientWidth")
    assert pd.read_csv(io.BytesIO(phone.download("Download for the organiser")))["count"].sum() == 108

    phone.click("I have looked at these, and the count is right")  # the date is long ago
    phone.press("Add to the project")
    phone.sees("It is in the project")
    counts = store.find(project).load().counts()
    assert (set(counts["site"]), str(counts["start"].min()), counts["count"].sum()) == (
        {"7"},
        "2023-09-12 16:15:00",
        108,
    )
