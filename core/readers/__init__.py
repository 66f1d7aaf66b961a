"""Files to tables, in four steps of which only the third judges.

`formats` turns bytes into grids of text, `layout` finds the tables in a grid, `mapping` gives each column a role with
its evidence, and `values` applies that and keeps the accounts. `source.read_source` runs them all.
"""

from . import cells, limits, overlaps, typed_counts, words
from .accounts import Accounts, Entry
from .context import read_in_context
from .formats import geodata, grid, unpack
from .formats.geodata import SQLITE
from .formats.scratch import NO_ROOM, scratch_folder
from .formats.text_grid import cell_text
from .mapping.headings import named_period
from .options import DATE_ORDERS, ReadOptions, as_told, saved_mapping
from .overlaps import combine
from .questions import needs_answer, question_on_file, read_as
from .reading import TALLY_VERSION, Column, Reading
from .roles import COUNTED, NAMED, PROVED, ROLES, TIME_ROLES, TOLD, TWICE, UNKNOWN, Role
from .site_table import parse_field, parse_fields
from .small_table import read_rows
from .source import Source, read_source
from .spellings import probably_same, same_sites, spelled_alike
from .typed_counts import BOTH, TYPED
from .values.zones import zone_at
from .weather_table import NOT_WEATHER, weather_sheet

__all__ = [
    "BOTH",
    "COUNTED",
    "DATE_ORDERS",
    "NAMED",
    "NOT_WEATHER",
    "NO_ROOM",
    "PROVED",
    "ROLES",
    "SQLITE",
    "TALLY_VERSION",
    "TIME_ROLES",
    "TOLD",
    "TWICE",
    "TYPED",
    "UNKNOWN",
    "Accounts",
    "Column",
    "Entry",
    "ReadOptions",
    "Reading",
    "Role",
    "Source",
    "as_told",
    "cell_text",
    "cells",
    "combine",
    "geodata",
    "grid",
    "limits",
    "named_period",
    "needs_answer",
    "overlaps",
    "parse_field",
    "parse_fields",
    "probably_same",
    "question_on_file",
    "read_as",
    "read_in_context",
    "read_rows",
    "read_source",
    "same_sites",
    "saved_mapping",
    "scratch_folder",
    "spelled_alike",
    "typed_counts",
    "unpack",
    "weather_sheet",
    "words",
    "zone_at",
]
