"""What the user can tell the reader about a file."""

from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

from ..errors import InputError
from ..tables import MODES
from ..text import listed, quoted
from . import limits

DATE_ORDERS = ("day-first", "month-first", "year-first")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to what a file leaves unsaid. What the file does say is kept.

    `dates` and `hours` place periods that the file only names: `{"2024": "2024-09-17"}` and `{"AM": "7:00-9:00"}`.
    `columns` corrects columns by heading: `{"Ch 1": {"role": "count", "mode": "bicycle"}}`.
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

    def __post_init__(self) -> None:
        for name, value, allowed in (("mode", self.mode, MODES), ("date order", self.date_order, DATE_ORDERS)):
            if value is not None and value not in allowed:
                raise InputError(f"The {name} {quoted(value)} is not known. Use {listed(allowed, last='or')}.")
        if self.minutes is not None and not 1 <= self.minutes <= limits.LONGEST_MINUTES:
            raise InputError(f"A count cannot last {self.minutes} minutes. Give a length from 1 minute to a year.")
        if self.year is not None and not limits.FIRST_YEAR <= self.year <= 2200:
            raise InputError(f"The year {self.year} is not plausible. Give all four digits.")
        if self.timezone is not None:
            try:
                ZoneInfo(self.timezone)
            except (KeyError, ValueError, OSError):
                cure = "Use a name such as America/Los_Angeles."
                raise InputError(f"The time zone {quoted(self.timezone)} is not known. {cure}") from None
