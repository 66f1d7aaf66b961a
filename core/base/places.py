"""Where each site is, and so its holidays, its weekend, its time zone and its hemisphere."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from . import days_off, towns
from .arrays import Flags, Floats
from .climate import Climate, climate_at
from .settings import Settings
from .sites import Sites, position_of
from .towns import FARTHEST_KM, Position, Town, kilometres


class Place(NamedTuple):
    """What is not known is None.

    `position` is the site's own coordinates. `whereabouts` is the same or, without them, the center of the town that
    the user named, which tells only what is in the same town.
    `countries` are the codes whose holidays may apply, the likeliest first: a site on a border has several.
    `is_lost` if it has no coordinates, and the project's other sites lie on both sides of the equator.
    """

    position: Position | None = None
    town: Town | None = None
    countries: tuple[str, ...] = ()
    hemisphere: str | None = None
    is_lost: bool = False
    whereabouts: Position | None = None

    @property
    def climate(self) -> Climate | None:
        return climate_at(self.position or self.town.position) if self.town else None


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Some sites, one along the first axis. A position or whereabouts that is not known is NaN, and a climate empty."""

    positions: Floats
    whereabouts: Floats
    hemispheres: np.ndarray
    climates: np.ndarray
    is_one_town: bool

    @cached_property
    def _directions(self) -> Floats:
        return towns.directions(self.whereabouts)

    def near(self, place: Place, settings: Settings) -> Flags:
        """Which of these are known to be near a site.

        Sites that all lack coordinates are one town, unless their settings differ.
        """
        if place.whereabouts:
            return np.asarray(towns.direction_of(place.whereabouts) @ self._directions >= towns.LEAST_CLOSENESS)
        is_alike = self.hemispheres == settings.value("hemisphere")
        if settings.climate:
            is_alike &= np.isin(self.climates, ("", settings.climate))
        return np.asarray(np.isnan(self.whereabouts[:, 0]) & is_alike & self.is_one_town)

    def may_be_near(self, place: Place) -> Flags:
        """Which of these are at an unknown distance from a site."""
        return np.isnan(kilometres(place.whereabouts, self.whereabouts))


@lru_cache(2**14)
def place_at(position: Position) -> Place:
    around = towns.towns_around(position)
    countries = tuple(dict.fromkeys(map(days_off.code_at, around)))
    hemisphere = "south" if position[0] < 0 else "north"
    return Place(position, around[0], countries, hemisphere, whereabouts=position)


@cache
def _with_regions(country: str) -> tuple[str, ...]:
    """A country's code, and those of the larger regions that a site in it may be in."""
    people = towns.people_by_region(country)["people"].sort_values(ascending=False)
    return country, *(f"{country}-{region}" for region in people.index[people > 0.03 * people.sum()] if region)


@cache
def _hemisphere_of(country: str) -> str | None:
    """Where most of the people of a country, or of its region, live."""
    nation, _, region = country.partition("-")
    people = towns.people_by_region(nation)
    total = people.loc[[region]].sum() if region in people.index else people.sum()
    if not total["people"]:
        return None
    return "south" if 2 * total["south"] > total["people"] else "north"


class Places:
    """`counted` are the sites with counts. Those of them that have coordinates stand in for any that has none."""

    def __init__(self, sites: Sites, settings: Settings, counted: Iterable[str] = ()) -> None:
        self.sites, self.settings = sites, settings
        positions = (position_of(sites.get(site, {})) for site in sorted(set(counted)) or sites)
        self._placed = list(dict.fromkeys(filter(None, positions)))

    @cached_property
    def is_one_town(self) -> bool:
        return len(self._placed) < 2 or bool(
            kilometres(self._placed[0], np.array(self._placed)).max() <= 2 * FARTHEST_KM
        )

    @cached_property
    def unplaced(self) -> Place:
        """The place of a site without coordinates: the project's town, or else what its placed sites have in common."""
        if self.settings.place:
            town = towns.town_named(self.settings.place)
            return place_at(town.position)._replace(position=None, town=town, countries=(days_off.code_at(town),))
        if not self._placed:
            return Place()
        others = [place_at(position) for position in self._placed[:: len(self._placed) // 200 + 1]]
        codes = Counter(other.countries[0] for other in others)
        sides = {other.hemisphere for other in others}
        return Place(
            town=others[0].town if self.is_one_town else None,
            countries=tuple(code for code, _ in codes.most_common()),
            hemisphere=others[0].hemisphere if len(sides) == 1 else None,
            is_lost=len(sides) > 1,
        )

    @property
    def calendar(self) -> str:
        """Whose holidays apply to the project as a whole."""
        return self.settings_for({}).calendar

    def of(self, site: str) -> Place:
        return self._with_choices(self.sites.get(site, {}))

    def _with_choices(self, details: dict[str, Any]) -> Place:
        """The place with the user's settings laid over it.

        A country that is set without its region takes the site's.
        """
        position = position_of(details)
        chosen = self.settings.at(details)
        place = place_at(position) if position else self.unplaced
        if chosen.country:
            within = tuple(code for code in place.countries if code.partition("-")[0] == chosen.country)
            is_elsewhere = not any(code[:2] == chosen.country[:2] for code in place.countries)
            if is_elsewhere and not place.whereabouts:  # so the other sites say nothing of it
                place = Place()
            hemisphere = place.hemisphere or _hemisphere_of(chosen.country)
            place = place._replace(countries=within or _with_regions(chosen.country), hemisphere=hemisphere)
        if chosen.hemisphere and place.hemisphere not in (None, chosen.hemisphere) and not chosen.country:
            place = place if place.whereabouts else Place()
        hemisphere = chosen.hemisphere or place.hemisphere
        return place._replace(hemisphere=hemisphere, is_lost=place.is_lost and not hemisphere)

    def settings_at(self, site: str, mode: str = "") -> Settings:
        """The settings in force at a site, with what its place settles filled in."""
        return self.settings_for(self.sites.get(site, {}), mode)

    def settings_for(self, details: dict[str, Any], mode: str = "") -> Settings:
        place = self._with_choices(details)
        country = next(iter(place.countries), None)
        return replace(self.settings.at(details, mode), country=country, hemisphere=place.hemisphere)

    def surroundings(self, sites: Sequence[str]) -> Surroundings:
        settings = [self.settings_at(site) for site in sites]
        places = [self.of(site) for site in sites]
        return Surroundings(
            np.array([place.position or (np.nan, np.nan) for place in places]).reshape(-1, 2),
            np.array([place.whereabouts or (np.nan, np.nan) for place in places]).reshape(-1, 2),
            np.array([setting.value("hemisphere") for setting in settings]),
            np.array([setting.climate or "" for setting in settings]),
            self.is_one_town,
        )
