"""Everything that the user gave. All else is derived from it."""

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from .adjustments import Adjustment
from .decisions import Decision
from .errors import NeedsAnswerError
from .intersections import LEGS, leg_name
from .planning.road_classes import of_drawn_sites
from .readers import overlaps
from .readers.source import Source
from .settings import Settings
from .sites import Sites, merged
from .spellings import same_sites
from .tables import as_counts, relabel
from .text import plural, quoted


class Disagreement(NamedTuple):
    """Two files, or two merged sites, with other counts for the same intervals. `tables` are their lasting keys."""

    tables: tuple[str, str]
    names: tuple[str, str]
    conflict: overlaps.Conflict

    @property
    def text(self) -> str:
        return self.conflict.described(*self.names)

    def answered(self, answer: str) -> dict[str, Any]:
        """The record of the kind "conflict" that settles it."""
        return {"tables": list(self.tables), "answer": answer}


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
    conflicts: str | None = None  # likewise, the answer for any files that disagree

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
        """The user's, and then those of names that differ only in their spelling."""
        return [
            *((record["site"], record["into"]) for record in self.recorded("merge").values()),
            *same_sites(self.sources),
        ]

    def merged_name(self, site: str) -> str:
        for spelling, into in self.merges:
            renamed = {spelling: into} | {leg_name(spelling, leg): leg_name(into, leg) for leg in LEGS}
            site = renamed.get(site, site)
        return site

    @cached_property
    def sites(self) -> Sites:
        """The files' details, under the user's edits. A merged spelling fills in only what its site lacks."""
        # A sites table beats what stands beside counts, in whatever order the files were given.
        ranked = sorted(
            self.sources, key=lambda own: (own.reading.counts.empty, own.name * (not own.reading.counts.empty))
        )
        layers: list[Sites] = [*(source.reading.sites for source in ranked), self.site_edits]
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

    @cached_property
    def given_volumes(self) -> dict[tuple[str, str, int], float]:
        """Annual averages that files give ready made, by site, mode and year. Two that disagree give none."""
        found: dict[tuple[str, str, int], float] = {}
        for own in (own for source in self.sources for own in source.reading.volumes):
            key = self.merged_name(own["site"]), own["mode"], own["year"]
            found[key] = own["aadt"] if found.get(key, own["aadt"]) == own["aadt"] else math.nan
        return found

    def combined(self, notes: list[str]) -> tuple[pd.DataFrame, list[Disagreement]]:
        """The counts of every file with each interval once, less those that wait on a disagreement."""
        keys, names, tables = [], [], []
        spellings = {site for site, _ in self.merges}
        for source in self.sources:
            counts = source.reading.counts
            merged_here = [site for site in counts["site"].cat.categories.tolist() if site in spellings]
            for site in ["", *merged_here]:
                rows = (
                    counts
                    if not merged_here
                    else counts[counts["site"] == site if site else ~counts["site"].isin(merged_here)]
                )
                tables.append(
                    as_counts(rows.assign(site=relabel(rows["site"], self.merged_name))) if merged_here else rows
                )
                keys.append(f"{source.digest} {site}".strip())
                names.append(f"{quoted(site)} in {source.name}" if site else source.name)
        answers = {tuple(record["tables"]): record["answer"] for record in self.recorded("conflict").values()}
        found = overlaps.combine(tables, lambda first, last: answers.get((keys[first], keys[last]), self.conflicts))
        if len(found.repeated):
            notes.append(f"Left out {plural(len(found.repeated), 'count')} that another file repeats.")
        return found.counts, [
            Disagreement((keys[own.first], keys[own.last]), (names[own.first], names[own.last]), own)
            for own in found.conflicts
        ]

    def counts(self, notes: list[str]) -> pd.DataFrame:
        """The same, for a program that cannot go on while files disagree."""
        counts, disagreements = self.combined(notes)
        if disagreements:
            raise NeedsAnswerError(disagreements[0].text, "conflicts", *overlaps.ANSWERS)
        return counts
