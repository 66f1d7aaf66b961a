"""Sites and study areas from map layers."""

import json
from contextlib import suppress

import geopandas
import pytest
import shapely

from core.base.errors import InputError
from core.base.notes import collected_notes
from core.readers.formats import geodata
from core.readers.formats.geodata import is_geodata, read_layers
from core.readers.source import read_source
from tests.core.readers import written

POINTS = geopandas.GeoDataFrame(
    {"site": ["007", "Côte"], "name": ["Elm St", None], "pattern": ["Commute", None]},
    geometry=[shapely.Point(-122.3, 47.6), shapely.Point(-122.4, 47.7)],
    crs=4326,
)
AREA = geopandas.GeoDataFrame(geometry=[shapely.box(-122.5, 47.5, -122.2, 47.8)], crs=4326)
FORMATS = {"geojson": "GeoJSON", "gpkg": "GPKG", "shp": "ESRI Shapefile", "gdb": "OpenFileGDB"}


def read_places(content, notes):
    with collected_notes() as said:
        places = geodata.read_places(read_layers(content))
    notes += said
    return places


def saved(folder, kind, without="", **layers):
    for name, layer in layers.items():
        layer.to_file(folder / f"{name if kind == 'shp' else 'map'}.{kind}", driver=FORMATS[kind], layer=name)
    if kind in ("geojson", "gpkg"):
        return (folder / f"map.{kind}").read_bytes()
    files = [path for path in folder.rglob("*") if path.is_file() and path.suffix != without]
    return written.zipped({f"export/{path.relative_to(folder).as_posix()}": path.read_bytes() for path in files})


def collection(*features):
    found = [{"type": "Feature", "properties": properties, "geometry": geometry} for properties, geometry in features]
    return json.dumps({"type": "FeatureCollection", "features": found}).encode()


def point(x=-122.3, y=47.6):
    return {"type": "Point", "coordinates": [x, y]}


def place(x, y):
    return {"latitude": pytest.approx(y, abs=1e-6), "longitude": pytest.approx(x, abs=1e-6)}


@pytest.mark.parametrize("crs", [4326, 2926, 3857])
@pytest.mark.parametrize("kind", FORMATS)
def test_points_are_sites(tmp_path, kind, crs):
    content = saved(tmp_path, kind, sites=POINTS.to_crs(crs))
    assert is_geodata(content)
    sites = {"007": {"name": "Elm St", "pattern": "commute"} | place(-122.3, 47.6), "Côte": place(-122.4, 47.7)}
    assert read_places(content, []) == (sites, None)


@pytest.mark.parametrize("kind", ["gpkg", "shp", "gdb"])
def test_polygons_are_the_study_area(tmp_path, kind):
    sites, area = read_places(saved(tmp_path, kind, sites=POINTS, area=AREA.to_crs(32610)), [])
    assert len(sites) == 2
    assert shapely.geometry.shape(area).bounds == pytest.approx((-122.5, 47.5, -122.2, 47.8))


def test_a_zipped_geojson():
    assert read_source("map.zip", written.zipped({"a.geojson": collection(({"site": "A"}, point()))})).reading.sites


def test_counts_zipped_with_their_sites():
    counts = "Time,Bicycles\n2023-06-06 10:00,1\n2023-06-06 11:00,2\n"
    members = {"A.csv": counts, "sites.geojson": collection(({"site": "A"}, point()))}
    reading = read_source("all.zip", written.zipped(members)).reading
    assert (reading.counts["count"].sum(), reading.sites, reading.notes) == (3, {"A": place(-122.3, 47.6)}, [])


def test_a_shapefile_without_its_coordinate_system(tmp_path):
    notes = []
    assert read_places(saved(tmp_path, "shp", ".prj", sites=POINTS), notes)[0]["Côte"] == place(-122.4, 47.7)
    assert "no coordinate system" in notes[0]
    with pytest.raises(InputError, match=r"\.prj"):
        read_places(saved(tmp_path, "shp", ".prj", sites=POINTS.to_crs(2926)), [])


