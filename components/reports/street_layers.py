"""Volumes on every street, as map layers."""

import geopandas as gpd
import pandas as pd

from core.network import CREDIT, Volumes

from . import gis

KINDS = ("gpkg", "geojson")


def _points(table: pd.DataFrame) -> gpd.GeoDataFrame:
    placed = table.dropna(subset="latitude")
    return gpd.GeoDataFrame(placed, geometry=gpd.points_from_xy(placed["longitude"], placed["latitude"]), crs=4326)


def as_bytes(volumes: Volumes, kind: str, notes: list[str]) -> bytes:
    """The street volumes as a file of some kind. A GeoPackage has the sites and the places to count next too."""
    layers = {
        "streets": gpd.GeoDataFrame(volumes.segments, crs=4326),
        "sites": _points(volumes.sites),
        "count_next": _points(volumes.next_sites),
    }
    about = {
        "title": f"Annual average daily {volumes.network.mode} volumes, both directions together, by Screenline",
        "range": "low and high are meant to hold the true figure four times in five",
        "warning": volumes.objection,
        "notes": " ".join(notes),
        "attribution": CREDIT if volumes.network.streets.is_osm else "",
    }
    return gis.as_bytes(layers, kind, {name: text for name, text in about.items() if text})
