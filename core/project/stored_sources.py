"""How a file's reading is written into a project, and read back."""

import io
import json
from dataclasses import asdict

import pandas as pd

from ..base import Answer, NeedsAnswerError
from ..counts import as_counts
from ..readers import Accounts, Column, Entry, Reading, ReadOptions, Role, Source

# A reading that an earlier version saved may lack these.
ADDED_LATER = ("volumes", "channels", "sheets", "tally_version", "weather", "districts", "sightings")


def reading_json(source: Source) -> str:
    reading, question = source.reading, source.reading.question
    return json.dumps(
        {
            "sites": reading.sites,
            "notes": reading.notes,
            "columns": [asdict(column) for column in reading.columns],
            "question": question and [str(question), question.option, question.about, *question.answers],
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
    asked = held["question"]
    question = (
        NeedsAnswerError(*asked[:2], *(Answer(*answer) for answer in asked[3:]), about=asked[2]) if asked else None
    )
    counts = as_counts(pd.read_parquet(io.BytesIO(parquet), page_checksum_verification=True))
    accounts = Accounts({account: Entry(**entry) for account, entry in held.get("accounts", {}).items()})
    later = {name: held[name] for name in ADDED_LATER if name in held}
    reading = Reading(counts, held["sites"], held["notes"], columns, question, accounts, **later)
    return Source(name, digest, options, reading, held["area"], held["factors"])
