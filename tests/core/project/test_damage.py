"""A project that was cut short or overwritten is called damaged, and a new one is either whole or not there."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from core.base import InputError
from core.project import ProjectFile, paths, store
from core.readers import ReadOptions, read_source
from tests import made

ROOT = Path(__file__).parents[3]
PAGE = 4096
COUNTS = "site,mode,start,minutes,count\n{},bicycle,2023-06-06 16:00,120,30\n"
KILLED_IN_A_CHANGE = """
import os, sys
from core.project import Change, store
Change.finish = lambda change: os._exit(9)
"""


@pytest.fixture
def file(tmp_path):
    content = made.counter().head(1500).to_csv(index=False).encode()
    file = ProjectFile(tmp_path / "town.screenline")
    with file.change(create=True) as change:
        change.put_file(read_source("c.csv", content), content)
        change.attach("logo", "logo.png", b"picture" * 2000)
        change.choose(paragraphs={"summary": "Words. " * 2000})
    return file


def assert_damaged(file, content):
    file.path.write_bytes(content)
    with pytest.raises(InputError, match=r"town\.screenline: The project is damaged"):
        file.load()
    with pytest.raises(InputError, match=r"mine\.screenline: The project is damaged"):
        store.adopt("mine.screenline", content)
    assert file.path.read_bytes() == content
    assert not store.projects()


def test_a_project_cut_short_at_any_length_is_damaged(file):
    whole = file.path.read_bytes()
    for length in [1, 15, 16, 50, 72, 99, 100, *range(0, len(whole), PAGE // 2), len(whole) - 1]:
        assert_damaged(file, whole[:length])


def test_a_project_with_any_page_wiped_is_damaged(file):
    whole = file.path.read_bytes()
    for start in range(0, len(whole), PAGE):
        assert_damaged(file, whole[:start] + bytes(PAGE) + whole[start + PAGE :])


def test_a_wiped_sector_never_changes_the_counts(file):
    whole = file.path.read_bytes()
    counts = file.load().counts()
    for start in range(0, len(whole), 512):
        file.path.write_bytes(whole[:start] + bytes(512) + whole[start + 512 :])
        try:
            assert file.load().counts().equals(counts)
        except InputError as error:
            assert "damaged" in str(error)  # noqa: PT017 - a sector that held nothing does no harm


@pytest.mark.parametrize("kept", [0, -2000])
def test_nothing_is_added_to_a_damaged_project(file, screenline, kept):
    cut_short = file.path.read_bytes()[:kept]
    file.path.write_bytes(cut_short)
    Path("elm.csv").write_text(COUNTS.format("Elm"))
    ran = screenline("add", file.path, "elm.csv")
    assert ran.code == 2
    assert "damaged" in ran.err
    assert file.path.read_bytes() == cut_short


def run_until_killed(script, *arguments):
    command = [sys.executable, "-c", KILLED_IN_A_CHANGE + script, *arguments]
    assert subprocess.run(command, cwd=ROOT, check=False).returncode == 9


def test_a_kill_while_a_command_makes_a_project_leaves_none(tmp_path):
    counts = tmp_path / "elm.csv"
    counts.write_text(COUNTS.format("Elm"))
    run_until_killed("import cli; cli.main()", "add", tmp_path / "new.screenline", counts)
    assert list(tmp_path.iterdir()) == [counts]


def test_a_kill_while_the_dashboard_makes_a_project_leaves_none(home):
    run_until_killed("store.create()")
    assert not list((home / "projects").iterdir())


def test_commands_that_make_one_project_at_once_all_add_their_files(tmp_path):
    path = tmp_path / "new.screenline"

    def add(site):
        counts = tmp_path / f"{site}.csv"
        counts.write_text(COUNTS.format(site))
        paths.add_paths(path, [counts], ReadOptions(), {})

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add, ["Ash", "Elm", "Fir", "Oak"]))
    assert len(ProjectFile(path).load().sources) == 4
