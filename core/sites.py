"""What is known about each site. A site needs no entry to be counted."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from .settings import CHOICES

Sites = dict[str, dict[str, Any]]
SITE_FIELDS = ("name", "latitude", "longitude", *CHOICES, "street", "road_class", "bikeway", "parent", "group")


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
    table = pd.DataFrame(rows, columns=["site", *SITE_FIELDS[:3], *optional])
    return table.astype({"latitude": float, "longitude": float})
