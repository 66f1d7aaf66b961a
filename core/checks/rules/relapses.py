"""A fault that comes and goes, so that each step undoes both the one before it and the one after."""

from itertools import pairwise

from .steps import LevelStep

# Only a clear step can undo one that is further off than this.
LONGEST_DAYS = 270
# The share of a record from which a level is its usual one, wherever the record begins and ends.
MOST_OF_A_RECORD = 2 / 3

# The step into a period at an odd level and the step out of it. There is none where it begins or ends the record.
OddPeriod = tuple[LevelStep | None, LevelStep | None]


def odd_periods(steps: list[LevelStep], days: int) -> list[OddPeriod]:
    """The odd periods among clear steps that undo each other in turn, in a record of this many days."""
    periods: list[OddPeriod] = []
    for chain in _chains(steps):
        spells = list(pairwise([None, *chain, None]))
        periods += spells[::2] if _begins_at_fault(chain, steps, days) else spells[1::2]
    return periods


def _chains(steps: list[LevelStep]) -> list[list[LevelStep]]:
    """The runs of two or more steps in which each mirrors the last."""
    chains: list[list[LevelStep]] = []
    for step in steps:
        if chains and step.mirrors(chains[-1][-1]) and step.day - chains[-1][-1].day < LONGEST_DAYS:
            chains[-1].append(step)
        else:
            chains.append([step])
    return [chain for chain in chains if len(chain) > 1]


def _begins_at_fault(chain: list[LevelStep], steps: list[LevelStep], days: int) -> bool:
    """Whether the level before a chain is the odd one. Counters mostly start out working."""
    if len(chain) == 2:
        return False
    first = max((step.day for step in steps if step.day < chain[0].day), default=0)
    stop = min((step.day for step in steps if step.day > chain[-1].day), default=days)
    lengths = [end - start for start, end in pairwise([first, *(step.day for step in chain), stop])]
    share_at_other_level = sum(lengths[1::2]) / (stop - first)
    if len(chain) % 2 == 0:
        return share_at_other_level > MOST_OF_A_RECORD and chain[0].size > 0
    # One end is at fault either way. Counters lose people more often than they make them up.
    return share_at_other_level > (1 - MOST_OF_A_RECORD if chain[0].size > 0 else MOST_OF_A_RECORD)
