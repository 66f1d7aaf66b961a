import os

import pytest
from playwright.sync_api import expect, sync_playwright

from scripts import local_server
from tests.browser.visitor import Visitor

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        if not local_server.chromium(playwright):
            stop = pytest.fail if os.environ.get("CI") else pytest.skip
            stop("There is no Chromium. Install it, or run `playwright install chromium`.")
        # One context for all, so that Streamlit's scripts are fetched and compiled once. It holds no project's state.
        yield local_server.offline_browser(playwright)


def _serve(tmp_path_factory, *flags):
    with local_server.Server(tmp_path_factory.mktemp("home"), *local_server.DASHBOARD, *flags) as server:
        yield server


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    yield from _serve(tmp_path_factory)


@pytest.fixture(scope="session")
def shared_server(browser, tmp_path_factory):
    yield from _serve(tmp_path_factory, "--shared")


@pytest.fixture
def visitors(browser):
    """Makes visitors, each with a browser window of their own. None may meet an exception."""
    made = []

    def visitor(server, **window):
        made.append(Visitor(browser, server, **window))
        return made[-1]

    yield visitor
    faults = [fault for own in made for fault in own.leave()]
    assert not faults


@pytest.fixture
def dashboard(server, visitors, monkeypatch):
    """A visitor to a dashboard on this computer. `core.files.store` sees the same projects."""
    monkeypatch.setenv("SCREENLINE_HOME", str(server.home))
    return visitors(server)
