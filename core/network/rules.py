"""What OpenStreetMap's tags mean for somebody cycling or walking: where they may go, and how far it feels."""

import numpy as np
import pandas as pd

MODES = ("bicycle", "pedestrian")
HIGHWAYS = {
    "arterial": ("trunk", "primary", "secondary", "motorway"),
    "collector": ("tertiary",),
    "local": ("residential", "unclassified", "living_street", "road"),
    "service": ("service", "track"),
    "path": ("cycleway", "path"),
    "footway": ("footway", "pedestrian", "bridleway", "steps"),
}
CLASSES = tuple(HIGHWAYS)
# A count of a street includes its sidewalks. So they only link paths to streets, and get no volume of their own.
SIDEWALK = "sidewalk"
ALLOWED, BARRED = ("yes", "designated", "permissive", "official", "destination"), ("no", "private")
CYCLEWAYS = ["cycleway", "cycleway:left", "cycleway:right", "cycleway:both"]
# How many metres a metre feels like: with no bikeway, on a signed route, in a lane, and apart from traffic.
BIKEWAYS = ("none", "route", "lane", "separated")
CYCLING_COSTS = {
    "arterial": (2.2, 1.7, 1.1, 0.9),
    "collector": (1.5, 1.1, 1.0, 0.85),
    "local": (1.25, 0.9, 0.9, 0.85),
    "service": (1.8, 1.0, 1.0, 0.9),
    "path": (1.0, 0.8, 0.8, 0.8),
    "footway": (1.6, 0.9, 0.9, 0.9),
    SIDEWALK: (2.2, 2.2, 2.2, 2.2),
}
WALKING_COSTS = {"arterial": 1.1, "service": 1.3, "path": 0.9, "footway": 0.95, SIDEWALK: 1.6}
PUSHING_COST = 3.0


def _road_class(tags: pd.DataFrame) -> pd.Series:
    classes = {highway: name for name, highways in HIGHWAYS.items() for highway in highways}
    found = tags["highway"].str.removesuffix("_link").map(classes).astype("str").fillna("")
    is_beside = tags["footway"].isin(["sidewalk", "crossing"]) & tags["bridge"].isin(["", "no"])
    is_footway, is_shared = found == "footway", tags["bicycle"] == "designated"
    return found.mask(is_footway & is_beside, SIDEWALK).mask(is_footway & is_shared, "path")


def _bikeway(tags: pd.DataFrame, road_class: pd.Series) -> pd.Series:
    def has(*values: str) -> pd.Series:
        return tags[CYCLEWAYS].isin(values).any(axis=1)

    is_designated = tags["bicycle"] == "designated"
    is_signed = tags[["lcn", "rcn", "ncn", "bicycle_road", "cyclestreet"]].eq("yes").any(axis=1)
    levels = [
        (tags["highway"] == "cycleway") | (road_class == "path") & is_designated | has("track", "opposite_track"),
        has("lane", "opposite_lane", "buffered_lane"),
        is_signed | is_designated | has("shared_lane", "share_busway"),
    ]
    return pd.Series(np.select(levels, BIKEWAYS[:0:-1], "none"), tags.index)


def _may(tags: pd.DataFrame, key: str, by_default: pd.Series) -> pd.Series:
    is_open = ~tags["access"].isin(BARRED) & ~tags["highway"].str.startswith("motorway") & (tags["motorroad"] != "yes")
    return tags[key].isin(ALLOWED) | by_default & is_open & ~tags[key].isin(BARRED)


def describe(tags: pd.DataFrame) -> pd.DataFrame:
    """Each line's name, class and bikeway, and its cost a metre each way by mode: infinite where it is barred."""
    road_class = _road_class(tags)
    bikeway = _bikeway(tags, road_class)
    is_way, is_pushed = road_class != "", tags["bicycle"].isin(["dismount", "use_sidepath"])
    may_cycle = is_way & _may(tags, "bicycle", ~road_class.isin(["footway", SIDEWALK]) | is_pushed)
    cycling = pd.Series(
        [CYCLING_COSTS[own][BIKEWAYS.index(way)] if own else 1 for own, way in zip(road_class, bikeway, strict=True)],
        tags.index,
        float,
    )
    cycling = cycling.mask(is_pushed | (tags["highway"] == "steps"), PUSHING_COST).where(may_cycle, np.inf)
    may_walk = is_way & _may(tags, "foot", is_way)
    walking = road_class.map(WALKING_COSTS).astype(float).fillna(1.0).where(may_walk, np.inf)

    one_way = tags["oneway"].mask((tags["oneway"] == "") & tags["junction"].isin(["roundabout", "circular"]), "yes")
    has_contraflow = tags[CYCLEWAYS].isin(["opposite", "opposite_lane", "opposite_track"]).any(axis=1)
    for_bicycles = tags["oneway:bicycle"].where(tags["oneway:bicycle"] != "", one_way.mask(has_contraflow, "no"))
    return pd.DataFrame(
        {
            "name": tags["name"],
            "road_class": road_class,
            "bikeway": bikeway,
            "one_way": one_way.map({"yes": 1, "true": 1, "1": 1, "-1": -1}).fillna(0).astype(int),
            "is_level": tags[["bridge", "tunnel", "layer"]].isin(["", "no", "0", "false", "f", "n"]).all(axis=1),
            "bicycle_forward": cycling.mask(for_bicycles == "-1", np.inf),
            "bicycle_back": cycling.mask(for_bicycles.isin(["yes", "true", "1"]), np.inf),
            "pedestrian_forward": walking,
            "pedestrian_back": walking,
        }
    )
