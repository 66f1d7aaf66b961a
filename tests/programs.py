"""A made-up town to plan counts in."""

import json

import pandas as pd

from tests.core.network.towns import COUNTS, sites

STEP = 0.002  # degrees between streets


def _line(name, road_class, *points):
    coordinates = [[-117 + STEP * x, 46.7 + STEP * y] for x, y in points]
    geometry = {"type": "LineString", "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"name": name, "road_class": road_class}}


def town(size=10, suffix=""):
    """A grid of about 21 centerline miles, with two arterials, a trail along its edge and a driveway."""
    lines = []
    for n in range(size):
        road_class = "Arterial" if n == 4 else "Local"
        lines.append(_line(f"Avenue {n}{suffix}", road_class, *((n, y) for y in range(size))))
        lines.append(_line(f"Street {n}{suffix}", road_class, *((x, n) for x in range(size))))
    lines += [_line(f"Trail {n}{suffix}", "Trail", (n, 0), (n, -1)) for n in range(size)]
    lines.append(_line("", "Driveway", (0.3, 4), (0.3, 4.3)))
    return json.dumps({"type": "FeatureCollection", "features": lines}).encode()


def counted_sites(first="Site 0"):
    """The files of a project with twelve placed counts on the network tests' grid."""
    placed = sites(*COUNTS).assign(name=[first, *(f"Site {n}" for n in range(1, 12))])
    counts = pd.DataFrame({"site": placed["site"], "mode": "bicycle", "start": "2024-06-11 16:00", "minutes": 120})
    details = placed[["site", "name", "latitude", "longitude"]]
    return {"counts.csv": counts.assign(count=placed["aadt"] // 5), "sites.csv": details}
