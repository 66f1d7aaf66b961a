"""The history, and two tabs at work on one project."""

import io
import random
import sqlite3
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from components.state import cache
from core.analysis.site_directory import site_year_at
from core.base.errors import InputError
from core.counts.merges import Merge
from core.project import store
from core.project.change import Change
from core.project.contents import Project
from core.project.history import ClashError, Tab
from core.readers import typed_counts
from core.readers.source import read_source
from core.summaries.tables import estimates_table
from tests import made
from tests.full_project import worked_out

HEAD = "site,mode,start,minutes,count\n"
FILES = {
    "elm.csv": f"{HEAD}Elm,bicycle,2023-06-06 16:00,120,30\n",
    "oak.csv": f"{HEAD}Oak,bicycle,2023-06-07 16:00,120,50\n",
    "ash.csv": f"{HEAD}Ash,bicycle,2023-01-10 07:00,120,9\nAsh,pedestrian,2023-01-10 07:00,120,20\n",
    "week.csv": made.cut(made.counter(), "2023-06-12", "2023-06-19", "Pine").to_csv(index=False),
    "sites.csv": "site,latitude,longitude\nElm,46.7,-117.0\nPine,46.71,-117.0\n",
}
SOURCES = {name: read_source(name, text.encode()) for name, text in FILES.items()}
ROW = {"site": "Fir", "mode": "bike", "date": "2023-06-06", "time": "4 pm", "minutes": "2 h", "count": "20"}


def put(name, change):
    change.put_file(SOURCES[name], FILES[name].encode())


def changed(file, edit, tab=None):
    with file.change(tab) as change:
        edit(change)
    return change


@pytest.fixture
def file():
    return store.find(store.create(partial(put, "elm.csv"), partial(put, "oak.csv")))


def test_a_change_is_undone_alone_unless_the_same_thing_changed_since(file):
    first = changed(file, partial(Change.choose, climate="hot-summer"))
    changed(file, partial(Change.choose, facility="ped"))
    third = changed(file, partial(Change.choose, climate="long-winter"))
    assert third.words == "Set the climate zone to Long winter. It was Hot summer."
    with pytest.raises(InputError, match="changed again since"):
        changed(file, partial(Change.undo, number=first.number))
    for own in (third, first):
        changed(file, partial(Change.undo, number=own.number))
    assert file.load().choices == {"facility": "ped"}
    assert [entry.number for entry in file.history() if entry.is_undone] == [third.number, first.number]


def test_a_file_comes_back_whole_and_in_its_place_until_it_is_erased(file):
    removal = changed(file, partial(Change.remove_file, source=SOURCES["elm.csv"]))
    assert b"Elm,bicycle" not in file.as_bytes()
    changed(file, partial(Change.undo, number=removal.number))
    assert [source.name for source in file.load().sources] == ["elm.csv", "oak.csv"]
    assert file.content(SOURCES["elm.csv"].digest).decode() == FILES["elm.csv"]
    changed(file, partial(Change.remove_file, source=SOURCES["elm.csv"]))
    changed(file, Change.forget_removed)
    file.shrink()
    assert b"Elm,bicycle" not in file.path.read_bytes()
    assert not any(entry.can_undo for entry in file.history())


def test_going_back_spares_the_counts_that_volunteers_sent(file):
    changed(file, lambda change: change.record("submission", {"name": "a.csv", "content": FILES["ash.csv"]}))
    changed(file, partial(Change.go_back, number=2))
    assert ([source.name for source in file.load().sources], len(file.load().records)) == (["elm.csv"], 1)


def test_a_stale_tab_cannot_reverse_a_decision_that_it_has_not_seen(file):
    period = {"site": "Elm", "mode": "bicycle", "start": "2023-06-06", "end": "2023-06-07", "reason": "Rain"}
    first, second = Tab(2), Tab(2)
    changed(file, lambda change: change.record("decision", period | {"exclude": True}), first)
    with pytest.raises(ClashError):
        changed(file, lambda change: change.record("decision", period | {"exclude": False}), second)
    changed(file, lambda change: change.record("decision", period | {"exclude": True}), second)
    assert [own.exclude for own in file.load().decisions.values()] == [True]