def test_a_coordinate_system_that_is_not_utf8(tmp_path):
    saved(tmp_path, "shp", sites=POINTS.to_crs(2926))
    members = {path.name: path.read_bytes() for path in tmp_path.glob("sites.*")}
    members["sites.prj"] = members["sites.prj"].replace(b"HARN_StatePlane", b"\xff").replace(b"_North", b"\xe9")
    with suppress(InputError):
        assert len(read_places(written.zipped(members), [])[0]) == 2


def test_numbered_sites_a_site_with_no_place_and_a_line():
    line, notes = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}, []
    sites, _ = read_places(collection(({"LocationID": 7}, point()), ({"LocationID": 8.0}, None), ({}, line)), notes)
    assert sites == {"7": place(-122.3, 47.6), "8": {}}
    assert "1 feature" in notes[0]


def test_other_words_for_the_site():
    properties = {"OBJECTID": 1, "Counter_ID": "A1", "Counter Name": "Elm St"}
    assert read_places(collection((properties, point())), [])[0] == {
        "A1": {"name": "Elm St", "other: OBJECTID": "1"} | place(-122.3, 47.6)
    }


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (collection(({"colour": "red"}, point())), "No attribute names the sites"),
        (collection(({"site": "A"}, point()), ({"site": "A"}, point(0, 0))), "Point 2.*used twice"),
        (collection(({"site": "A"}, point(47.6, -122.3))), "swapped"),
        (collection(({"site": "A", "facility": "moon"}, point())), '"moon" is not a known facility'),
        (collection(), "no points or polygons"),
        (collection(({"site": "A"}, point()))[:-9], "not a GeoJSON"),
        (b'{"counts": [1, 2]}', "no list of rows"),
        (b'{"a":' + b"[" * 100_000, "no list of rows"),
        (b"\0\0\x27\x0a" + bytes(100), "Zip the"),
        (written.zipped({"a.shp": b"\0\0\x27\x0a" + bytes(100)}), "cannot be read"),
        (b"SQLite format 3\0" + bytes(52) + b"GPKG" + bytes(900), "cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_faults_are_named(content, words):
    with pytest.raises(InputError, match=f"^map: .*{words}"):
        read_source("map", content)


@pytest.mark.parametrize("name", ["sites.geojson", "sites.gpkg", "sites.shp"])
@pytest.mark.parametrize("is_zipped", [False, True])
def test_a_file_that_points_at_another_is_refused(tmp_path, name, is_zipped):
    POINTS.to_file(tmp_path / "private.geojson")
    layer = f'<OGRVRTLayer name="private"><SrcDataSource>{tmp_path / "private.geojson"}</SrcDataSource></OGRVRTLayer>'
    pointer = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>".encode()
    content = written.zipped({name: pointer}) if is_zipped else pointer
    with pytest.raises(InputError):
        read_source(name, content)
    with pytest.raises(InputError):
        read_places(content, [])


def test_counts_in_a_layers_attributes():
    rows = [
        ({"Site": "Elm", "Count_Date": f"2023-06-{day}", "Bikes": count}, point())
        for day, count in ((13, 30), (14, 40))
    ]
    reading = read_source("c.geojson", collection(*rows)).reading
    assert reading.counts[["site", "mode", "count"]].to_numpy().tolist() == [
        ["Elm", "bicycle", 30],
        ["Elm", "bicycle", 40],
    ]
    assert reading.sites == {"Elm": place(-122.3, 47.6)}


def test_a_layer_of_sites_keeps_its_other_attributes():
    properties = {"site": "Elm", "Installed": "2019-05-20", "Lanes": 2}
    reading = read_source("c.geojson", collection((properties, point()))).reading
    assert reading.sites == {"Elm": {"other: Installed": "2019-05-20", "other: Lanes": "2"} | place(-122.3, 47.6)}
