"""Everything that the user gave. All else is derived from it."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import pandas as pd

from .adjustments import Adjustment
from .decisions import Decision
from .intersections import LEGS, leg_name
from .planning.road_classes import of_drawn_sites
from .readers.source import Source
from .readers.values.repeats import combine
from .settings import Settings
from .sites import Sites, merged
from .tables import as_counts, relabel


@dataclass(frozen=True, eq=False)
class Project:
    """`choices` holds the name, the method and the settings. Records are keyed by the number that undoes them."""

    sources: tuple[Source, ...] = ()
    choices: dict[str, Any] = field(default_factory=dict)
    site_edits: Sites = field(default_factory=dict)
    records: dict[int, tuple[str, dict[str, Any]]] = field(default_factory=dict)
    revision: str = ""
    attachments: dict[str, tuple[str, str]] = field(default_factory=dict)  # name and digest, by role
    lenders: tuple[Source, ...] = ()  # counters given for one command, which are never saved

    @property
    def name(self) -> str:
        return str(self.choices.get("name", "My counts"))

    @property
    def method(self) -> str:
        """An agency's factor table is given in order to be used."""
        return str(self.choices.get("method", "tmg" if self.factors else "best"))

    @property
    def settings(self) -> Settings:
        return Settings(**{f.name: self.choices[f.name] for f in fields(Settings) if f.name in self.choices})

    def recorded(self, kind: str) -> dict[int, dict[str, Any]]:
        return {number: record for number, (own, record) in self.records.items() if own == kind}

    @cached_property
    def decisions(self) -> dict[int, Decision]:
        return {
            number: Decision(
                self.merged_name(record["site"]),
                record["mode"],
                pd.Timestamp(record["start"]),
                pd.Timestamp(record["end"]),
                record["exclude"],
                record["reason"],
            )
            for number, record in self.recorded("decision").items()
        }

    @cached_property
    def adjustments(self) -> dict[int, Adjustment]:
        return {
            number: Adjustment(
                record["kind"],
                self.merged_name(record["site"]),
                record["mode"],
                float(record["value"]),
                self.merged_name(record["other_site"]),
                tuple(record.get("files", ())),
                tuple(record.get("other_files", self._files_before(record.get("since")))),
            )
            for number, record in self.recorded("adjustment").items()
        }

    def _files_before(self, date: str | None) -> list[str]:
        """Format 1 knew a counter by its first day, so a file that ends before it is another's."""
        return [own.name for own in self.sources if date and own.reading.counts["start"].max() < pd.Timestamp(date)]

    @cached_property
    def merges(self) -> list[tuple[str, str]]:
        return [(record["site"], record["into"]) for record in self.recorded("merge").values()]

    def merged_name(self, site: str) -> str:
        for spelling, into in self.merges:
            renamed = {spelling: into} | {leg_name(spelling, leg): leg_name(into, leg) for leg in LEGS}
            site = renamed.get(site, site)
        return site

    @cached_property
    def sites(self) -> Sites:
        """The files' details, under the user's edits. A merged spelling fills in only what its site lacks."""
        layers: list[Sites] = [*(source.reading.sites for source in self.sources), self.site_edits]
        layers.insert(0, of_drawn_sites(self.choices, self.site_edits))
        spellings = [
            {self.merged_name(site): own | {"name": None}}
            for site, own in merged(*layers).items()
            if self.merged_name(site) != site
        ]
        kept = [{site: own for site, own in layer.items() if self.merged_name(site) == site} for layer in layers]
        sites = merged(*spellings, *kept)
        parents = {site: self.merged_name(own.pop("parent")) for site, own in sites.items() if "parent" in own}
        for site, parent in parents.items():
            # Sites that were legs of each other would all drop out of every total.
            above = parent
            while above != site and "parent" in sites.get(above, {}):
                above = sites[above]["parent"]
            if above != site:
                sites[site]["parent"] = parent
        return sites

    @property
    def area(self) -> dict[str, Any] | None:
        return next((source.area for source in reversed(self.sources) if source.area), None)

    @property
    def factors(self) -> list[dict[str, Any]]:
        return next((source.factors for source in reversed(self.sources) if source.factors), [])

    def counts(self, notes: list[str]) -> pd.DataFrame:
        """The counts of every file, with each interval once."""
        tables = [source.reading.counts for source in self.sources]
        if self.merges:
            tables = [
                as_counts(rows.assign(site=relabel(rows["site"], self.merged_name)))
                for table in tables
                for _, rows in table.groupby(table["site"].where(table["site"].isin(dict(self.merges))), dropna=False)
            ]
        return combine(tables, notes)
