"""Shared mode: each kind of link, tried against the server."""

import pytest
from playwright.sync_api import expect

from core.project import store
from tests.browser.test_files_and_checks import fill_tally
from tests.browser.visitor import PHONE, saved_project

COUNTS = "site,mode,start,minutes,count\nElm St,bicycle,2023-06-06 16:00,120,{}\n"
NO_PROJECT = "This link opens no project"


@pytest.fixture
def project(shared_server, monkeypatch):
    monkeypatch.setenv("SCREENLINE_HOME", str(shared_server.home))
    return saved_project({"c.csv": COUNTS.format(130)}, name="Secret town", method="nbpd")


def test_two_visitors_keep_their_own_projects(shared_server, visitors, project):
    first, second = visitors(shared_server), visitors(shared_server)
    for visitor, count in ((first, 111), (second, 222)):
        visitor.open("add")
        visitor.sees("Example: Auckland")
        visitor.upload({"c.csv": COUNTS.format(count)})
    for visitor, count in ((first, 111), (second, 222)):
        visitor.go("Estimate")
        visitor.refresh()
        visitor.sees(f"from {count} counted")
    second.go("Projects")
    second.sees("This server lists no projects")
    second.does_not_see("Secret town")
    second.open("estimate", project=project)  # an id is not a link
    second.sees(NO_PROJECT)


def test_an_edit_link_makes_and_revokes_others_and_stops_when_revoked_itself(shared_server, visitors, project):
    editor, link = visitors(shared_server), store.make_link(project, "edit")
    editor.open("projects", project=link.token)
    editor.press("New view only link")
    editor.sees(f"{shared_server.url}/?project={store.links(project)[1].token}")
    editor.page.get_by_role("button", name="Revoke").last.click()
    editor.settle()
    assert store.links(project) == [link]

    editor.go("Estimate")
    store.revoke(link.token)
    editor.choose("Climate zone", "Hot summer")  # the control is still on the screen
    editor.sees(NO_PROJECT)
    assert store.find(project).load().settings.climate is None


@pytest.mark.parametrize("role", ["view", "volunteer"])
def test_the_server_refuses_a_change_even_from_a_control_that_is_live(shared_server, visitors, project, role):
    visitor, link = visitors(shared_server), store.make_link(project, "edit")
    visitor.open("estimate", project=link.token)
    store.remember(f"links/{link.token}", {"project": project, "role": role})
    visitor.choose("Climate zone", "Hot summer")
    visitor.sees("This link does not allow that")
    assert store.find(project).load().settings.climate is None


def test_a_view_link_sees_figures_but_no_links_and_no_upload(shared_server, visitors, project):
    viewer, edit = visitors(shared_server), store.make_link(project, "edit")
    token = store.make_link(project, "view").token
    viewer.open("estimate", project=token)
    viewer.sees("View only: Secret town", "from 130 counted")
    expect(viewer.page.get_by_role("combobox", name="Climate zone")).to_be_disabled()
    viewer.open("projects", project=token)
    assert edit.token not in viewer.page.content()
    viewer.does_not_see("Delete")
    viewer.open("add", project=token)
    viewer.does_not_see("What was understood")


def test_a_volunteer_can_only_send_a_count_for_the_organiser_to_accept(shared_server, visitors, project):
    phone, token = visitors(shared_server, **PHONE), store.make_link(project, "volunteer").token
    phone.open("estimate", project=token)
    phone.sees("Check my count")
    phone.does_not_see("counted in")
    phone.open("check-my-count", project=token, date="2023-09-12")
    fill_tally(phone, "4 pm")
    phone.click("I have looked at these, and the count is right")
    phone.press("Send to the organiser")
    phone.sees("Your count has been sent")
    assert store.find(project).load().counts()["count"].sum() == 130

    with store.find(project).change() as change:
        change.record("submission", {"name": "Odd.csv", "content": "site,count\nTotal,3\n", "questions": []})
    organiser = visitors(shared_server)
    organiser.open("add", project=store.make_link(project, "edit").token)
    organiser.sees(
        "Elm St, Tue 12 Sep 2023, 4 pm to 6 pm",
        "108 bicycles: 10 + 11 + 12",
        "2 counts sent in",
        "Odd.csv: This count cannot be used",
    )
    organiser.press("Accept")
    assert store.find(project).load().counts()["count"].sum() == 238
