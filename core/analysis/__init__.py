"""A project worked out: estimates, totals, changes, breakdowns and backtests. `stages.analyse` runs it all."""

from . import (
    backtest,
    breakdowns,
    counted_profiles,
    districts,
    effect,
    freezing,
    next_count,
    period_totals,
    quick_count,
    saved_forms,
    tally,
    trend,
    year_change,
)
from .backtest import DESIGNS
from .comparisons import Opening
from .control_sites import NEAR_KM
from .counter_table import counters_table
from .effect import effects
from .net_change import Effect
from .period_totals import INTERVALS, DateSpan, SiteSummary
from .quick_count import QuickCount
from .site_directory import classification_at, overruled_pattern, pattern_at, site_year_at
from .stages import Analysis, AnalysisInputs, analyse, inputs_of
from .tables import annual_table, estimates_table, patterns_table, totals_table, trend_table
from .tally import NAMES, QUARTER, Tally, TallyColumn
from .totals import OpenQuestion, Total, in_totals, questions_on, ranked_sites, total_of
from .trend import Trend, trend_of
from .year_change import NOISE, TOO_CLOSE, UNLIKE, YearChange
from .years import longest_count, main_year

__all__ = [
    "DESIGNS",
    "INTERVALS",
    "NAMES",
    "NEAR_KM",
    "NOISE",
    "QUARTER",
    "TOO_CLOSE",
    "UNLIKE",
    "Analysis",
    "AnalysisInputs",
    "DateSpan",
    "Effect",
    "OpenQuestion",
    "Opening",
    "QuickCount",
    "SiteSummary",
    "Tally",
    "TallyColumn",
    "Total",
    "Trend",
    "YearChange",
    "analyse",
    "annual_table",
    "backtest",
    "breakdowns",
    "classification_at",
    "counted_profiles",
    "counters_table",
    "districts",
    "effect",
    "effects",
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
    "period_totals",
    "questions_on",
    "quick_count",
    "ranked_sites",
    "saved_forms",
    "site_year_at",
    "tally",
    "total_of",
    "totals_table",
    "trend",
    "trend_of",
    "trend_table",
    "year_change",
]
