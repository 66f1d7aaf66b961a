"""Freezing a year's figures, and how today's differ from those that were frozen."""

import datetime as dt
import json
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.stages import Analysis
from ..methods import estimates
from ..project import FROZEN_COLUMNS, Frozen, Project, about


def _today(analysis: Analysis, year: int) -> pd.DataFrame:
    table = estimates.as_table(analysis.estimates.shown(key) for key in analysis.keys if key[2] == year)
    return table.assign(name=[analysis.sites.name(site) for site in table["site"]])[FROZEN_COLUMNS]


def record(project: Project, analysis: Analysis, year: int) -> dict[str, Any]:
    """The record that freezes a year's figures as they are today."""
    figures = json.loads(_today(analysis, year).to_json(orient="values", double_precision=15))
    return {"year": year, "date": str(dt.date.today()), "made_with": about.made_with(project), "figures": figures}


def differences(frozen: Frozen, analysis: Analysis) -> pd.DataFrame:
    """The sites whose figure has changed, come or gone."""
    both = frozen.figures.merge(_today(analysis, frozen.year), "outer", ["site", "mode"], suffixes=("", "_today"))
    table = both[["site", "mode"]].assign(
        name=both["name"].fillna(both["name_today"]), published=both["aadt"], today=both["aadt_today"].astype(float)
    )
    return table.loc[~np.isclose(table["published"], table["today"], rtol=1e-6, equal_nan=True)]


def notice(frozen: Frozen, analysis: Analysis) -> str:
    """A sentence on when a year was frozen, and how many of today's figures differ."""
    changed = len(differences(frozen, analysis))
    state = (
        f"{changed:,} of today's figures {'differs' if changed == 1 else 'differ'} from them"
        if changed
        else "today's are the same"
    )
    return f"The figures for {frozen.year} were frozen on {frozen.date}; {state}."
