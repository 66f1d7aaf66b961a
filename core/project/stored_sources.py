"""How a file's reading is written into a project, and read back."""

import io
import json
from dataclasses import asdict
from typing import Any

import pandas as pd

from ..base import Note, Question, kind_of
from ..counts import as_counts
from ..readers import Accounts, Column, Entry, Reading, ReadOptions, Role, Source, question_on_file, read_as
from . import migrations

# A reading that an earlier version saved may lack these.
ADDED_LATER = ("volumes", "channels", "sheets", "tally_version", "weather", "districts", "sightings")


def _as_saved(question: Question) -> list[Any]:
    choices = [[choice.label, choice.read_options] for choice in question.ready_choices]
    return [question.text, question.needs, question.about, *choices]


def _from_saved(saved: list[Any]) -> Question:
    text, needs, about, *choices = saved
    return question_on_file(text, needs, *(read_as(label, options) for label, options in choices), about=about)


def reading_json(source: Source) -> str:
    reading = source.reading
    return json.dumps(
        {
            "sites": reading.sites,
            "notes": reading.notes,
            "note_kinds": list(map(kind_of, reading.notes)),
            "columns": [asdict(column) for column in reading.columns],
            "question": reading.question and _as_saved(reading.question),
            "accounts": {account: asdict(entry) for account, entry in reading.accounts.items()},
            "area": source.area,
            "factors": source.factors,
        }
        | {name: getattr(reading, name) for name in ADDED_LATER}
    )


def stored_source(digest: str, name: str, options: ReadOptions, text: str, parquet: bytes) -> Source:
    held = json.loads(text)
    columns = [
        Column(
            column["heading"],
            Role(**{"evidence": ""} | column["role"]),
            tuple(column["first_values"]),
            column.get("table", ""),
            {text: Role(**role) for text, role in column.get("classes", {}).items()},
        )
        for column in held["columns"]
    ]
    question = _from_saved(held["question"]) if held["question"] else None
    notes: list[str] = list(map(Note, held["notes"], held.get("note_kinds") or migrations.note_kinds(held["notes"])))
    counts = as_counts(pd.read_parquet(io.BytesIO(parquet), page_checksum_verification=True))
    accounts = Accounts({account: Entry(**entry) for account, entry in held.get("accounts", {}).items()})
    later = {name: held[name] for name in ADDED_LATER if name in held}
    reading = Reading(counts, held["sites"], notes, columns, question, accounts, **later)
    return Source(name, digest, options, reading, held["area"], held["factors"])
