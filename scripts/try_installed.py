"""Try an installed `screenline` command from outside the checkout: its data, its report, its pages and its theme."""

import subprocess
import sys
import tempfile
from pathlib import Path

import local_server
from playwright.sync_api import expect, sync_playwright

PRIMARY_COLOUR = "rgb(11, 103, 117)"

# A program that uses the library, and then the command and the dashboard's entry.
LOADS_CORE_ONCE = """
import sys
from screenline.core import InputError
from screenline import cli
import app
assert app.InputError is InputError
try:
    cli.app(["estimate", "absent.csv"], standalone_mode=False)
except InputError:
    names = [name for name in sys.modules if name.removeprefix("screenline.").split(".")[0] == "core"]
    files = [module.__file__ for module in {sys.modules[name] for name in names}]
    assert len(files) == len(set(files)), "A module of core was loaded twice."
else:
    sys.exit("The command raised no error.")
"""


def main(command: str, folder: str) -> None:
    subprocess.run([Path(command).with_name("python"), "-c", LOADS_CORE_ONCE], cwd=folder, check=True)
    Path(folder, "c.csv").write_text("site,mode,start,minutes,count\nA,bicycle,2023-06-06 16:00,120,30\n")
    for kind in ("pdf", "html", "pptx"):
        subprocess.run([command, "report", "c.csv", "--out", f"r.{kind}"], cwd=folder, check=True)
    with local_server.Server(Path(folder), command) as server, sync_playwright() as playwright:
        page = local_server.offline_browser(playwright).new_page()
        expect.set_options(timeout=120_000)
        for address, words in (("methods", "Hour-of-year factors"), ("meeting", "average day"), ("", "Every site")):
            page.goto(f"{server.url}/{address}", wait_until="commit")
            expect(page.locator(".stMain")).to_contain_text(words)
        assert page.request.get(f"{server.url}/count/page.js").ok
        expect(page.get_by_role("button", name="Start my own project")).to_have_css("background-color", PRIMARY_COLOUR)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(sys.argv[1], name)
