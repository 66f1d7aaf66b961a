"""From one site's counts to its annual average and range. Each method is a file, and a line in `table`."""

from . import estimates, nbpd, part_holidays, ranges, wsdot
from .estimates import FARTHEST_APART, GIVEN, MEASURED, Estimate
from .ranges import Range, Z
from .table import METHODS

__all__ = [
    "FARTHEST_APART",
    "GIVEN",
    "MEASURED",
    "METHODS",
    "Estimate",
    "Range",
    "Z",
    "estimates",
    "nbpd",
    "part_holidays",
    "ranges",
    "wsdot",
]
