"""From raw counts to clean counts: the quality rules, the user's decisions, and corrections to counters."""

from . import decisions
from .adjustments import Adjustment, Period
from .clean_counts import CleanCounts
from .decisions import FAULTY, REAL, Decision, left_out
from .finding import EXCLUDED, MISSING_RULES, UNTIMED_RULES, Finding
from .raw_counts import RawCounts
from .validation import validate

__all__ = [
    "EXCLUDED",
    "FAULTY",
    "MISSING_RULES",
    "REAL",
    "UNTIMED_RULES",
    "Adjustment",
    "CleanCounts",
    "Decision",
    "Finding",
    "Period",
    "RawCounts",
    "decisions",
    "left_out",
    "validate",
]
