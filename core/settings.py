"""The choices that change an estimate."""

from dataclasses import dataclass, fields, replace
from typing import Any

from .calendar import holiday_names
from .errors import InputError
from .tables import MODES
from .text import listed, quoted

PATTERNS = ("commute", "mixed", "non-commute")
CHOICES = {
    "facility": ("path", "ped"),
    "climate": ("long-winter", "moderate", "hot-summer"),
    "hemisphere": ("north", "south"),
    "region": ("puget-lowland", "eastern-washington", "coast-range", "cascades"),
    "factor_mode": ("bicycle", "pedestrian"),
    "kind": ("screenline", "intersection", "leg"),
    "pattern": PATTERNS,
} | {f"{mode}_pattern": PATTERNS for mode in MODES}
DEFAULTS = {"facility": "path", "climate": "moderate", "hemisphere": "north"}
WORDING = {
    "path": "Multi-use path",
    "ped": "Pedestrian district",
    "long-winter": "Long winter",
    "moderate": "Moderate",
    "hot-summer": "Hot summer",
    "puget-lowland": "Puget Lowland",
    "eastern-washington": "Eastern Washington",
    "coast-range": "Coast Range",
    "combined": "All users",
}


def wording(choice: str) -> str:
    return WORDING.get(choice, choice.capitalize())


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Settings of a project, or of one site. What is left as None is assumed, and the estimate says so.

    `factor_mode` is the mode whose WSDOT factors apply, where it is not the mode counted. `night_allowance` is
    NBPD's extra 5% for the hours outside its table. `country` picks the holidays.
    """

    facility: str | None = None
    climate: str | None = None
    hemisphere: str | None = None
    region: str | None = None
    pattern: str | None = None
    factor_mode: str | None = None
    night_allowance: bool = True
    country: str = "US"

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name in CHOICES and value is not None and value not in CHOICES[field.name]:
                cure = f"Use {listed(CHOICES[field.name], last='or')}."
                raise InputError(f"The {field.name.replace('_', ' ')} {quoted(value)} is not known. {cure}")
        holiday_names(self.country, 2000)

    def at(self, site: dict[str, Any], mode: str = "") -> "Settings":
        """The settings in force at a site: its own beat the project's, and its latitude gives the hemisphere."""
        own = {name: site[name] for name in CHOICES.keys() & site.keys() & vars(self).keys()}
        if f"{mode}_pattern" in site:
            own["pattern"] = site[f"{mode}_pattern"]
        if "latitude" in site and self.hemisphere is None:
            own.setdefault("hemisphere", "south" if site["latitude"] < 0 else "north")
        return replace(self, **own) if own else self

    def value(self, name: str) -> str:
        return str(getattr(self, name) or DEFAULTS[name])

    def assumed(self, *names: str) -> list[str]:
        """A note of those settings that nobody chose."""
        unset = [f"{name} {wording(DEFAULTS[name]).lower()}" for name in names if getattr(self, name) is None]
        return [f"Assumed: {listed(unset)}."] if unset else []
