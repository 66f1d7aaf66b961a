import json
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from core.base.errors import InputError
from core.project import about, store
from core.project.frozen import frozen_years
from core.project.project_file import FORMAT_VERSION, ProjectFile
from core.readers.source import read_source
from core.summaries import freezing
from core.summaries.tables import estimates_table
from tests import made
from tests.full_project import worked_out

ROOT = Path(__file__).parents[3]
COUNTS = b"site,mode,start,minutes,count\nElm St,bicycle,2023-06-06 16:00,120,30\n"


def add(file, content=COUNTS, name="c.csv"):
    with file.change(create=True) as change:
        change.put_file(read_source(name, content), content)


@pytest.fixture
def file(tmp_path):
    add(own := ProjectFile(tmp_path / "town.screenline"))
    return own


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_project_saved_in_each_format_opens_whole(version, tmp_path):
    path = tmp_path / "old.screenline"
    path.write_bytes((ROOT / "tests" / "projects" / f"format-{version}.screenline").read_bytes())
    project = ProjectFile(path).load()
    analysis = worked_out(project)
    assert (project.name, project.method, project.settings.climate) == ("Format test", "nbpd", "long-winter")
    assert project.counts().groupby("site", observed=True)["count"].sum().to_dict() == {"007": 776, "Oak": 50}
    assert project.sites["007"] == {"name": "Trail", "latitude": 46.73, "longitude": -117.0, "facility": "path"}
    assert analysis.estimates.chosen(("007", "combined", 2009)).aadt == pytest.approx(2905.25, rel=1e-5)
    assert [own.value for own in project.adjustments.values()] == [2]  # which spares these hand counts
    assert not analysis.estimates.chosen(("Oak", "combined", 2009)).has_figure
    assert frozen_years(project)[0].figures["aadt"][0] == pytest.approx(2905.25, rel=1e-5)
    assert [source.reading.question.needs for source in project.sources if source.reading.question] == ["year"]
    assert (project.choices["report"], ProjectFile(path).attachment("logo")[:4]) == ({"agency": "City"}, b"\x89PNG")
    assert len(project.recorded("submission")) == 1


def test_the_default_country_of_format_1_gives_way_to_the_place_but_a_chosen_one_does_not(tmp_path):
    (path := tmp_path / "old.screenline").write_bytes((ROOT / "tests/projects/format-1.screenline").read_bytes())
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("""INSERT INTO choices VALUES ('country', '"US"')""")
    file, before = ProjectFile(path), path.read_bytes()
    assert (file.load().settings.country, path.read_bytes()) == (None, before)
    with file.change() as change:
        change.choose(name="Renamed")
    assert file.load().settings.country is None
    with file.change() as change:
        change.choose(country="US")
    assert file.load().settings.country == "US"


@pytest.mark.parametrize("name", ["count-program", "decisions", "grant", "merged-sites", "typed-twice"])
def test_projects_saved_from_the_dashboard_open_whole(name, shared, tmp_path):
    (path := tmp_path / "copy.screenline").write_bytes((shared / "projects" / f"{name}.screenline").read_bytes())
    want = json.loads((shared / "projects" / "expected.json").read_text())[f"{name}.screenline"]
    project = ProjectFile(path).load()
    assert bool(project.combined.disagreements) == (name == "merged-sites")
    project = replace(project, conflicts="last" if name == "merged-sites" else "first")  # as they were settled then
    counts = project.counts()
    assert {"rows": len(counts), "sites": counts["site"].nunique(), "people": counts["count"].sum()} == want
    assert set(estimates_table(worked_out(project))["site"]) >= set(counts["site"])


def test_a_path_that_begins_with_a_server_opens(file, monkeypatch):
    """On Windows, a network drive resolves to two slashes and its server. Elsewhere two slashes are the root."""
    if sys.platform == "win32":
        pytest.skip("It needs a network drive")
    monkeypatch.setattr(Path, "resolve", lambda path: Path(f"/{path}"))
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file:{path}")
    assert file.load().counts()["count"].sum() == 30


def test_a_path_may_hold_what_a_uri_would_misread(tmp_path):
    add(ProjectFile(path := tmp_path / "50%20 #é.screenline"))
    assert [own.name for own in tmp_path.iterdir()] == [path.name]


