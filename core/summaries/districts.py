"""Sites grouped by any column of the sites table, or by the polygons of a map layer."""

import math
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from ..analysis.stages import Analysis
from ..analysis.totals import total_of
from ..base import OTHER, InputError, listed, quoted

UNGROUPED = "(none)"
# The sites table's own columns that may sort sites into groups.
FIELDS = ("street", "road_class", "bikeway", "group", "facility", "used_by", "region", "climate", "pattern", "kind")


def columns(analysis: Analysis) -> dict[str, str]:
    """The field behind each heading that some counted site has a value for."""
    fields = {field: None for site in analysis.sites.counted for field in analysis.sites.details.get(site, {})}
    return {field.removeprefix(OTHER): field for field in fields if field in FIELDS or field.startswith(OTHER)}


def _plain(text: str) -> str:
    return " ".join(text.replace("_", " ").casefold().split())


def heading_of(analysis: Analysis, column: str) -> str:
    """A column's heading as the sites table writes it."""
    offered = columns(analysis)
    if heading := next((heading for heading in offered if _plain(heading) == _plain(column)), None):
        return heading
    cure = f"Use {listed(map(quoted, offered), 12, 'or')}." if offered else "Add a sites table or a layer of polygons."
    raise InputError(f"No counted site has a value for {quoted(column)}. {cure}")


def sites_by(analysis: Analysis, column: str) -> dict[str, list[str]]:
    """The sites that have each value of a column.

    Values that differ only in capitals or spaces are one. A leg goes with its intersection.
    """
    field = columns(analysis)[heading_of(analysis, column)]
    details = analysis.sites.details
    groups: dict[str, list[str]] = {}
    spellings: dict[str, str] = {}
    for site in dict.fromkeys(key[0] for key in analysis.keys):
        its = details.get(site, {})
        value = str(its.get(field) or details.get(its.get("parent", ""), {}).get(field) or UNGROUPED)
        groups.setdefault(spellings.setdefault(_plain(value), value), []).append(site)
    return dict(sorted(groups.items(), key=lambda group: (group[0] == UNGROUPED, group[0].casefold())))


def of_sites(analysis: Analysis, sites: Collection[str], area: str) -> Analysis:
    """The analysis with only some sites shown and added up. Their figures stay, since every counter still lends."""
    keys = [key for key in analysis.keys if key[0] in sites]
    modes = [mode for mode in analysis.modes if any(key[1] == mode for key in keys)]
    estimates = replace(analysis.estimates, keys=keys, _tables={})
    return replace(
        analysis, estimates=estimates, keys=keys, modes=modes, years=sorted({key[2] for key in keys}), area=area
    )


def within(analysis: Analysis, column: str, value: str) -> Analysis:
    """The analysis of the sites that have one value in a column."""
    groups = sites_by(analysis, column)
    for name, sites in groups.items():
        if _plain(name) == _plain(value):
            return of_sites(analysis, set(sites), f"{column}: {name}")
    raise InputError(f"No site's {quoted(column)} is {quoted(value)}. Use {listed(map(quoted, groups), 12, 'or')}.")


def each(analysis: Analysis, column: str) -> dict[str, Analysis]:
    """The analysis of each group of sites, by its value in a column."""
    return {
        name: of_sites(analysis, set(sites), f"{column}: {name}") for name, sites in sites_by(analysis, column).items()
    }


def totals_by(analysis: Analysis, column: str, mode: str, year: int) -> pd.DataFrame:
    """Each group's average day, added up over its sites, the busiest first. `note` names the sites that it lacks."""
    rows = []
    for name, part in each(analysis, column).items():
        if mode in part.modes:
            total = total_of(part, mode, year)
            reach = total.range if total.sites else (math.nan,) * 3
            rows.append((name, len(total.sites), *reach, total.without()))
    table = pd.DataFrame(rows, columns=["name", "sites", "aadt", "low", "high", "note"])
    return table.sort_values("aadt", ascending=False, kind="stable", ignore_index=True)
