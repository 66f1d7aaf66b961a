"""What a method is given: one site's counts of one mode in one year."""

from dataclasses import dataclass, replace
from functools import cached_property

from ..base import PATTERNS, Place, Places, Settings
from ..counts import HourlyCounts, Key
from ..profiles import DayTypes, day_types_of


@dataclass(frozen=True)
class SiteYear:
    """The counts of one site and mode in one year, with the settings in force there."""

    days: HourlyCounts
    year: int
    settings: Settings
    pattern: str
    place: Place
    group: str | None = None
    parent: str = ""
    at_parent: float = 0.0  # the people counted at a leg's whole intersection
    has_turns: bool = False  # whether it is an intersection or a leg of one

    @property
    def key(self) -> Key:
        return self.days.site, self.days.mode, self.year

    @property
    def facility(self) -> str | None:
        """The kind of site, if anything says what it is. Turning counts are made on streets."""
        if self.settings.facility is None and self.has_turns:
            return "street"
        return self.settings.facility

    @cached_property
    def day_types(self) -> DayTypes:
        return day_types_of(self.days.dates, self.settings.calendar, self.settings.value("hemisphere"))


def site_year_of(days: HourlyCounts, year: int, places: Places, pattern: str) -> SiteYear:
    """`pattern` is the one that the site's counts show."""
    details = places.sites.get(days.site, {})
    settings = places.settings_at(days.site, days.mode)
    if pattern not in PATTERNS and settings.default_pattern and not settings.pattern:
        settings = replace(settings, pattern=settings.default_pattern)
    return SiteYear(
        days,
        year,
        settings,
        settings.pattern or pattern,
        places.of(days.site),
        details.get("group"),
        details.get("parent", ""),
        has_turns=details.get("kind") in ("intersection", "leg"),
    )
