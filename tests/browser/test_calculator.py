import re

from core.project import store


def figure(visitor):
    middle, low, high = re.findall(r"[\d,]+", visitor.main.locator(".headline .figure").first.inner_text())
    return [float(number.replace(",", "")) for number in (middle, low, high)]


def test_one_figure_from_a_cold_start_that_can_be_narrowed_sent_on_and_kept(dashboard, visitors):
    before = store.projects()
    dashboard.open(example="auckland")
    dashboard.type("How many?", 84)
    dashboard.type("Which town?", "Tucson")
    dashboard.sees("in Tucson, Arizona")
    middle, low, high = figure(dashboard)
    assert low < middle < high
    dashboard.press("NBPD's figure")
    dashboard.page.get_by_text("Hot summer is nearest").wait_for()
    dashboard.page.keyboard.press("Escape")
    dashboard.click("Add a second count at the same place")
    dashboard.type("How many then?", 110)
    both = figure(dashboard)
    assert both[2] / both[1] < 0.9 * high / low
    colleague = visitors(dashboard.server)
    colleague.page.goto(dashboard.page.url)
    colleague.settle()
    assert figure(colleague) == both
    assert store.projects() == before

    dashboard.open("calculator", people=84, **{"in-town": "Portland"})
    dashboard.click("Portland, Maine, United States")
    kept = figure(dashboard)
    dashboard.press("Keep this count")
    dashboard.type("Name of the place", "Back Cove")
    dashboard.page.get_by_test_id("stDateInput").get_by_role("spinbutton").first.click()
    dashboard.page.keyboard.type("20250513")
    dashboard.page.get_by_label("Name of the place").click()
    dashboard.settle()
    dashboard.press("Keep it in a new project")
    dashboard.sees("Project: Back Cove", "from 84 counted")
    assert 0.95 < figure(dashboard)[0] / kept[0] < 1.05


def test_a_doubtful_count_has_no_figure_until_it_is_confirmed_and_a_wrong_date_is_not_kept(dashboard):
    dashboard.open("calculator", people=84, second="true", **{"in-town": "New York", "people-2": "5,000"})
    dashboard.sees("A spike of 5,000")
    assert not dashboard.main.locator(".headline .figure").count()
    dashboard.click("It is right as it is")
    dashboard.sees("in New York City")
    assert figure(dashboard)[0] > 5000
    dashboard.press("Keep this count")
    dashboard.page.get_by_test_id("stDateInput").get_by_role("spinbutton").first.click()
    dashboard.page.keyboard.type("20251225")
    dashboard.page.get_by_label("Name of the place").click()
    dashboard.page.get_by_text("is not a Tuesday in May").wait_for()
