"""What the user can tell the reader about a file."""

import codecs
import json
from dataclasses import asdict, dataclass, field, replace
from typing import Any
from zoneinfo import ZoneInfo

from ..base import MODES, InputError, listed, quoted
from . import limits
from .roles import ROLES

DATE_ORDERS = ("day-first", "month-first", "year-first")
CLASSES = (*MODES, "vehicle", "count", "total", "ignore")
CHOICES = {
    "mode": MODES,
    "date_order": DATE_ORDERS,
    "unknown": CLASSES,
    "conflicts": ("add", "first", "last"),
    "gaps": ("zero", "missing"),
    "early_times": ("pm", "am"),
    "clock": ("dock", "counter"),
    "weather_units": ("metric", "us"),
    "figures": ("average-day", "year-total", "counts"),
}
# What holds for the next file of the same layout too. The rest are facts about one file.
OF_THE_LAYOUT = (
    *("mode", "minutes", "date_order", "period_ending", "timezone", "hours", "columns", "classes", "unknown"),
    *("gaps", "figures", "sheets", "heading_row", "encoding"),
)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to what a file leaves unsaid. docs/files.md describes each.

    `place_zone`, `place_position` and `channels` come from the project's other files, and not from the user.
    """

    mode: str | None = None
    site: str | None = None
    year: int | None = None
    date: str | None = None
    start: str | None = None
    minutes: int | None = None
    date_order: str | None = None
    period_ending: bool | None = None
    timezone: str | None = None
    skip_bad_rows: bool = False
    dates: dict[str, str] = field(default_factory=dict)
    hours: dict[str, str] = field(default_factory=dict)
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    classes: dict[str, str] = field(default_factory=dict)
    unknown: str | None = None
    conflicts: str | None = None
    gaps: str | None = None
    early_times: str | None = None
    clock: str | None = None
    figures: str | None = None
    sheets: list[str] = field(default_factory=list)
    heading_row: int | None = None
    encoding: str | None = None
    weather_units: str | None = None
    place_zone: str | None = None
    place_position: list[float] | None = None
    channels: dict[str, dict[str, dict[str, str]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            _check(name.replace("_", " "), getattr(self, name), allowed)
        for meaning in self.classes.values():
            _check("class", meaning, CLASSES)
        for heading, told in self.columns.items():
            _check("role", told.get("role"), ROLES)
            _check("mode", told.get("mode") or None, (*MODES, "vehicle"))
            if others := told.keys() - {"role", "site", "mode", "direction", "gender", "helmet", "time"}:
                raise InputError(f"Column {quoted(heading)} has no setting {quoted(others.pop())}. Leave it out.")
        if self.minutes is not None and not 1 <= self.minutes <= limits.LONGEST_MINUTES:
            raise InputError(f"A count cannot last {self.minutes} minutes. Give a length from 1 minute to a year.")
        if self.year is not None and not limits.FIRST_YEAR <= self.year <= 2200:
            raise InputError(f"The year {self.year} is not plausible. Give all four digits.")
        if self.heading_row is not None and self.heading_row < 1:
            raise InputError(f"The headings cannot be in row {self.heading_row}. The first row is 1.")
        try:
            ZoneInfo(self.timezone or "UTC")
        except (KeyError, ValueError, OSError):
            cure = "Use a name such as America/Los_Angeles."
            raise InputError(f"The time zone {quoted(self.timezone)} is not known. {cure}") from None
        try:
            codecs.lookup(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"The encoding {quoted(self.encoding)} is not known. Use a name such as cp1250.") from None

    def given(self) -> dict[str, Any]:
        """The options that are set."""
        unset = asdict(ReadOptions())
        return {name: value for name, value in asdict(self).items() if value != unset[name]}

    def with_answer(self, answer: dict[str, Any]) -> "ReadOptions":
        """The options with an answer added.

        What it says of some columns, classes or periods is added to what was said of the others.
        """
        added = {name: getattr(self, name) | value for name, value in answer.items() if isinstance(value, dict)}
        return replace(self, **answer | added)

    def for_the_next_file(self) -> dict[str, Any]:
        return {name: value for name, value in self.given().items() if name in OF_THE_LAYOUT}


def _check(what: str, value: str | None, allowed: tuple[str, ...]) -> None:
    if value is not None and value not in allowed:
        raise InputError(f"The {what} {quoted(value)} is not known. Use {listed(allowed, 40, 'or')}.")


def as_told(meaning: str) -> dict[str, str]:
    """The correction that a mode or a role makes to a column."""
    return {"role": "count", "mode": meaning} if meaning in (*MODES, "vehicle") else {"role": meaning}


def saved_mapping(content: bytes) -> ReadOptions:
    try:
        options = ReadOptions(**json.loads(content))
        texts = [
            *options.sheets,
            *options.hours.values(),
            *(t for column in options.columns.values() for t in column.values()),
        ]
        if options.given().keys() <= set(OF_THE_LAYOUT) and all(isinstance(text, str) for text in texts):
            return options
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError("It is not a saved mapping. Download one from a file's review on Add counts.")
