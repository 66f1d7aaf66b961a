"""Each site's details, name and place, and the travel pattern that it is taken to have."""

import difflib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from ..base import PATTERNS, InputError, Places, Settings, Sites, listed, quoted, unique_names, with_inherited
from ..checks import CleanCounts
from ..counts import Classification, HourlyCounts, Key
from ..factors import SiteYear, site_year_of


class SiteDirectory:
    """`counted` are the sites that have counts. `others` are counted too, but only lend their factors."""

    def __init__(
        self,
        details: Sites,
        settings: Settings,
        keys: Sequence[Key],
        others: Iterable[str] = (),
        site_of: Callable[[str], str] = str,
    ) -> None:
        self._site_of = site_of
        self.details = with_inherited(details)
        self.counted = list(dict.fromkeys(site for site, _, _ in keys))
        self.places = Places(self.details, settings, [*self.counted, *others])
        self._names = unique_names(self.details, self.counted)

    def name(self, site: str) -> str:
        return self._names.get(site, site)

    @cached_property
    def by_name(self) -> list[str]:
        """Every site that is counted or described, in alphabetical order."""
        return sorted(self._names, key=lambda site: (self.name(site).casefold(), site))

    def find(self, text: str) -> str:
        """The counted site that a user means by an id, a name, or the name of one of its counters."""
        ids = {self.name(site): site for site in self.counted} | {site: site for site in self.counted}
        if site := ids.get(text) or ids.get(self._site_of(text)):
            return site
        close = difflib.get_close_matches(text, ids, 3, 0.4) or list(ids)
        cure = f"Did you mean {listed(map(quoted, close), 3, 'or')}?"
        raise InputError(f"No site called {quoted(text)} has counts. {cure}")

    def chosen_settings(self, site: str, mode: str) -> Settings:
        """What the user chose for a site, without what its place settles."""
        return self.places.settings.at(self.details.get(site, {}), mode)


def classification_at(counts: CleanCounts, sites: SiteDirectory, site: str, mode: str) -> Classification:
    return counts.classification(site, mode, sites.places.settings_at(site).calendar)


def pattern_at(counts: CleanCounts, sites: SiteDirectory, site: str, mode: str) -> str:
    """The user's choice, or else what the counts show, or else the project's default."""
    settings = sites.chosen_settings(site, mode)
    pattern = settings.pattern or classification_at(counts, sites, site, mode).pattern
    return pattern if pattern in PATTERNS else settings.default_pattern or pattern


def overruled_pattern(counts: CleanCounts, sites: SiteDirectory, site: str, mode: str) -> str:
    """A note where the user's choice of pattern stands against the one that the counts show."""
    chosen = sites.chosen_settings(site, mode).pattern
    if chosen and (shown := classification_at(counts, sites, site, mode).pattern) in PATTERNS and shown != chosen:
        return f"The pattern was chosen as {chosen}, though the counts show {shown}."
    return ""


def site_year_at(counts: CleanCounts, sites: SiteDirectory, key: Key) -> SiteYear:
    site, mode, year = key
    days = counts.everything.get(key) or HourlyCounts.none(site, mode)
    site_year = site_year_of(days, year, sites.places, classification_at(counts, sites, site, mode).pattern)
    whole = counts.everything.get((site_year.parent, mode, year))
    is_together = whole and whole.hours_counted == days.hours_counted
    return replace(site_year, at_parent=float(whole.totals.sum())) if whole and is_together else site_year
