"""Screenline's calculations, for notebooks and programs. Only the names in `__all__` are public."""

from .api import read_counts
from .errors import InputError

__all__ = ["InputError", "read_counts"]
