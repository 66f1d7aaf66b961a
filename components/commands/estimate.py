"""`screenline estimate`."""

import typer

from core.base import Question
from core.project import frozen_years
from core.summaries import estimates_table, freezing

from .output import show, warn
from .setting_arguments import analysed


def run(context: typer.Context) -> None:
    """Print the annual average day of each site, mode and year, with its 80% range."""
    project, analysis = analysed(context)
    warn(freezing.notice(year, analysis) for year in frozen_years(project) if len(freezing.differences(year, analysis)))
    show(estimates_table(analysis, Question.with_options))
