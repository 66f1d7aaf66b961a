"""Grant reporting by Caltrans's Interim Count Methodology Guidance for the Active Transportation Program."""

from . import needs, profile, tables
from .checklist import FAILED, OPEN, first_few
from .grant import EVERYWHERE, FORM, PROFILES, Grant
from .guidance import GUIDANCE, MODES, SIDES
from .vehicle_file import read_vehicles

__all__ = [
    "EVERYWHERE",
    "FAILED",
    "FORM",
    "GUIDANCE",
    "MODES",
    "OPEN",
    "PROFILES",
    "SIDES",
    "Grant",
    "first_few",
    "needs",
    "profile",
    "read_vehicles",
    "tables",
]
