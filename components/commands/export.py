"""`screenline export`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from core.base import Question
from core.project import paths

from .arguments import one_of
from .file_arguments import pairs
from .output import warn
from .setting_arguments import analysed


def run(
    context: typer.Context,
    to: Annotated[str, Option(help="bikeped, for a zip of BikePed Portal's two files, or wsdot, for a CSV file.")],
    out: Annotated[Path, Option(help="The file to write.")],
    tell: Annotated[list[str] | None, Option(help='What BikePed Portal asks of every site: "county=King".')] = None,
) -> None:
    """Write the counts in the layout that another service takes."""
    from ..reports import uploads
    from ..reports.subject import Subject

    one_of("--to", to, ("bikeped", "wsdot"))
    told = {one_of("--tell", name, uploads.ASKED): value for name, value in pairs("--tell", tell).items()}
    project, analysis = analysed(context)
    subject = Subject(project, analysis, analysis.years[-1])
    answers = project.choices.get("portal", {}) | told
    paths.write_whole(out, uploads.as_portal(subject, answers) if to == "bikeped" else uploads.as_wsdot(subject))
    warn(subject.before_publishing(Question.with_options))
