"""The shapes of the choices and records that a project saves as JSON."""

from typing import Any, Generic, NotRequired, TypedDict, TypeVar

GrantProfiles = TypedDict("GrantProfiles", {"grant-profiles": dict[str, Any]}, total=False)


class Choices(GrantProfiles, total=False):
    """The forms keep each field as it was typed, so that a wrong one can be corrected."""

    name: str
    credit: str
    method: str
    unknown_method: str
    facility: str
    climate: str
    hemisphere: str
    region: str
    pattern: str
    default_pattern: str
    used_by: str
    factor_mode: str
    night_allowance: bool
    country: str
    place: str
    report: dict[str, Any]
    paragraphs: dict[str, str]
    program: dict[str, Any]
    trend: dict[str, Any]
    effect: dict[str, Any]
    roster: dict[str, str]
    portal: dict[str, str]
    slides: dict[str, Any]
    grant: dict[str, Any]


class DecisionRecord(TypedDict):
    site: str
    mode: str
    start: str
    end: str
    exclude: bool
    reason: str
    rule: NotRequired[str]
    runs_on: NotRequired[bool]


class AdjustmentRecord(TypedDict):
    """A correction has `periods`, each a start and an end, where None is open."""

    kind: str
    site: str
    mode: str
    value: float
    other_site: str
    periods: NotRequired[list[list[str | None]]]


class MergeRecord(TypedDict):
    site: str
    into: str
    is_other_side: NotRequired[bool]


class RenameRecord(TypedDict):
    """A typed site was given another name, and what was said of it follows."""

    site: str
    to: str


class CoveredRecord(TypedDict):
    """Details that were typed or clicked, and that a later sites table covers. `over` are the tables before them."""

    sites: dict[str, dict[str, Any]]
    over: list[str]


class ApartRecord(TypedDict):
    sites: list[str]


class ConflictRecord(TypedDict):
    tables: list[str]
    answer: str


class FrozenRecord(TypedDict):
    year: int
    date: str
    made_with: dict[str, str]
    figures: list[list[Any]]


class SubmissionRecord(TypedDict):
    name: str
    content: str
    questions: list[str]  # that the volunteer confirmed
    unanswered: NotRequired[list[str]]
    identity: NotRequired[str]


class SnapRecord(TypedDict):
    """A count's place on the streets, as the user corrected it."""

    site: str
    mode: str
    kind: str
    latitude: NotRequired[float]
    longitude: NotRequired[float]
    site_was_at: NotRequired[list[float]]


T = TypeVar("T")


class RecordKind(str, Generic[T]):
    """The name under which a kind of record is saved, with the record's type."""


DECISION = RecordKind[DecisionRecord]("decision")
ADJUSTMENT = RecordKind[AdjustmentRecord]("adjustment")
MERGE = RecordKind[MergeRecord]("merge")
RENAME = RecordKind[RenameRecord]("rename")
COVERED = RecordKind[CoveredRecord]("covered")
APART = RecordKind[ApartRecord]("apart")
CONFLICT = RecordKind[ConflictRecord]("conflict")
FROZEN = RecordKind[FrozenRecord]("frozen")
SUBMISSION = RecordKind[SubmissionRecord]("submission")
SNAP = RecordKind[SnapRecord]("snap")
TYPED_COUNT = RecordKind[dict[str, str]]("typed")
