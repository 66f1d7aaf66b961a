"""Sites and a study area from GeoJSON, a GeoPackage, a zipped shapefile or a zipped file geodatabase.

GDAL picks a driver by content, and some of its formats point at other files. So it is only given files that carry the
signature of one of these formats, under names chosen here. GeoJSON never reaches it.
"""

import codecs
import json
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from ...base import OTHER, SITE_FIELDS, InputError, Sites, listed, note, plural, quoted
from .. import words
from ..site_table import parse_fields
from . import unpack
from .scratch import scratch_folder
from .text_grid import cell_text, from_rows

SQLITE, SHAPEFILE = b"SQLite format 3\0", b"\0\0\x27\x0a"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
GEODATABASE_PART = re.compile(r"a[0-9a-f]{8}\.(gdbtable|gdbtablx)")
LAYER_SUFFIXES = (".shp", ".gdbtable", ".gpkg", ".geojson")
CANNOT_READ = "It cannot be read as a map layer. Save it again as GeoJSON or GeoPackage."
MOST_DISTRICT_COLUMNS = 3


def is_geodata(content: bytes) -> bool:
    """Whether a file is for `read_places`. An archive that also holds tables is for the reader of counts."""
    if content.startswith(unpack.ZIP):
        return zips_layers(content) and not any(name.endswith(unpack.TABLE_SUFFIXES) for name in _zipped(content))
    return _is_json(content) or _is_geopackage(content) or content.startswith(SHAPEFILE)


def zips_layers(content: bytes) -> bool:
    return content.startswith(unpack.ZIP) and any(name.endswith(LAYER_SUFFIXES) for name in _zipped(content))


def is_layer_part(member: str) -> bool:
    return member.lower().endswith((*LAYER_SUFFIXES, *SHAPEFILE_PARTS)) or ".gdb/" in member.lower()


def _zipped(content: bytes) -> list[str]:
    with unpack.opened_zip(content) as archive:
        return [name.lower() for name in archive.namelist() if not unpack.is_clutter(name)]


def _is_json(content: bytes) -> bool:
    is_object = re.match(rb'\s*\{\s*"', content[:200].removeprefix(codecs.BOM_UTF8))
    if not is_object or re.search(
        rb'"type"\s*:\s*"(Feature(Collection)?|(Multi)?Polygon)"|^\W*type\W+(Point|Line|Multi)', content
    ):
        return bool(is_object)
    return b'"features"' in content and b'"attributes"' not in content  # which is ArcGIS's own JSON


def _is_geopackage(content: bytes) -> bool:
    return content.startswith(SQLITE) and content[68:70] == b"GP"


def read_layers(content: bytes) -> list[Any]:
    """Each layer as a GeoDataFrame in longitude and latitude."""
    import pyogrio

    if content.startswith(SHAPEFILE):
        raise InputError("A shapefile is several files. Zip the .shp, .shx, .dbf and .prj together, and add the zip.")
    if _is_json(content):
        return [_in_degrees(_geojson(content))]
    with scratch_folder() as folder:
        try:
            layers = [
                pyogrio.read_dataframe(path, layer=layer, force_2d=True)
                for path in _unpacked(content, folder)
                for layer, geometry in pyogrio.list_layers(path)
                if geometry
            ]
        except (InputError, OSError):
            raise
        except Exception:  # the library raises errors of every kind on a damaged file
            raise InputError(CANNOT_READ) from None
    if content.startswith(unpack.ZIP):
        with unpack.opened_zip(content) as archive:
            texts = [n for n in archive.namelist() if n.lower().endswith(".geojson") and not unpack.is_clutter(n)]
            layers += [_geojson(unpack.read_member(archive, name)) for name in texts]
    return [_in_degrees(layer) for layer in layers]


