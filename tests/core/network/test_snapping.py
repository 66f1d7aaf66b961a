import pytest

from core.network.snapping import Snapper
from tests.core.network.towns import extract, grid, position, streets_of, way

DIVIDED = [
    way((0, 0), (200, 0), (400, 0), name="Main", oneway="yes"),
    way((400, 15), (200, 15), (0, 15), name="Main", oneway="yes"),
    way((200, -200), (200, 0), (200, 15), (200, 200), name="Cross"),
]


def snap(ways, x, y, *options, mode="bicycle"):
    streets = streets_of(extract(*ways))
    return Snapper(streets.open_to(mode)).snap(position(streets, x, y), *options)


@pytest.mark.parametrize(
    ("given", "kind", "label", "segments"),
    [
        ((300, 210), "screenline", "Street 1", 1),
        ((205, 208), "intersection", "Avenue 1 and Street 1", 4),
        ((205, 208, "screenline"), "screenline", "Avenue 1", 1),
        ((205, 208, "screenline", "street 1"), "screenline", "Street 1", 1),
        ((230, 200, "", "", False, "N Avenue & Street"), "intersection", "Avenue 1 and Street 1", 4),
        ((230, 200, "screenline", "", False, "Avenue & Street"), "screenline", "Street 1", 1),
        ((230, 200, "", "", False, "W&OD Trail"), "screenline", "Street 1", 1),
        ((230, 200, "", "", False, "Street between Oak and Avenue"), "screenline", "Street 1", 1),
        ((240, 200, "intersection"), "intersection", "Avenue 1 and Street 1", 4),
        ((300, 200, "intersection"), "", "It is an intersection, but no junction is within 60 m.", 0),
        ((-500, 0), "", "It is 500 m from the nearest street open to a bicycle.", 0),
    ],
)
def test_the_kind_is_given_or_comes_from_the_geometry(given, kind, label, segments):
    found = snap(grid(3), *given)
    assert (found.kind, found.label, len(found.segments)) == (kind, label, segments)


def test_a_divided_road_is_counted_whole():
    assert len(snap(DIVIDED, 100, 2).segments) == 2
    assert len(snap(DIVIDED, 200, 2).segments) == 6  # not the link between its halves


def test_a_driveway_makes_no_intersection_and_a_sidewalk_belongs_to_its_street():
    ways = [
        way((0, 0), (100, 0), (200, 0), name="Elm"),
        way((100, 0), (100, 8), (100, 50), highway="service"),
        way((0, 8), (100, 8), (200, 8), highway="footway", footway="sidewalk"),
    ]
    found = snap(ways, 103, 8, mode="pedestrian")
    assert (found.kind, found.label) == ("screenline", "Elm")
