"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import core

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.fixture
def beside_the_examples(screenline):
    shutil.copytree(ROOT / "data" / "examples", "data/examples")


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page, "sh")], ids=lambda page: page.name)
def test_commands_run(page, screenline, beside_the_examples):
    for line in "".join(examples(page, "sh")).splitlines():
        result = screenline(*shlex.split(line)[1:])
        assert result.code == 0, (line, result.err)


def test_python_runs(beside_the_examples, monkeypatch):
    monkeypatch.setitem(sys.modules, "screenline.core", core)
    (example,) = examples(ROOT / "docs" / "python.md", "python")
    exec(example)
    assert [name for name in core.__all__ if name not in (ROOT / "docs" / "python.md").read_text()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
