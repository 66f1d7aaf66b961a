"""A year's figures as they were published. They are stored, not derived, so nothing later can change them."""

from typing import Any, NamedTuple

import pandas as pd

from .contents import Project
from .saved_types import FROZEN

FROZEN_COLUMNS = ["site", "name", "mode", "method", "pattern", "aadt", "low", "high", "note"]


class Frozen(NamedTuple):
    number: int
    year: int
    date: str
    made_with: dict[str, str]
    figures: pd.DataFrame


def frozen_years(project: Project, year: int | None = None) -> list[Frozen]:
    """The oldest first."""
    return [
        Frozen(
            number, int(record["year"]), str(record["date"]), dict(record["made_with"]), frozen_table(record["figures"])
        )
        for number, record in project.recorded(FROZEN).items()
        if year in (None, record["year"])
    ]


def frozen_table(rows: list[list[Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=FROZEN_COLUMNS).astype(dict.fromkeys(["aadt", "low", "high"], float))


def as_published(frozen: Frozen) -> pd.DataFrame:
    """With what made the figures. Each row keeps its own method, which need not be the project's."""
    return frozen.figures.assign(
        **{f"project_{name}" if name in FROZEN_COLUMNS else name: text for name, text in frozen.made_with.items()}
    )
