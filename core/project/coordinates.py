"""Coordinates that cannot be right, as latitude and longitude were swapped or a minus sign was lost."""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from ..base import FARTHEST_KM, Choice, Floats, Question, Sites, kilometres, listed, position_of, quoted, towns
from ..base.towns import Position

CHECKED = "coordinates_checked"
# What may have happened to a position, and how to take it back.
SLIPS: dict[str, Callable[[float, float], Position]] = {
    "the longitude's sign changed": lambda latitude, longitude: (latitude, -longitude),
    "the latitude's sign changed": lambda latitude, longitude: (-latitude, longitude),
    "latitude and longitude swapped": lambda latitude, longitude: (longitude, latitude),
    "both signs changed": lambda latitude, longitude: (-latitude, -longitude),
    "the two swapped and the longitude's sign changed": lambda latitude, longitude: (longitude, -latitude),
}
# A position this far from any town is doubted, if a slip would put it this near to one and ten times nearer.
REMOTE_KM, IN_TOWN_KM = 40, 15
# Sites are judged together in squares of this many degrees.
SQUARE = 0.25


def questions_on(sites: Sites, town: str | None) -> dict[str, Question]:
    """The question for each site that a slip would bring to the project's town, to its other sites, or to any town.

    Sites with the same slip share one question.
    """
    squares: dict[tuple[int, int], list[str]] = {}
    positions = {site: position for site, details in sites.items() if (position := position_of(details))}
    for site, (latitude, longitude) in positions.items():
        squares.setdefault((round(latitude / SQUARE), round(longitude / SQUARE)), []).append(site)

    places = [positions[its[0]] for its in squares.values()]
    weights = [len(its) for its in squares.values()]
    if town:
        places.append(towns.town_named(town).position)
        weights.append(len(positions) + 1)

    # Two sites may each be the other with a slip. One answer must not exchange them, so the hemispheres are kept apart.
    doubted: dict[tuple[str, bool, bool], list[str]] = {}
    for its in squares.values():
        latitude, longitude = position = positions[its[0]]
        if slip := _slip(position, np.array(places), np.array(weights)):
            unchecked = [site for site in its if not is_checked(sites[site])]
            doubted.setdefault((slip, latitude > 0, longitude > 0), []).extend(unchecked)
    questions: dict[str, Question] = {}
    for (slip, *_), its in doubted.items():
        if its:
            questions |= dict.fromkeys(its, _question({site: positions[site] for site in its}, slip, sites))
    return questions


def is_checked(details: Mapping[str, object]) -> bool:
    return str(details.get(CHECKED, "no")).casefold() not in ("no", "false", "0")


def _slip(position: Position, places: Floats, weights: Floats) -> str | None:
    def company(place: Position) -> float:
        return float(weights[kilometres(place, places) <= FARTHEST_KM].sum())

    mended = {slip: mend(*position) for slip, mend in SLIPS.items()}
    # Near the equator or Greenwich, a sign moves a site too little to tell.
    mended = {
        slip: place
        for slip, place in mended.items()
        if abs(place[0]) <= 90 and kilometres(position, np.array([place]))[0] > 2 * FARTHEST_KM
    }
    here = company(position)
    for slip, place in mended.items():
        if company(place) > here or (company(place) == here and not _is_plainly_likelier(position, place)):
            return slip
    if here < weights.sum() or _km_to_a_town(position) <= REMOTE_KM:
        return None
    reach = min(IN_TOWN_KM, _km_to_a_town(position) / 10)
    return next((slip for slip, place in mended.items() if _km_to_a_town(place) <= reach), None)


def _is_plainly_likelier(position: Position, other: Position) -> bool:
    """Whether one position is in a town and the other in none."""
    return _km_to_a_town(position) <= IN_TOWN_KM < _km_to_a_town(other)


@lru_cache(4096)
def _km_to_a_town(position: Position) -> float:
    return float(kilometres(position, np.array([towns.towns_around(position)[0].position]))[0])


def _question(positions: dict[str, Position], slip: str, sites: Sites) -> Question:
    mended = {site: SLIPS[slip](*position) for site, position in positions.items()}
    first = next(iter(positions))
    names = listed((quoted(sites[site].get("name", site)) for site in positions), 3)
    town = towns.towns_around(mended[first])[0]
    written = f"{positions[first][0]:g}, {positions[first][1]:g}"
    if len(positions) > 1:
        written = f"such as {written}"
    text = f"The coordinates of {names} ({written}) look wrong. With {slip}, they lie near {town}. Which is right?"
    corrected = {site: {"latitude": latitude, "longitude": longitude} for site, (latitude, longitude) in mended.items()}
    checked = {site: {CHECKED: "yes"} for site in positions}
    return Question(
        text,
        (
            Choice(f"Correct them, to near {town.name}", "corrected coordinates in --sites FILE", details=corrected),
            Choice("They are right as they are", f'"yes" in a column {CHECKED} there', details=checked),
        ),
    )
