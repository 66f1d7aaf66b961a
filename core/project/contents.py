"""Everything that the user gave. All else is derived from it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import pandas as pd

from ..base import (
    InputError,
    Question,
    Settings,
    Sites,
    WeatherRecord,
    listed,
    merged,
    position_of,
    quoted,
    relabel,
    stack,
)
from ..checks import Adjustment, Decision
from ..counts import LEGS, OF_COUNTERS, Key, Lineup, Merge, as_sites, leg_name, no_counts, renamed, retired_counters
from ..readers import Source, needs_answer, overlaps, same_sites, spelled_alike
from . import coordinates, details, given_volumes, joining, moves, names
from .drawn_sites import PROGRAM_FORM, of_drawn_sites
from .joining import CombinedCounts
from .moves import Moves
from .names import Replacement
from .polygons import districts_of
from .saved_types import (
    ADJUSTMENT,
    APART,
    CONFLICT,
    COVERED,
    DECISION,
    MERGE,
    RENAME,
    Choices,
    CoveredRecord,
    RecordKind,
)

T = TypeVar("T")
POSITION = {"latitude", "longitude"}


def _time(text: str | None) -> pd.Timestamp | None:
    return pd.Timestamp(text) if text else None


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
    saved_files: frozenset[str] = frozenset()  # the lasting keys of the sources that its file holds
    takes_names_as_given: bool = False  # for a program's own tables, in which no two spellings are one site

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

    def with_records(self, records: Iterable[tuple[str, dict[str, Any]]]) -> "Project":
        """With more records, each with its kind, for one command. Nothing is saved."""
        numbered = enumerate(records, max(self.records, default=0) + 1)
        return replace(self, records=self.records | dict(numbered))

    @cached_property
    def decisions(self) -> dict[int, Decision]:
        """Each under the name of the counter that it is about."""
        return {
            number: Decision(
                self.counter_name(record["site"]),
                record["mode"],
                pd.Timestamp(record["start"]),
                pd.Timestamp(record["end"]),
                record["exclude"],
                record["reason"],
                record.get("rule", ""),
                record.get("runs_on", False),
            )
            for number, record in self.recorded(DECISION).items()
            if record["site"] in self.known_sites
        }

    @cached_property
    def adjustments(self) -> dict[int, Adjustment]:
        """Each under the name of the counter that it is about."""
        return {
            number: Adjustment(
                record["kind"],
                self.counter_name(record["site"]),
                record["mode"],
                float(record["value"]),
                self.counter_name(record["other_site"]),
                tuple((_time(start), _time(end)) for start, end in record.get("periods", [[None, None]])),
            )
            for number, record in self.recorded(ADJUSTMENT).items()
            if record["site"] in self.known_sites
        }

    @cached_property
    def sources_in_use(self) -> list[Source]:
        """All but the versions of a volunteer's tally that a later one replaces."""
        stamps = sorted(source.reading.tally_version for source in self.sources)
        latest = {stamp.partition("/")[0]: stamp for stamp in stamps}.values()
        return [source for source in self.sources if source.reading.tally_version in latest]

    @cached_property
    def named_sites(self) -> set[str]:
        """Those in a file, a typed row or the count program."""
        plan = self.choices.get(PROGRAM_FORM, {}).get("plan") or {"sites": []}
        in_files = (site for source in self.sources_in_use for site in (*source.counted_sites, *source.reading.sites))
        return {*in_files, *(planned["site"] for planned in plan["sites"])}

    @cached_property
    def spellings(self) -> list[Merge]:
        """The names in the files that differ only in their spelling."""
        if self.takes_names_as_given:
            return []
        return [Merge(*pair) for pair in same_sites(self.sources_in_use)]

    @cached_property
    def _former_names(self) -> list[Merge]:
        """The names that were spoken of, and that the project now has under another name or spelling."""
        renames = [Merge(record["site"], record["to"]) for record in self.recorded(RENAME).values()]
        renames = [rename for rename in renames if rename.site not in self.named_sites]
        spoken_of = {record.get(field) for _, record in self.records.values() for field in ("site", "into", "to")}
        spoken_of |= {site for record in self.recorded(APART).values() for site in record["sites"]}
        absent = {str(name) for name in spoken_of | self.site_edits.keys() if name} - self.named_sites
        absent -= {rename.site for rename in renames} | {spelling.into for spelling in self.spellings}
        return [*renames, *(Merge(*pair) for pair in spelled_alike(absent, self.named_sites))]

    @cached_property
    def merges(self) -> list[Merge]:
        """In the order in which they apply."""
        merges = [Merge(**record) for record in self.recorded(MERGE).values()]
        return names.in_order([*self._former_names, *self.spellings], merges, self.named_sites)

    @cached_property
    def _same_places(self) -> list[Merge]:
        return [merge for merge in self.merges if not merge.is_other_side]

    def counter_name(self, name: str) -> str:
        """The counter that a name stands for."""
        return renamed(name, self._same_places)

    def _whole_name(self, name: str) -> str:
        return renamed(name, self.merges)

    def merged_name(self, name: str) -> str:
        """The site that a name stands for."""
        return renamed(name, self._to_sites)

    @cached_property
    def _to_sites(self) -> list[Merge]:
        lineups = (lineup for lineup in self.lineups if lineup.replacements)
        return [*self.merges, *(Merge(counter, lineup.site) for lineup in lineups for counter in lineup.counters)]

    @cached_property
    def moves(self) -> Moves:
        return moves.moves_in(self.sources_in_use, self.counter_name)

    @cached_property
    def known_sites(self) -> set[str]:
        """Every name of what the project holds, with its legs. What was said of any other site waits for its return."""
        known = self.named_sites | {stay.site for stays in self.moves.values() for stay in stays}
        known |= {former.site for former in self._former_names if renamed(former.site, self._former_names) in known}
        for merge in self.merges:
            if merge.site in known:
                known.add(merge.into)
        return known | {leg_name(site, leg) for site in known for leg in LEGS}

    @cached_property
    def _links(self) -> tuple[list[Replacement], list[str]]:
        return names.replacements_in(merged(*self._layers), self.known_sites, self.counter_name)

    @cached_property
    def _km_by_link(self) -> dict[Replacement, float]:
        """Each link, from the place where the old counter stood, with how far apart the two are if that is in doubt."""
        known = details.under_merged_names(self._layers, self.counter_name) if self._links[0] else {}
        km_by_link = {}
        for link in self._links[0]:
            new = known.get(link.new, {})
            if link.old in self.moves:
                place = moves.place_taken_over(self.moves[link.old], position_of(new))
                link = link._replace(old=self.counter_name(place))
            km_by_link[link] = moves.km_moved(known.get(link.old, {}), new)
        return km_by_link

    @property
    def replacements(self) -> list[Replacement]:
        return [link for link, km in self._km_by_link.items() if not km]

    @property
    def far_links(self) -> dict[Replacement, float]:
        """The links that wait on a question, with the kilometers between their counters."""
        return {link: km for link, km in self._km_by_link.items() if km}

    @property
    def broken_links(self) -> list[str]:
        """A note on each link to a counter that the project lacks."""
        return self._links[1]

    @cached_property
    def _sides(self) -> set[str]:
        """The counters that were merged as sides of a site, and that have counts or annual volumes."""
        sides = [merge for merge in self.merges if merge.is_other_side]
        if not sides:
            return set()
        counted = {self.counter_name(site) for source in self.sources_in_use for site in source.counted_sites}
        counted |= {counter for counter, _, _ in self._volumes_of_counters}
        counted |= {self.counter_name(stay.site) for stays in self.moves.values() for stay in stays}
        return counted & {self.counter_name(name) for merge in sides for name in (merge.site, merge.into)}

    @cached_property
    def lineups(self) -> list[Lineup]:
        """The sites that have had several counters, or whose one counter has another name."""
        return names.lineups_of(self._sides, self._whole_name, self.replacements, self._retired)

    @cached_property
    def _retired(self) -> set[str]:
        """The counters that another came after. Their counts say so, whichever way round a link was written."""
        pairs = [(link.old, link.new) for link in self.replacements]
        return retired_counters(self._counts_of({counter for pair in pairs for counter in pair}), pairs)

    def are_apart(self, one: str, other: str) -> bool:
        """Whether the user has said that two sites are not one. `--merge` says so with a site on both of its sides."""
        pairs = [set(map(self.merged_name, record["sites"])) for record in self.recorded(APART).values()]
        alone = {record["site"] for record in self.recorded(MERGE).values() if record["site"] == record["into"]}
        return {one, other} in pairs or bool({one, other} & alone)

    @cached_property
    def _layers(self) -> list[Sites]:
        """Every source of details, the weakest first, under the names as they were written."""

        def of_known_sites(edits: Sites) -> Sites:
            return {site: its for site, its in edits.items() if site in self.known_sites}

        covered = [
            CoveredRecord(sites=of_known_sites(record["sites"]), over=record["over"])
            for record in self.recorded(COVERED).values()
        ]
        layers = [of_drawn_sites(self.choices, self.site_edits), *details.layers_of(self.sources, covered)]
        if self.moves:
            layers.append(moves.details_of(self.moves, merged(*layers), self.counter_name))
        return [*layers, of_known_sites(self.site_edits)]

    @cached_property
    def listed_sites(self) -> Sites:
        """The sites table to go with `counts`, in which a counter that was replaced still has its row."""
        return details.with_parents(details.under_merged_names(self._layers, self._whole_name), self._whole_name)

    @cached_property
    def sites_as_typed(self) -> Sites:
        """The files' details, under the user's edits."""
        sites = details.of_lineups(self.listed_sites, self.lineups, self._whole_name, self._retired, self.site_edits)
        return details.with_parents(sites, self.merged_name)

    @cached_property
    def misplaced(self) -> dict[str, Question]:
        return coordinates.questions_on(self.sites_as_typed, self.settings.place)

    @cached_property
    def sites(self) -> Sites:
        """What is known of each site. One coordinate is no position, and nor are two that wait on a question."""
        sites = dict(self.sites_as_typed)
        for site, its in sites.items():
            if site in self.misplaced or not its.keys() >= POSITION:
                sites[site] = {field: value for field, value in its.items() if field not in POSITION}
        districts = {
            column: polygons for source in self.sources for column, polygons in source.reading.districts.items()
        }
        return merged(districts_of(sites, districts), sites) if districts else sites

    def name_before_merging(self, site: str) -> str:
        return str(merged(*self._layers).get(site, {}).get("name", site))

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
    def _volumes_of_counters(self) -> dict[Key, float]:
        return given_volumes.of_counters(self.sources, self.counter_name)

    @cached_property
    def given_volumes(self) -> dict[Key, float]:
        """Annual averages that files give ready made, by site, mode and year. Two that disagree give none."""
        return given_volumes.at_sites(self._volumes_of_counters, self.lineups)

    def volumes(self) -> dict[Key, float]:
        """The same, to go with `counts`: a counter that was replaced keeps its name."""
        return given_volumes.at_sites(self._volumes_of_counters, names.lineups_of(self._sides, self._whole_name))

    @property
    def counts_key(self) -> object:
        """Equal for two projects only if their sites have the same counts."""
        files = [source.key for source in self.sources]
        return files, self.merges, self.lineups, self.recorded(CONFLICT)

    @cached_property
    def combined(self) -> CombinedCounts:
        """The counts of every file under their counters' names, less those that wait on a disagreement."""
        answers = self.recorded(CONFLICT).values()
        joined = joining.combined(self.sources_in_use, self._same_places, answers, self.conflicts)
        return joined._replace(counts=moves.at_their_places(joined.counts, self.moves, self.counter_name))

    def refuse_loose_disagreements(self) -> None:
        """Ask about files that disagree, unless both are saved: a saved project holds back only those counts."""
        for disagreement in self.combined.disagreements:
            if disagreement.files - self.saved_files:
                raise needs_answer(disagreement.text, "conflicts", *overlaps.ANSWERS)

    def refuse_unknown_merges(self, merges: Mapping[str, str]) -> None:
        """A mistyped name in `--merge` would merge nothing."""
        if unknown := sorted({*merges, *merges.values()} - self.known_sites):
            raise InputError(
                f"--merge names {quoted(unknown[0])}, which has no counts. Copy it from `screenline read`."
            )

    def counts(self) -> pd.DataFrame:
        """The counts table, with sides together. A counter that was replaced keeps its name, as in `listed_sites`."""
        self.refuse_loose_disagreements()
        counts, _ = as_sites(self.combined.counts, names.lineups_of(self._sides, self._whole_name))
        return counts.drop(columns=list(OF_COUNTERS), errors="ignore")

    def counts_as_read(self, counter: str, mode: str) -> pd.DataFrame:
        """All that each file has of one counter and mode, whatever other files repeat or replace."""
        counts = self._counts_of({counter})
        return counts[counts["mode"] == mode]

    def _counts_of(self, counters: set[str]) -> pd.DataFrame:
        tables = [no_counts()]
        if not counters:
            return stack(tables)
        for source in self.sources_in_use:
            counts = source.reading.counts
            its_names = [name for name in counts["site"].cat.categories if self.counter_name(name) in counters]
            if its_names:
                rows = counts[counts["site"].isin(its_names)]
                tables.append(rows.assign(site=relabel(rows["site"], self.counter_name)))
        return stack(tables)
