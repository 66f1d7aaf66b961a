"""Figures added up over sites, with nobody counted both at an intersection and at its legs."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..counts import Key
from ..methods import Range, estimates
from .stages import Analysis


def in_totals(analysis: Analysis, keys: Iterable[Key]) -> list[Key]:
    """Leave out an intersection's legs where it is there itself, and a counter where its successor is."""
    present = {key: analysis.sites.details.get(key[0], {}) for key in keys}
    with_intersection = {key[1:] for key, details in present.items() if details.get("kind") == "intersection"}

    def is_within(key: Key, details: dict[str, Any]) -> bool:
        if (analysis.sites.successors.get(key[0]), *key[1:]) in present:
            return True
        if "parent" in details:
            return (details["parent"], *key[1:]) in present
        return details.get("kind") == "leg" and key[1:] in with_intersection  # it may be a leg of any of them

    return [key for key, details in present.items() if not is_within(key, details)]


def total_of(analysis: Analysis, keys: Iterable[Key]) -> Range:
    return estimates.total(map(analysis.estimates.shown, in_totals(analysis, keys)))


def ranked_sites(analysis: Analysis, mode: str, year: int) -> pd.DataFrame:
    """The sites that have a figure and enter the total, busiest first."""
    known = analysis.estimates.table(mode, year).dropna(subset="aadt")
    once = [key[0] for key in in_totals(analysis, ((site, mode, year) for site in known["site"]))]
    return pd.DataFrame(known[known["site"].isin(once)]).reset_index(drop=True)