@pytest.mark.parametrize(
    ("theirs", "ours", "want", "people"),
    [
        ({"count": "21"}, {"date": "2023-06-07"}, {"count": "21", "date": "2023-06-07"}, 21),
        ({"count": "21"}, {"count": "22"}, {"count": "21 | 22"}, 0),
        ({"site": "Yew"}, {"site": "Ash"}, {"site": "Yew | Ash"}, 0),
        ({"count": "21"}, None, {"count": "21"}, 21),
    ],
)
def test_a_typed_row_edited_in_two_tabs_keeps_both_edits_and_is_not_counted_twice(file, theirs, ours, want, people):
    changed(file, lambda change: change.edit_rows("typed", [], [ROW]))
    for edit in (theirs, ours):
        changed(file, partial(Change.edit_rows, kind="typed", seen=[ROW], rows=[ROW | edit] if edit else []), Tab(3))
    project = file.load()
    assert (list(project.recorded("typed").values()), project.counts()["count"].sum()) == ([ROW | want], 80 + people)


def write(text, change):
    change.choose_within("paragraphs", "summary", text)


def test_a_paragraph_that_was_rewritten_since_is_not_brought_back_beside_its_successor(file):
    _, second, _ = (changed(file, partial(write, text)) for text in ("Up 50%.", "Up 5%.", "Up 5% in 2023."))
    with pytest.raises(InputError, match=r"^That has been changed again"):
        changed(file, partial(Change.undo, number=second.number))


def test_erasing_does_not_let_a_stale_tab_overwrite(file):
    changed(file, partial(write, "First."))
    changed(file, Change.forget_removed)
    changed(file, partial(write, "Second."), Tab(2))
    assert file.load().choices["paragraphs"] == {"summary": "First.\n\nSecond."}


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"minutes": "2"}, "2 hours or 2 minutes"),
        ({"time": "4:00"}, "Add am or pm"),
        ({"date": "5/6/2023"}, "could be Sat 6 May 2023 or Mon 5 Jun 2023"),
        ({"date": "2023-02-30"}, "The date cannot be"),
        ({"mode": "car"}, "is not known"),
        ({"count": "-3"}, "not negative"),
        ({"count": ""}, "Give its count"),
    ],
)
def test_a_typed_row_in_doubt_is_not_used(slip, words):
    counts, faults = typed_counts.read([ROW | {"site": "Elm"}, ROW | slip])
    assert ([(count.mode, count.minutes) for count in counts], words in faults[1]) == ([("bicycle", 120)], True)


def test_a_merged_site_outlives_the_file_that_named_it_and_nothing_of_a_removed_part_stays(file):
    south = {"latitude": -33.0, "longitude": 151.0}
    changed(file, lambda change: change.edit_sites({"Oak": south}))
    changed(file, lambda change: change.record("merge", Merge("Oak", "Elm")._asdict()))
    removal = changed(file, partial(Change.remove_file, source=SOURCES["oak.csv"]))
    assert file.load().sites == {}
    changed(file, partial(Change.undo, number=removal.number))
    changed(file, partial(Change.remove_file, source=SOURCES["elm.csv"]))
    assert (list(file.load().counts()["site"]), file.load().sites) == (["Oak"], {"Oak": south})


def test_two_sides_add_up_even_where_their_counts_are_equal(file):
    twin = FILES["elm.csv"].replace("Elm", "Elm south").encode()
    changed(file, lambda change: change.put_file(read_source("south.csv", twin), twin))
    changed(file, lambda change: change.record("merge", Merge("Elm south", "Elm", True)._asdict()))
    assert (
        site_year_at(
            worked_out(file.load()).counts, worked_out(file.load()).sites, ("Elm", "bicycle", 2023)
        ).days.totals.sum()
        == 60
    )


def test_a_failed_delete_leaves_the_links(file, monkeypatch):
    def refuse(_):
        raise PermissionError(13, "It is being used by another process")

    link = store.make_link(file.path.stem, "edit")
    monkeypatch.setattr(Path, "unlink", refuse)
    with pytest.raises(InputError, match="could not be deleted"):
        store.delete(link.project)
    assert store.link(link.token) == link


def test_add_names_the_project_and_keeps_a_twin_only_if_its_name_is_the_site(screenline, tmp_path):
    for name in ("Elm.csv", "Oak.csv", "Oak - Copy.csv"):
        (tmp_path / name).write_text("Time,Bicycles\n2023-06-06 16:00,3\n2023-06-06 17:00,4\n")
        screenline("add", tmp_path / "Riverside.screenline", tmp_path / name)
    project = store.ProjectFile(tmp_path / "Riverside.screenline").load()
    assert (project.name, [source.name for source in project.sources]) == ("Riverside", ["Elm.csv", "Oak.csv"])


