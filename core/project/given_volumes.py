"""Annual averages that files give ready made, put together for each site as its counters' counts would be."""

import math
from collections.abc import Iterable, Mapping, Sequence

from ..counts import Key, Lineup
from ..readers import Source
from .names import Namer


def of_counters(sources: Iterable[Source], counter_of: Namer) -> dict[Key, float]:
    """By counter, mode and year. Two that disagree give NaN."""
    volumes: dict[Key, float] = {}
    for volume in (volume for source in sources for volume in source.reading.volumes):
        key = counter_of(volume["site"]), volume["mode"], volume["year"]
        volumes[key] = volume["aadt"] if volumes.get(key, volume["aadt"]) == volume["aadt"] else math.nan
    return volumes


def at_sites(volumes: Mapping[Key, float], lineups: Sequence[Lineup]) -> dict[Key, float]:
    """By site, mode and year. Sides are added up, and a year that lacks one gives NaN."""
    lineup_of = {counter: lineup for lineup in lineups for counter in lineup.counters}
    by_site = {key: aadt for key, aadt in volumes.items() if key[0] not in lineup_of}
    years: dict[tuple[Lineup, str], dict[int, dict[str, float]]] = {}
    for (counter, mode, year), aadt in volumes.items():
        if counter in lineup_of:
            years.setdefault((lineup_of[counter], mode), {}).setdefault(year, {})[counter] = aadt
    for (lineup, mode), by_year in years.items():
        in_turn = _in_turn(lineup)
        together = {(one, other) for given in by_year.values() for one in given for other in given if one != other}
        sides = {(one, other) for one, other in together if not {(one, other), (other, one)} & in_turn}
        for year, given in by_year.items():
            by_site[lineup.site, mode, year] = _whole(given, in_turn, sides)
    return by_site


def _in_turn(lineup: Lineup) -> set[tuple[str, str]]:
    """Each counter with every one that came after it."""
    pairs = set(lineup.replacements)
    for _ in lineup.counters:
        pairs |= {(old, newest) for old, new in pairs for later, newest in pairs if new == later}
    return pairs


def _whole(given: Mapping[str, float], in_turn: set[tuple[str, str]], sides: set[tuple[str, str]]) -> float:
    """The sum of the latest counters or, while one of those is missing, of the ones that they replace."""
    latest = [old for old in given if not any((old, new) in in_turn for new in given)]
    earliest = [new for new in given if not any((old, new) in in_turn for old in given)]
    for standing in (latest, earliest):
        absent = {side for counter, side in sides if counter in standing and side not in standing}
        stood_for = {side for side in absent for one in standing if {(one, side), (side, one)} & in_turn}
        if standing and absent == stood_for:
            return sum(given[counter] for counter in standing)
    return math.nan
