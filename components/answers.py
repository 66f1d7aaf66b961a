"""`--keep` and `--exclude`, which answer the checks' questions on the command line."""

from dataclasses import asdict, dataclass, replace
from typing import Annotated

from typer import Option

from core import decisions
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
        records = [dict(project.records) for project, _ in surveyed]
        for text, exclude in self.periods:
            before = sum(map(len, records))
            for own, (_, survey) in zip(records, surveyed, strict=True):
                for decision in filter(
                    survey.has_counts_in, decisions.read(text, exclude, survey.series, survey.findings)
                ):
                    own[max(own, default=0) + 1] = "decision", asdict(decision)
            if sum(map(len, records)) == before:
                raise InputError(
                    f"--{'exclude' if exclude else 'keep'} {quoted(text)} names no period that is in doubt or was "
                    'counted. Copy the site from `screenline check`, and add any dates: "SITE,2024-06-01/2024-06-30".'
                )
        return [replace(project, records=own) for own, (project, _) in zip(records, surveyed, strict=True)]


def answers(keep: Keep = None, exclude: Exclude = None) -> Answers:
    return Answers([*((text, False) for text in keep or ()), *((text, True) for text in exclude or ())])
