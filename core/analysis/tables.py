"""The tables that the commands print. `ask` writes each open question into a row's note."""

import math
from collections.abc import Callable
from operator import attrgetter

import pandas as pd

from ..base import Question
from ..factors import annual
from ..methods import GIVEN, Range, estimates
from .site_directory import classification_at, pattern_at
from .site_estimate import changes_made
from .stages import Analysis


def estimates_table(analysis: Analysis, ask: Callable[[Question], str] = attrgetter("text")) -> pd.DataFrame:
    table = estimates.as_table(map(analysis.estimates.chosen, analysis.keys), ask)
    table.loc[table["method"] == GIVEN, ["low", "high"]] = math.nan
    return table


def patterns_table(analysis: Analysis) -> pd.DataFrame:
    rows = []
    for site, mode in dict.fromkeys(key[:2] for key in analysis.keys):
        shown = classification_at(analysis.counts, analysis.sites, site, mode)
        pattern = pattern_at(analysis.counts, analysis.sites, site, mode)
        note = shown.note if pattern == shown.pattern else f"Chosen by the user. The counts give: {shown.pattern}."
        rows.append((site, mode, shown.weekend_ratio, shown.morning_ratio, pattern, note))
    return pd.DataFrame(rows, columns=["site", "mode", "weekend_ratio", "morning_ratio", "pattern", "note"])


def annual_table(analysis: Analysis, ask: Callable[[Question], str] = attrgetter("text")) -> pd.DataFrame:
    """Every site, mode and year in which a whole day was counted, even if it was then left out."""
    rows, counts = [], analysis.counts
    for key, days in sorted(counts.everything.items()):
        counted = counts.raw.series[key[:2]].by_year.get(key[2], days) if key[:2] in counts.raw.series else days
        if days.is_whole.any() or counted.is_whole.any():
            row = annual.row(days if counts.is_usable(key) else days.where(slice(0)), key[2])
            estimate = analysis.estimates.chosen(key, "best")
            reach = estimate.range if math.isfinite(row["aadt"]) else Range(math.nan, math.nan, math.nan)
            asked = [ask(question) for question in estimate.working.questions if question.is_about_counts]
            note = " ".join([row["note"], *changes_made(counts, key), *asked]).strip()
            rows.append(row | {"note": note, "low": reach.low, "high": reach.high})
    return pd.DataFrame(rows, columns=[*annual.COLUMNS, "low", "high"])
