"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import core
from core.methods.table import METHODS
from tests import made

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


def test_the_worked_method_gives_a_figure_with_its_range(monkeypatch):
    (example,), module = examples(ROOT / "docs" / "code.md", "python"), {"__package__": "core.methods"}
    exec(example, module)
    monkeypatch.setitem(METHODS, "monthly", module["METHOD"])
    counter = made.counter()
    week = made.cut(counter, "2023-06-05", "2023-06-12")
    figure = core.estimate(week, counters=counter, method="monthly").iloc[0]
    assert figure["low"] < made.true_average(counter) < figure["high"]
    assert core.estimate(week, method="monthly")["note"].item().startswith("It needs a permanent counter.")


def test_every_file_that_the_map_of_the_code_names_is_there():
    paths = re.findall(r"`((?:core|components|scripts|data|tests)/[\w/.]+)`", (ROOT / "docs" / "code.md").read_text())
    assert {path for path in paths if not (ROOT / path).exists()} == {"core/methods/monthly.py"}
