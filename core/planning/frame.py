"""The places that sites are drawn from, each in a stratum."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..base import InputError, quoted
from ..project import ARTERIAL, LOCAL, PATH

STRATUM_WORDS = {
    ARTERIAL: r"((major|minor|principal) )?arterials?|expressways?|highways?",
    LOCAL: r"local|((major|minor) )?collectors?|residential|local ?(or|and|/) ?collector",
    PATH: r"((shared|multi)[ -]use )?(paths?|trails?)",
}
COLUMNS = ["key", "street", "stratum", "latitude", "longitude", "runs", "road_class"]


class Stratum(NamedTuple):
    """The user's word on a stratum: which streets belong to it, and how many sites it gets over the cycle."""

    name: str
    streets: tuple[str, ...] = ()
    sites: int | None = None


def stratum_named(text: str) -> str:
    """The stratum that a name stands for: one of the guidebook's three, or else the user's own."""
    text = text.casefold()
    return next((name for name, words in STRATUM_WORDS.items() if re.fullmatch(words, text)), text)


class Frame:
    """A list of places. `key` stands for a place whatever the order of the rows, and `runs` is its compass axis."""

    def __init__(self, source: str = "", places: pd.DataFrame | None = None) -> None:
        self.source = source
        self.places = (pd.DataFrame() if places is None else places).reindex(columns=COLUMNS)

    def name(self, row: int) -> str:
        return str(self.places["key"].iloc[row])

    def row_of(self, site: str, details: dict[str, Any]) -> int | None:
        """The place that a site of the project stands on."""
        rows = self.places.index[self.places["key"].isin([site, details.get("name")])]
        return int(rows[0]) if len(rows) else None

    def strata(self, user_strata: Sequence[Stratum]) -> pd.Series:
        """Each place's stratum. A street that the user names moves to theirs."""
        strata = self.places["stratum"].astype(object)
        streets = self.places["street"].astype("str").str.casefold()
        for stratum in user_strata:
            for street in stratum.streets:
                if not (is_named := streets == street.casefold()).any():
                    raise InputError(f"No street to draw from is called {quoted(street)}. Spell it as the file does.")
                strata = strata.mask(is_named, stratum.name)
        return strata
