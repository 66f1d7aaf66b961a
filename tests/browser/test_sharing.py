"""Shared mode: each kind of link, tried against the server."""

import re
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from core.project import store
from scripts import local_server
from tests.browser.test_files_and_checks import fill_tally
from tests.browser.visitor import PHONE, saved_project

COUNTS = "site,mode,start,minutes,count\nElm St,bicycle,2023-06-06 16:00,120,{}\n"
NO_PROJECT = "This link opens no project"


@pytest.fixture
def project(shared_server, monkeypatch):
    monkeypatch.setenv("SCREENLINE_HOME", str(shared_server.home))
    return saved_project({"c.csv": COUNTS.format(130)}, name="Secret town", method="nbpd")


def test_two_visitors_keep_their_own_projects(shared_server, visitors, project):
    first, second = visitors(shared_server), visitors(shared_server, apart=True)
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
    second.does_not_see("changed 20")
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


def assert_address_grants_nothing(owner, stranger):
    assert not [token for token in re.findall("[0-9a-f]{32}", owner.page.url) if store.link(token)]
    stranger.page.goto(owner.page.url)
    stranger.sees("An address copied from the address bar only names a project")


def test_no_address_in_the_bar_grants_a_right(shared_server, visitors, project):
    owner, stranger = visitors(shared_server), visitors(shared_server, apart=True)
    for role, page in (("edit", "estimate"), ("view", "meeting"), ("volunteer", "check-my-count")):
        owner.open(page, project=store.make_link(project, role).token, date="2023-09-12")
        assert urlsplit(owner.page.url).path == f"/{page}"
        assert "date=2023-09-12" in owner.page.url
        assert_address_grants_nothing(owner, stranger)
    assert "link-" not in owner.page.evaluate("document.cookie")

    owner.open("estimate", project=project)
    stranger.open(project=store.make_link(project, "view").token)
    stranger.page.goto(owner.page.url)
    stranger.sees("View only: Secret town", "from 130 counted")


def test_a_project_made_copied_or_uploaded_in_a_visit_outlasts_a_reload_and_shows_its_edit_link(
    shared_server, visitors, project
):
    owner, stranger = visitors(shared_server), visitors(shared_server, apart=True)

    def check(name):
        assert_address_grants_nothing(owner, stranger)
        owner.refresh()
        owner.sees(f"Project: {name}")

    owner.open("add")
    owner.press("Start my own project")
    owner.press("Keep your edit link", "link")
    edit_link = owner.main.locator("code").first.inner_text()
    check("My counts")
    owner.press("Make a copy")
    check("My counts (copy)")
    owner.upload({"town.screenline": store.find(project).as_bytes()})
    check("Secret town")
    owner.sees("My counts (copy) (edit link)")
    owner.press("Open")
    owner.sees("Project: My counts (copy)")
    stranger.page.goto(edit_link)
    stranger.sees("Project: My counts")


def test_tabs_of_one_browser_keep_their_own_projects_and_roles_until_a_link_is_revoked(
    shared_server, visitors, project
):
    other = saved_project({"c.csv": COUNTS.format(77)}, name="Other town")
    view = store.make_link(project, "view")
    links = {
        "Project: Secret town": store.make_link(project, "edit"),
        "View only: Secret town": view,
        "Project: Other town": store.make_link(other, "edit"),
    }
    tabs = {heading: visitors(shared_server) for heading in links}
    for heading, tab in tabs.items():
        tab.open("estimate", project=links[heading].token)
    for heading, tab in tabs.items():
        tab.refresh()
        tab.sees(heading)
    store.revoke(view.token)
    tabs["View only: Secret town"].refresh()
    tabs["View only: Secret town"].sees("mistyped or revoked")


def test_trying_other_edit_links_and_revoking_them_does_not_lock_the_owner_out(shared_server, visitors, project):
    owner = visitors(shared_server)
    mine, *tried = (store.make_link(project, "edit") for _ in range(3))
    for link in (mine, *tried):
        owner.page.request.get(f"{shared_server.url}/?project={link.token}")
    for link in tried:
        store.revoke(link.token)
    owner.open("add", project=project)
    owner.sees("Project: Secret town")


def test_a_links_cookie_is_secure_under_https_and_old_ones_give_way(shared_server, browser, project):
    address = f"{shared_server.url}/map?project={store.make_link(project, 'view').token}"
    held = "; ".join(f"link-{n}=x" for n in range(50))
    answer = browser.request.get(address, headers={"X-Forwarded-Proto": "https", "Cookie": held}, max_redirects=0)
    browser.clear_cookies()
    dropped, kept = (header["value"] for header in answer.headers_array if header["name"].lower() == "set-cookie")
    assert answer.headers["location"] == f"?project={project}-view"
    assert {"HttpOnly", "SameSite=lax", "Secure"} <= set(kept.split("; "))
    assert dropped.startswith('link-0=""')


def test_links_and_the_tap_counter_work_under_a_base_path(visitors, home):
    home.mkdir()
    with local_server.Server(home, *local_server.DASHBOARD, "--shared", base_path="/town/counts") as server:
        owner = visitors(server)
        owner.open("projects")
        owner.press("Start a new project")
        owner.press("Keep your edit link", "link")
        owner.refresh()
        owner.press("New volunteer link")
        phone = visitors(server, apart=True, **PHONE)
        phone.page.goto(owner.main.locator("code").last.inner_text())
        phone.sees("For My counts")
        paths = {cookie["path"] for cookie in phone.page.context.cookies() if cookie["name"].startswith("link-")}
        assert paths == {"/town/counts"}
        phone.page.goto(phone.page.get_by_role("link", name="by tapping").get_attribute("href"))
        phone.page.get_by_role("link", name="paper tally").click()
        phone.sees("For My counts")
