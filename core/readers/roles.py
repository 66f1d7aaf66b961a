"""A mapping: what each column of a table, and each value of a column of classes, is for, and how that is known."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..base import Flags

NAMED = "named"
PROVED = "proved"
TOLD = "told"
WHEN_ROLES = ("date", "time", "end", "year", "month", "day", "minute", "weekday", "period")
TIME_ROLES = (*WHEN_ROLES, "minutes", "hours", "seconds", "days")
CLASS_ROLES = ("site", "mode", "direction", "gender", "helmet")
LABEL_ROLES = (*CLASS_ROLES, "weather", "observer", "notes")
SITE_ROLES = ("name", "latitude", "longitude", "coordinates", "pattern")
COUNTED = ("count", "meter")
# The same people as other columns hold.
TWICE = ("total", "breakdown")
ROLES = (*COUNTED, *TWICE, *LABEL_ROLES, *TIME_ROLES, *SITE_ROLES, "ignore")
# The role of what is being asked about.
UNKNOWN = "unknown"


@dataclass(frozen=True)
class Role:
    """The fields after `role` say what a count, or a total, is a count of.

    `evidence` is NAMED by a known word, PROVED by the numbers, or TOLD by the user.
    """

    role: str = "ignore"
    site: str = ""
    mode: str = ""
    direction: str = ""
    gender: str = ""
    helmet: str = ""
    time: str = ""
    evidence: str = field(default=NAMED, compare=False)

    def proved(self, role: str) -> "Role":
        return replace(self, role=role, evidence=PROVED)


@dataclass
class Mapping:
    """`columns` is by heading, and `classes` by heading and value.

    `parts` has the columns that make up each total whose excess over them is people of a known mode.
    `is_data` says of each row whether it holds counts, and not totals or notes.
    """

    columns: dict[str, Role] = field(default_factory=dict)
    classes: dict[str, dict[str, Role]] = field(default_factory=dict)
    parts: dict[str, list[str]] = field(default_factory=dict)
    is_data: Flags = field(default_factory=lambda: np.zeros(0, bool))

    def having(self, *roles: str) -> list[str]:
        return [heading for heading, column_role in self.columns.items() if column_role.role in roles]

    def first(self, role: str) -> str:
        return next(iter(self.having(role)), "")
