"""What a document is made of. The PDF, the workbook and the dashboard each draw these in their own way."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from core.base import figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Formats = Mapping[str, Callable[[Any], str]]


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Text:
    """A `note` is set smaller."""

    text: str
    note: bool = False


@dataclass(frozen=True)
class Figures:
    """A row of large numbers, each with what it means."""

    items: list[tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Table:
    """`name` is its sheet in a workbook. `formats` write a column's values for print; the workbook keeps numbers."""

    name: str
    rows: pd.DataFrame
    formats: Formats = field(default_factory=dict)
    small: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """Drawn only when wanted."""

    title: str
    draw: Callable[[], "Figure"]


Block = Heading | Text | Figures | Table | Chart


@dataclass(frozen=True)
class Cover:
    title: str
    subtitle: str = ""
    agency: str = ""
    logo: bytes = b""


def column_heading(column: object) -> str:
    words = str(column).replace("_", " ")
    return words[:1].upper() + words[1:]


def written(rows: pd.DataFrame, formats: Formats) -> list[list[str]]:
    """Each cell as text. What is missing is blank."""
    writers = [formats.get(column) for column in rows.columns]
    return [list(map(_cell, row, writers)) for row in rows.itertuples(index=False)]


def _cell(value: Any, write: Callable[[Any], str] | None) -> str:
    if value is None or value is pd.NaT or (isinstance(value, float) and math.isnan(value)):
        return ""
    if write:
        return write(value)
    return figure(value) if isinstance(value, float) else str(value)


def whole(value: float) -> str:
    return f"{value:,.0f}"


def percent(value: float) -> str:
    return f"{value:.0%}"
