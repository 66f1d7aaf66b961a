"""How questions are answered on the command line: the reader's, and the checks' with `--keep` and `--exclude`."""

from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any

from typer import Option

from core.base import InputError, NeedsAnswerError, listed, option, quoted
from core.checks import Decision, RawCounts, decisions
from core.project import Project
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
    Option(help='Counts that are real: "SITE" for all that is in doubt there, or "SITE,2024-06-01/2024-06-30".'),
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
    if lacking := {*merges, *merges.values()} - files.keys() - project.sites.keys():
        raise InputError(f"--merge names {quoted(lacking.pop())}, which has no counts. Copy it from `screenline read`.")
    for one, other in probably_same(files) if len(set(files.values())) > 1 and not project.revision else ():
        if files[one] != files[other] and not {one, other} & merges.keys() and not {one, other} <= project.sites.keys():
            ways = option("--merge", f"{other}={one}"), option("--merge", f"{other}={other}")
            raise InputError(f"Are {quoted(one)} and {quoted(other)} one site? Use {ways[0]} if so, or else {ways[1]}.")
    records = ({"site": site, "into": into} for site, into in merges.items() if site != into)
    numbered = enumerate(records, max(project.records, default=0) + 1)
    return replace(project, records=project.records | {number: ("merge", record) for number, record in numbered})


@dataclass(frozen=True)
class Answers:
    """Each is a period as it was typed, and whether to exclude it."""

    periods: list[tuple[str, bool]]

    def added_to(self, *projects: tuple[Project, RawCounts]) -> list[Project]:
        """Each project, with the decisions on its own counts. They beat any that it has saved."""
        by_project: list[list[Decision]] = [[] for _ in projects]
        for text, exclude in self.periods:
            before = sum(map(len, by_project))
            for project_decisions, (_, raw) in zip(by_project, projects, strict=True):
                named = decisions.read(text, exclude, raw.one_way | raw.series, raw.findings)
                project_decisions += filter(raw.has_counts_in, named)
            if sum(map(len, by_project)) == before:
                raise InputError(
                    f"--{'exclude' if exclude else 'keep'} {quoted(text)} names no period that is in doubt or was "
                    'counted. Copy the site from `screenline check`, and add any dates: "SITE,2024-06-01/2024-06-30".'
                )
        return [
            _with(project, project_decisions)
            for project_decisions, (project, _) in zip(by_project, projects, strict=True)
        ]


def _with(project: Project, decided: list[Decision]) -> Project:
    """The longest come first, so that a period inside another beats it."""
    ordered = enumerate(
        sorted(decided, key=lambda decision: decision.start - decision.end), max(project.records, default=0) + 1
    )
    return replace(
        project, records=project.records | {number: ("decision", asdict(decision)) for number, decision in ordered}
    )


def answers(keep: Keep = None, exclude: Exclude = None) -> Answers:
    return Answers([*((text, False) for text in keep or ()), *((text, True) for text in exclude or ())])
