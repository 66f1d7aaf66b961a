"""A project worked out: estimates, totals, changes, breakdowns and backtests. `stages.analyse` runs it all."""

from . import backtest, breakdowns, counted_profiles, freezing, next_count, tally, year_change
from .backtest import DESIGNS
from .counter_table import counters_table
from .site_directory import classification_at, overruled_pattern, pattern_at, site_year_at
from .stages import Analysis, AnalysisInputs, analyse, inputs_of
from .tables import annual_table, estimates_table, patterns_table
from .tally import NAMES, QUARTER, Tally, TallyColumn
from .totals import in_totals, ranked_sites, total_of
from .year_change import NOISE, TOO_CLOSE, YearChange
from .years import longest_count, main_year

__all__ = [
    "DESIGNS",
    "NAMES",
    "NOISE",
    "QUARTER",
    "TOO_CLOSE",
    "Analysis",
    "AnalysisInputs",
    "Tally",
    "TallyColumn",
    "YearChange",
    "analyse",
    "annual_table",
    "backtest",
    "breakdowns",
    "classification_at",
    "counted_profiles",
    "counters_table",
    "estimates_table",
    "freezing",
    "in_totals",
    "inputs_of",
    "longest_count",
    "main_year",
    "next_count",
    "overruled_pattern",
    "pattern_at",
    "patterns_table",
    "ranked_sites",
    "site_year_at",
    "tally",
    "total_of",
    "year_change",
]
