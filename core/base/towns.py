"""The gazetteer: towns by name and by position, from GeoNames. scripts/make_gazetteer.py rebuilds it."""

import difflib
import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from .arrays import Floats, Ints
from .errors import InputError
from .package import DATA
from .questions import Choice, NeedsAnswerError, Question, option
from .text import quoted

FILE = DATA / "towns.parquet"
EARTH_KM = 6371
# Further off, another place has its own habits and weather.
FARTHEST_KM = 100
LEAST_CLOSENESS = np.cos(FARTHEST_KM / EARTH_KM)  # the dot product of two directions that far apart
MOST_OFFERED = 8
ABBREVIATIONS = {"st": "saint", "ste": "sainte", "ft": "fort", "mt": "mount"}
COUNTRY_NAMES = {"usa": "us", "uk": "gb", "great britain": "gb", "netherlands": "nl"}
Position = tuple[float, float]


class Town(NamedTuple):
    """`region` is the state's code among its country's holidays, where they differ by state."""

    name: str
    state: str
    region: str
    country: str
    country_name: str
    latitude: float
    longitude: float
    timezone: str
    population: int

    def __str__(self) -> str:
        return ", ".join(dict.fromkeys(filter(None, (self.name, self.state, self.country_name))))

    @property
    def position(self) -> Position:
        return self.latitude, self.longitude

    @property
    def in_full(self) -> str:
        """The town's full name, by which `town_named` finds it again whatever towns a later gazetteer adds."""
        return f"{self} ({self.latitude:.2f}, {self.longitude:.2f})"


def folded(name: str) -> str:
    """A name without its capitals, accents, punctuation and abbreviations.

    >>> folded("St. John's"), folded("Montréal")
    ('saint johns', 'montreal')
    """
    letters = "".join(
        letter for letter in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(letter)
    )
    words = re.findall(r"\w+", re.sub(r"['’.]", "", letters))
    return " ".join(ABBREVIATIONS.get(word, word) for word in words)


@cache
def _gazetteer() -> pd.DataFrame:
    return pd.read_parquet(FILE)


def directions(positions: Floats) -> Floats:
    """Unit vectors from the center of the earth. The nearest town is the one with the largest dot product."""
    north, east = np.radians(positions).T
    return np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


@lru_cache(16384)
def direction_of(position: Position) -> Floats:
    return directions(np.array(position))


@cache
def _town_directions() -> Floats:
    return directions(_gazetteer()[["latitude", "longitude"]].to_numpy())


@lru_cache(4096)
def _town(row: int) -> Town:
    return Town(*(_gazetteer()[field].iat[row] for field in Town._fields))


def kilometres(position: Position | None, others: Floats) -> Floats:
    """Great-circle distances, or NaN where either place is not known."""
    here = np.radians(position or (np.nan, np.nan))
    there = np.radians(others)
    north, east = np.sin((there - here) / 2).T ** 2
    return np.asarray(2 * EARTH_KM * np.arcsin(np.sqrt(north + east * np.cos(here[0]) * np.cos(there[:, 0]))))


def kilometres_between(positions: Floats, others: Floats) -> Floats:
    """[position, other]: great-circle distances, or NaN where either place is not known."""
    closeness = directions(positions).T @ directions(others)
    return np.asarray(EARTH_KM * np.arccos(np.clip(closeness, -1, 1)))


@lru_cache(1024)
def _rows_for_square(latitude: int, longitude: int) -> tuple[Ints, Floats, Floats]:
    """The rows, directions and populations of every town that `rows_around` could give within a degree's square."""
    to_corner = np.radians(0.75)
    closeness = direction_of((latitude, longitude)) @ _town_directions()
    nearest = np.arccos(min(closeness.max(), 1))
    rows = np.flatnonzero(closeness >= np.cos(1.5 * (nearest + to_corner) + to_corner))
    return rows, _town_directions()[:, rows], _gazetteer()["population"].to_numpy()[rows]


@lru_cache(16384)
def rows_around(position: Position) -> tuple[int, ...]:
    """The nearest town's row, then that of any which is nearly as near: a site between two may belong to either."""
    rows, town_directions, population = _rows_for_square(round(position[0]), round(position[1]))
    closeness = direction_of(position) @ town_directions
    reach = 1.5 * np.arccos(min(closeness.max(), 1)) + 0.5 / EARTH_KM
    near = np.flatnonzero(closeness >= np.cos(reach))
    # A city and its central district may have one position.
    order = np.lexsort((-population[near], -closeness[near].round(14)))
    return tuple(rows[near[order][:MOST_OFFERED]].tolist())


