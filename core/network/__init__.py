"""Volumes on every street: streets > routed flows > sites snapped > a model fitted to them > volumes and miles."""

from . import accuracy, counted, joining, miles
from .readers import overpass
from .readers.point_tables import read_places, read_points
from .readers.street_files import read_streets
from .readers.ways import Ways
from .routed import Routed, route_streets
from .rules import MODES, UNKNOWN
from .snapping import TWIN_METRES, Snap
from .streets import METRES_PER_MILE, Network, Streets, build
from .volumes import CREDIT, NONE, Volumes, on_foot_only

__all__ = [
    "CREDIT",
    "METRES_PER_MILE",
    "MODES",
    "NONE",
    "TWIN_METRES",
    "UNKNOWN",
    "Network",
    "Routed",
    "Snap",
    "Streets",
    "Volumes",
    "Ways",
    "accuracy",
    "build",
    "counted",
    "joining",
    "miles",
    "on_foot_only",
    "overpass",
    "read_places",
    "read_points",
    "read_streets",
    "route_streets",
]