@pytest.mark.parametrize("name", ["count-program", "decisions", "grant", "merged-sites", "typed-twice"])
def test_a_project_of_format_1_is_the_same_after_its_files_are_removed_and_brought_back(name, shared, tmp_path):
    (path := tmp_path / "copy.screenline").write_bytes((shared / "projects" / f"{name}.screenline").read_bytes())
    file = store.ProjectFile(path)

    def contents():
        with closing(sqlite3.connect(path)) as db:
            files = db.execute("SELECT digest, name, options, reading, counts, content FROM files").fetchall()
        project = file.load()
        # A file of typed counts is loaded as rows, and is saved as rows with the first change.
        files = [row for row in files if row[1] in {source.name for source in project.sources}]
        return files, project.choices, project.sites, project.records, project.attachments

    before = contents()
    for source in file.load().sources:
        changed(file, partial(Change.remove_file, source=source))
    changed(file, partial(Change.go_back, number=1))
    assert contents() == before


def a_step(chance, seen, history):
    """Something that a user might do to the project as their tab shows it."""
    sites = sorted({site for source in seen.sources for site in map(seen.merged_name, source.counted_sites)}) or ["Elm"]
    site, rows, name = chance.choice(sites), list(seen.recorded("typed").values()), chance.choice(list(FILES))
    row = ROW | {"site": chance.choice(["Fir", "Yew"]), "date": f"2023-05-{chance.randint(15, 18)}"}
    period = {"mode": "bicycle", "start": "2023-06-06", "end": "2023-06-14", "reason": "Works"}
    return chance.choice(
        [
            *[partial(put, name)] * 3,
            partial(Change.remove_file, source=SOURCES[name]),
            partial(Change.choose, climate=chance.choice([None, "hot-summer", "long-winter"])),
            partial(Change.choose, method=chance.choice(["best", "nbpd"])),
            partial(Change.edit_sites, edits={site: {"latitude": chance.choice([-33.9, 47.6]), "longitude": 151.2}}),
            partial(Change.edit_sites, edits={site: {"bicycle_pattern": chance.choice([None, "mixed"])}}),
            partial(Change.record, kind="decision", record=period | {"site": site, "exclude": chance.random() < 0.7}),
            partial(Change.record, kind="merge", record=Merge(site, sites[0])._asdict()),
            partial(Change.edit_rows, kind="typed", seen=rows, rows=[*rows[chance.randint(0, 1) :], row]),
            *[partial(Change.undo, number=chance.choice(history).number)] * 2,
            partial(Change.go_back, number=chance.choice(history[:4]).number),
        ]
    )


def fresh_copy(project):
    """Of what the pages show: the counts and the sites' details, with no merge, history or trace of what has gone."""
    counts = project.combined.counts.drop(columns="file")
    content = io.BytesIO(counts.to_parquet())
    sources = (read_source("all.parquet", content.getvalue()),) if len(counts) else ()
    decisions = {number: ("decision", vars(own)) for number, own in project.decisions.items()}
    return Project(sources, project.choices, project.sites, decisions)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_walk_from_two_tabs_gives_the_figures_of_a_fresh_project(file, seed):
    chance, tabs = random.Random(seed), [Tab(2), Tab(2)]
    views, saved = [file.load()] * 2, {2: estimates_table(worked_out(file.load()))}
    for _ in range(30):
        at = chance.randint(0, 1)
        with suppress(InputError):
            changed(file, a_step(chance, views[at], file.history()), tabs[at])
        views[at] = cache.project(file.path.stem, file)
        tabs[at].seen = views[at].last_change
        figures = saved[views[at].last_change] = estimates_table(cache.analysis(file.path.stem, views[at]))
        pd.testing.assert_frame_equal(figures, estimates_table(worked_out(fresh_copy(file.load()))))
    assert len(saved) > 10
    for number in sorted(chance.sample(sorted(saved)[:-1], 3), reverse=True):
        changed(file, partial(Change.go_back, number=number + 1))
        pd.testing.assert_frame_equal(estimates_table(cache.analysis(file.path.stem, file.load())), saved[number])