def towns_around(position: Position) -> tuple[Town, ...]:
    return tuple(map(_town, rows_around(position)))


@cache
def people_by_region(country: str) -> pd.DataFrame:
    """How many live in the towns of each region, and how many of those south of the equator."""
    towns = _gazetteer()[_gazetteer()["country"] == country]
    people = towns.assign(people=towns["population"], south=towns["population"] * (towns["latitude"] < 0))
    return people.groupby("region")[["people", "south"]].sum()


def search(text: str) -> list[Town]:
    """The towns that "Portland", "Portland, OR" or "Portland Maine" may mean, the largest first."""
    if coordinates := re.search(r"(-?\d+\.\d+)\s*,\s*(-?\d+\.\d+)\)?\s*$", text):
        latitude, longitude = map(float, coordinates.groups())
        is_on_earth = abs(latitude) <= 90 and abs(longitude) <= 180
        return list(towns_around((latitude, longitude))[:1]) if is_on_earth else []
    words = folded(text[:200]).split()
    towns = _gazetteer()
    for length in range(min(len(words), 8), 0, -1):
        is_named = towns["spellings"].str.contains(f"|{' '.join(words[:length])}|", regex=False)
        named = map(_town, np.flatnonzero(is_named).tolist())
        if matches := [town for town in named if _lies_in(town, " ".join(words[length:]))]:
            return _distinct(sorted(matches, key=lambda town: -town.population))
    return []


def did_you_mean(text: str) -> str:
    """A sentence that suggests a town, for a name that no town has.

    >>> did_you_mean("Tuscon, AZ"), did_you_mean("Seat")
    (' Did you mean Tucson?', ' Did you mean Seattle?')
    """
    name = text.partition(",")[0].strip().title()[:60]
    if search(name):
        return " Check its state or country."
    larger = _gazetteer().nlargest(25_000, "population")["name"]
    matches = list(larger[larger.str.startswith(name)].head(1)) or difflib.get_close_matches(name, larger, 1, 0.8)
    return f" Did you mean {matches[0]}?" if name and matches else ""


def _lies_in(town: Town, where: str) -> bool:
    states = {"", folded(town.state), folded(town.region)}
    countries = {"", town.country.lower(), folded(town.country_name)}
    countries |= {name for name, code in COUNTRY_NAMES.items() if code in countries}
    return where in {f"{state} {country}".strip() for state in states for country in countries}


def _distinct(towns: list[Town]) -> list[Town]:
    """The towns, counting a city and its district of the same name as one."""
    kept: list[Town] = []
    for town in towns:
        positions = np.array([distinct.position for distinct in kept if distinct.state == town.state]).reshape(-1, 2)
        if not (kilometres(town.position, positions) < 15).any():
            kept.append(town)
    return kept


@lru_cache(256)
def town_named(text: str) -> Town:
    """The one town that a text names. Towns of one name are asked about."""
    towns = search(text)
    if not towns:
        raise InputError(
            f"No town called {quoted(text)} is known.{did_you_mean(text)} Give the nearest town and its state or "
            'country, as in "Tucson, AZ", or a latitude and longitude, as in "32.22, -110.93".'
        )
    if len(towns) > 1:
        labels = [str(town) for town in towns]
        answers = [town.in_full if labels.count(str(town)) > 1 else str(town) for town in towns[:MOST_OFFERED]]
        choices = tuple(Choice(answer, option("--place", answer)) for answer in answers)
        raise NeedsAnswerError(Question(f"{len(towns)} towns are called {quoted(text)}. Which is it?", choices))
    return towns[0]


def within(corners: Floats, most: int) -> list[Town]:
    """The largest towns between a south-west and a north-east corner."""
    positions = _gazetteer()[["latitude", "longitude"]].to_numpy()
    rows = np.flatnonzero(((corners[0] <= positions) & (positions <= corners[1])).all(axis=1))
    return list(map(_town, rows[np.argsort(-_gazetteer()["population"].to_numpy()[rows])][:most].tolist()))
