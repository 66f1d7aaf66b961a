"""Map layers for QGIS and ArcGIS."""

import json

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from core.base import InputError
from core.readers import NO_ROOM, scratch_folder


def as_bytes(layers: dict[str, gpd.GeoDataFrame], kind: str, about: dict[str, str]) -> bytes:
    """A "gpkg" of every layer, or a "geojson" of the first. `about` says what made it."""
    if kind == "geojson":
        collection = json.loads(next(iter(layers.values())).to_json(drop_id=True, to_wgs84=True))
        return json.dumps(collection | {"about": about}, ensure_ascii=False).encode()
    with scratch_folder() as folder:
        path = folder / "layers.gpkg"
        try:
            for name, layer in layers.items():
                # Version 1.2 opens without a warning in older QGIS and ArcGIS.
                layer.to_file(path, layer=name, driver="GPKG", layer_metadata=about, dataset_options={"VERSION": "1.2"})
            # GDAL writes each layer's index last, and says nothing if the disk fills meanwhile.
            is_whole = all(pyogrio.read_info(path, name)["capabilities"]["fast_spatial_filter"] for name in layers)
        except (DataSourceError, DataLayerError):
            is_whole = False
        if not is_whole:
            raise InputError(NO_ROOM)
        return path.read_bytes()
