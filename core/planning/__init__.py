"""Planning a count program, by chapters 3 to 5 of WSDOT's Guidebook for When and Where to Count (2017)."""

from . import frame_files, permanent, roster, tracking
from .blocks import Blocks
from .frame import Frame
from .program import DRAW_OPTIONS, SITE_LIST, Outcome, Program
from .schedule import BY_HAND, BY_MACHINE, Slot

__all__ = [
    "BY_HAND",
    "BY_MACHINE",
    "DRAW_OPTIONS",
    "SITE_LIST",
    "Blocks",
    "Frame",
    "Outcome",
    "Program",
    "Slot",
    "frame_files",
    "permanent",
    "roster",
    "tracking",
]
