"""`screenline check`."""

import typer

from core.analysis import analyse, inputs_of
from core.project import site_records

from .answers import Exclude, Keep, answers
from .arguments import PlaceOption, shared, whereabouts
from .file_arguments import file_options
from .output import show, warn


def run(context: typer.Context, place: PlaceOption = None, keep: Keep = None, exclude: Exclude = None) -> None:
    """Print what is wrong or odd in the counts."""
    project = shared(context, file_options).open(whereabouts(place, None))
    records = site_records(project)
    (project,) = answers(keep, exclude).added_to((project, records))
    warn(disagreement.question.with_options() for disagreement in records.disagreements)
    show(analyse(inputs_of(project, records)).counts.findings_table())
