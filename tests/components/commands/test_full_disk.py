"""A limit on the size of files stands in for a full disk."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import geopandas as gpd
import pytest

import cli
from components.reports import gis
from core.base.errors import InputError
from core.readers.formats.geodata import read_layers
from tests import programs
from tests.core.network.towns import COUNTS, extract, grid, sites_csv
from tests.grants import VEHICLES, six_hours

resource = pytest.importorskip("resource")
POINTS = gpd.GeoDataFrame(geometry=gpd.points_from_xy([n / 100 for n in range(800)], [0] * 800), crs=4326)


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        with patch.object(sys, "dont_write_bytecode", True):  # or a module imported meanwhile is cached cut short
            yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture(autouse=True)
def files(screenline):
    six_hours("s0").to_csv("counts.csv", index=False)
    VEHICLES.to_csv("vehicles.csv", index=False)
    Path("v.csv").write_text(sites_csv(*COUNTS))
    Path("sites.csv").write_text("site,latitude,longitude\ns0,46.7,-117\n")
    Path("town.osm").write_bytes(extract(*grid()))
    Path("town.geojson").write_bytes(programs.town())


@pytest.mark.parametrize(
    "line",
    [
        *(f"report counts.csv sites.csv --out old.{kind}" for kind in ("pdf", "gpkg", "xlsx", "zip")),
        "atp counts.csv --vehicles vehicles.csv --out old.pdf",
        "plan --streets town.geojson --sheets old.pdf",
        "network town.osm --volumes v.csv --out old.gpkg",
    ],
)
def test_a_file_is_refused_and_the_old_one_is_kept(line, screenline):
    old = Path(line.split()[-1])
    old.write_text("last year's")
    with room_for(200):
        refused = screenline(*line.split())
    assert (refused.code, "cannot be written" in refused.err) == (2, True)
    assert (old.read_text(), list(Path().glob("*.part"))) == ("last year's", [])


def test_a_geopackage_is_never_left_without_its_index():
    whole = gis.as_bytes({"points": POINTS}, "gpkg", {})
    with room_for(len(whole) - 8192), pytest.raises(InputError, match="Free some space"):
        gis.as_bytes({"points": POINTS}, "gpkg", {})


def test_a_sound_layer_is_not_called_damaged():
    whole = gis.as_bytes({"points": POINTS}, "gpkg", {})
    with room_for(3000), pytest.raises(InputError, match="Free some space"):
        read_layers(whole)


def test_standard_output():
    command = [sys.executable, "-B", cli.__file__, "read", "counts.csv"]
    settings = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    with Path("out.csv").open("w") as out, room_for(50):
        done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True, env=settings, check=False)
    assert done.returncode == 2
    assert done.stderr.endswith("Free some space, and try again.\n")
