"""Which counts a machine made, and which a person."""

import numpy as np
import pandas as pd

from ..base import Flags
from .volumes import start_minutes

# Nobody counts by hand for this many hours on end, or for this many in one spell.
HOURS_ON_END = 20
HOURS_IN_A_SPELL = 100
# A longer break ends a spell.
BREAK_DAYS = 3


def by_machine(counts: pd.DataFrame) -> Flags:
    """Which of one site and mode's rows a machine counted, judged by how long each file's spells of counting are."""
    is_machine = np.zeros(len(counts), bool)
    starts = start_minutes(counts)
    minutes = counts["minutes"].to_numpy()
    for rows in counts.groupby("file", observed=True).indices.values():
        if minutes[rows].sum(dtype=np.int64) < 60 * HOURS_ON_END:
            continue
        begins, firsts, interval = np.unique(starts[rows], return_index=True, return_inverse=True)
        hours = pd.Series(minutes[rows][firsts] / 60)
        pauses = np.diff(begins, prepend=begins[0]) / 60 - hours.shift(fill_value=0)
        unbroken = hours.groupby((pauses > 1).cumsum()).transform("sum")
        spells = (pauses > 24 * BREAK_DAYS).cumsum()
        is_long = unbroken.groupby(spells).transform("max") >= HOURS_ON_END
        is_long |= hours.groupby(spells).transform("sum") >= HOURS_IN_A_SPELL
        # A tally typed in beside a counter's rows gives itself away by the length of its intervals.
        is_like_the_rest = (hours == hours.groupby(spells).transform("median")) | (unbroken >= HOURS_ON_END)
        is_machine[rows] = (is_long & is_like_the_rest).to_numpy()[interval]
    return is_machine
