"""Draw sites at random, by strata (the guidebook's chapter 4)."""

import hashlib
import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..base import InputError, Sites, plural, quoted
from .frame import Frame, Stratum, stratum_named
from .size import CYCLE_YEARS

UNPLACED = "not known"


class Planned(NamedTuple):
    """`turn` is its year of the cycle, from 0. `key` is its place in the frame, if it has one."""

    site: str
    stratum: str
    is_kept: bool = False
    turn: int = 0
    key: str = ""
    runs: str = ""


def _dealt(sites: list[Planned]) -> list[Planned]:
    """The sites, dealt to the years like cards. Each year then gets its part of each stratum and of the kept sites.

    A season is scheduled in this order, so the strata are mixed: otherwise all the paths would fall in September.
    """
    hands: dict[tuple[int, str], list[Planned]] = {}
    for n, planned in enumerate(sorted(sites, key=lambda planned: planned.stratum)):
        hands.setdefault((n % CYCLE_YEARS, planned.stratum), []).append(planned._replace(turn=n % CYCLE_YEARS))
    when = {planned: (n + 0.5) / len(hand) for hand in hands.values() for n, planned in enumerate(hand)}
    return sorted(when, key=when.__getitem__)


class Hat:
    """Places come out in the order of a hash of the seed and their key.

    So a draw repeats on any machine, whatever the order of the rows, and the next place out is always a fair swap.
    """

    def __init__(self, frame: Frame, seed: int, user_strata: Sequence[Stratum], known: Sites) -> None:
        self.frame, self.known = frame, known
        self.details: Sites = {}  # of the sites drawn that the project lacks
        self.wanted = {stratum.name: stratum.sites for stratum in user_strata if stratum.sites is not None}
        self.keys = frame.places["key"].tolist()
        self.strata = frame.strata(user_strata).tolist()
        lots = [hashlib.sha256(f"{seed} {key}".encode()).digest() for key in self.keys]
        self.order = sorted(range(len(lots)), key=lots.__getitem__)

    def _kept(self, site: str) -> Planned:
        details = self.known.get(site, {})
        if (row := self.frame.row_of(site, details)) is not None:
            return self._planned(site, row)._replace(is_kept=True)
        return Planned(site, stratum_named(details.get("road_class", UNPLACED)), is_kept=True)

    def _planned(self, site: str, row: int) -> Planned:
        runs = self.frame.places["runs"].iloc[row]
        return Planned(site, self.strata[row], key=self.keys[row], runs=runs if isinstance(runs, str) else "")

    def _drawn(self, row: int) -> Planned:
        place: dict[Any, Any] = self.frame.places.iloc[row].to_dict()
        position = {} if math.isnan(place["latitude"]) else {name: place[name] for name in ("latitude", "longitude")}
        site = " ".join(self.frame.name(row).split())
        namesake = self.details.get(site, self.known.get(site))
        if site != place["key"] and namesake is not None and not position.items() <= namesake.items():
            site = f"{site} ({place['key']})"
        if site not in self.known:
            self.details[site] = {"name": site, **position} | ({"street": place["street"]} if place["street"] else {})
            # None, where it is not known, keeps the stratum from standing in for it.
            self.details[site]["road_class"] = place["road_class"] if pd.notna(place["road_class"]) else None
        return self._planned(site, row)

    def _left(self, stratum: str, taken: Collection[str]) -> Iterator[int]:
        return (row for row in self.order if self.strata[row] == stratum and self.keys[row] not in taken)

    def draw(self, total: int, keep: Sequence[str] = ()) -> list[Planned]:
        """The sites of a plan, drawn at random.

        Kept sites count towards the total. Each new one goes to the stratum with the fewest, unless told.
        """
        sites = [self._kept(site) for site in keep]
        taken = {site.key for site in sites}
        has = Counter(site.stratum for site in sites)
        left = {name: list(self._left(name, taken)) for name in sorted({*self.strata, *self.wanted})}
        new = {name: max(0, self.wanted.get(name, 0) - has[name]) for name in left}
        for name, number in new.items():
            if number > len(left[name]):
                there = plural(len(left[name]) + has[name], "place")
                raise InputError(f"The stratum {quoted(name)} has only {there}. Ask for fewer, or name more streets.")
        for _ in range(total - len(sites) - sum(new.values())):
            if not (free := [name for name in left if name not in self.wanted and new[name] < len(left[name])]):
                break
            new[min(free, key=lambda name: has[name] + new[name])] += 1
        sites += [self._drawn(row) for name, number in new.items() for row in left[name][:number]]
        return _dealt(sites)

    def swap(self, old: Planned, taken: Collection[str]) -> Planned:
        """The next place out of the same stratum, for the same year."""
        if (row := next(self._left(old.stratum, taken), None)) is None:
            raise InputError(f"No other place is left in the stratum {quoted(old.stratum)}. Add more places.")
        return self._drawn(row)._replace(turn=old.turn)