def _geojson(content: bytes) -> Any:
    import geopandas
    from shapely.errors import ShapelyError

    try:
        collection = json.loads(content)
        features = collection.get("features", [collection if "geometry" in collection else {"geometry": collection}])
        crs = (collection.get("crs") or {}).get("properties", {}).get("name")
        # Only an authority's code is passed on: other ways to name a coordinate system can name files.
        code = re.fullmatch(r"(?i).*EPSG:[\d.:]*?(\d+)", crs or "")
        # Properties are kept as written, so that a site numbered 7 does not become 7.0 beside a blank.
        properties = pd.DataFrame([feature.get("properties") or {} for feature in features], dtype=object)
        shapes = geopandas.GeoDataFrame.from_features([feature | {"properties": {}} for feature in features]).geometry
        return geopandas.GeoDataFrame(properties, geometry=shapes, crs=f"EPSG:{code[1] if code else 4326}")
    except (ValueError, TypeError, KeyError, AttributeError, IndexError, RuntimeError, ShapelyError):
        raise InputError("It is JSON, but not a GeoJSON layer with features. Save it as GeoJSON or CSV.") from None


def _unpacked(content: bytes, folder: Path) -> Iterator[Path]:
    if _is_geopackage(content):
        (folder / "layer.gpkg").write_bytes(content)
        yield folder / "layer.gpkg"
        return
    with unpack.opened_zip(content) as archive:
        names = [name for name in archive.namelist() if not unpack.is_clutter(name)]
        members = {PurePosixPath(name): unpack.read_member(archive, name) for name in names}
    for number, (member, plain) in enumerate(members.items()):
        layer_folder = folder / str(number)
        layer_folder.mkdir()
        if _is_geopackage(plain):
            yield from _unpacked(plain, layer_folder)
        elif member.suffix.lower() == ".shp" and plain.startswith(SHAPEFILE):
            for part, data in members.items():
                if part.with_suffix("") == member.with_suffix("") and part.suffix.lower() in SHAPEFILE_PARTS:
                    (layer_folder / f"layer{part.suffix.lower()}").write_bytes(data)
            yield layer_folder / "layer.shp"
        elif member.name == "a00000001.gdbtable":
            (layer_folder / "layer.gdb").mkdir()
            for part, data in members.items():
                if part.parent == member.parent and GEODATABASE_PART.fullmatch(part.name):
                    (layer_folder / "layer.gdb" / part.name).write_bytes(data)
            yield layer_folder / "layer.gdb"


def _in_degrees(layer: Any) -> Any:
    is_unstated = layer.crs is None
    try:
        layer = layer.set_crs(4326) if is_unstated else layer.to_crs(4326)
    except RuntimeError:  # such as a drawing's own grid
        raise InputError("Its coordinate system is not tied to the Earth. Save it in a standard one.") from None
    west, south, east, north = layer.total_bounds
    if max(abs(west), abs(east)) <= 90 < max(abs(south), abs(north)) <= 180:
        raise InputError("Its longitudes and latitudes seem to be swapped. Save it with the longitude first.")
    if max(abs(west), abs(east)) > 180 or max(abs(south), abs(north)) > 90:
        raise InputError(
            "Its coordinates are not degrees, and it does not say what they are. "
            "Save it with its coordinate system (for a shapefile, the .prj file)."
        )
    if is_unstated:
        note("It has no coordinate system, so its coordinates were taken as longitude and latitude.")
    return layer


def attributes(layer: Any) -> pd.DataFrame:
    """A layer's attributes as a grid, with the middle of each point or line, as it may hold counts."""
    import shapely

    layer = layer[~layer.geom_type.fillna("").str.endswith("Polygon")]
    table = pd.DataFrame(layer.drop(columns=layer.geometry.name)).astype(object)
    longitude, latitude = shapely.bounds(shapely.centroid(layer.geometry.to_numpy())).T[:2]
    table = table.drop(columns=[name for name in table if words.only(str(name), "latitude", "longitude")])
    table = table.assign(latitude=latitude, longitude=longitude)
    return from_rows([list(map(str, table.columns)), *table.map(cell_text).to_numpy().tolist()])


