"""Which counter and which site each name stands for. It is worked out here, once, and all that follows sees sites.

A name becomes a counter's through renames, spellings and merges. Counters become a site as its sides, or by
replacing one another.
"""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from ..base import OTHER, Sites, quoted
from ..counts import Lineup, Merge, renamed, with_surviving_names

Namer = Callable[[str], str]
# The headings of a sites table that link two counters, and whether the row is the old counter's.
LINK_HEADINGS = {
    "replaces": False,
    "predecessor": False,
    "replacementfor": False,
    "replacedby": True,
    "replacedwith": True,
    "successor": True,
}


class Replacement(NamedTuple):
    """One counter took over from another, as `field` in the details of `written_at` says."""

    old: str
    new: str
    written_at: str
    field: str


def in_order(aliases: Sequence[Merge], merges: Sequence[Merge], named: Collection[str]) -> list[Merge]:
    """The merges to apply: first those of one site's other names, and then the user's, under the names now in use."""
    current = [merge._replace(site=renamed(merge.site, aliases), into=renamed(merge.into, aliases)) for merge in merges]
    named_now = {renamed(site, aliases) for site in named} if current else set()
    return [*aliases, *with_surviving_names(current, named_now)]


def is_link(field: str) -> bool:
    return _plain(field) in LINK_HEADINGS


def _plain(field: str) -> str:
    return re.sub(r"[\W_]", "", field.removeprefix(OTHER).casefold())


def replacements_in(details: Sites, known: Collection[str], counter_of: Namer) -> tuple[list[Replacement], list[str]]:
    """The links between counters that some details give, and a note on each that names no counter.

    A counter is found by its id or its name. Several are parted by semicolons or commas.
    """
    links = [(site, field) for site, its in details.items() for field in its if is_link(field)]
    if not links:
        return [], []
    ids = {str(its["name"]).casefold(): site for site, its in details.items() if "name" in its}
    ids |= {site.casefold(): site for site in sorted(known)}
    ids |= {site: site for site in known}

    def find(name: str) -> str | None:
        return ids.get(name) or ids.get(name.casefold()) or ids.get(name.removesuffix(".0"))

    replacements, notes = [], []
    for site, field in links:
        text = str(details[site][field]).strip()
        names = [text] if find(text) else re.split(r"\s*;\s*" if ";" in text else r"\s*,\s*|\s+and\s+", text)
        for name in filter(None, names):
            if (other := find(name)) is None:
                notes.append(f"{quoted(site)} is not linked to {quoted(name)}, since no site has that name.")
            elif counter_of(other) != counter_of(site):
                old, new = (site, other) if LINK_HEADINGS[_plain(field)] else (other, site)
                replacements.append(Replacement(counter_of(old), counter_of(new), site, field))
    return replacements, notes


def lineups_of(
    counters: Iterable[str], whole_of: Namer, replacements: Sequence[Replacement] = (), retired: Collection[str] = ()
) -> list[Lineup]:
    """The sites that have several counters. `whole_of` gives the site of which a counter is one side.

    A site goes by the name of the counter that is not `retired`, or of the first of those in the alphabet.
    """
    pairs = sorted({(replacement.old, replacement.new) for replacement in replacements})
    groups: dict[str, set[str]] = {}
    for counter in {*counters, *(counter for pair in pairs for counter in pair)}:
        groups.setdefault(whole_of(counter), set()).add(counter)
    for old, new in pairs:
        together = groups[whole_of(old)] | groups[whole_of(new)]
        groups |= dict.fromkeys(map(whole_of, together), together)

    lineups = {}
    for group in groups.values():
        site = min(map(whole_of, group), key=lambda whole: (whole in retired, whole))
        if group != {site}:
            lineups[site] = Lineup(site, tuple(sorted(group)), tuple(pair for pair in pairs if pair[0] in group))
    return sorted(lineups.values())


def link_edits(old_sites: Iterable[str], new_sites: Iterable[str], lineups: Sequence[Lineup]) -> Sites:
    """The details that say that some sites took over from others: their first counters replace the others' last."""
    by_site = {lineup.site: lineup for lineup in lineups}
    replaced = {old for lineup in lineups for old, _ in lineup.replacements}
    successors = {new for lineup in lineups for _, new in lineup.replacements}

    def counters_of(sites: Iterable[str]) -> list[str]:
        return [counter for site in sites for counter in (by_site[site].counters if site in by_site else [site])]

    firsts = "; ".join(counter for counter in counters_of(new_sites) if counter not in successors)
    return {counter: {"replaced_by": firsts} for counter in counters_of(old_sites) if counter not in replaced}
