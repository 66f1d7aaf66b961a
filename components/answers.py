"""`--keep` and `--exclude`, which answer the checks' questions on the command line."""

from dataclasses import asdict, dataclass, replace
from typing import Annotated

from typer import Option

from core import decisions
from core.decisions import Decision
from core.errors import InputError
from core.project import Project
from core.survey import Survey
from core.text import quoted

Keep = Annotated[
    list[str] | None,
    Option(help='Counts that are real: "SITE" for all that is in doubt there, or "SITE,2024-06-01/2024-06-30".'),
]
Exclude = Annotated[list[str] | None, Option(help="Counts that are faulty, written as for --keep.")]


@dataclass(frozen=True)
class Answers:
    """Each is a period as it was typed, and whether to exclude it."""

    periods: list[tuple[str, bool]]

    def added_to(self, *surveyed: tuple[Project, Survey]) -> list[Project]:
        """Each project, with the decisions on its own counts. They beat any that it has saved."""
        found: list[list[Decision]] = [[] for _ in surveyed]
        for text, exclude in self.periods:
            before = sum(map(len, found))
            for own, (_, survey) in zip(found, surveyed, strict=True):
                named = decisions.read(text, exclude, survey.one_way | survey.series, survey.findings)
                own += filter(survey.has_counts_in, named)
            if sum(map(len, found)) == before:
                raise InputError(
                    f"--{'exclude' if exclude else 'keep'} {quoted(text)} names no period that is in doubt or was "
                    'counted. Copy the site from `screenline check`, and add any dates: "SITE,2024-06-01/2024-06-30".'
                )
        return [_with(project, own) for own, (project, _) in zip(found, surveyed, strict=True)]


def _with(project: Project, decided: list[Decision]) -> Project:
    """The longest come first, so that a period inside another beats it."""
    ordered = enumerate(sorted(decided, key=lambda own: own.start - own.end), max(project.records, default=0) + 1)
    return replace(project, records=project.records | {number: ("decision", asdict(own)) for number, own in ordered})


def answers(keep: Keep = None, exclude: Exclude = None) -> Answers:
    return Answers([*((text, False) for text in keep or ()), *((text, True) for text in exclude or ())])
