from dataclasses import replace
from math import exp

import numpy as np
import pytest

from core.base.errors import InputError
from core.network import demand, routing
from tests.core.network.towns import degrees, extract, grid, position, routed, streets_of, way

A, B, C, D = (0, 0), (400, 0), (400, 300), (0, 300)


def flows(ways, origins, destinations, mode="bicycle", scale=1000):
    """By street name, with everyone alike in taste."""
    streets = streets_of(extract(*ways))

    def weights(given):
        return sum(w * (np.hypot(*(streets.nodes - position(streets, *at)).T) < 1) for at, w in given.items()) * 1.0

    network = streets.open_to(mode)
    found = routing.route(network, weights(origins), weights(destinations), scale, taste=0)
    return pytest.approx(dict(zip(network.segments["name"], found, strict=True)), rel=1e-4)


def test_flows_worked_out_on_paper():
    """A block with a one-way side. A metre of local street feels like 1.25, so the sides cost 500 and 375.

    Out from A: to B direct (500), and to C by B (875), since the way by D is an arterial for 300 m (660 + 500).
    Home to A: AB is one-way, so from C by D (1,160), and from B by C and D (1,535).
    """
    block = [
        way(A, B, name="AB", oneway="yes"),
        way(B, C, name="BC"),
        way(C, D, name="CD"),
        way(D, A, name="DA", highway="primary"),
    ]
    to_b, to_c, from_c, from_b = 10 * 2 * exp(-0.5), 10 * 3 * exp(-0.875), 10 * 3 * exp(-1.16), 10 * 2 * exp(-1.535)
    expected = {"AB": to_b + to_c, "BC": to_c + from_b, "CD": from_c + from_b, "DA": from_c + from_b}
    assert flows(block, {A: 10}, {B: 2, C: 3}) == expected

    # On foot the one-way rule does not apply, and both trips are the same out and back.
    to_b, to_c = 2 * 10 * 2 * exp(-0.4), 2 * 10 * 3 * exp(-0.7)
    assert flows(block, {A: 10}, {B: 2, C: 3}, "pedestrian") == {"AB": to_b + to_c, "BC": to_c, "CD": 0, "DA": 0}


def test_a_longer_path_beats_an_arterial_between_the_same_junctions():
    ways = [way(A, B, name="road", highway="primary"), way(A, D, C, B, name="path", highway="cycleway")]
    assert flows(ways, {A: 1}, {B: 1}) == {"road": 0, "path": 2 * exp(-0.8)}


def test_trips_add_up_along_a_deep_tree_and_stop_at_the_reach():
    ways = [way((100 * n, 0), (100 * n + 100, 0), name=str(n)) for n in range(45)]
    ends = {(100 * n, 0): 1 for n in range(1, 46)}
    expected = {str(n): sum(2 * exp(-100 * m / 1010) for m in range(n + 1, 41)) for n in range(45)}
    assert flows(ways, {A: 1}, ends, "pedestrian", 1010) == expected


def test_no_trips_cross_between_pieces():
    ways = [way(A, B, name="here"), way(C, D, name="there")]
    assert flows(ways, {A: 1}, {B: 1, C: 1}) == {"here": 2 * exp(-0.5), "there": 0}


def test_a_sample_of_origins_gives_nearly_the_same_flows(monkeypatch):
    network = streets_of(extract(*grid(20))).open_to("bicycle")
    everyone = np.ones(400)
    exact = routing.route(network, everyone, everyone, 1000, taste=0)
    monkeypatch.setattr(routing, "FEWEST_VISITS", 0)
    sampled = routing.route(network, everyone, everyone, 1000, taste=0)
    assert sampled.sum() == pytest.approx(exact.sum(), rel=0.03)
    assert 0.95 < np.corrcoef(sampled, exact)[0, 1] < 1


def test_one_origin_shares_its_trips_among_equal_routes():
    """Each of four routes of one length turns at its own corner."""
    turns = [(100, 200), (300, 200), (100, -200), (300, -200)]
    ways = [way(A, (x, y), name="first half") for x, y in turns] + [way(turn, B) for turn in turns]
    network = streets_of(extract(*ways)).open_to("bicycle")
    origin, destination = (np.hypot(*(network.streets.nodes - position(network.streets, *at)).T) < 1 for at in (A, B))
    found = routing.route(network, 1.0 * origin, 1.0 * destination, 4000)[network.segments["name"] == "first half"]
    assert found / found.sum() == pytest.approx([0.25] * 4, abs=0.12)


@pytest.mark.parametrize("moved", [(0, 0), (30, 30), (45, 45), (-45, -45)])
def test_trips_enter_by_the_same_streets_wherever_the_map_is_centred(moved):
    """The path that stops 80 m from the town's edge is a way in, and the one that stops 120 m from it is not."""
    paths = [way((200, 400), (80, 500), highway="cycleway"), way((200, 600), (120, 700), highway="cycleway")]
    streets = streets_of(extract(*grid(), *paths))
    gates = demand._gates(replace(streets, nodes=streets.nodes + moved).open_to("bicycle"))
    assert streets.nodes[gates > 0].ravel() == pytest.approx(position(streets, 80, 500), abs=1)


@pytest.mark.parametrize(
    ("tags", "open_ways"),
    [
        ({}, (True, True, True)),
        ({"oneway": "-1"}, (False, True, True)),
        ({"junction": "roundabout"}, (True, False, True)),
        ({"oneway": "yes", "oneway__bicycle": "no"}, (True, True, True)),
        ({"oneway": "yes", "cycleway": "opposite_lane"}, (True, True, True)),
        ({"bicycle": "no"}, (False, False, True)),
        ({"foot": "no"}, (True, True, False)),
        ({"access": "private", "bicycle": "yes"}, (True, True, False)),
        ({"highway": "footway"}, (False, False, True)),
        ({"highway": "footway", "bicycle": "yes"}, (True, True, True)),
        ({"highway": "motorway", "bicycle": "yes"}, (True, False, False)),
    ],
)
def test_access_rules(tags, open_ways):
    row = streets_of(extract(way(A, B, **tags))).segments.iloc[0]
    assert tuple(row[["bicycle_forward", "bicycle_back", "pedestrian_forward"]] < np.inf) == open_ways


def test_origins_and_destinations_draw_the_trips():
    homes = np.array([[*degrees(0, 0), 90], [*degrees(9000, 0), 10]])
    found = routed(extract(*grid()), origins=homes, destinations=np.array([[*degrees(400, 0), 5]]))
    assert set(found.network.segments["name"][found.flows[:, 0] > 0]) == {"Street 0"}
    assert found.notes == ["Left out: 10% of the origins, which lie over 1,000 m from a street."]
    with pytest.raises(InputError, match="None of the origins"):
        routed(extract(*grid()), origins=homes[1:])


def test_buildings_and_places_stand_in_where_there_are_enough():
    houses = [((x, 10), {"building": "house"}) for x in range(200)]
    benches = [((x, 20), {"amenity": "bench"}) for x in range(200)]
    assert routed(extract(*grid(), places=houses + benches)).notes == [
        "Assumed: origins follow the extract's 200 buildings.",
        "Assumed: destinations follow the density of streets.",
    ]
