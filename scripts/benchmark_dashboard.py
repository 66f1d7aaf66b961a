"""The dashboard with a whole state's program open: redraws against a bare Streamlit page, and twenty visitors.

Arguments narrow it: "redraws", with any pages' names, or "visitors". It needs Chromium, the test packages, and Linux.
"""

import os
import statistics
import sys
import tempfile
from pathlib import Path

import made_program
import pandas as pd
from local_server import DASHBOARD, Server, offline_browser
from playwright.sync_api import BrowserContext, Page, sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1]))

from core.project import store
from core.readers import read_source

BARE = """
import plotly.graph_objects as go, streamlit as st
site = st.selectbox("Site", [f"Site {n}" for n in range(10, 40)])
st.plotly_chart(go.Figure(go.Bar(y=[hash((site, hour)) % 100 for hour in range(24)])))
"""
BARE_FLAGS = ("--server.address=127.0.0.1", "--browser.gatherUsageStats=false")
# From the click until the script has finished and the page has made its last change.
TIMER = """() => { window.redrawn = new Promise((done, fail) => {
    let began, changed;
    setTimeout(() => fail("no redraw"), 30000);
    document.addEventListener("pointerdown", () => began = performance.now(), {once: true, capture: true});
    const watch = new MutationObserver(() => changed = began && performance.now());
    watch.observe(document.querySelector(".stMain"), {childList: true, characterData: true, subtree: true});
    const isIdle = () => document.querySelector("[data-test-script-state=notRunning]");
    const look = () => {
        if (!isIdle()) changed = performance.now();
        if (changed && performance.now() - changed > 1000) { watch.disconnect(); done(changed - began); }
        else setTimeout(look, 20);
    };
    look();
}); }"""
SITES = [f"Site {n}" for n in range(10, 16)]
CLIMATES = ["Long winter", "Hot summer"] * 3
PAGES = ("estimate", "profiles", "patterns", "checks", "map")
VISITORS, ROUNDS = 20, 25


def redraw(page: Page, label: str, choices: list[str]) -> float:
    """The median milliseconds, after the first."""
    times = []
    for choice in choices:
        box = page.get_by_role("combobox", name=label).first
        box.click()
        box.fill(choice)
        option = page.get_by_role("option", name=choice, exact=True)
        page.wait_for_timeout(300)
        page.evaluate(TIMER)
        option.click()
        times.append(float(page.evaluate("window.redrawn")))
    return statistics.median(times[1:])


def link_to(**tables: pd.DataFrame) -> str:
    project = store.create()
    with (store.find(project) or sys.exit("not saved")).change() as change:
        for name, table in tables.items():
            content = table.to_csv(index=False).encode()
            change.put_file(read_source(name, content), content)
    return store.make_link(project, "edit").token


def redraws(browser: BrowserContext, folder: Path, url: str) -> None:
    counts = pd.concat([made_program.counters(100), made_program.short_counts(3600)])
    token, page = link_to(counts=counts, sites=made_program.sites(counts)), browser.new_page()
    (folder / "bare.py").write_text(BARE)
    command = sys.executable, "-m", "streamlit", "run", "bare.py", *BARE_FLAGS
    with Server(folder, *command, port_flag="--server.port") as server:
        page.goto(server.url)
        bare = redraw(page, "Site", ["Site 30", *SITES[1:]])
    print(f"A bare page: {bare:.0f} ms")
    for name in [page for page in PAGES if page in sys.argv] or PAGES:
        page.goto(f"{url}/{name}?project={token}")
        print(f"A change of site on {name}: {redraw(page, 'Site', SITES) / bare:.1f} times that")
        if name == "estimate":
            print(f"A change of climate on {name}: {redraw(page, 'Climate zone', CLIMATES) / bare:.1f} times that")
    page.close()


def visitors(browser: BrowserContext, url: str, server: int) -> None:
    """Each round, all twenty open a new project of their own at once, and must see their own count."""
    pages, counters = [browser.new_page() for _ in range(VISITORS)], made_program.counters(3)
    for turn in range(ROUNDS):
        counts = [100 + VISITORS * turn + n for n in range(VISITORS)]
        row = {"site": "A", "mode": "bicycle", "start": ["2023-06-06 16:00"], "minutes": 120}
        tokens = [link_to(counters=counters, short=pd.DataFrame(row | {"count": count})) for count in counts]
        for page, token in zip(pages, tokens, strict=True):
            page.goto(f"{url}/estimate?project={token}&site=A", wait_until="commit")
        for page, count in zip(pages, counts, strict=True):
            page.get_by_text(f"from {count} counted").wait_for()
        megabytes = int(Path(f"/proc/{server}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20
        print(f"Round {turn + 1}: all {VISITORS} saw their own figure; the server holds {megabytes:.0f} MB")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        os.environ["SCREENLINE_HOME"] = folder
        browser = offline_browser(playwright)
        browser.set_default_timeout(300_000)
        if "visitors" not in sys.argv:
            with Server(Path(folder), *DASHBOARD, "--shared") as server:
                redraws(browser, Path(folder), server.url)
        if "redraws" not in sys.argv:
            with Server(Path(folder), *DASHBOARD, "--shared") as server:
                visitors(browser, server.url, server.process.pid)


if __name__ == "__main__":
    main()
