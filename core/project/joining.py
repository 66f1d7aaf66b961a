"""The counts of all files as one table with each interval once, and the files that disagree."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from ..base import Choice, Question, figure, plural, quoted, relabel
from ..counts import Merge, as_counts, renamed
from ..readers import Source, overlaps
from .saved_types import CONFLICT, ConflictRecord


class Disagreement(NamedTuple):
    """Two files, or two merged sites, with other counts for the same intervals. `tables` are their lasting keys."""

    tables: tuple[str, str]
    names: tuple[str, str]
    conflict: overlaps.Conflict

    @property
    def text(self) -> str:
        return self.conflict.described(*self.names)

    @property
    def files(self) -> set[str]:
        return {table.partition(" ")[0] for table in self.tables}

    def answered(self, answer: str) -> dict[str, Any]:
        """The record of the kind "conflict" that settles it."""
        return {"tables": list(self.tables), "answer": answer}

    @property
    def question(self) -> Question:
        first, last = self.names
        if first == last:
            first, last = f"the earlier {first}", f"the later {last}"
        totals = self.conflict.totals
        labels = {
            "last": f"Keep {last}: {figure(totals[1])}",
            "first": f"Keep {first}: {figure(totals[0])}",
            "add": f"Add them, as they are different people: {figure(sum(totals))}",
        }
        choices = (
            Choice(label, f"--conflicts {answer}", records=((CONFLICT, self.answered(answer)),))
            for answer, label in labels.items()
        )
        return Question(f"{self.text} Those intervals are in no figure until you say which is right.", tuple(choices))


class CombinedCounts(NamedTuple):
    counts: pd.DataFrame
    disagreements: list[Disagreement]
    notes: list[str]


class FilePart(NamedTuple):
    """A file's counts of one name that was merged into another or, where `site` is empty, the rest of them."""

    source: Source
    site: str
    counts: pd.DataFrame

    @property
    def key(self) -> str:
        return f"{lasting_key(self.source)} {self.site}".strip()

    @property
    def name(self) -> str:
        return f"{quoted(self.site)} in {self.source.name}" if self.site else self.source.name


def lasting_key(source: Source) -> str:
    """What an answer about a file is kept under. Typed counts keep theirs through every edit."""
    return "typed" if source.is_typed else source.digest


def _parts_of(source: Source, merges: Sequence[Merge]) -> list[FilePart]:
    counts = source.reading.counts
    merged_names = {merge.site for merge in merges if merge.site != merge.into}
    merged_here = [site for site in counts["site"].cat.categories.tolist() if site in merged_names]
    if not merged_here:
        return [FilePart(source, "", counts)]
    parts = {"": counts[~counts["site"].isin(merged_here)]}
    parts |= {site: counts[counts["site"] == site] for site in merged_here}
    return [
        FilePart(source, site, as_counts(rows.assign(site=relabel(rows["site"], partial(renamed, merges=merges)))))
        for site, rows in parts.items()
    ]


def combined(
    sources: Sequence[Source], merges: Sequence[Merge], answers: Iterable[ConflictRecord], otherwise: str | None
) -> CombinedCounts:
    """The counts under their counters' names, less those that wait on a disagreement.

    `otherwise` is the answer for any two files that have none.
    """
    parts = [part for source in sources for part in _parts_of(source, merges)]
    by_tables = {tuple(record["tables"]): record["answer"] for record in answers}

    def ruling(first: int, last: int) -> str | None:
        one, other = parts[first], parts[last]
        answer = by_tables.get((one.key, other.key))
        if not answer and one.site == other.site:  # it may have been given before the site was merged
            answer = by_tables.get((lasting_key(one.source), lasting_key(other.source)))
        return answer or otherwise

    overlapping = overlaps.combine([part.counts for part in parts], ruling)
    disagreements = []
    for conflict in overlapping.conflicts:
        one, other = parts[conflict.first], parts[conflict.last]
        disagreements.append(Disagreement((one.key, other.key), (one.name, other.name), conflict))
    notes = []
    if len(overlapping.repeated):
        notes.append(f"Left out {plural(len(overlapping.repeated), 'count')} that another file repeats.")
    return CombinedCounts(overlapping.counts, disagreements, notes)
