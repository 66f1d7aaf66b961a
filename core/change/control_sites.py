"""Which sites are too near a project to be its controls, and which may be."""

from collections.abc import Sequence

import numpy as np

from ..analysis.stages import Analysis
from ..base import kilometres
from .comparisons import Opening

NEAR_KM = 0.8  # about half a mile: people will go this far out of their way for a better route


def near_project(analysis: Analysis, opening: Opening, sites: Sequence[str]) -> list[str]:
    """Those close enough to have gained or lost people by the project. Without coordinates, none is."""
    if not sites:
        return []
    places = analysis.sites.places
    positions = places.surroundings(list(sites)).positions
    is_near = np.any([kilometres(places.of(site).position, positions) <= NEAR_KM for site in opening.sites], axis=0)
    return [site for site, near in zip(sites, is_near, strict=True) if near]


def nearby_sites(analysis: Analysis, opening: Opening) -> list[str]:
    """The other sites near the project, with an intersection standing for its legs."""
    details = analysis.sites.details
    others = [site for site in analysis.sites.counted if site not in opening.sites]
    return near_project(analysis, opening, [site for site in others if "parent" not in details.get(site, {})])


def candidates(analysis: Analysis, site: str, mode: str, opening: Opening) -> list[str]:
    """The user's controls, or else the town's other sites away from the project, the nearest first."""
    if opening.controls:
        return list(opening.controls)
    places = analysis.sites.places
    counted = [
        other
        for (other, its_mode), days in analysis.counts.settled.items()
        if its_mode == mode and not analysis.reference.is_leg(days)
    ]
    given = [other for other, its_mode, _ in analysis.estimates.given if its_mode == mode]
    parents = [places.sites.get(other, {}).get("parent") for other in opening.sites]
    ruled_out = {*opening.sites, *parents, *nearby_sites(analysis, opening)}
    others = [other for other in dict.fromkeys([*counted, *given]) if other not in ruled_out]
    where = places.surroundings(others)
    place = places.of(site)
    is_in_town = where.near(place, places.settings_at(site)) | (where.may_be_near(place) & places.is_one_town)
    order = np.argsort(kilometres(place.position, where.positions), kind="stable")
    return [others[row] for row in order if is_in_town[row]]
