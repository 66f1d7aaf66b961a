"""A tally's identity, which its corrections keep, so that only its latest version counts."""

import datetime as dt
import hashlib
import secrets
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from ..base import InputError
from ..counts import ends
from ..readers import Source, limits, read_source
from .change import Change
from .contents import Project
from .saved_types import SUBMISSION, SubmissionRecord

# Two tallies do not share this many rows and people by chance.
TELLING_ROWS, TELLING_PEOPLE = 4, 10


class Fingerprint(NamedTuple):
    """Enough of a tally to know its correction, in a few letters. `numbers` is empty if they are too few to tell."""

    identity: str
    occasion: str
    numbers: str

    def has_numbers_of(self, other: "Fingerprint") -> bool:
        return bool(self.numbers) and self.numbers == other.numbers


def fingerprint(identity: str, counts: pd.DataFrame) -> Fingerprint:
    def short(value: object) -> str:
        return hashlib.sha256(repr(value).encode()).hexdigest()[:8]

    first, quarters = counts.iloc[0], counts.groupby(["mode", "start"], observed=True)["count"].sum().tolist()
    is_telling = len(quarters) >= TELLING_ROWS and sum(quarters) >= TELLING_PEOPLE
    occasion = first["site"], str(counts["start"].min()), first["observer"], sorted(set(counts["mode"]))
    return Fingerprint(identity, short(occasion), short(quarters) if is_telling else "")


def new_version(identity: str = "") -> str:
    """Versions of one tally sort in the order in which they were made."""
    return f"{identity or 't' + secrets.token_hex(6)}/{dt.datetime.now(dt.UTC):%Y%m%dT%H%M%S%f}"


def identity_of(version: str) -> str:
    return version.partition("/")[0]


@lru_cache(maxsize=2000)
def _read(name: str, text: str) -> Source:
    return read_source(name, text.encode())


def sent_source(submission: SubmissionRecord) -> Source:
    with suppress(InputError):
        if len((source := _read(submission["name"], submission["content"])).reading.counts):
            return source
    raise InputError("This count cannot be used as it is. Check its date, and give the place a fuller name.")


def _waiting(project: Project) -> Iterator[Source]:
    for submission in project.recorded(SUBMISSION).values():
        with suppress(InputError):
            yield sent_source(submission)


def latest(project: Project) -> dict[str, Source]:
    """Each tally that the project holds or that waits for it, by its identity."""
    tallies = sorted((*project.sources, *_waiting(project)), key=lambda source: source.reading.tally_version)
    stamped = (source for source in tallies if source.reading.tally_version and len(source.reading.counts))
    return {identity_of(source.reading.tally_version): source for source in stamped}


def may_correct(counts: pd.DataFrame, earlier: pd.DataFrame) -> bool:
    """Whether a tally is of the same people as an earlier one, or has the same numbers for another time or place."""
    is_same_site = counts["site"].iloc[0] == earlier["site"].iloc[0]
    is_meanwhile = counts["start"].min() < ends(earlier).max() and earlier["start"].min() < ends(counts).max()
    if is_same_site and is_meanwhile and set(counts["mode"]) & set(earlier["mode"]):
        return True
    return (is_same_site or is_meanwhile) and fingerprint("", counts).has_numbers_of(fingerprint("", earlier))


def shares_no_number(counts: pd.DataFrame, earlier: pd.DataFrame) -> bool:
    """As when the other side of the street is typed over a tally. A correction leaves some rows as they were."""
    both = counts.merge(earlier, on=["mode", "start", "gender", "helmet"])
    return len(both) >= TELLING_ROWS and bool((both["count_x"] != both["count_y"]).all())


def submit(submission: SubmissionRecord, identity: str, change: Change) -> None:
    """Leave it for the organiser, in place of any earlier version that still waits."""
    waiting = change.recorded(SUBMISSION)
    earlier = [number for number, earlier_one in waiting.items() if earlier_one.get("identity") == identity]
    if len(waiting) - len(earlier) >= limits.WAITING_SUBMISSIONS:
        most = limits.WAITING_SUBMISSIONS
        raise InputError(f"At most {most:,} counts can wait at once. Download yours and send it to the organiser.")
    change.remove_records(earlier)
    change.record(SUBMISSION, submission | {"identity": identity})
