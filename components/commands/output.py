"""What a command prints: one table to standard output, and warnings to standard error."""

import sys
from collections.abc import Iterable

import pandas as pd

from ..format.csv_text import DATE_AND_TIME, csv_parts


def show(table: pd.DataFrame) -> None:
    """Print a table as CSV."""
    sys.stdout.writelines(csv_parts(table, DATE_AND_TIME))
    sys.stdout.flush()  # a full disk must show now, while it can still be explained


def warn(notes: Iterable[str]) -> None:
    for text in dict.fromkeys(notes):
        print(f"Warning: {text}", file=sys.stderr)
