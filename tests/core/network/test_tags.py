"""OpenStreetMap's tags, as its wiki gives them."""

from math import inf

import pytest

from core.network.snapping import Snapper
from tests.core.network.towns import extract, layer, position, streets_of, way

LINE, ELSEWHERE = ((0, 0), (400, 0)), way((0, 900), (400, 900))
# What a metre of arterial feels like by bicycle.
BARE, SHARED, LANE, TRACK = 2.2, 1.7, 1.1, 0.9


def costs(text, *others):
    """By bicycle along the line and against it, and on foot."""
    tags = {"highway": "primary", "name": "it"} | dict(tag.split("=") for tag in text.split())
    rows = streets_of(extract(way(*LINE, **tags), ELSEWHERE, *others)).segments.query("name == 'it'")
    return tuple(rows[["bicycle_forward", "bicycle_back", "pedestrian_forward"]].iloc[0]) if len(rows) else (inf,) * 3


@pytest.mark.parametrize(
    ("tags", "along", "against"),
    [
        ("cycleway=lane", LANE, LANE),
        ("cycleway=lane cycleway:oneway=yes", LANE, LANE),
        ("cycleway:right=lane", LANE, BARE),
        ("cycleway:left=track", BARE, TRACK),
        ("cycleway:left=track cycleway:left:oneway=no", TRACK, TRACK),
        ("cycleway:both=lane cycleway:left=no", LANE, BARE),
        ("oneway=yes cycleway:left=lane", LANE, inf),
        ("oneway=yes oneway:bicycle=no", BARE, BARE),
        ("oneway=yes oneway:bicycle=no cycleway=lane", LANE, BARE),
        ("oneway=yes oneway:bicycle=no cycleway:left=lane", BARE, LANE),
        ("oneway=yes cycleway=opposite", BARE, BARE),
        ("oneway=yes cycleway=opposite_lane", BARE, LANE),
        ("oneway=-1 cycleway=opposite_track", TRACK, BARE),
        ("oneway=yes cycleway=opposite_share_busway", BARE, SHARED),
        ("oneway=yes cycleway:right=lane cycleway:left=opposite_track", LANE, TRACK),
        ("oneway=yes cycleway:left=lane cycleway:left:oneway=-1", BARE, LANE),
        ("oneway=yes cycleway:right=track cycleway:right:oneway=no", TRACK, TRACK),
        ("oneway=yes cycleway:left=separate cycleway:left:oneway=no", BARE, inf),
        ("oneway=yes bicycle:backward=yes", BARE, BARE),
        ("oneway:bicycle=yes", BARE, inf),
        ("oneway=yes oneway:bicycle=-1", inf, BARE),
        ("bicycle:forward=use_sidepath", inf, BARE),
    ],
)
def test_each_direction_has_its_own_bikeway(tags, along, against):
    assert costs(tags)[:2] == (along, against)


@pytest.mark.parametrize(("order", "expected"), [(1, (BARE, LANE)), (-1, (LANE, BARE))])
def test_roundabouts_show_which_side_traffic_keeps_to(order, expected):
    anticlockwise = [(0, 500), (20, 500), (20, 520), (0, 520), (0, 500)]
    assert costs("cycleway:left=lane", way(*anticlockwise[::order], junction="roundabout"))[:2] == expected


@pytest.mark.parametrize(
    ("tags", "cycling", "walking"),
    [
        *((f"access={own}", inf, inf) for own in ("permit", "delivery", "military", "agricultural;forestry")),
        *((f"access={own}", 2 * BARE, 2.2) for own in ("destination", "customers", "discouraged", "private;customers")),
        ("access=unknown", BARE, 1.1),
        ("vehicle=no", inf, 1.1),
        ("vehicle=no bicycle=permissive", BARE, 1.1),
        ("access=no vehicle=yes", BARE, inf),
        ("access=no bicycle=destination foot=customers", 2 * BARE, 2.2),
        ("bicycle=permit foot=private", inf, inf),
        ("bicycle=use_sidepath foot=use_sidepath", inf, 1.1),
        ("bicycle=dismount", 3, 1.1),
        ("bicycle=dismount access=private", inf, inf),
        ("highway=footway access=yes", inf, 0.95),
        ("highway=motorway access=yes", inf, inf),
    ],
)
def test_the_most_specific_access_key_wins(tags, cycling, walking):
    assert costs(tags) == (cycling, cycling, walking)


def test_a_layer_gives_contraflow_in_its_own_words():
    row = streets_of(layer((LINE, {"oneway": "Y", "oneway_bicycle": "N"}))).segments.iloc[0]
    assert (row["one_way"], row["bicycle_back"]) == (1, 1.25)


@pytest.mark.parametrize("is_relation", [False, True])
def test_a_square_joins_its_streets_but_has_no_volume_and_takes_no_count(is_relation):
    outline = [(200, 0), (200, -50), (300, -50), (300, 0), (300, 50), (200, 50), (200, 0)]
    square = (outline, {} if is_relation else {"highway": "pedestrian", "area": "yes"})
    content = extract(square, way((0, 0), (200, 0)), way((300, 0), (500, 0)))
    relation = b'<relation id="1"><member type="way" ref="1" role="outer"/><tag k="type" v="multipolygon"/>'
    relation += b'<tag k="highway" v="pedestrian"/></relation>'
    streets = streets_of(content.replace(b"</osm>", relation * is_relation + b"</osm>"))
    walking = streets.open_to("pedestrian")
    assert len(set(walking.pieces)) == 1
    assert walking.metres[walking.has_volume].sum() == pytest.approx(400, abs=0.1)
    assert len(set(streets.open_to("bicycle").pieces)) == 2
    assert "in a square" in Snapper(walking).snap(position(streets, 250, 0)).label
