"""Sites that count as one: two names for the same place, or two sides of it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import pandas as pd

from ..base import joined, relabel, used
from .intersections import LEGS, leg_name
from .table import as_counts


class Merge(NamedTuple):
    """The counts of two sides add up. Otherwise counts at the same time are of the same people."""

    site: str
    into: str
    is_other_side: bool = False


def renamed(site: str, merges: Sequence[Merge]) -> str:
    for merge in merges:
        if site.startswith(merge.site):
            legs = {leg_name(merge.site, leg): leg_name(merge.into, leg) for leg in LEGS}
            site = merge.into if site == merge.site else legs.get(site, site)
    return site


def with_surviving_names(merges: Sequence[Merge], named: Collection[str]) -> list[Merge]:
    """A merged site whose name has left the project with its file takes the name of one of its parts."""
    heirs = {renamed(merge.site, merges): merge.site for merge in reversed(merges) if merge.site in named}
    return [*merges, *(Merge(whole, part) for whole, part in heirs.items() if whole not in named)]


def with_sides_together(counts: pd.DataFrame, merges: Sequence[Merge]) -> pd.DataFrame:
    """Each side's name becomes a direction of the whole site, so that they are added as directions are."""
    wholes = pd.Series({site: renamed(site, merges) for site in used(counts["site"])}, dtype="str")
    is_side = wholes.duplicated(keep=False)
    sides = relabel(counts["site"], lambda site: site if is_side.get(site) else "")
    directions = relabel(joined([sides, counts["direction"]]), str.strip)
    return as_counts(
        counts.assign(site=relabel(counts["site"], lambda site: wholes.get(site, site)), direction=directions)
    )
