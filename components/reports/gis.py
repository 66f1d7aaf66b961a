"""Map layers for QGIS and ArcGIS."""

import json
import tempfile
from pathlib import Path

import geopandas as gpd


def as_bytes(layers: dict[str, gpd.GeoDataFrame], kind: str, about: dict[str, str]) -> bytes:
    """A "gpkg" of every layer, or a "geojson" of the first. `about` says what made it."""
    if kind == "geojson":
        collection = json.loads(next(iter(layers.values())).to_json(drop_id=True, to_wgs84=True))
        return json.dumps(collection | {"about": about}, ensure_ascii=False).encode()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "layers.gpkg"
        for name, layer in layers.items():
            # Version 1.2 opens without a warning in older QGIS and ArcGIS.
            layer.to_file(path, layer=name, driver="GPKG", layer_metadata=about, dataset_options={"VERSION": "1.2"})
        return path.read_bytes()
