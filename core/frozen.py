"""A year's figures as they were published. They are stored, not derived, so nothing later can change them."""

import datetime as dt
import json
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from . import about, estimates
from .project import Project
from .study import Study

KIND = "frozen"
COLUMNS = ["site", "name", "mode", "method", "pattern", "aadt", "low", "high", "note"]


class Frozen(NamedTuple):
    number: int
    year: int
    date: str
    made_with: dict[str, str]
    figures: pd.DataFrame


def _today(study: Study, year: int) -> pd.DataFrame:
    table = estimates.as_table(study.shown(key) for key in study.keys if key[2] == year)
    return table.assign(name=[study.name(site) for site in table["site"]])[COLUMNS]


def record(project: Project, study: Study, year: int) -> dict[str, Any]:
    figures = json.loads(_today(study, year).to_json(orient="values", double_precision=15))
    return {"year": year, "date": str(dt.date.today()), "made_with": about.made_with(project), "figures": figures}


def of(project: Project, year: int | None = None) -> list[Frozen]:
    """The oldest first."""
    return [
        Frozen(number, int(own["year"]), str(own["date"]), dict(own["made_with"]), _table(own["figures"]))
        for number, own in project.recorded(KIND).items()
        if year in (None, own["year"])
    ]


def _table(rows: list[list[Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(["aadt", "low", "high"], float))


def as_published(frozen: Frozen) -> pd.DataFrame:
    """With what made the figures. Each row keeps its own method, which need not be the project's."""
    return frozen.figures.assign(
        **{f"project_{name}" if name in COLUMNS else name: text for name, text in frozen.made_with.items()}
    )


def differences(frozen: Frozen, study: Study) -> pd.DataFrame:
    """The sites whose figure has changed, come or gone."""
    both = frozen.figures.merge(_today(study, frozen.year), "outer", ["site", "mode"], suffixes=("", "_today"))
    table = both[["site", "mode"]].assign(
        name=both["name"].fillna(both["name_today"]), published=both["aadt"], today=both["aadt_today"].astype(float)
    )
    return table.loc[~np.isclose(table["published"], table["today"], rtol=1e-6, equal_nan=True)]


def notice(frozen: Frozen, study: Study) -> str:
    changed = len(differences(frozen, study))
    state = (
        f"{changed:,} of today's figures {'differs' if changed == 1 else 'differ'} from them"
        if changed
        else "today's are the same"
    )
    return f"The figures for {frozen.year} were frozen on {frozen.date}; {state}."
