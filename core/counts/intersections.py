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
    """The legs entered and left by, as positions in LEGS.

    >>> movement("from north left"), movement("northbound through"), movement("Elm St NB Oak St WB")
    ((0, 1), (2, 0), (2, 3))
    """
    if (turn := _TURN.fullmatch(direction)) and (turn[1] or turn[2]) in LEGS:
        entry = LEGS.index(turn[1]) if turn[1] else (LEGS.index(turn[2]) + 2) % 4
        return entry, (entry + TURNS[turn[3]]) % 4
    headings = re.findall(r"\b([NESW])B\b", direction)
    return (("NESW".index(headings[0]) + 2) % 4, "NESW".index(headings[1])) if len(headings) == 2 else None


def _directions(counts: pd.DataFrame) -> dict[tuple[str, str], list[str]]:
    """The directions of each site and mode that has more than a screenline's two."""
    if len(counts["direction"].cat.categories) < 3:
        return {}
    by_site: dict[tuple[str, str], list[str]] = {}
    for site, mode, direction in counts[["site", "mode", "direction"]].drop_duplicates().itertuples(index=False):
        by_site.setdefault((site, mode), []).append(direction)
    return {key: [way for way in ways if way] for key, ways in by_site.items() if sum(map(bool, ways)) > 2}


def _has_turns(directions: list[str]) -> bool:
    return all(map(movement, directions))


def _has_approaches(directions: list[str]) -> bool:
    return len({way.removeprefix("from ").removesuffix("bound") for way in directions} & set(LEGS)) > 2


def describe_movements(counts: pd.DataFrame) -> list[str]:
    by_site = _directions(counts)
    turns = dict.fromkeys(quoted(site) for (site, _), ways in by_site.items() if _has_turns(ways))
    approaches = dict.fromkeys(quoted(site) for (site, _), ways in by_site.items() if _has_approaches(ways))
    notes = [f"Turning movements at {listed(turns, 3)} give the total entering and each leg's volume."] if turns else []
    if approaches:
        notes.append(f"Approaches without turns at {listed(approaches, 3)} give only the total entering, not the legs.")
    return notes


def leg_name(site: str, leg: str) -> str:
    return f"{site} ({leg} leg)"


def with_legs(counts: pd.DataFrame) -> tuple[pd.DataFrame, Sites]:
    """Add a site for each leg of an intersection whose turns were counted: everyone who enters or leaves by it."""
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
    tables = [counts]
    for at, leg in enumerate(LEGS):
        for end, way in enumerate(("entering", "leaving")):
            crossing = [d for d in rows["direction"].cat.categories if (legs := movement(d)) and legs[end] == at]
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
