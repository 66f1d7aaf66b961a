"""Sites that count as one: two names for the same place, or two sides of it."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from .intersections import LEGS, leg_name


class Merge(NamedTuple):
    """The counts of two sides add up. Otherwise counts at the same time are of the same people."""

    site: str
    into: str
    is_other_side: bool = False


def renamed(site: str, merges: Sequence[Merge]) -> str:
    """A site's name after each merge in turn. The legs of an intersection follow it."""
    for merge in merges:
        if site.startswith(merge.site):
            legs = {leg_name(merge.site, leg): leg_name(merge.into, leg) for leg in LEGS}
            site = merge.into if site == merge.site else legs.get(site, site)
    return site


def with_surviving_names(merges: Sequence[Merge], named: Collection[str]) -> list[Merge]:
    """The merges, and one more for each merged site whose own name has left the project with its file.

    Such a site takes the name of one of its parts.
    """
    heirs = {renamed(merge.site, merges): merge.site for merge in reversed(merges) if merge.site in named}
    return [*merges, *(Merge(whole, part) for whole, part in heirs.items() if whole not in named)]
