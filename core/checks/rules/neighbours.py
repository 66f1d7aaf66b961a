"""A counter's neighbours: the other sites whose good and bad days are most like its own."""

import numpy as np

from ...base import Floats, ratio
from .panel import LONG, Panel

NEIGHBOURS = 6
ALIKE = 0.3  # the least correlation
# Comparing every pair would take time in the square of the sites.
CANDIDATES = 64


def _swings(panel: Panel) -> Floats:
    """The log of each day's total over its usual one, held to a factor of about three either way."""
    return np.asarray(np.log(np.clip(panel.busyness, 0.3, 3)))


class Neighbourhood:
    def __init__(self, everyone: list[Panel]) -> None:
        self.long = [panel for panel in everyone if len(panel.dates) >= LONG]
        self.swings = [_swings(panel) for panel in self.long]
        self.places = {panel: n for n, panel in enumerate(self.long)}
        self.firsts = np.array([panel.dates[0] for panel in self.long], "datetime64[D]")
        self.lasts = np.array([panel.dates[-1] for panel in self.long], "datetime64[D]")

    def of(self, panel: Panel) -> list[Panel]:
        """The other sites' panels whose busy and quiet days are most like this one's, the most alike first."""
        candidates = self._candidates(panel)
        if not candidates:
            return []
        theirs = np.array([panel.on_my_dates(self.long[n], self.swings[n]) for n in candidates])
        swings = _swings(panel)
        both = np.isfinite(theirs) & np.isfinite(swings)
        theirs = np.where(both, theirs, 0)
        mine = np.where(both, swings, 0)
        likeness = ratio((theirs * mine).sum(axis=1), np.sqrt((theirs**2).sum(axis=1) * (mine**2).sum(axis=1)))
        # A few days are too little to go by, so a short count takes the counters of its mode.
        is_same_mode = np.array([self.long[n].mode == panel.mode for n in candidates]) & both.any(axis=1)
        likeness = np.where(both.sum(axis=1) >= LONG, np.nan_to_num(likeness), ALIKE * is_same_mode)
        best = np.argsort(-likeness * np.sqrt(both.mean(axis=1)), kind="stable")[:NEIGHBOURS]
        return [self.long[candidates[n]] for n in best if likeness[n] >= ALIKE]

    def _candidates(self, panel: Panel) -> list[int]:
        """Other sites counted on the same days. Of very many, those nearest by name, as they tend to be near."""
        sharing = np.flatnonzero((self.firsts <= panel.dates[-1]) & (self.lasts >= panel.dates[0]))
        first = min(int(sharing.searchsorted(self.places.get(panel, 0))) - CANDIDATES // 2, len(sharing) - CANDIDATES)
        return [n for n in sharing[max(first, 0) :][:CANDIDATES].tolist() if self.long[n].site != panel.site]
