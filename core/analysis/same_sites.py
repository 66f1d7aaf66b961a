"""The questions of whether two sites are one, and of whether their counts then add up."""

from itertools import combinations

import numpy as np

from ..base import Choice, Question, option, quoted
from ..counts import Merge
from ..project import MERGE, Project
from ..project.saved_types import APART
from ..readers import probably_same
from .stages import Analysis


def questions(project: Project, analysis: Analysis, most: int) -> list[Question]:
    """A question for each of the first few pairs of sites whose names or files suggest that they are one."""
    reasons = dict.fromkeys(probably_same(analysis.sites.counted), "")
    reasons |= dict.fromkeys(_sites_of_twin_files(project), " Their files differ in nothing but the name.")
    pairs = [pair for pair in reasons if not project.are_apart(*pair)]
    asked = []
    for one, other in pairs[:most]:
        if adding_up := how_to_merge(analysis, other, one):
            choices = adding_up.choices
        else:
            choices = (_merging("Merge them", Merge(other, one)),)
        records = ((APART, {"sites": [one, other]}),)
        apart = Choice("Keep them apart", option("--merge", f"{other}={other}"), records=records)
        names = f"{quoted(analysis.sites.name(one))} and {quoted(analysis.sites.name(other))}"
        asked.append(Question(f"Are {names} one site?{reasons[one, other]}", (*choices, apart)))
    return asked


def how_to_merge(analysis: Analysis, site: str, into: str) -> Question | None:
    """The question of whether two sites' counts add up. None if they were never counted at the same time."""
    if not _were_counted_together(analysis, site, into):
        return None
    choices = (
        _merging("Two sides: add them up", Merge(site, into, is_other_side=True)),
        _merging("One count, given twice", Merge(site, into)),
    )
    return Question("They were counted at the same time. Are those two sides, or one count?", choices)


def _merging(label: str, merge: Merge) -> Choice:
    flags = option("--merge", f"{merge.site}={merge.into}")
    if merge.is_other_side:
        flags += " --conflicts add"
    return Choice(label, flags, records=((MERGE, merge._asdict()),))


def _were_counted_together(analysis: Analysis, one: str, other: str) -> bool:
    series = analysis.counts.raw.one_way | analysis.counts.raw.series
    for mode in analysis.modes:
        ours = series.get((one, mode))
        theirs = series.get((other, mode))
        if ours and theirs:
            _, our_days, their_days = np.intersect1d(ours.dates, theirs.dates, return_indices=True)
            if (ours.cover[our_days] * theirs.cover[their_days]).any():
                return True
    return False


def _sites_of_twin_files(project: Project) -> list[tuple[str, str]]:
    """The pairs of sites that are named after files with the same bytes."""
    sites: dict[str, list[str]] = {}
    for source in project.sources:
        sites.setdefault(source.digest, []).extend(map(project.merged_name, source.counted_sites[:1]))
    return [pair for names in sites.values() for pair in combinations(dict.fromkeys(names), 2)]
