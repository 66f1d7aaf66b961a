"""What every other package needs: errors, questions, settings, calendars, places, and words for numbers."""

from . import calendar, days_off, entries, towns
from .arrays import Flags, Floats, Ints, grouped, looked_up, mean_by, mean_known, ratio, run_starts, runs, shared
from .calendar import MONTHS, WEEKDAYS, Dates
from .climate import ZONE_TOWNS, Climate, WeatherRecord, climate_at, zone_of
from .days_off import SATURDAY, TAKEN_OFF, WORKED, code_of
from .entries import Entries, Row
from .errors import InputError, naming
from .labels import codes, constant, group_ids, joined, per_label, relabel, stack, summed_by, used
from .notes import Note, collected_notes, kind_of, note, of_kind, returning_notes, with_place
from .package import DATA, version
from .places import Place, Places, Surroundings
from .questions import Choice, NeedsAnswerError, Question, option
from .settings import CHOICES, DEFAULTS, MODES, PATTERN_OF_USERS, PATTERNS, Settings, wording
from .sites import OTHER, SITE_FIELDS, Sites, as_table, merged, position_of, unique_names, with_inherited
from .text import clock, duration, figure, listed, period, plural, quoted, rounded, written_date
from .towns import FARTHEST_KM, kilometres

__all__ = [
    "CHOICES",
    "DATA",
    "DEFAULTS",
    "FARTHEST_KM",
    "MODES",
    "MONTHS",
    "OTHER",
    "PATTERNS",
    "PATTERN_OF_USERS",
    "SATURDAY",
    "SITE_FIELDS",
    "TAKEN_OFF",
    "WEEKDAYS",
    "WORKED",
    "ZONE_TOWNS",
    "Choice",
    "Climate",
    "Dates",
    "Entries",
    "Flags",
    "Floats",
    "InputError",
    "Ints",
    "NeedsAnswerError",
    "Note",
    "Place",
    "Places",
    "Question",
    "Row",
    "Settings",
    "Sites",
    "Surroundings",
    "WeatherRecord",
    "as_table",
    "calendar",
    "climate_at",
    "clock",
    "code_of",
    "codes",
    "collected_notes",
    "constant",
    "days_off",
    "duration",
    "entries",
    "figure",
    "group_ids",
    "grouped",
    "joined",
    "kilometres",
    "kind_of",
    "listed",
    "looked_up",
    "mean_by",
    "mean_known",
    "merged",
    "naming",
    "note",
    "of_kind",
    "option",
    "per_label",
    "period",
    "plural",
    "position_of",
    "quoted",
    "ratio",
    "relabel",
    "returning_notes",
    "rounded",
    "run_starts",
    "runs",
    "shared",
    "stack",
    "summed_by",
    "towns",
    "unique_names",
    "used",
    "version",
    "with_inherited",
    "with_place",
    "wording",
    "written_date",
    "zone_of",
]
