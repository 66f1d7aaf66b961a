"""Every page of the example, in both themes: axe-core's serious findings, and controls that Tab does not reach."""

import sys
import tempfile
from pathlib import Path
from typing import Literal

import local_server
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Page, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

from app import PAGES

THEMES: tuple[Literal["light", "dark"], ...] = ("light", "dark")
# Views that an address alone does not show.
MORE = [
    *(f"meeting?screen={screen}" for screen in ("map", "busiest", "when", "change", "project", "sure", "site")),
    "calculator?people=84&in-town=Tucson&second=true&people-2=110",
    "check-my-count?place=150+K+Road&date=2024-03-13&start=4+am&b__0=12",
]
MOST_STOPS = 300
# Streamlit's hidden file and date inputs have visible stand-ins. In a group, arrow keys reach what Tab does not.
UNREACHED = """() => [...document.querySelectorAll(".stMain :is(a[href], button, input, textarea, summary)")]
    .filter(own => own.checkVisibility({visibilityProperty: true}) && !own.disabled && !own.wasReached)
    .filter(own => !own.matches("[type=file], [type=date], [data-testid=stDateInputClearButton]"))
    .filter(own => !own.closest("[role=tablist], [role=radiogroup], [role=toolbar], [role=group]")?.wasEntered)
    .map(own => own.outerHTML.slice(0, 200))"""
MARK = """() => {
    const own = document.activeElement, wasLast = own === document.body;
    own.wasReached = true;
    for (let above = own; above; above = above.parentElement) above.wasEntered = true;
    return wasLast;
}"""


def serious(page: Page, within: str = ".stMain") -> list[str]:
    violations = Axe().run(page, context=within).response["violations"]
    return [
        f"{violation['id']}: {node['html'][:200]}"
        for violation in violations
        for node in violation["nodes"]
        if violation["impact"] in ("serious", "critical")
    ]


def out_of_reach(page: Page) -> list[str]:
    for _ in range(MOST_STOPS):
        page.keyboard.press("Tab")
        if page.evaluate(MARK):
            break
    return [f"out of reach: {control}" for control in page.evaluate(UNREACHED)]


def main() -> int:
    addresses, faults = [address for pages in PAGES.values() for _, _, address in pages] + MORE, 0
    with (
        tempfile.TemporaryDirectory() as folder,
        local_server.Server(Path(folder), *local_server.DASHBOARD) as server,
        sync_playwright() as playwright,
    ):
        page = local_server.offline_browser(playwright).new_page()
        for theme in THEMES:
            page.emulate_media(color_scheme=theme)
            for address in addresses:
                page.goto(f"{server.url}/{address}")
                local_server.settle(page)
                for fault in serious(page) + (out_of_reach(page) if theme == "light" else []):
                    print(f"{address}, {theme}: {fault}")
                    faults += 1
            page.goto(f"{server.url}/count/?name=Elm")
            for step in ("Start counting", "Finish", "Start another count"):
                for fault in serious(page, "body"):
                    print(f"The tap counter, before {step}: {fault}")
                    faults += 1
                page.get_by_role("button", name=step).click()
    print(f"The tap counter and {len(addresses)} views in {len(THEMES)} themes: {faults} faults")
    return faults


if __name__ == "__main__":
    sys.exit(bool(main()))
