import io
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import cli


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def shared():
    """The folder of real counters and files, which is not part of the project."""
    folder = os.environ.get("SCREENLINE_SHARED")
    if not folder:
        pytest.skip("SCREENLINE_SHARED does not name the folder of real data")
    return Path(folder)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own projects."""
    monkeypatch.setenv("SCREENLINE_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def screenline(monkeypatch, capsys, tmp_path):
    """Runs a command in an empty folder, and gives its exit code, its table and its warnings."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["screenline", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        out, err = capsys.readouterr()
        table = pd.read_csv(io.StringIO(out), dtype={"site": str}) if out.strip() else None
        return SimpleNamespace(code=stopped.value.code, table=table, err=err)

    return run
