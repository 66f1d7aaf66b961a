"""What OpenStreetMap's tags mean for somebody cycling or walking: where they may go, and how far it feels."""

from functools import reduce

import numpy as np
import pandas as pd

MODES = ("bicycle", "pedestrian")
UNKNOWN = "unknown"
HIGHWAYS = {
    "arterial": ("trunk", "primary", "secondary", "motorway"),
    "collector": ("tertiary",),
    "local": ("residential", "unclassified", "living_street"),
    UNKNOWN: ("road",),
    "service": ("service", "track"),
    "path": ("cycleway", "path"),
    "footway": ("footway", "pedestrian", "bridleway", "steps"),
}
CLASSES = tuple(HIGHWAYS)
# These only link the streets, and get no volume of their own. A count of a street includes its sidewalks, and
# people cross a square anywhere, not along the outline that stands for it.
SIDEWALK, SQUARE = LINKS = ("sidewalk", "square")
# How many metres a metre feels like: with no bikeway, on a signed route, in a lane, and apart from traffic.
BIKEWAYS = ("none", "route", "lane", "separated")
CYCLING_COSTS = {
    "arterial": (2.2, 1.7, 1.1, 0.9),
    "collector": (1.5, 1.1, 1.0, 0.85),
    "local": (1.25, 0.9, 0.9, 0.85),
    UNKNOWN: (1.25, 0.9, 0.9, 0.85),
    "service": (1.8, 1.0, 1.0, 0.9),
    "path": (1.0, 0.8, 0.8, 0.8),
    "footway": (1.6, 0.9, 0.9, 0.9),
    SIDEWALK: (2.2, 2.2, 2.2, 2.2),
    SQUARE: (1.7, 1.7, 1.7, 1.7),
}
WALKING_COSTS = {"arterial": 1.1, "service": 1.3, "path": 0.9, "footway": 0.95, SIDEWALK: 1.6, SQUARE: 1.15}
PUSHING_COST = 3.0
# Dear enough to turn through trips away, while those that end there still arrive.
LIMITED_TIMES = 2.0

# The values of the access keys, from the freest. Any other, such as "unknown", says nothing.
OPEN, LIMITED, DISMOUNT, SIDEPATH, BARRED = range(5)
ACCESS = {
    **dict.fromkeys(("yes", "designated", "official", "permissive", "optional_sidepath"), OPEN),
    **dict.fromkeys(("destination", "customers", "discouraged"), LIMITED),
    "dismount": DISMOUNT,
    "use_sidepath": SIDEPATH,
    **dict.fromkeys(("no", "private", "permit", "delivery", "agricultural", "forestry", "military"), BARRED),
}
# Along the line as it is drawn, against it, or both ways.
ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), 1),
    **dict.fromkeys(("-1", "reverse"), -1),
    **dict.fromkeys(("no", "false", "0", "reversible", "alternating"), 0),
}
# The values of the cycleway keys, as places in BIKEWAYS. Each may follow "opposite_".
CYCLEWAYS = {"shared_lane": 1, "share_busway": 1, "lane": 2, "buffered_lane": 2, "track": 3}


def _road_class(tags: pd.DataFrame) -> pd.Series:
    classes = {highway: name for name, highways in HIGHWAYS.items() for highway in highways}
    road_class = tags["highway"].str.removesuffix("_link").map(classes).astype("str").fillna("")
    is_beside = tags["footway"].isin(["sidewalk", "crossing"]) & tags["bridge"].isin(["", "no"])
    is_footway, is_shared = road_class == "footway", tags["bicycle"] == "designated"
    return road_class.mask(is_footway & is_beside, SIDEWALK).mask(is_footway & is_shared, "path")


def _most_specific(*values: pd.Series) -> pd.Series:
    return reduce(pd.Series.fillna, values)


def _access(tags: pd.DataFrame, own_keys: list[str], wider_keys: list[str], is_usual: pd.Series) -> pd.Series:
    """Each way's level of access, from OPEN to BARRED.

    Keys go from the most specific. Only a mode's own key opens a kind of way that it does not usually use.
    """

    def level(key: str) -> pd.Series:
        def freest(text: str) -> float:
            return min((ACCESS[part] for part in map(str.strip, text.split(";")) if part in ACCESS), default=np.nan)

        return tags[key].map({text: freest(text) for text in tags[key].unique()}).astype(float)

    is_usual = is_usual & ~tags["highway"].str.startswith("motorway") & (tags["motorroad"] != "yes")
    wider = _most_specific(*map(level, wider_keys)).fillna(OPEN).where(is_usual, BARRED)
    return _most_specific(*map(level, own_keys), wider)


