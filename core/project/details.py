"""What is known of each site, from its files and from the user, with the later word laid over the earlier."""

from collections.abc import Iterable, Sequence

from ..base import Sites, listed, merged
from ..counts import Lineup
from ..readers import Source
from .names import Namer, is_link
from .saved_types import CoveredRecord


def layers_of(sources: Sequence[Source], covered: Iterable[CoveredRecord]) -> list[Sites]:
    """The files' details, the weakest first, with the edits that a sites table covers just beneath that table.

    A sites table beats what stands beside counts, in whatever order the files were given.
    """
    beside_counts = sorted((source for source in sources if len(source.reading.counts)), key=lambda one: one.name)
    tables = [source for source in sources if source.reading.counts.empty]
    ranked = [((rank, 0), table.reading.sites) for rank, table in enumerate(tables)]
    for record in covered:
        beaten = [rank for rank, table in enumerate(tables) if table.digest in record["over"]]
        ranked.append(((max(beaten, default=-1), 1), record["sites"]))
    ranked.sort(key=lambda layer: layer[0])
    return [*(source.reading.sites for source in beside_counts), *(layer for _, layer in ranked)]


def under_merged_names(layers: Sequence[Sites], name_of: Namer) -> Sites:
    """One entry for each site. A name that was merged into another fills in only what that site lacks."""
    parts = [
        {name_of(site): details | {"name": None}} for site, details in merged(*layers).items() if name_of(site) != site
    ]
    own = [{site: details for site, details in layer.items() if name_of(site) == site} for layer in layers]
    return merged(*parts, *own)


def of_lineups(
    details: Sites, lineups: Sequence[Lineup], whole_of: Namer, retired: Iterable[str], edits: Sites
) -> Sites:
    """One entry for each site that has had several counters. The old ones fill in what the latest lacks."""
    sites = dict(details)
    retired_wholes = set(map(whole_of, retired))
    for lineup in lineups:
        others = [whole for whole in dict.fromkeys(map(whole_of, lineup.counters)) if whole != lineup.site]
        inherited = {field: value for other in others for field, value in sites.pop(other, {}).items()}
        sites[lineup.site] = inherited | details.get(lineup.site, {})
        standing = [lineup.site, *(other for other in others if other not in retired_wholes)]
        if len(standing) > 1 and not edits.get(lineup.site, {}).get("name"):
            names = dict.fromkeys(details.get(counter, {}).get("name", counter) for counter in standing)
            sites[lineup.site]["name"] = listed(names)
    return {site: {field: value for field, value in its.items() if not is_link(field)} for site, its in sites.items()}


def with_parents(sites: Sites, name_of: Namer) -> Sites:
    """With each leg's intersection under its merged name. Sites that were legs of each other would be in no total."""
    sites = {site: dict(details) for site, details in sites.items()}
    parents = {site: name_of(details.pop("parent")) for site, details in sites.items() if "parent" in details}
    for site, parent in parents.items():
        above = parent
        while above != site and "parent" in sites.get(above, {}):
            above = sites[above]["parent"]
        if above != site:
            sites[site]["parent"] = parent
    return sites
