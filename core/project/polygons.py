"""Which polygon of a map layer each site lies in."""

from collections.abc import Mapping
from typing import Any

from ..base import OTHER, Sites, position_of


def districts_of(sites: Sites, districts: Mapping[str, list[Any]]) -> Sites:
    """As further columns of the sites table. A site on a border goes to the first of its polygons."""
    placed = {site: position for site, details in sites.items() if (position := position_of(details))}
    if not (districts and placed):
        return {}
    import shapely

    names = list(placed)
    points = shapely.points([position[::-1] for position in placed.values()])
    found: Sites = {}
    for column, polygons in districts.items():
        tree = shapely.STRtree([shapely.geometry.shape(outline) for _, outline in polygons])
        for point, polygon in sorted(tree.query(points, "intersects").T.tolist()):
            if name := polygons[polygon][0]:
                found.setdefault(names[point], {}).setdefault(f"{OTHER}{column}", name)
    return found