def test_a_project_with_an_unknown_method_opens_and_says_so(file, screenline):
    with file.change() as change:
        change.choose(method="kriging")
    ran = screenline("estimate", file.path)
    assert (ran.table["method"].to_list(), 'the method "kriging"' in ran.err) == (["best"], True)
    assert 'in place of "kriging"' in about.made_with(file.load())["method"]
    assert file.choices()["method"] == "kriging"
    assert screenline("estimate", file.path, "--method", "kriging").code == 2


def test_a_file_added_twice_is_there_once_and_can_be_removed(file):
    add(file)
    (source,) = file.load().sources
    assert file.content(source.digest) == COUNTS
    with file.change() as change:
        change.remove_file(source)
    assert file.load().counts().empty
    assert b"Elm St" not in file.as_bytes()


def test_two_spellings_merge_and_part_again(file):
    add(file, COUNTS.replace(b"Elm St", b"Elm Street").replace(b"06-06", b"06-07"))
    with file.change() as change:
        change.record("merge", {"site": "Elm Street", "into": "Elm St"})
    assert list(file.load().counts()["site"]) == ["Elm St", "Elm St"]
    with file.change() as change:
        change.remove_records(file.load().records)
    assert file.load().counts()["site"].nunique() == 2


def test_frozen_figures_stay_and_differences_show(file):
    project = file.load()
    with file.change() as change:
        change.record("frozen", freezing.record(project, worked_out(project), 2023))
    (published,) = frozen_years(file.load())
    assert freezing.differences(published, worked_out(file.load())).empty
    add(file, COUNTS.replace(b"Elm St", b"Oak St"))
    with file.change() as change:
        change.choose(method="nbpd")
    changed = freezing.differences(frozen_years(file.load())[0], worked_out(file.load())).set_index("site")
    assert changed.loc["Elm St", "published"] == pytest.approx(estimates_table(worked_out(project))["aadt"][0])
    assert (list(changed.index), published.made_with["method"]) == (["Elm St", "Oak St"], "Screenline (best)")


def newer(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")


def garbled(path):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("UPDATE files SET counts = x'00010203'")


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (newer, "newer Screenline"),
        (garbled, "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: path.write_bytes(b"site,count\n" * 99), "not a Screenline project"),
    ],
)
def test_a_newer_or_damaged_file_is_refused_and_untouched(file, harm, words):
    harm(file.path)
    before = file.path.read_bytes()
    with pytest.raises(InputError, match=words):
        file.load()
    with pytest.raises(InputError, match=f"mine.screenline.*{words}"):
        store.adopt("mine.screenline", before)
    assert file.path.read_bytes() == before
    assert not store.projects()


def test_a_kill_in_mid_write_leaves_the_old_state(file):
    script = """
import os, sys
from pathlib import Path
from core.project.project_file import ProjectFile
with ProjectFile(Path(sys.argv[1])).change() as change:
    change.choose(name="New")
    change.attach("large", "enough to spill to the disk", os.urandom(20_000_000))
    os._exit(9)
"""
    assert subprocess.run([sys.executable, "-c", script, file.path], cwd=ROOT, check=False).returncode == 9
    assert file.path.stat().st_size > 1_000_000
    project = file.load()
    assert (project.name, project.attachments, len(project.sources)) == ("My counts", {}, 1)


def test_a_full_disk_leaves_the_old_state(file):
    content = made.counter().to_csv(index=False).encode()

    def fill_up():
        with file.change() as change:
            change.db.execute("PRAGMA max_page_count = 20")
            change.choose(name="New")
            change.put_file(read_source("year.csv", content), content)

    with pytest.raises(InputError, match="disk is full"):
        fill_up()
    assert (file.load().name, len(file.load().sources)) == ("My counts", 1)


def test_changes_made_at_once_are_all_kept(file):
    def edit(n):
        with ProjectFile(file.path).change() as change:
            change.edit_sites({f"S{n}": {"name": str(n)}})
            change.choose_within("report", f"part {n}", n)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(edit, range(24)))
    assert (len(file.load().site_edits), len(file.load().choices["report"])) == (24, 24)


def test_links_reach_one_project_until_revoked_or_it_is_deleted():
    first, second = store.create(), store.create()
    view, edit = store.make_link(first, "view"), store.make_link(second, "edit")
    assert (store.link(view.token), store.links(second)) == (view, [edit])
    store.revoke(view.token)
    store.delete(second)
    assert [store.link(token) for token in (view.token, edit.token, first, "../last")] == [None] * 4
    assert store.projects() == [first]
