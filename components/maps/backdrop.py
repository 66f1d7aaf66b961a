"""What shows where a map is without the internet: the project's streets, and the gazetteer's towns."""

import os
from typing import NamedTuple

import numpy as np
import pandas as pd

from core.base import Floats, InputError, towns

MOST_TOWNS, MOST_POINTS = 25, 40_000
OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors"
MINOR_WAYS = ("footway", "steps", "service", "corridor")
MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary", "cycleway")


class Backdrop(NamedTuple):
    """Each street is rows of latitude and longitude. `credit` is for the streets."""

    streets: list[Floats]
    towns: list[towns.Town]
    credit: str = ""


def tiles() -> tuple[str, str]:
    """The address and the credit. A host may set its own, or an empty address for none."""
    if (address := os.environ.get("SCREENLINE_TILES")) is None:
        return OPENSTREETMAP
    return address, os.environ.get("SCREENLINE_TILES_CREDIT", OPENSTREETMAP[1])


def around(sites: pd.DataFrame, street_file: tuple[str, bytes] | None = None) -> Backdrop:
    """What to draw behind some sites. It reaches well beyond the sites, so that it fills a wide map."""
    positions = sites[["latitude", "longitude"]].dropna().to_numpy()
    if not len(positions):
        return Backdrop([], [])
    margin = max(np.ptp(positions, axis=0).max(), 0.01) * np.array([0.4, 1.2])
    corners = np.array([positions.min(axis=0) - margin, positions.max(axis=0) + margin])
    named = towns.within(corners, MOST_TOWNS)
    if not street_file:
        return Backdrop([], named)
    from core.network import read_streets

    try:
        ways = read_streets(*street_file)
    except InputError:  # Streets says why
        return Backdrop([], named)
    points = ways.points[:, ::-1].round(5)
    kinds = ways.tags["highway"].to_numpy(str)[ways.line]
    is_shown = np.isin(ways.line, ways.line[((corners[0] <= points) & (points <= corners[1])).all(axis=1)])
    is_shown &= ~np.isin(kinds, MINOR_WAYS)
    if is_shown.sum() > MOST_POINTS:
        is_shown &= np.isin(kinds, MAIN_ROADS) | ~np.isin(kinds, MAIN_ROADS).any()
    rows = np.flatnonzero(is_shown)[:MOST_POINTS]
    streets = np.split(points[rows], np.flatnonzero(np.diff(ways.line[rows])) + 1) if len(rows) else []
    credit = f"Streets {OPENSTREETMAP[1]}" if ways.node is not None else ""
    return Backdrop(streets, named, credit)
