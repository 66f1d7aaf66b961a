"""What is known about each site. A site needs no entry to be counted."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import pandas as pd

from .settings import CHOICES

Sites = dict[str, dict[str, Any]]
# Begins the name of any other column of a sites table, such as a district, which is kept as it was written.
OTHER = "other: "
CODE = r"\w{1,3}|(?=.*\d)[\w.-]{1,10}"  # such as A or S101
SITE_FIELDS = (
    "name",
    "latitude",
    "longitude",
    *CHOICES,
    "street",
    "road_class",
    "bikeway",
    "parent",
    "group",
    "replaces",
    "replaced_by",
    "coordinates_checked",
)


def merged(*layers: Sites) -> Sites:
    """Lay each source of details over the last. None takes a detail away."""
    sites: Sites = {}
    for layer in layers:
        for site, fields in layer.items():
            sites[site] = sites.get(site, {}) | fields
    return {
        site: {name: value for name, value in fields.items() if value is not None} for site, fields in sites.items()
    }


def as_table(sites: Sites, names: Iterable[str] = ()) -> pd.DataFrame:
    """The sites table, with a row for each of `names` too. Optional columns appear only where they are used."""
    rows = [{"site": site, "name": site} | sites.get(site, {}) for site in dict.fromkeys([*names, *sites])]
    optional = [field for field in SITE_FIELDS[3:] if any(field in row for row in rows)]
    others = {name: name.removeprefix(OTHER) for row in rows for name in row if name.startswith(OTHER)}
    table = pd.DataFrame(rows, columns=["site", *SITE_FIELDS[:3], *optional, *others]).rename(columns=others)
    return table.astype({"latitude": float, "longitude": float})


def with_inherited(sites: Sites) -> Sites:
    """The sites, with each leg taking its intersection's settings and lying `near` it, unless it has its own."""

    def inherited(details: dict[str, Any]) -> dict[str, Any]:
        parent = sites.get(details.get("parent", ""), {})
        near = {"near": (parent["latitude"], parent["longitude"])} if "latitude" in parent else {}
        return {
            name: parent[name]
            for name in (*CHOICES, "group", "country", "night_allowance")
            if name in parent and name != "kind"
        } | near

    return {site: inherited(details) | details if "parent" in details else details for site, details in sites.items()}


def position_of(site: dict[str, Any]) -> tuple[float, float] | None:
    """Its latitude and longitude, or its intersection's."""
    return (site["latitude"], site["longitude"]) if {"latitude", "longitude"} <= site.keys() else site.get("near")


def unique_names(sites: Sites, counted: Iterable[str]) -> dict[str, str]:
    """A name for each site that no other has.

    Two sites of one name are told apart by their codes, or else by number: a longer id may be a private file's name.

    A leg that is called after its intersection's id takes its name instead.
    """
    names = {site: str(sites.get(site, {}).get("name", site)) for site in (*counted, *sites)}
    uses = Counter(names.values())
    numbers = Counter[str]()
    for site, name in sorted(names.items()):
        if uses[name] > 1 and name != site:
            numbers[name] += 1
            names[site] = f"{name} ({site if re.fullmatch(CODE, site) else f'no. {numbers[name]}'})"
    for leg, details in sites.items():
        if (parent := details.get("parent")) in names and names[leg] == leg and leg.startswith(f"{parent} ("):
            names[leg] = names[parent] + leg.removeprefix(parent)
    return names
