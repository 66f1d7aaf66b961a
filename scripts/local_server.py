"""A server on this computer and a browser without internet, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from typing import Self

from playwright.sync_api import BrowserContext, Page, Playwright

DASHBOARD = (sys.executable, str(Path(__file__).parents[1] / "cli.py"))
OFFLINE = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
HAS_STAYED_IDLE = """() => {
    const isIdle = document.querySelector('[data-test-script-state="notRunning"]')
        && !document.querySelector('[data-stale="true"], [data-testid^="stSkeleton"]');
    if (!isIdle) window.busyAt = Date.now();
    return Date.now() - window.busyAt > 400;
}"""


class Server:
    """Runs a command, with its projects and its log in `home`, until the end of a `with` block."""

    def __init__(self, home: Path, *command: str, port_flag: str = "--port") -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.home, self.log, self.url = home, home / f"server-{self.port}.log", f"http://127.0.0.1:{self.port}"
        self._command = [*command, port_flag, str(self.port)]

    def start(self) -> None:
        settings = os.environ | {
            "SCREENLINE_HOME": str(self.home),
            "STREAMLIT_SERVER_HEADLESS": "true",
            "STREAMLIT_LOGGER_ENABLE_RICH": "false",
        }
        with self.log.open("w") as log:
            self.process = subprocess.Popen(self._command, env=settings, stdout=log, stderr=log, cwd=self.home)
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            if self.process.poll() is not None:
                break
            time.sleep(0.1)
        self.stop()
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def chromium(playwright: Playwright) -> str | None:
    """The system's, or else Playwright's own."""
    names = ("chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path)
    return next(filter(None, map(shutil.which, names)), None)


def offline_browser(playwright: Playwright) -> BrowserContext:
    return playwright.chromium.launch(executable_path=chromium(playwright), args=OFFLINE).new_context()


def settle(page: Page) -> None:
    """Wait until a Streamlit page has stayed idle for a moment."""
    page.wait_for_selector('[data-testid="stElementContainer"]', state="attached", timeout=60_000)
    page.evaluate("window.busyAt = Date.now()")
    page.wait_for_function(HAS_STAYED_IDLE, timeout=120_000)
