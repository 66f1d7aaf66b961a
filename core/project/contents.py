"""Everything that the user gave. All else is derived from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar, cast

import pandas as pd

from ..base import NeedsAnswerError, Settings, Sites, WeatherRecord, listed, merged, plural, quoted, relabel
from ..checks import Adjustment, Decision
from ..counts import LEGS, Merge, as_counts, leg_name, renamed, with_sides_together, with_surviving_names
from ..readers import Source, overlaps, same_sites
from .drawn_sites import PROGRAM_FORM, of_drawn_sites
from .polygons import districts_of
from .saved_types import ADJUSTMENT, CONFLICT, DECISION, MERGE, Choices, RecordKind

T = TypeVar("T")
POSITION = {"latitude", "longitude"}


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


class CombinedCounts(NamedTuple):
    counts: pd.DataFrame
    disagreements: list[Disagreement]
    notes: list[str]


def lasting_key(source: Source) -> str:
    """What an answer about a file is kept under. Typed counts keep theirs through every edit."""
    return "typed" if source.is_typed else source.digest


@dataclass(frozen=True, eq=False)
class Project:
    """`choices` holds the name, the method and the settings. Records are keyed by their numbers."""

    sources: tuple[Source, ...] = ()
    choices: Choices = field(default_factory=lambda: Choices())
    site_edits: Sites = field(default_factory=dict)
    records: dict[int, tuple[str, dict[str, Any]]] = field(default_factory=dict)
    revision: str = ""
    attachments: dict[str, tuple[str, str]] = field(default_factory=dict)  # name and digest, by role
    borrowed_counters: tuple[Source, ...] = ()  # counters given for one command, which are never saved
    conflicts: str | None = None  # likewise, the answer for any files that disagree
    last_change: int = 0

    @property
    def name(self) -> str:
        return str(self.choices.get("name", "My counts"))

    @property
    def method(self) -> str:
        """An agency's factor table is given in order to be used."""
        return str(self.choices.get("method", "tmg" if self.factors else "best"))

    @property
    def settings(self) -> Settings:
        names = {setting.name for setting in fields(Settings)}
        return Settings(**{name: value for name, value in cast(dict[str, Any], self.choices).items() if name in names})

    def with_choices(self, choices: Mapping[str, Any]) -> "Project":
        """For one command. Nothing is saved."""
        return replace(self, choices=cast(Choices, {**self.choices, **choices}))

    def recorded(self, kind: RecordKind[T]) -> dict[int, T]:
        return {number: cast(T, record) for number, (saved_kind, record) in self.records.items() if saved_kind == kind}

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
            for number, record in self.recorded(DECISION).items()
            if record["site"] in self.known_sites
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
            for number, record in self.recorded(ADJUSTMENT).items()
            if record["site"] in self.known_sites
        }

    def _files_before(self, date: str | None) -> list[str]:
        """Format 1 knew a counter by its first day, so a file that ends before it is another's."""
        return [
            source.name for source in self.sources if date and source.reading.counts["start"].max() < pd.Timestamp(date)
        ]

    @cached_property
    def sources_in_use(self) -> list[Source]:
        """All but the versions of a volunteer's tally that a later one replaces."""
        stamps = sorted(source.reading.tally_version for source in self.sources)
        latest = {stamp.partition("/")[0]: stamp for stamp in stamps}.values()
        return [source for source in self.sources if source.reading.tally_version in latest]

    @cached_property
    def _named_sites(self) -> set[str]:
        """Those in a file, a typed row or the count program."""
        plan = self.choices.get(PROGRAM_FORM, {}).get("plan") or {"sites": []}
        in_files = (site for source in self.sources_in_use for site in (*source.counted_sites, *source.reading.sites))
        return {*in_files, *(planned["site"] for planned in plan["sites"])}

    @cached_property
    def known_sites(self) -> set[str]:
        """With their legs and what they were merged into. What was said of any other site waits for its return."""
        known = set(self._named_sites)
        for merge in self.merges:
            known |= {merge.into} if merge.site in known else set()
        return known | {leg_name(site, leg) for site in known for leg in LEGS}

    @cached_property
    def merges(self) -> list[Merge]:
        """The user's, and then those of names that differ only in their spelling."""
        merges = [Merge(**record) for record in self.recorded(MERGE).values()]
        return [*with_surviving_names(merges, self._named_sites), *self.spellings]

    @cached_property
    def spellings(self) -> list[Merge]:
        return [Merge(*pair) for pair in same_sites(self.sources_in_use)]

    def merged_name(self, site: str) -> str:
        return renamed(site, self.merges)

    @cached_property
    def sites(self) -> Sites:
        """What is known of each site. One coordinate is no position until the other is typed."""
        sites = {
            site: details
            if details.keys() >= POSITION
            else {field: details[field] for field in details if field not in POSITION}
            for site, details in self.sites_as_typed.items()
        }
        districts = {
            column: polygons for source in self.sources for column, polygons in source.reading.districts.items()
        }
        return merged(districts_of(sites, districts), sites) if districts else sites

    @cached_property
    def sites_as_typed(self) -> Sites:
        """The files' details, under the user's edits. A merged spelling fills in only what its site lacks."""
        # A sites table beats what stands beside counts, in whatever order the files were given.
        ranked = sorted(
            self.sources,
            key=lambda source: (source.reading.counts.empty, source.name * (not source.reading.counts.empty)),
        )
        edits = {site: details for site, details in self.site_edits.items() if site in self.known_sites}
        layers: list[Sites] = [*(source.reading.sites for source in ranked), edits]
        layers.insert(0, of_drawn_sites(self.choices, self.site_edits))
        spellings = [
            {self.merged_name(site): details | {"name": None}}
            for site, details in merged(*layers).items()
            if self.merged_name(site) != site
        ]
        kept = [
            {site: details for site, details in layer.items() if self.merged_name(site) == site} for layer in layers
        ]
        sites = merged(*spellings, *kept)
        parents = {
            site: self.merged_name(details.pop("parent")) for site, details in sites.items() if "parent" in details
        }
        for site, parent in parents.items():
            # Sites that were legs of each other would all drop out of every total.
            above = parent
            while above != site and "parent" in sites.get(above, {}):
                above = sites[above]["parent"]
            if above != site:
                sites[site]["parent"] = parent
        for details in (details for details in sites.values() if "replaces" in details):
            details["replaces"] = self.merged_name(details["replaces"])
        return sites

    def name_before_merging(self, site: str) -> str:
        details = merged(*(source.reading.sites for source in self.sources), self.site_edits).get(site, {})
        return str(details.get("name", site))

    def uncounted_rows(self, source: Source) -> str:
        """A note of the rows of a sites table that match no counted site, as a misspelt one does not."""
        if not source.is_sites_table:
            return ""
        counted = {self.merged_name(site) for source in self.sources_in_use for site in source.counted_sites}
        counted |= {leg_name(site, leg) for site in counted for leg in LEGS}
        rows = [site for site in source.reading.sites if self.merged_name(site) not in counted]
        if not (rows and counted):
            return ""
        cure = "If that is a slip, spell the name as the counts do."
        return f"{source.name}: No counts match {listed(map(quoted, rows))}. {cure}"

    @property
    def area(self) -> dict[str, Any] | None:
        return next((source.area for source in reversed(self.sources) if source.area), None)

    @property
    def factors(self) -> list[dict[str, Any]]:
        return next((source.factors for source in reversed(self.sources) if source.factors), [])

    @property
    def weather(self) -> list[WeatherRecord]:
        return [record for source in self.sources for record in source.reading.weather]

    @cached_property
    def given_volumes(self) -> dict[tuple[str, str, int], float]:
        """Annual averages that files give ready made, by site, mode and year. Two that disagree give none."""
        volumes: dict[tuple[str, str, int], float] = {}
        for volume in (volume for source in self.sources for volume in source.reading.volumes):
            key = self.merged_name(volume["site"]), volume["mode"], volume["year"]
            volumes[key] = volume["aadt"] if volumes.get(key, volume["aadt"]) == volume["aadt"] else math.nan
        return volumes

    @cached_property
    def combined(self) -> CombinedCounts:
        """The counts of every file with each interval once, less those that wait on a disagreement."""
        keys, names, tables = [], [], []
        same_places = [merge for merge in self.merges if not merge.is_other_side]
        spellings = {merge.site for merge in same_places}
        for source in self.sources_in_use:
            counts = source.reading.counts
            merged_here = [site for site in counts["site"].cat.categories.tolist() if site in spellings]
            for site in ["", *merged_here]:
                rows = (
                    counts
                    if not merged_here
                    else counts[counts["site"] == site if site else ~counts["site"].isin(merged_here)]
                )
                tables.append(
                    as_counts(rows.assign(site=relabel(rows["site"], partial(renamed, merges=same_places))))
                    if merged_here
                    else rows
                )
                keys.append(f"{lasting_key(source)} {site}".strip())
                names.append(f"{quoted(site)} in {source.name}" if site else source.name)
        answers = {tuple(record["tables"]): record["answer"] for record in self.recorded(CONFLICT).values()}
        overlapping = overlaps.combine(
            tables, lambda first, last: answers.get((keys[first], keys[last]), self.conflicts)
        )
        repeats = f"Left out {plural(len(overlapping.repeated), 'count')} that another file repeats."
        counts = (
            overlapping.counts if same_places == self.merges else with_sides_together(overlapping.counts, self.merges)
        )
        disagreements = [
            Disagreement(
                (keys[conflict.first], keys[conflict.last]), (names[conflict.first], names[conflict.last]), conflict
            )
            for conflict in overlapping.conflicts
        ]
        return CombinedCounts(counts, disagreements, [repeats] if len(overlapping.repeated) else [])

    def counts(self) -> pd.DataFrame:
        """The combined counts, for a program that cannot go on while files disagree."""
        if disagreements := self.combined.disagreements:
            raise NeedsAnswerError(disagreements[0].text, "conflicts", *overlaps.ANSWERS)
        return self.combined.counts
