"""What a command prints: one table to standard output, and warnings to standard error."""

import sys
from collections.abc import Iterable

import pandas as pd


def show(table: pd.DataFrame) -> None:
    table.to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.12g", date_format="%Y-%m-%d %H:%M:%S")
    sys.stdout.flush()  # a full disk must show now, while it can still be explained


def warn(notes: Iterable[str]) -> None:
    for text in dict.fromkeys(notes):
        print(f"Warning: {text}", file=sys.stderr)
