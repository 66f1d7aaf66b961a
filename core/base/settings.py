"""The choices that change an estimate."""

from dataclasses import dataclass, fields, replace
from typing import Any

from .days_off import code_of
from .errors import InputError
from .notes import Note
from .text import listed, quoted
from .towns import town_named

MODES = ("bicycle", "pedestrian", "other", "combined")
PATTERNS = ("commute", "mixed", "non-commute")
PATTERN_OF_USERS = {
    "commuters": "commute",
    "mix": "mixed",
    "recreation": "non-commute",
    "shoppers": "non-commute",
    "campus": "commute",
}
CHOICES = {
    "facility": ("path", "street", "ped"),
    "climate": ("long-winter", "moderate", "hot-summer"),
    "hemisphere": ("north", "south"),
    "region": ("puget-lowland", "eastern-washington", "coast-range", "cascades"),
    "used_by": tuple(PATTERN_OF_USERS),
    "factor_mode": ("bicycle", "pedestrian"),
    "kind": ("screenline", "intersection", "leg"),
    "pattern": PATTERNS,
    "default_pattern": PATTERNS,
} | {f"{mode}_pattern": PATTERNS for mode in MODES}
DEFAULTS = {"facility": "path", "climate": "moderate", "hemisphere": "north", "country": "US"}
# A road class without one of these words is a street's.
PATH_WORDS = ("path", "trail", "greenway", "cycleway", "footway", "bridleway", "off-street", "off street")
WORDING = {
    "path": "Multi-use path",
    "street": "Street",
    "ped": "Pedestrian district",
    "long-winter": "Long winter",
    "moderate": "Moderate",
    "hot-summer": "Hot summer",
    "puget-lowland": "Puget Lowland",
    "eastern-washington": "Eastern Washington",
    "coast-range": "Coast Range",
    "combined": "All users",
    "mix": "A mix",
    "shoppers": "Shoppers, on a shopping street",
    "campus": "Students, at a campus",
}


def wording(choice: str) -> str:
    return WORDING.get(choice, choice.capitalize())


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Settings of a project, or of one site. What is left as None is assumed, and the estimate says so.

    `factor_mode` is the mode whose WSDOT factors apply, where it is not the mode counted. `night_allowance` is
    NBPD's extra 5% for the hours outside its table. `place` is the town of the sites that have no coordinates.
    `pattern` overrules what the counts show, and `default_pattern` stands only where they show none.
    `used_by` is who mostly uses the site, which only Screenline's own method asks.
    `country` picks the holidays and the weekend, where they are not to follow from the place.
    """

    facility: str | None = None
    climate: str | None = None
    hemisphere: str | None = None
    region: str | None = None
    pattern: str | None = None
    default_pattern: str | None = None
    used_by: str | None = None
    factor_mode: str | None = None
    night_allowance: bool = True
    country: str | None = None
    place: str | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name in CHOICES and value is not None and value not in CHOICES[field.name]:
                cure = f"Use {listed(CHOICES[field.name], last='or')}."
                raise InputError(f"The {field.name.replace('_', ' ')} {quoted(value)} is not known. {cure}")
        if self.country is not None:
            object.__setattr__(self, "country", code_of(self.country))
        if self.place is not None:
            town_named(self.place)

    @property
    def calendar(self) -> str:
        """The code whose holidays and weekend apply."""
        return self.value("country")

    @property
    def part_district(self) -> float:
        """How far walking here is that of a pedestrian district, from 0 on a path to 1, in Screenline's own method.

        No counter in the library is on an ordinary sidewalk, so a street is halfway, as is a site of no known kind.
        """
        if self.used_by == "shoppers":
            return 1
        return {"path": 0, "ped": 1}.get(self.facility or "", 0.5)

    def at(self, site: dict[str, Any], mode: str = "") -> "Settings":
        """What the user chose for a site: its own settings beat the project's."""
        at_site = {name: site[name] for name in site.keys() & vars(self).keys()}
        if f"{mode}_pattern" in site:
            at_site["pattern"] = site[f"{mode}_pattern"]
        if site.get("road_class") and self.facility is None:
            is_path = any(word in site["road_class"].lower() for word in PATH_WORDS)
            at_site.setdefault("facility", "path" if is_path else "street")
        return replace(self, **at_site) if at_site else self

    def value(self, name: str) -> str:
        return str(getattr(self, name) or DEFAULTS[name])

    def assumed(self, *names: str) -> list[str]:
        """A note of those settings that nobody chose."""
        unset = [
            "the holidays of the United States" if name == "country" else f"{name} {wording(DEFAULTS[name]).lower()}"
            for name in names
            if getattr(self, name) is None
        ]
        return [Note(f"Assumed: {listed(unset)}.", "assumed-setting")] if unset else []
