"""The reader's books. Every number in a file ends in one account, which the user can check against the file."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..base import Floats

COUNTED = "counted"
TWICE = "totals and second breakdowns"
MOTOR = "motor traffic"
REPEATS = "repeats"
LEFT_OUT = "left out on your word"
NOT_COUNTS = "not counts"
ACCOUNTS = (COUNTED, TWICE, MOTOR, REPEATS, LEFT_OUT, NOT_COUNTS)


@dataclass
class Entry:
    """How many numbers, their sum, and the columns or rows that they are in."""

    numbers: int = 0
    total: float = 0.0
    of: list[str] = field(default_factory=list)


class Accounts(dict[str, Entry]):
    def add(self, account: str, numbers: int, total: float, of: Iterable[str]) -> None:
        if numbers or total:
            entry = self.setdefault(account, Entry())
            entry.numbers, entry.total = entry.numbers + numbers, entry.total + total
            entry.of = list(dict.fromkeys([*entry.of, *of]))

    def post(self, account: str, values: Floats, *of: str) -> None:
        is_known = values >= 0
        self.add(account, int(is_known.sum()), float(values.sum(where=is_known)), of)

    def move(self, account: str, counts: Floats | pd.Series, *of: str) -> None:
        """Move numbers that were taken as counted, and turn out not to be, to another account."""
        values = np.asarray(counts, float)
        self.post(account, values, *of)
        self.add(COUNTED, -int((values >= 0).sum()), -float(values.sum(where=values >= 0)), ())

    def table(self) -> pd.DataFrame:
        """The accounts as a table. Dates, codes and temperatures have no sum that means anything."""
        rows = [
            (account, entry.numbers, np.nan if account == NOT_COUNTS else round(entry.total, 6), entry.of)
            for account in ACCOUNTS
            if (entry := self.get(account))
        ]
        return pd.DataFrame(rows, columns=["account", "numbers", "total", "of"])
