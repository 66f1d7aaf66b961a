"""Someone using the real dashboard in Chromium with no internet."""

from pathlib import Path
from urllib.parse import urlencode

from playwright.sync_api import expect

from app import PAGES
from core.project import store
from core.readers.source import read_source
from scripts import local_server

PHONE = {"width": 390, "height": 844}


def saved_project(files, **choices):
    """A project in SCREENLINE_HOME, from file names and their text, bytes or tables. Returns its id."""

    def fill(change):
        change.choose(**choices)
        for name, held in files.items():
            content = _as_bytes(held)
            change.put_file(read_source(name, content), content)

    return store.create(fill)


def _as_bytes(held):
    held = held if isinstance(held, str | bytes) else held.to_csv(index=False)
    return held if isinstance(held, bytes) else held.encode()


class Visitor:
    def __init__(self, browser, server, width=1400, height=1400):
        self.server, self.faults, self.logged = server, [], len(server.log.read_text())
        self.page = browser.new_page()
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("dialog", lambda dialog: self.faults.append(f"a script ran: {dialog.message}"))
        self.main = self.page.locator(".stMain")

    def leave(self):
        self.page.close()
        log = self.server.log.read_text()[self.logged :]
        return self.faults + [log] * ("Traceback" in log)

    def settle(self):
        local_server.settle(self.page)

    def open(self, address="", **parameters):
        self.page.goto(f"{self.server.url}/{address}?{urlencode(parameters)}")
        self.settle()

    def refresh(self):
        self.page.reload()
        self.settle()

    def go(self, title):
        """By the navigation, as a user would."""
        if menu := next(menu for menu, pages in PAGES.items() for page in pages if page[1].startswith(title)):
            self.page.get_by_test_id("stTopNavSection").filter(has_text=menu).last.click()
        links = self.page.locator('[data-testid="stTopNavLink"], [data-testid="stTopNavDropdownLink"]')
        links.filter(has_text=title).filter(visible=True).last.click()
        self.settle()

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()
        self.settle()

    def click(self, text):
        self.main.get_by_text(text, exact=True).filter(visible=True).first.click()
        self.settle()

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label).filter(visible=True).first
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def type(self, label, text, wait=True):
        field = self.page.get_by_label(label, exact=True).filter(visible=True).first
        field.fill(str(text))
        field.press("Tab")
        if wait:
            self.settle()

    def write(self, label, text):
        """Type into a box, and stay in it."""
        self.box(label).click()
        self.page.keyboard.press("Control+A")
        self.page.keyboard.type(str(text))

    def box(self, label):
        return self.page.get_by_label(label, exact=True).filter(visible=True).first

    def shows(self, label):
        return self.page.get_by_role("combobox", name=label).filter(visible=True).first.input_value()

    def select_cell(self, row, column):
        """In the grid on the page, counting from 0."""
        self.page.locator(".dvn-scroller").filter(visible=True).first.click(position={"x": 42, "y": 52 + 35 * row})
        for _ in range(column):
            self.page.wait_for_timeout(60)
            self.page.keyboard.press("ArrowRight")
        self.page.wait_for_timeout(150)

    def type_down(self, *texts):
        """From the selected cell, without waiting for the page."""
        for text in map(str, texts):
            self.page.keyboard.type(text[0])
            self.page.locator(".gdg-input").wait_for()
            self.page.keyboard.type(text[1:], delay=30)
            self.page.keyboard.press("Enter")
            self.page.wait_for_timeout(200)
        self.settle()

    def paste(self, text):
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("Control+V")
        self.page.wait_for_timeout(500)
        self.settle()

    def cells(self):
        return [text.strip() for text in self.page.locator("canvas td").all_text_contents()]

    def upload(self, files, at=0):
        given = [
            {"name": name, "mimeType": "application/octet-stream", "buffer": _as_bytes(held)}
            for name, held in files.items()
        ]
        with self.page.expect_response("**/upload_file/**"):
            self.page.locator("input[type=file]").nth(at).set_input_files(given)
        self.page.wait_for_timeout(500)
        self.settle()

    def download(self, name):
        with self.page.expect_download(timeout=120_000) as download:
            self.page.get_by_role("button", name=name).first.click()
        return Path(download.value.path()).read_bytes()

    def sees(self, *texts):
        for text in texts:
            expect(self.main).to_contain_text(text, use_inner_text=True)

    def does_not_see(self, text):
        expect(self.main).not_to_contain_text(text, use_inner_text=True)

    def click_map(self, latitude, longitude):
        """Click where a position is drawn."""
        holder = self.page.locator("iframe").first
        frame = holder.element_handle().content_frame()
        frame.wait_for_selector(".leaflet-map-pane", state="attached")
        self.page.wait_for_timeout(1000)
        at = frame.evaluate("at => window.map.latLngToContainerPoint(at)", [latitude, longitude])
        frame.locator(".leaflet-container").click(position=at)
        self.page.wait_for_timeout(600)
        self.settle()
