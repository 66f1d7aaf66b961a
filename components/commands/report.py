"""`screenline report`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from core.analysis import main_year
from core.base import Question
from core.project import paths
from core.summaries import districts

from .arguments import GroupOption, one_of, shared
from .file_arguments import file_options
from .output import warn
from .setting_arguments import analysed


def run(
    context: typer.Context,
    out: Annotated[Path, Option(help="A .pdf, .html, .pptx, .xlsx, .gpkg or .geojson file, or a .zip of open data.")],
    for_year: Annotated[int | None, Option(help="The year to report. By default, the latest.")] = None,
    title: Annotated[str | None, Option(help="By default, the project's.")] = None,
    agency: Annotated[str | None, Option(help="Who publishes it.")] = None,
    logo: Annotated[Path | None, Option(help="A PNG or JPEG picture.")] = None,
    group: GroupOption = None,
    omit: Annotated[list[str] | None, Option(help="A section to leave out, such as counts.")] = None,
    with_working: Annotated[bool, Option("--with-working", help="Add each figure's working to the PDF.")] = False,
) -> None:
    """Write the annual count report."""
    from ..reports import count_report
    from ..reports.subject import Subject

    extension = one_of("--out", out.suffix.lower().removeprefix("."), count_report.FORMATS)
    omitted = [one_of("--omit", name, count_report.SECTIONS) for name in omit or ()]
    project, analysis = analysed(context)
    column = group and districts.heading_of(analysis, group)
    given = {
        name: value
        for name, value in {
            "title": title,
            "agency": agency,
            "omit": omitted,
            "group": column,
            "with_working": with_working,
        }.items()
        if value
    }
    project = project.with_choices({"report": project.choices.get("report", {}) | given})
    files = shared(context, file_options).files
    picture = paths.read_bytes(logo) if logo else paths.attachment(files, "logo")
    year = for_year or main_year(analysis.counts, analysis.keys)
    subject = Subject(project, analysis, year, picture, partial(paths.attachment, files, "streets"))
    paths.write_whole(out, count_report.as_bytes(subject, extension))
    warn(subject.before_publishing(Question.with_options))
