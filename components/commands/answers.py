"""How questions are answered on the command line: with `--merge`, `--keep` and `--exclude`."""

from dataclasses import dataclass, replace
from typing import Annotated

from typer import Option

from core.base import Choice, InputError, NeedsAnswerError, Question, option, quoted
from core.checks import CleanCounts, Decision, decisions
from core.project import MERGE, Project, SiteRecords, adjustments_at_sites, as_meant
from core.readers import probably_same

Keep = Annotated[
    list[str] | None,
    Option(
        help='Counts that are real: "SITE" for all that is in doubt there, or "SITE,2024-06-01/2024-06-30". '
        "Leave out the last date for all from then on."
    ),
]
Exclude = Annotated[list[str] | None, Option(help="Counts that are faulty, written as for --keep.")]


def with_merges(project: Project, merges: dict[str, str]) -> Project:
    """The project with the merges of `--merge`. Names that two files spell differently are asked about."""
    files = {
        project.merged_name(site): source.digest
        for source in project.sources
        for site in source.reading.counts["site"].cat.categories
    }
    project.refuse_unknown_merges(merges)
    if len(set(files.values())) > 1 and not project.revision:
        _ask_about_like_names(project, files, merges)
    if not merges:
        return project
    return project.with_records((MERGE, {"site": site, "into": into}) for site, into in merges.items())


def _ask_about_like_names(project: Project, files: dict[str, str], merges: dict[str, str]) -> None:
    """Ask about two like names from different files, unless `--merge` or a sites table says what they are."""
    for one, other in probably_same(files):
        is_settled = {one, other} & merges.keys() or {one, other} <= project.sites.keys()
        if files[one] != files[other] and not is_settled:
            choices = (
                Choice("One site", option("--merge", f"{other}={one}") + " (one site)"),
                Choice("Two sites", option("--merge", f"{other}={other}") + " (two sites)"),
            )
            raise NeedsAnswerError(Question(f"Are {quoted(one)} and {quoted(other)} one site?", choices))


@dataclass(frozen=True)
class Answers:
    """Each is a period as it was typed, and whether to exclude it."""

    periods: list[tuple[str, bool]]

    def added_to(self, *projects: tuple[Project, SiteRecords]) -> list[Project]:
        """Each project, with the decisions on its own counts. They beat any that it has saved."""
        if not self.periods:
            return [project for project, _ in projects]
        counts = [CleanCounts(records.raw, (), list(adjustments_at_sites(project))) for project, records in projects]
        by_project: list[list[Decision]] = [[] for _ in projects]
        for text, exclude in self.periods:
            found = [_read(text, exclude, *own, clean) for own, clean in zip(projects, counts, strict=True)]
            if not any(found):
                raise InputError(
                    f"--{'exclude' if exclude else 'keep'} {quoted(text)} names no period that is in doubt or was "
                    'counted. Copy the site from `screenline check`, and add any dates: "SITE,2024-06-01/2024-06-30".'
                )
            for decided, more in zip(by_project, found, strict=True):
                decided += more
        return [_with(project, decided) for decided, (project, _) in zip(by_project, projects, strict=True)]


def _read(text: str, exclude: bool, project: Project, records: SiteRecords, counts: CleanCounts) -> list[Decision]:
    """The decisions that an option makes. It may name a site by any of its counters."""
    name = decisions.site_in(text)
    at_site = project.merged_name(name) + text.removeprefix(name)
    named = decisions.read(at_site, exclude, counts.record_ends, counts.raw.findings)
    counter = name if name in project.known_sites else project.merged_name(name)
    return [
        # An answer to a finding is about the site, whichever counter was there.
        decision if decision.rule else as_meant(replace(decision, site=counter), project, records)
        for decision in named
        if counts.has_counts_in(decision)
    ]


def _with(project: Project, decided: list[Decision]) -> Project:
    """The project with more decisions. The longest come first, so that a period inside another beats it."""
    ordered = sorted(decided, key=lambda decision: decision.start - decision.end)
    return project.with_records(decision.as_record() for decision in ordered)


def answers(keep: Keep = None, exclude: Exclude = None) -> Answers:
    return Answers([*((text, False) for text in keep or ()), *((text, True) for text in exclude or ())])
