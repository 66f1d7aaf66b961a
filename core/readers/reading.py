"""What a file held, and how it was understood."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..base import Question, Sites, WeatherRecord
from ..counts import no_counts
from .accounts import Accounts
from .roles import Role

TALLY_VERSION = "tally_version"


@dataclass(frozen=True)
class Column:
    """`table` is where it stands, in a file that has several. `classes` has the role of each of its values."""

    heading: str
    role: Role
    first_values: tuple[str, ...]
    table: str = ""
    classes: dict[str, Role] = field(default_factory=dict)


@dataclass
class Reading:
    """While `question` is set, there are no counts.

    `volumes` are annual averages that the file gives ready made: site, mode, year and aadt.
    `channels` says what each channel of a table of measures counts, by the heading that links the two.
    `districts` has each polygon's name and outline, under each attribute that names them.
    `sightings` say where each site was and when, if one of them has coordinates that change.
    `sheets` says of each sheet of a workbook whether it was read.
    `tally_version` is a volunteer's tally's identity and, after a slash, when this version of it was made.
    """

    counts: pd.DataFrame = field(default_factory=no_counts)
    sites: Sites = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    question: Question | None = None
    accounts: Accounts = field(default_factory=Accounts)
    volumes: list[dict[str, Any]] = field(default_factory=list)
    channels: dict[str, dict[str, dict[str, str]]] = field(default_factory=dict)
    sheets: dict[str, bool] = field(default_factory=dict)
    tally_version: str = ""
    districts: dict[str, list[Any]] = field(default_factory=dict)
    weather: list[WeatherRecord] = field(default_factory=list)
    sightings: list[dict[str, Any]] = field(default_factory=list)
