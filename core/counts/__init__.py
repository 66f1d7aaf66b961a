"""The counts table, and a site's counts laid out by day and hour."""

from .hourly import TIMED_MINUTES, HourlyCounts, Key, Series, by_day, spread
from .intersections import LEGS, describe_movements, leg_name, movement, with_legs
from .lineups import Lineup, Retirements, as_sites, retired_counters
from .machines import by_machine
from .merges import Merge, renamed, with_surviving_names
from .patterns import MIDDAY, MORNING, MORNING_LIMIT, WEEKEND_BANDS, Classification, classify, pattern_of
from .stacked import StackedDays, stack_days
from .table import ATTRIBUTES, OF_COUNTERS, as_counts, ends, no_counts, weather_notes
from .volumes import (
    OPPOSITES,
    add_directions,
    drop_overlaps,
    each_series,
    minutes_covered,
    rows_by_series,
    side_by_side,
    start_minutes,
)
from .weeks import FULL, WEEK, Span, is_whole_week, week_cover

__all__ = [
    "ATTRIBUTES",
    "FULL",
    "LEGS",
    "MIDDAY",
    "MORNING",
    "MORNING_LIMIT",
    "OF_COUNTERS",
    "OPPOSITES",
    "TIMED_MINUTES",
    "WEEK",
    "WEEKEND_BANDS",
    "Classification",
    "HourlyCounts",
    "Key",
    "Lineup",
    "Merge",
    "Retirements",
    "Series",
    "Span",
    "StackedDays",
    "add_directions",
    "as_counts",
    "as_sites",
    "by_day",
    "by_machine",
    "classify",
    "describe_movements",
    "drop_overlaps",
    "each_series",
    "ends",
    "is_whole_week",
    "leg_name",
    "minutes_covered",
    "movement",
    "no_counts",
    "pattern_of",
    "renamed",
    "retired_counters",
    "rows_by_series",
    "side_by_side",
    "spread",
    "stack_days",
    "start_minutes",
    "weather_notes",
    "week_cover",
    "with_legs",
    "with_surviving_names",
]
