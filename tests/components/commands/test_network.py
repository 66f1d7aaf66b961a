import io
import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyogrio
import pytest
from typer.testing import CliRunner

import cli
from core.base.errors import InputError
from core.project.project_file import ProjectFile
from tests.core.network.overpass_server import serving
from tests.core.network.towns import COUNTS, extract, grid, sites_csv, way

TOWN = extract(*grid())


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("town.osm").write_bytes(TOWN)
    Path("v.csv").write_text(sites_csv(*COUNTS))


def run(line):
    result = CliRunner().invoke(cli.app, line.split(), catch_exceptions=False)
    return result.stdout and pd.read_csv(io.StringIO(result.stdout), dtype={"site": str}), result.stderr


def test_volumes_at_points_and_as_layers():
    Path("at.csv").write_text(sites_csv((700, 600, 0), (9000, 0, 0), site=["007", "far"]))
    table, warnings = run("network town.osm --volumes v.csv --at at.csv --out town.gpkg")
    assert list(table.columns[:4]) == ["site", "aadt", "low", "high"]
    assert table.set_index("site")["aadt"].notna().to_dict() == {"007": True, "far": False}
    assert 'No volume at "far"' in warnings
    assert len(pyogrio.read_dataframe("town.gpkg", layer="streets")) == 84

    table, warnings = run("network town.osm --volumes v.csv --table miles --out town.geojson")
    written = json.loads(Path("town.geojson").read_text(encoding="utf-8"))
    assert "OpenStreetMap" in written["about"]["attribution"]
    total = sum(own["properties"]["aadt"] * own["properties"]["miles"] for own in written["features"])
    assert table["daily_miles"].iloc[-1] == pytest.approx(total)


def test_a_project_brings_its_estimates_streets_and_corrections():
    counts = "site,mode,start,minutes,count\n" + "".join(f"s{n},pedestrian,2024-06-11 16:00,120,40\n" for n in range(3))
    Path("counts.csv").write_text(counts)
    pd.read_csv("v.csv").drop(columns="aadt").to_csv("sites.csv", index=False)
    run("add p.screenline counts.csv sites.csv")
    with ProjectFile(Path("p.screenline")).change() as change:
        change.attach("streets", "town.osm", TOWN)
        change.record("snap", {"site": "s2", "mode": "pedestrian", "kind": "none"})
    table, warnings = run("network p.screenline")
    assert table["aadt"].to_list() == run("estimate p.screenline")[0]["aadt"].to_list()
    assert all(words in warnings for words in ("Too few sites", "You left it out", "only on your own sites"))

    with ProjectFile(Path("p.screenline")).change() as change:
        change.attach("origins", "homes.csv", sites_csv((0, 0, 0), population=9).encode())
    assert 'weighted by "population"' in run("network p.screenline --volumes v.csv")[1]


def test_the_mode_is_asked_for_where_the_table_leaves_it_in_doubt():
    Path("town.osm").write_bytes(extract(*grid(), way((0, 0), (-300, 0), highway="footway")))
    Path("v.csv").write_text(sites_csv(*COUNTS, (-200, 0, 70)))
    with pytest.raises(InputError, match=r'bicycles are not allowed at "s12"\. Use --mode'):
        run("network town.osm --volumes v.csv")
    Path("v.csv").write_text(Path("v.csv").read_text().replace("aadt", "aadpt"))
    assert set(run("network town.osm --volumes v.csv --table segments")[0]["mode"]) == {"pedestrian"}
    Path("v.csv").write_text(sites_csv(*COUNTS[:2], mode=["pedestrian", ""]))
    with pytest.raises(InputError, match='"s1" has no mode'):
        run("network town.osm --volumes v.csv --mode bicycle")


def test_streets_are_fetched_once(monkeypatch):
    with serving(monkeypatch, TOWN) as service:
        for table in ("errors", "next"):
            assert len(run(f"network new.osm.gz --fetch --volumes v.csv --table {table}")[0])
    assert len(service.queries) == 1


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("town.osm", "--volumes"),
        ("gone.osm --volumes v.csv", "gone.osm: It cannot be opened"),
        ("town.osm --volumes v.csv --out x.shp", "gpkg or geojson"),
        ("town.osm --volumes both.csv", "--mode bicycle or"),
        ("town.osm --volumes both.csv --mode bicycle --year 1999", "No site has a bicycle volume"),
    ],
)
def test_refusals(line, message):
    Path("both.csv").write_text(sites_csv(*COUNTS[:2], mode=["bicycle", "pedestrian"], year=2024))
    with pytest.raises(InputError, match=message):
        run(f"network {line}")


def test_other_commands_do_not_load_the_street_model():
    check = "import sys, cli; assert not {'core.network', 'osmium'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", check], cwd=Path(cli.__file__).parent, check=True)
