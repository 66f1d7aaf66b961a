"""A reading's question and the kinds of its notes come back from a project as they went in."""

import json

import pytest

import core
from core.base import of_kind
from core.project.stored_sources import reading_json, stored_source
from core.readers import read_source

NO_MODE = b"site,start,minutes,count\nElm,2023-06-06 16:00,120,9\n"
EITHER_ORDER = b"site,mode,date,time,minutes,count\nElm,bicycle,5/6/2023,16:00,120,9\n"
BAD_ROW = b"site,mode,start,minutes,count\nElm,bicycle,2023-06-06 16:00,60,9\nElm,bicycle,2023-06-06 17:00,60,lots\n"


def loaded(source, without=None):
    saved = json.loads(reading_json(source))
    saved.pop(without, None)
    counts = source.reading.counts.to_parquet()
    return stored_source(source.digest, source.name, source.options, json.dumps(saved), counts).reading


@pytest.mark.parametrize("without", [None, "note_kinds"], ids=["format 3", "formats 1 and 2"])
def test_a_note_keeps_its_kind(without):
    reading = loaded(read_source("c.csv", NO_MODE), without)
    (note,) = of_kind(reading.notes, "assumed-mode")
    assert note.startswith("c.csv: The mode is not stated")


@pytest.mark.parametrize(
    ("content", "option", "flag"),
    [(EITHER_ORDER, "date_order", "--day-first"), (BAD_ROW, "skip_bad_rows", "--skip-bad-rows")],
)
def test_a_file_asks_the_same_question_in_a_project_and_in_python(content, option, flag, tmp_path):
    source = read_source("c.csv", content)
    question = loaded(source).question
    assert question == source.reading.question
    assert flag in question.with_options()

    (tmp_path / "c.csv").write_bytes(content)
    with pytest.raises(core.InputError) as raised:
        core.read_counts(tmp_path / "c.csv")
    assert raised.value.option == option
    assert raised.value.question.choices == question.choices
