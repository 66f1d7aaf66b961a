"""What the counts and estimates come to: totals by period and district, profiles, breakdowns and tables."""

from . import breakdowns, counted_profiles, districts, freezing, period_totals
from .counter_table import counters_table
from .period_totals import INTERVALS, DateSpan, SiteSummary
from .tables import annual_table, estimates_table, patterns_table, totals_table, trend_table

__all__ = [
    "INTERVALS",
    "DateSpan",
    "SiteSummary",
    "annual_table",
    "breakdowns",
    "counted_profiles",
    "counters_table",
    "districts",
    "estimates_table",
    "freezing",
    "patterns_table",
    "period_totals",
    "totals_table",
    "trend_table",
]
