"""`screenline annual`."""

import typer

from core.base import Question
from core.summaries import annual_table

from .output import show, warn
from .setting_arguments import analysed


def run(context: typer.Context) -> None:
    """Print permanent counters' measured averages, after the checks."""
    _, analysis = analysed(context)
    table = annual_table(analysis, Question.with_options)
    if table.empty:
        warn(["No site has a whole day of counts. For short counts, use `screenline estimate`."])
    show(table)
