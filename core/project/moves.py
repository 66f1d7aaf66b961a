"""A counter whose coordinates change is at two places, and so at two sites, unless the user says that they are one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base import FARTHEST_KM, Sites, codes, kilometres, position_of
from ..base.towns import Position
from ..counts import as_counts, ends
from ..readers import Source
from .coordinates import is_checked
from .names import Namer

# A phone's position, or a pin that someone set again, strays by less than this.
MOVED_KM = 0.3
# A link between two counters is taken at its word unless they are further apart than this.
SAME_STRETCH_KM = 1


class Sighting(NamedTuple):
    start: pd.Timestamp
    end: pd.Timestamp
    position: Position


class Stay(NamedTuple):
    """From `since` until its next stay, a counter was at `position`, and its counts are those of `site`."""

    site: str
    since: pd.Timestamp
    position: Position


Moves = dict[str, list[Stay]]  # by counter, in order of time


def _is_elsewhere(here: Position, there: Position) -> bool:
    return here != there and bool(kilometres(here, np.array([there]))[0] > MOVED_KM)


def moves_in(sources: Sequence[Source], counter_of: Namer) -> Moves:
    """The counters that the count files give at more than one place. The first place keeps the counter's name."""
    positions: dict[str, list[Position]] = {}
    for source in sources:
        for name, position in _positions_in(source):
            positions.setdefault(counter_of(name), []).append(position)
    moves = {}
    for counter, its in positions.items():
        if any(_is_elsewhere(its[0], position) for position in set(its)):
            sightings = [seen for source in sources for seen in _sightings_in(source, counter, counter_of)]
            moves[counter] = _stays(counter, sightings)
    return {counter: stays for counter, stays in moves.items() if len(stays) > 1}


def _positions_in(source: Source) -> list[tuple[str, Position]]:
    reading = source.reading
    if reading.sightings:
        return [(seen["site"], (seen["latitude"], seen["longitude"])) for seen in reading.sightings]
    counted = set(reading.counts["site"].cat.categories) if reading.sites else set()
    positions = {name: position_of(details) for name, details in reading.sites.items() if name in counted}
    return [(name, position) for name, position in positions.items() if position]


def _sightings_in(source: Source, counter: str, counter_of: Namer) -> list[Sighting]:
    if source.reading.sightings:
        return [
            Sighting(pd.Timestamp(seen["start"]), pd.Timestamp(seen["end"]), (seen["latitude"], seen["longitude"]))
            for seen in source.reading.sightings
            if counter_of(seen["site"]) == counter
        ]
    sightings = []
    for name, position in _positions_in(source):
        if counter_of(name) == counter:
            rows = source.reading.counts[source.reading.counts["site"] == name]
            sightings.append(Sighting(rows["start"].min(), ends(rows).max(), position))
    return sightings


def _stays(counter: str, sightings: list[Sighting]) -> list[Stay]:
    """An export may give today's position for all of a record, so a place has only the time that no earlier one has."""
    stays: list[Stay] = []
    seen_until = pd.Timestamp.min
    for start, end, position in sorted(sightings, key=lambda sighting: (sighting.end, sighting)):
        if end > seen_until and (not stays or _is_elsewhere(stays[-1].position, position)):
            again = next((stay for stay in stays if not _is_elsewhere(stay.position, position)), None)
            site = f"{counter} ({position[0]:.3f}, {position[1]:.3f})" if stays else counter
            stay = Stay(site, max(start, seen_until), position)
            stays.append(again._replace(since=stay.since) if again else stay)
        seen_until = max(seen_until, end)
    return stays


def place_on(stays: Sequence[Stay], date: pd.Timestamp) -> str | None:
    """Where a counter stood on a date, if it had been moved by then."""
    return next((stay.site for stay in reversed(stays[1:]) if stay.since <= date), None)


def place_taken_over(stays: Sequence[Stay], successor: Position | None) -> str:
    """Which of a moved counter's places another took over: the nearest to it, or else the last."""
    if successor is None:
        return stays[-1].site
    return stays[int(kilometres(successor, np.array([stay.position for stay in stays])).argmin())].site


def km_moved(old: dict[str, Any], new: dict[str, Any]) -> float:
    """How far a counter stands from the one that it replaces, by their details. It is 0 if that is not in doubt."""
    here = position_of(old)
    there = position_of(new)
    if not (here and there) or is_checked(new):
        return 0
    distance = float(kilometres(here, np.array([there]))[0])
    # Any further is a slip in the coordinates, which has its own question.
    return distance if SAME_STRETCH_KM < distance <= FARTHEST_KM else 0


def details_of(moves: Moves, details: Sites, counter_of: Namer) -> Sites:
    """The position of each place, and a name for each later one. Places that are one site have the latest position."""
    placed: Sites = {}
    for counter, stays in moves.items():
        name = details.get(counter, {}).get("name", counter)
        for stay in stays:
            site = counter_of(stay.site)
            if site not in placed:
                is_later_place = site == stay.site != counter
                placed[site] = {"name": f"{name} (from {stay.since:%B %Y})"} if is_later_place else {}
            placed[site] |= {"latitude": stay.position[0], "longitude": stay.position[1]}
    return placed


def at_their_places(counts: pd.DataFrame, moves: Moves, counter_of: Namer) -> pd.DataFrame:
    """The counts, with those of a counter that moved under the name of the place where it stood."""
    if not moves:
        return counts
    places = {counter_of(stay.site) for stays in moves.values() for stay in stays}
    names = counts["site"].cat.categories.union(pd.Index(sorted(places), dtype="str"))
    sites = np.array(codes(counts["site"].cat.set_categories(names)))
    for counter, stays in moves.items():
        is_its = (counts["site"] == counter).to_numpy()
        for stay in stays[1:]:
            sites[is_its & (counts["start"] >= stay.since).to_numpy()] = names.get_loc(counter_of(stay.site))
    return as_counts(counts.assign(site=pd.Categorical.from_codes(sites, names)))
