"""`screenline check`."""

import typer

from core.analysis import analyse, inputs_of
from core.checks import RawCounts

from .answers import Exclude, Keep, answers
from .arguments import PlaceOption, shared, whereabouts
from .file_arguments import file_options
from .output import show


def run(context: typer.Context, place: PlaceOption = None, keep: Keep = None, exclude: Exclude = None) -> None:
    """Print what is wrong or odd in the counts."""
    project = shared(context, file_options).open(whereabouts(place, None))
    raw = RawCounts(project.counts())
    (project,) = answers(keep, exclude).added_to((project, raw))
    show(analyse(inputs_of(project, raw)).counts.findings_table())
