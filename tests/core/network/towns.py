"""Small made-up networks, drawn in metres east and north of one point."""

import json
from xml.sax.saxutils import quoteattr

import pandas as pd
from pyproj import Proj

from core.network.readers.point_tables import read_points
from core.network.readers.street_files import read_streets
from core.network.routed import route_streets
from core.network.streets import build

FLAT = Proj(proj="aeqd", lon_0=-117, lat_0=46.7, ellps="WGS84")
# On the grid: busy along the arterial, quiet elsewhere.
QUIET = ((100, 200), (700, 200), (300, 1000), (1100, 1000), (200, 300), (800, 900), (1000, 100))
COUNTS = [(x, 600, 900 + x / 10) for x in (100, 300, 500, 900, 1100)] + [(x, y, 80 + x / 40) for x, y in QUIET]


def degrees(x, y):
    return FLAT(x, y, inverse=True)


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key.replace('__', ':'))} v={quoteattr(value)}/>" for key, value in tags.items())


def way(*points, **tags):
    return points, {"highway": "residential"} | tags


def extract(*ways, places=(), without=()):
    """OpenStreetMap XML. Ways join where they share a point. The nodes at `without` are left out of the file."""
    points = dict.fromkeys([*(point for own, _ in ways for point in own), *(point for point, _ in places)])
    ids, tagged = {point: number for number, point in enumerate(points, 1)}, dict(places)
    nodes = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}">{}</node>'.format(number, *degrees(*at), _tags(tagged.get(at, {})))
        for at, number in ids.items()
        if at not in without
    ]
    lines = [
        f'<way id="{number}">' + "".join(f'<nd ref="{ids[point]}"/>' for point in own) + f"{_tags(tags)}</way>"
        for number, (own, tags) in enumerate(ways, 1)
    ]
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *nodes, *lines, "</osm>"]).encode()


def layer(*lines):
    """GeoJSON, from pairs of points and attributes."""
    features = [
        {
            "type": "Feature",
            "properties": own,
            "geometry": {"type": "LineString", "coordinates": [degrees(*p) for p in at]},
        }
        for at, own in lines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def grid(size=7, block=200):
    """Streets run east and avenues north. The middle street is an arterial with bike lanes."""
    steps = [block * step for step in range(size)]
    main = {"highway": "secondary", "cycleway": "lane"}
    streets = [
        way(*((x, y) for x in steps), name=f"Street {n}", **(main if n == size // 2 else {}))
        for n, y in enumerate(steps)
    ]
    return streets + [way(*((x, y) for y in steps), name=f"Avenue {n}") for n, x in enumerate(steps)]


def streets_of(content):
    return build(read_streets("streets", content))


def routed(content, mode="bicycle", **trip_ends):
    ways = read_streets("streets", content)
    return route_streets(ways, build(ways), mode, trip_ends)


def position(streets, x, y):
    return streets.flat(degrees(x, y))[0]


def sites_csv(*rows, **columns):
    """Rows of x, y and aadt."""
    table = pd.DataFrame([(f"s{n}", *degrees(x, y), aadt) for n, (x, y, aadt) in enumerate(rows)])
    return table.set_axis(["site", "longitude", "latitude", "aadt"], axis=1).assign(**columns).to_csv(index=False)


def sites(*rows, **columns):
    return read_points("sites.csv", sites_csv(*rows, **columns).encode(), with_volumes=True)[0]
