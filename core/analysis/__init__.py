"""A project worked out, from its raw counts to its estimates. `stages.analyse` runs it all."""

from . import backtest, next_count, quick_count, same_sites, tally
from .backtest import DESIGNS
from .quick_count import QuickCount
from .site_directory import classification_at, overruled_pattern, pattern_at, site_year_at
from .stages import Analysis, AnalysisInputs, analyse, inputs_of
from .tally import NAMES, QUARTER, Tally, TallyColumn
from .totals import OpenQuestion, Total, in_totals, questions_on, ranked_sites, total_of
from .years import longest_count, main_year

__all__ = [
    "DESIGNS",
    "NAMES",
    "QUARTER",
    "Analysis",
    "AnalysisInputs",
    "OpenQuestion",
    "QuickCount",
    "Tally",
    "TallyColumn",
    "Total",
    "analyse",
    "backtest",
    "classification_at",
    "in_totals",
    "inputs_of",
    "longest_count",
    "main_year",
    "next_count",
    "overruled_pattern",
    "pattern_at",
    "questions_on",
    "quick_count",
    "ranked_sites",
    "same_sites",
    "site_year_at",
    "tally",
    "total_of",
]
