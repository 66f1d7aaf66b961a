"""How questions are answered on the command line: the reader's, and the checks' with `--keep` and `--exclude`."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from typer import Option

from core.base import InputError, NeedsAnswerError, listed, option, quoted
from core.checks import CleanCounts, Decision, decisions
from core.project import MERGE, Project, SiteRecords, adjustments_at_sites
from core.readers import probably_same

FLAGS = {
    "year": "--year YYYY",
    "date": "--date YYYY-MM-DD",
    "start": "--start HH:MM",
    "minutes": "--minutes N",
    "dates": '--dates "PERIOD=YYYY-MM-DD" and --hours "AM=7:00-9:00", once for each',
    "hours": '--hours "AM=7:00-9:00", once for each',
    "columns": '--column "HEADING=ROLE", once for each',
    "classes": '--class "VALUE=MODE", once for each',
    "timezone": "--timezone ZONE, such as America/Chicago, or coordinates in --sites FILE",
    "skip_bad_rows": "--skip-bad-rows to leave them out, or mend the file",
}
Keep = Annotated[
    list[str] | None,
    Option(
        help='Counts that are real: "SITE" for all that is in doubt there, or "SITE,2024-06-01/2024-06-30". '
        "Leave out the last date for all from then on."
    ),
]
Exclude = Annotated[list[str] | None, Option(help="Counts that are faulty, written as for --keep.")]


def _as_flags(options: dict[str, Any]) -> str:
    flags = []
    for name, value in options.items():
        if name == "columns":
            flags += [
                option("--column", f"{heading}={told.get('mode') or told['role']}") for heading, told in value.items()
            ]
        elif name == "classes":
            flags += [option("--class", f"{text}={meaning}") for text, meaning in value.items()]
        elif name == "sheets":
            flags += [option("--sheet", sheet) for sheet in value]
        else:
            flags.append(f"--{value}" if name == "date_order" else f"--{name.replace('_', '-')} {value}")
    return " ".join(flags)


def with_flags(question: NeedsAnswerError) -> str:
    """A question about reading a file, with the options that answer it."""
    ways = [
        f"{_as_flags(answer.options)} ({answer.label[:1].lower()}{answer.label[1:]})" for answer in question.answers
    ]
    if question.option in FLAGS and not any(
        {"columns", "classes"} & answer.options.keys() for answer in question.answers
    ):
        ways.append(FLAGS[question.option])
    return f"{question} Use {listed(ways, 9, 'or')}."


def with_merges(project: Project, merges: dict[str, str]) -> Project:
    """With the merges of `--merge`. Names that two files spell out differently are asked about, and may stay apart."""
    files = {
        project.merged_name(site): source.digest
        for source in project.sources
        for site in source.reading.counts["site"].cat.categories
    }
    if lacking := {*merges, *merges.values()} - project.known_sites:
        raise InputError(f"--merge names {quoted(lacking.pop())}, which has no counts. Copy it from `screenline read`.")
    for one, other in probably_same(files) if len(set(files.values())) > 1 and not project.revision else ():
        if files[one] != files[other] and not {one, other} & merges.keys() and not {one, other} <= project.sites.keys():
            ways = option("--merge", f"{other}={one}"), option("--merge", f"{other}={other}")
            raise InputError(f"Are {quoted(one)} and {quoted(other)} one site? Use {ways[0]} if so, or else {ways[1]}.")
    if not merges:
        return project
    return project.with_records((MERGE, {"site": site, "into": into}) for site, into in merges.items())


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
            found = [_read(text, exclude, project, clean) for (project, _), clean in zip(projects, counts, strict=True)]
            if not any(found):
                raise InputError(
                    f"--{'exclude' if exclude else 'keep'} {quoted(text)} names no period that is in doubt or was "
                    'counted. Copy the site from `screenline check`, and add any dates: "SITE,2024-06-01/2024-06-30".'
                )
            for decided, more in zip(by_project, found, strict=True):
                decided += more
        return [_with(project, decided) for decided, (project, _) in zip(by_project, projects, strict=True)]


def _read(text: str, exclude: bool, project: Project, counts: CleanCounts) -> list[Decision]:
    """The decisions that an option makes. It may name a site by any of its counters."""
    name = decisions.site_in(text)
    at_site = project.merged_name(name) + text.removeprefix(name)
    named = decisions.read(at_site, exclude, counts.record_ends, counts.raw.findings)
    counter = name if name in project.known_sites else project.merged_name(name)
    return [replace(decision, site=counter) for decision in named if counts.has_counts_in(decision)]


def _with(project: Project, decided: list[Decision]) -> Project:
    """The longest come first, so that a period inside another beats it."""
    ordered = sorted(decided, key=lambda decision: decision.start - decision.end)
    return project.with_records(decision.as_record() for decision in ordered)


def answers(keep: Keep = None, exclude: Exclude = None) -> Answers:
    return Answers([*((text, False) for text in keep or ()), *((text, True) for text in exclude or ())])
