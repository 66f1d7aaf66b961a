"""Cells that cannot be read, and what the user is told of them."""

import numpy as np
import pandas as pd

from ...base import Flags, note, per_label, plural, quoted
from .. import cells
from ..questions import needs_answer

SHOWN_PROBLEMS = 5


class Problems:
    """The cells that cannot be read, gathered so that they are all reported at once."""

    def __init__(self, cells_frame: pd.DataFrame) -> None:
        self.rows = cells_frame["row"].to_numpy()
        self.bad = np.zeros(len(cells_frame), bool)
        self.has_value = per_label(cells_frame["value"], lambda text: cells.kind(text) != "blank", bool)
        self.messages: dict[int, str] = {}

    def add(self, where: Flags, texts: pd.Series, fault: str) -> None:
        """Record a fault, worded to follow the quoted cell. A cell without a count is no loss, and is let by."""
        new = np.flatnonzero(where & ~self.bad & self.has_value)
        self.bad |= where
        for at in new[np.unique(self.rows[new], return_index=True)[1][:SHOWN_PROBLEMS]]:
            self.messages.setdefault(int(self.rows[at]), f"{quoted(texts.iloc[at])} {fault}")

    def settle(self, skip: bool) -> None:
        if not self.messages:
            return
        total = len(np.unique(self.rows[self.bad & self.has_value]))
        lines = [f"Row {row}: {message}" for row, message in sorted(self.messages.items())[:SHOWN_PROBLEMS]]
        if total > len(lines):
            lines.append(f"{plural(total, 'row')} in all cannot be read.")
        if not skip:
            raise needs_answer("\n".join(lines), "skip_bad_rows")
        note(f"Counts in {plural(total, 'row')} could not be read and were left out. {lines[0]}")