def _side(tags: pd.DataFrame, side: str, one_way: pd.Series, usual: int) -> tuple[pd.Series, pd.Series]:
    """The bikeway on one side of each street, and the way that it runs. `usual` is that way on a two-way street."""
    keys = [f"cycleway:{side}", "cycleway:both", "cycleway"]
    value = _most_specific(*(tags[key].where(tags[key] != "") for key in keys)).fillna("")
    stated = _most_specific(*(tags[f"{key}:oneway"].map(ONE_WAY).astype(float) for key in keys))
    # On a two-way street, a key for both sides that says "one-way" means that each side is.
    stated = stated.mask((one_way == 0) & (tags[f"{keys[0]}:oneway"] == "") & (tags[keys[0]] == "") & (stated == 1))
    # Where cycling both ways is allowed, the lane on the side of oncoming traffic is theirs.
    is_sided = (tags[keys[0]] != "") | (tags[keys[1]] != "")
    is_two_way = (one_way == 0) | (tags["oneway:bicycle"].map(ONE_WAY) == 0) & is_sided
    is_opposite = value.str.startswith("opposite") & (one_way != 0)
    implied = one_way.mask(is_two_way, usual).mask(is_opposite, -one_way)
    level = value.str.removeprefix("opposite_").map(CYCLEWAYS).fillna(0).astype(int)
    return level, stated.fillna(implied).where((level > 0) | is_opposite)


def _cycling(
    tags: pd.DataFrame, road_class: pd.Series, one_way: pd.Series, direction: int, keeps_left: bool
) -> tuple[pd.Series, pd.Series]:
    """The cost a metre, and the place in BIKEWAYS, for riding along each line (1) or against it (-1)."""
    is_designated = tags["bicycle"] == "designated"
    is_signed = tags[["lcn", "rcn", "ncn", "bicycle_road", "cyclestreet"]].eq("yes").any(axis=1)
    is_separated = (tags["highway"] == "cycleway") | (road_class == "path") & is_designated
    bikeway = (is_signed | is_designated).astype(int).mask(is_separated, BIKEWAYS.index("separated"))
    is_with_flow = one_way != -direction
    for side in ("left", "right"):
        level, runs = _side(tags, side, one_way, 1 if (side == "left") == keeps_left else -1)
        serves = runs.isin([0, direction])
        bikeway, is_with_flow = bikeway.mask(serves & (level > bikeway), level), is_with_flow | serves
    for_bicycles = tags["oneway:bicycle"].map(ONE_WAY)
    is_with_flow = is_with_flow.where(for_bicycles.isna(), for_bicycles != -direction)

    suffix = "forward" if direction == 1 else "backward"
    is_usual = ~road_class.isin(["footway", SIDEWALK])
    access = _access(tags, [f"bicycle:{suffix}", "bicycle"], [f"vehicle:{suffix}", "vehicle", "access"], is_usual)
    access = access.mask(
        (access == DISMOUNT) & (_access(tags, ["foot"], ["access"], road_class != "") == BARRED), BARRED
    )
    is_with_flow |= tags[f"bicycle:{suffix}"].map(ACCESS) == OPEN
    kinds = road_class.mask((tags["area"] == "yes") & (road_class != ""), SQUARE)
    costs = [CYCLING_COSTS[kind][level] if kind else np.inf for kind, level in zip(kinds, bikeway, strict=True)]
    cost = pd.Series(costs, tags.index, float) * np.where(access == LIMITED, LIMITED_TIMES, 1)
    cost = cost.mask((access == DISMOUNT) | (tags["highway"] == "steps"), PUSHING_COST)
    return cost.where((road_class != "") & is_with_flow & (access < SIDEPATH), np.inf), bikeway


def describe(tags: pd.DataFrame, keeps_left: bool = False) -> pd.DataFrame:
    """Each line's name, class and bikeway, and its cost a metre each way by mode: infinite where it is barred.

    Where the two directions differ, `bikeway` is the better one's.
    """
    road_class = _road_class(tags)
    is_circle = tags["junction"].isin(["roundabout", "circular"])
    one_way = tags["oneway"].map(ONE_WAY).fillna((is_circle | (tags["highway"] == "motorway")).astype(int)).astype(int)
    forward, along = _cycling(tags, road_class, one_way, 1, keeps_left)
    back, against = _cycling(tags, road_class, one_way, -1, keeps_left)

    # A street's volume includes its sidewalks, so one that sends people to them is still open on foot.
    access = _access(tags, ["foot"], ["access"], road_class != "")
    road_class = road_class.mask((tags["area"] == "yes") & (road_class != ""), SQUARE)
    walking = road_class.map(WALKING_COSTS).astype(float).fillna(1.0)
    walking = walking.mask(access == LIMITED, LIMITED_TIMES * walking)
    walking = walking.where((road_class != "") & (access < BARRED), np.inf)
    return pd.DataFrame(
        {
            "name": tags["name"],
            "road_class": road_class,
            "bikeway": np.array(BIKEWAYS)[np.maximum(along, against)],
            "one_way": one_way,
            "is_level": tags[["bridge", "tunnel", "layer"]].isin(["", "no", "0", "false", "f", "n"]).all(axis=1),
            "bicycle_forward": forward,
            "bicycle_back": back,
            "pedestrian_forward": walking,
            "pedestrian_back": walking,
        }
    )