def read_places(layers: list[Any]) -> tuple[Sites, dict[str, Any] | None]:
    """Points are sites, and polygons together are the study area, as a GeoJSON geometry."""
    import shapely

    sites: Sites = {}
    polygons = []
    for layer in layers:
        kinds = layer.geom_type.fillna("Point")
        polygons += list(layer.geometry[kinds.str.endswith("Polygon")].make_valid())
        if kinds.str.endswith("Point").any():
            sites |= _sites(layer[kinds.str.endswith("Point")])
        if others := int((~kinds.str.endswith(("Point", "Polygon"))).sum()):
            note(f"Passed over {plural(others, 'feature')}: only points and polygons are used.")
    if not sites and not polygons:
        raise InputError("It has no points or polygons. Add a layer of count sites, or the outline of the study area.")
    area = shapely.union_all(polygons).simplify(1e-5) if polygons else None
    return sites, None if area is None else json.loads(shapely.to_geojson(area))


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None or value != value else " ".join(str(value).split())


def _sites(points: Any) -> Sites:
    named = {"_".join(words.split(str(column))): column for column in points.columns if column != points.geometry.name}
    titles = [name for name in named if words.only(name, "name", beside=("site", "count"))]
    keys = [name for name in named if name not in titles and words.only(name, "site", beside=("id", "count"))]
    keys = [*sorted(keys, key=lambda name: (name != "site", not words.has(name, "id"))), "id", *titles]
    key = next((named[name] for name in keys if name in named), None)
    named = ({"name": named[titles[0]]} if titles else {}) | named
    if key is None:
        has = f"It has {listed(map(quoted, named.values()))}" if named else "It has no attributes"
        raise InputError(f'No attribute names the sites. {has}. Call one "site".')
    fields = {field: named[field] for field in SITE_FIELDS if field in named and field not in ("latitude", "longitude")}
    taken = {key, *fields.values(), named.get("latitude"), named.get("longitude")}
    fields |= {f"{OTHER}{column}": column for column in named.values() if column not in taken}
    sites: Sites = {}
    for number, (row, point) in enumerate(zip(points.to_dict("records"), points.geometry, strict=True), 1):
        try:
            site = _text(row[key])
            if not site or site in sites:
                raise InputError(f"Its {quoted(key)}, {quoted(site)}, is blank or used twice. Give each site its own.")
            details = parse_fields({field: text for field, column in fields.items() if (text := _text(row[column]))})
        except InputError as error:
            raise InputError(f"Point {number}: {error}") from None
        is_placed = point is not None and not point.is_empty
        sites[site] = details | ({"latitude": point.centroid.y, "longitude": point.centroid.x} if is_placed else {})
    return sites


def read_districts(layers: list[Any]) -> dict[str, list[Any]]:
    """For each attribute that tells polygons apart, each one's value and its outline in GeoJSON."""
    import shapely

    districts: dict[str, list[Any]] = {}
    for layer in layers:
        polygons = layer[layer.geom_type.fillna("").str.endswith("Polygon")]
        values = {
            str(column): list(map(_text, polygons[column])) for column in polygons if column != layer.geometry.name
        }
        named = [column for column, texts in values.items() if len(set(texts)) > 1 and not words.has(column, "measure")]
        # Names before numbers, which are mostly areas and ids.
        named.sort(
            key=lambda column: (
                not words.has(column, "name"),
                all(text.replace(".", "").isdigit() for text in values[column]),
            )
        )
        outlines = (
            [json.loads(shapely.to_geojson(outline)) for outline in polygons.geometry.make_valid().simplify(1e-5)]
            if named
            else []
        )
        for column in named[:MOST_DISTRICT_COLUMNS]:
            districts.setdefault(column, []).extend(map(list, zip(values[column], outlines, strict=True)))
    return districts
