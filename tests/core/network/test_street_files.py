import gzip
import json
import re
import zipfile

import geopandas as gpd
import osmium
import pytest
import shapely

from core.base.errors import InputError
from core.network.readers.point_tables import read_places, read_points
from core.readers import limits
from tests.core.network.towns import degrees, extract, grid, layer, streets_of, way

TOWN = extract(*grid(3))
ACROSS, UP = [(0, 100), (200, 100)], [(100, 0), (100, 200)]


def lengths(content):
    return sorted(streets_of(content).segments["metres"].round())


def test_every_form_of_an_extract_gives_the_same_streets(tmp_path):
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(TOWN, "osm")):
            writer.add(item)
    first, root, *body, last = TOWN.split(b"\n")
    backwards = b"\n".join([first, root, *body[::-1], last])
    unsaved = re.sub(rb'(id|ref)="', rb'\1="-', TOWN)
    for content in (TOWN, (tmp_path / "town.osm.pbf").read_bytes(), gzip.compress(TOWN), backwards, unsaved):
        assert lengths(content) == [200] * 12


def test_a_missing_node_leaves_a_gap_and_a_note():
    content = extract(way(*((x, 0) for x in range(0, 600, 100))), without=[(200, 0)])
    assert lengths(content) == [100, 200]
    assert "Nodes are missing from 1 way" in streets_of(content).notes[0]
    assert "2 unconnected pieces" in streets_of(content).open_to("bicycle").notes[0]


def test_a_street_drawn_twice_counts_once():
    assert lengths(layer((ACROSS, {}), (ACROSS[::-1], {}))) == [200]


def test_lines_that_cross_all_over_are_joined_but_not_a_bridge():
    crossed = layer((ACROSS, {}), (UP, {}))
    assert lengths(crossed) == [100] * 4
    assert "so they were joined" in streets_of(crossed).notes[-1]
    assert lengths(layer((ACROSS, {}), (UP, {"bridge": True}))) == [200, 200]


def test_a_rare_crossing_is_taken_for_a_bridge():
    streets = streets_of(layer(*((points, {}) for points, _ in grid()), ([(100, 100), (100, 300)], {})))
    assert "at 1 place, taken as bridges" in streets.notes[-1]
    assert len(streets.segments) == 85


@pytest.mark.parametrize("reach", [99, 100, 101])
def test_an_end_that_nearly_touches_is_joined(reach):
    network = streets_of(layer((ACROSS, {}), ([(100, 0), (100, reach)], {}))).open_to("bicycle")
    assert (len(network.segments), len(set(network.pieces))) == (3, 1)


def test_an_agencys_words_are_translated_and_the_rest_reported():
    rows = [("Minor Arterial", "Buffered lane", "FT"), ("Trail", None, None), ("Class 9", "None", "B")]
    lines = [
        ([(0, 100 * n), (100, 100 * n)], dict(zip(["Road_Class", "BIKEWAY", "One Way"], row, strict=True)))
        for n, row in enumerate(rows)
    ]
    streets = streets_of(layer(*lines))
    assert streets.segments[["road_class", "bikeway", "one_way"]].to_numpy().tolist() == [
        ["arterial", "lane", 1],
        ["path", "none", 0],
        ["unknown", "none", 0],
    ]
    assert 'Not understood: "class 9". Taken as of unknown class: 1 line.' in streets.notes


@pytest.mark.parametrize(
    ("given", "taken"),
    [
        (("Non-arterial", "Unprotected bike lane"), ["local", "lane"]),
        (("Collector Arterial", "Protected bike lane"), ["collector", "separated"]),
        (("Local service traffic street", "Shared-use path"), ["local", "separated"]),
        (("Sidewalk", "None"), ["footway", "none"]),
    ],
)
def test_a_word_inside_another_class_does_not_mislead(given, taken):
    streets = streets_of(layer((ACROSS, dict(zip(["class", "bikeway"], given, strict=True)))))
    assert streets.segments[["road_class", "bikeway"]].iloc[0].to_list() == taken


def test_the_name_of_a_source_layer_does_not_lift_its_streets_off_the_ground():
    assert lengths(layer((ACROSS, {"layer": "roads"}), (UP, {"layer": "trails"}))) == [100] * 4
    assert lengths(layer((ACROSS, {"layer": 0}), (UP, {"layer": 1}))) == [200, 200]


