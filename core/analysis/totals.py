"""Figures added up over sites, with nobody counted twice and no site left out in silence."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..base import Question, listed
from ..counts import Key
from ..methods import Range, estimates
from .stages import Analysis


class Total(NamedTuple):
    """The average days of `sites`, added up. `missing` has the names of the other sites, by why they are not in it."""

    range: Range
    sites: list[str]
    missing: dict[str, list[str]]

    def without(self, most: int = 5) -> str:
        """A sentence on the sites that are missing. It is empty if none is."""
        parts = [f"{listed(names, most)} ({why})" for why, names in self.missing.items()]
        return f"Not in this total: {'; '.join(parts)}." if parts else ""


class OpenQuestion(NamedTuple):
    """`effect` is how many trips a day lie between its answers. `holds` says whether a figure waits on it."""

    question: Question
    sites: list[str]
    effect: float
    holds: bool


def in_totals(analysis: Analysis, keys: Iterable[Key]) -> list[Key]:
    """The keys to add up: no leg beside its intersection, and no counter beside one that may have replaced it."""
    present = {key: analysis.sites.details.get(key[0], {}) for key in keys}
    with_intersection = {key[1:] for key, details in present.items() if details.get("kind") == "intersection"}
    doubled = _doubled(analysis, present)

    def is_within(key: Key, details: dict[str, Any]) -> bool:
        if "parent" in details:
            return (details["parent"], *key[1:]) in present
        return details.get("kind") == "leg" and key[1:] in with_intersection  # it may be a leg of any of them

    return [key for key, details in present.items() if key not in doubled and not is_within(key, details)]


def _doubled(analysis: Analysis, keys: Iterable[Key]) -> set[Key]:
    twins = {(pair.earlier, pair.later) for pair in analysis.estimates.doubts.twins}
    present = set(keys) if twins else set()
    return {key for key in present for earlier, later in twins if key[0] == earlier and (later, *key[1:]) in present}


def total_of(analysis: Analysis, mode: str, year: int) -> Total:
    """The total over all sites of one mode in one year."""
    of_mode = [key for key in analysis.keys if key[1] == mode]
    counted = [key for key in of_mode if key[2] == year]
    added = _added(analysis, counted)
    sites = [key[0] for key in added]

    # A site's latest count says how much its absence matters.
    latest = {key[0]: key for key in in_totals(analysis, of_mode)}
    seen = {key[0] for key in counted}
    absent = [key for site, key in latest.items() if site not in seen]
    absent.sort(key=lambda key: (key[2] > year, -_people(analysis, key)))
    missing = {
        "no figure": [key for key in in_totals(analysis, counted) if not analysis.estimates.shown(key).has_figure],
        "may be the same site as another": sorted(_doubled(analysis, counted) - set(added)),
        f"no counts for {year}": absent,
    }
    names = {why: [analysis.sites.name(key[0]) for key in keys] for why, keys in missing.items() if keys}
    return Total(estimates.total(map(analysis.estimates.shown, added)), sites, names)


def _added(analysis: Analysis, keys: Sequence[Key]) -> list[Key]:
    """The figures that enter a total. Legs never stand in for their intersection, as a trip is on two of them."""
    not_legs = {*in_totals(analysis, keys), *_doubled(analysis, keys)}
    return in_totals(analysis, (key for key in keys if key in not_legs and analysis.estimates.shown(key).has_figure))


def _people(analysis: Analysis, key: Key) -> float:
    if key in analysis.counts.everything:
        return float(analysis.counts.everything[key].totals.sum())
    return 0


def ranked_sites(analysis: Analysis, mode: str, year: int) -> pd.DataFrame:
    """The sites that have a figure and enter the total, busiest first."""
    figures = analysis.estimates.table(mode, year)
    added = [key[0] for key in _added(analysis, [(site, mode, year) for site in figures["site"]])]
    return pd.DataFrame(figures[figures["site"].isin(added)]).reset_index(drop=True)


def questions_on(analysis: Analysis, keys: Iterable[Key]) -> list[OpenQuestion]:
    """The open questions that touch some figures, each once. Those that hold a figure back come first."""
    by_text: dict[tuple[str, ...], OpenQuestion] = {}
    for key in keys:
        estimate = analysis.estimates.shown(key)
        for question in estimate.working.questions:
            figures = pd.Series([choice.figure for choice in question.choices], dtype=float)
            effect = float(figures.max() - figures.min()) if figures.count() else 0.0
            same = question.text, *(choice.option for choice in question.choices)
            so_far = by_text.get(same, OpenQuestion(question, [], 0.0, False))
            by_text[same] = OpenQuestion(
                question if effect > so_far.effect else so_far.question,
                list(dict.fromkeys([*so_far.sites, key[0]])),
                max(effect, so_far.effect),
                so_far.holds or not estimate.has_figure,
            )
    return sorted(by_text.values(), key=lambda asked: (not asked.holds, -asked.effect))
