import os
from pathlib import Path

import pytest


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