def test_a_projected_layer_needs_its_coordinate_system(tmp_path):
    line = shapely.LineString([degrees(*point) for point in ACROSS])
    gpd.GeoDataFrame(geometry=[line], crs=4326).to_crs(2286).to_file(tmp_path / "s.shp")  # in feet

    def zipped(*suffixes):
        with zipfile.ZipFile(tmp_path / "s.zip", "w") as archive:
            for suffix in suffixes:
                archive.write(tmp_path / f"s.{suffix}", f"s.{suffix}")
        return (tmp_path / "s.zip").read_bytes()

    assert lengths(zipped("shp", "shx", "dbf", "prj")) == [200]
    with pytest.raises(InputError, match="coordinate system"):
        lengths(zipped("shp", "shx", "dbf"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not a file of streets"),
        (b"site,aadt\n1,2\n", "not a file of streets"),
        (TOWN[:700], "damaged"),
        (b"\0\0\0\x0d\n\tOSMHeader and nothing more", "damaged"),
        (re.sub(rb"<node.*", b"", TOWN), "no streets with their nodes"),
        (extract(way(*ACROSS, highway="motorway")), "None of its streets"),
        (b'{"type": "Point", "coordinates": [1, 2]}', "no lines"),
        (layer(([(0, 0), (0, 0)], {})), "no length"),
        (layer(([(0, 0), (900_000, 0)], {})), "500 kilometres across"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_streets_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        streets_of(content)


@pytest.mark.parametrize("limit", ["STREET_BYTES", "STREET_LINES", "STREET_SEGMENTS"])
def test_limits(limit, monkeypatch):
    monkeypatch.setattr(limits, limit, 5)
    for content in (TOWN, layer(*grid(3))):
        with pytest.raises(InputError, match="limit of 5"):
            streets_of(content)


def test_a_heading_gives_the_mode():
    points = read_points("v.csv", b"site,lat,lon,AADB,AADPT\na,46.7,-117,30,500\n", with_volumes=True)[0]
    assert points[["mode", "aadt"]].to_numpy().tolist() == [["bicycle", 30], ["pedestrian", 500]]


def test_volumes_keep_names_and_blanks():
    text = b'Site,Lat,Lon,AADT\n007,46.7,-117,"1,204"\nb,46.7,-117,\nc,,,0\n'
    points = read_points("v.csv", text, with_volumes=True)[0]
    assert points["site"].to_list() == ["007", "b", "c"]
    assert points["aadt"].fillna(-1).to_list() == [1204, -1, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,latitude,longitude\na,1,2", 'no column "aadt"'),
        ("site,latitude,longitude,aadt\na,1,2,many", 'Row 2: "many"'),
        ("site,latitude,longitude,aadt\na,1,2,-5", 'Row 2: "-5"'),
        ("site,latitude,longitude,aadt\na,-117,46,5", "swapped"),
        ("site,latitude,longitude,aadt,low,high\na,1,2,5,6,9", "not between"),
        ("site,latitude,longitude,aadt", "no rows"),
        ("site,latitude,longitude,aadt,year\na,1,2,5,2009-10", "Row 2: Its year"),
    ],
)
def test_unusable_volumes_are_refused(text, message):
    with pytest.raises(InputError, match=f"v.csv: .*{message}"):
        read_points("v.csv", text.encode(), with_volumes=True)[0]


def test_a_polygons_people_are_spread_over_it():
    tract = {"type": "Feature", "geometry": shapely.geometry.mapping(shapely.box(0, 0, 0.01, 0.01))}
    tracts = [tract | {"properties": {"jobs": 7, "Population": people}} for people in (520, None)]
    notes = []
    places, notes = read_places("t", json.dumps({"features": tracts}).encode(), "origins")
    assert len(places) > 20
    assert places[:, 2].sum() == pytest.approx(520)
    assert "1 row without weight" in notes[1]
    assert read_places("t", b"lat,lon,jobs\n1,2,30\n", "destinations")[0].tolist() == [[2, 1, 30]]


@pytest.mark.parametrize(
    ("role", "headings"),
    [
        ("origins", "POP10,POP20"),
        ("origins", "pop_density,Total Population"),
        ("origins", "jobs,TOTPOP"),
        ("destinations", "population,C000"),
    ],
)
def test_weights_are_found_under_their_usual_headings(role, headings):
    assert read_places("t", f"lat,lon,{headings}\n1,2,5,30\n".encode(), role)[0].tolist() == [[2, 1, 30]]


def test_a_place_whose_coordinate_is_no_number_is_left_out():
    points = [{"geometry": {"type": "Point", "coordinates": [x, 1]}} for x in (float("nan"), 2)]
    assert read_places("t", json.dumps({"features": points}).encode(), "origins")[0].tolist() == [[2, 1, 1]]
