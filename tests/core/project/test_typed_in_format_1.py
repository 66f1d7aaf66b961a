"""Format 1 kept typed rows as a draft until they were added, and then as a file."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from core.project import TYPED_COUNT, ProjectFile
from core.project.stored_sources import reading_json
from core.readers import read_source

SAVED = Path(__file__).parents[2] / "projects" / "format-1.screenline"
HEADINGS = "site,mode,date,time,minutes,count\n"
PINE = "Pine,bicycle,2014-05-13,16:00,120,200\n"
DRAFT = {"site": "Ash", "mode": "bicycle", "date": "2014-05-14", "time": "16:00", "minutes": "120", "count": "87"}


def saved_with(folder, *typed_files, draft=None):
    path = folder / "old.screenline"
    path.write_bytes(SAVED.read_bytes())
    with closing(sqlite3.connect(path)) as db, db:
        for number, rows in enumerate(typed_files, 1):
            content = (HEADINGS + rows).encode()
            source = read_source(f"Typed counts {number}.csv", content)
            row = [source.digest, source.name, "{}", reading_json(source), source.reading.counts.to_parquet(), content]
            db.execute("INSERT INTO files VALUES (?, ?, ?, ?, ?, ?)", row)
        if draft:
            db.execute("INSERT INTO choices VALUES ('typed', ?)", [json.dumps(draft)])
    return ProjectFile(path)


def people(project):
    return project.counts().groupby("site", observed=True)["count"].sum().to_dict()


def typed_files(project):
    return [source.name for source in project.sources if source.name.startswith("Typed counts ")]


def test_a_file_of_typed_counts_becomes_rows_that_can_be_edited(tmp_path):
    file = saved_with(tmp_path, PINE)
    before = file.path.read_bytes()
    project = file.load()
    assert (people(project)["Pine"], typed_files(project), file.path.read_bytes()) == (200, [], before)

    (row,) = project.recorded(TYPED_COUNT).values()
    with file.change() as change:
        change.edit_rows(TYPED_COUNT, [row], [row | {"count": "210"}])
    edited = file.load()
    assert people(edited) == people(project) | {"Pine": 210}
    assert (edited.records.keys(), typed_files(edited)) == (project.records.keys(), [])


def test_a_draft_is_kept_and_counts_only_once_its_mark_is_deleted(tmp_path):
    file = saved_with(tmp_path, draft=[DRAFT, {}, {"site": "Fir"}])
    assert "Ash" not in people(file.load())
    with file.change() as change:
        change.choose(name="Renamed")
    rows = list(file.load().recorded(TYPED_COUNT).values())
    assert rows == [DRAFT | {"count": "87 (draft)"}, {"site": "Fir", "count": "(draft)"}]
    assert "Ash" not in people(file.load())

    with file.change() as change:
        change.edit_rows(TYPED_COUNT, rows, [DRAFT, rows[1]])
    assert people(file.load())["Ash"] == 87


@pytest.mark.parametrize(
    "files",
    [
        [PINE, PINE],
        [PINE, PINE.replace("200", "150")],
        [PINE.replace("200", "20.5")],
        [PINE.replace("2014-05-13", "5/6/2014")],
    ],
    ids=["typed twice", "they disagree", "not a whole number", "waits on a question"],
)
def test_typed_counts_stay_files_where_rows_would_change_a_figure(files, tmp_path):
    file = saved_with(tmp_path, *(rows + "\n" * n for n, rows in enumerate(files)))
    with file.change() as change:
        change.choose(name="Renamed")
    assert (len(typed_files(file.load())), file.load().recorded(TYPED_COUNT)) == (len(files), {})
