"""Counts of movements through an intersection, and the screenline volume that they give for each leg."""

import re

import pandas as pd

from ..base import Sites, listed, quoted, relabel, stack
from .table import as_counts

LEGS = ("north", "east", "south", "west")
# How many legs clockwise from the one entered by someone leaves.
TURNS = {"u-turn": 0, "left": 1, "through": 2, "right": 3}
_TURN = re.compile(rf"(?:from (\w+)|(\w+)bound) ({'|'.join(TURNS)})")


def movement(direction: str) -> tuple[int, int] | None:
    """The legs by which a movement enters and leaves, as positions in LEGS. None if the direction is not a movement.

    >>> movement("from north left"), movement("northbound through"), movement("Elm St NB Oak St WB")
    ((0, 1), (2, 0), (2, 3))
    """
    turn = _TURN.fullmatch(direction)
    if turn and (turn[1] or turn[2]) in LEGS:
        comes_from, heads_for, kind = turn.groups()
        entry = LEGS.index(comes_from) if comes_from else _opposite(LEGS.index(heads_for))
        return entry, (entry + TURNS[kind]) % 4
    headings = re.findall(r"\b([NESW])B\b", direction)
    if len(headings) != 2:
        return None
    return _opposite("NESW".index(headings[0])), "NESW".index(headings[1])


def _opposite(leg: int) -> int:
    return (leg + 2) % 4


def _directions(counts: pd.DataFrame) -> dict[tuple[str, str], list[str]]:
    """The directions of each site and mode that has more than a screenline's two."""
    if len(counts["direction"].cat.categories) < 3:
        return {}
    by_site: dict[tuple[str, str], list[str]] = {}
    for site, mode, direction in counts[["site", "mode", "direction"]].drop_duplicates().itertuples(index=False):
        by_site.setdefault((site, mode), []).append(direction)
    return {key: [way for way in ways if way] for key, ways in by_site.items() if sum(map(bool, ways)) > 2}


def _has_turns(directions: list[str]) -> bool:
    """Whether every direction is a movement from one leg to another."""
    return all(map(movement, directions))


def _has_approaches(directions: list[str]) -> bool:
    """Whether the directions name three or more legs."""
    return len({way.removeprefix("from ").removesuffix("bound") for way in directions} & set(LEGS)) > 2


def describe_movements(counts: pd.DataFrame) -> list[str]:
    """Notes on what the counts at intersections can and cannot give."""
    by_site = _directions(counts)
    turns = dict.fromkeys(quoted(site) for (site, _), ways in by_site.items() if _has_turns(ways))
    approaches = dict.fromkeys(quoted(site) for (site, _), ways in by_site.items() if _has_approaches(ways))
    notes = []
    if turns:
        notes.append(f"Turning movements at {listed(turns, 3)} give the total entering and each leg's volume.")
    if approaches:
        notes.append(f"Approaches without turns at {listed(approaches, 3)} give only the total entering, not the legs.")
    return notes


def leg_name(site: str, leg: str) -> str:
    return f"{site} ({leg} leg)"


def with_legs(counts: pd.DataFrame) -> tuple[pd.DataFrame, Sites]:
    """The counts with a site for each leg of an intersection, and those sites' details.

    Legs are added only where turns were counted. A leg's volume is everyone who enters or leaves by it.
    """
    by_site = _directions(counts)
    sites: Sites = {
        site: {"kind": "intersection"}
        for (site, _), ways in by_site.items()
        if _has_turns(ways) or _has_approaches(ways)
    }
    turning = [key for key, ways in by_site.items() if _has_turns(ways)]
    if not turning:
        return counts, sites
    rows = counts[pd.MultiIndex.from_frame(counts[["site", "mode"]]).isin(turning)]
    movements = {direction: movement(direction) for direction in rows["direction"].cat.categories}
    tables = [counts]
    for at, leg in enumerate(LEGS):
        for end, way in enumerate(("entering", "leaving")):
            crossing = [direction for direction, legs in movements.items() if legs and legs[end] == at]
            part = rows[rows["direction"].isin(crossing)]
            names = {site: leg_name(site, leg) for site in part["site"].cat.categories}
            sites |= {names[site]: {"kind": "leg", "parent": site} for site in part["site"].unique()}
            labels = {direction: f"{way}: {direction}" for direction in part["direction"].cat.categories}
            tables.append(
                part.assign(
                    site=relabel(part["site"], names.__getitem__),
                    direction=relabel(part["direction"], labels.__getitem__),
                )
            )
    return as_counts(stack(tables)), sites
