"""`screenline trend`."""

from typing import Annotated

import typer
from typer import Option

from core.base import Question, collected_notes
from core.change import saved_forms
from core.summaries import trend_table

from .arguments import GroupOption
from .output import show, warn
from .setting_arguments import analysed


def run(
    context: typer.Context,
    base: Annotated[int | None, Option(help="The year that is 100. By default, the first.")] = None,
    group: GroupOption = None,
    without: Annotated[list[str] | None, Option(help="A site to leave out.")] = None,
) -> None:
    """Print an index of each mode over the years, with its 80% range."""
    project, analysis = analysed(context)
    left_out = [analysis.sites.find(site) for site in without or ()]
    saved_base, saved_left_out = saved_forms.trend_choices(project, analysis)
    with collected_notes() as notes:
        table = trend_table(analysis, base or saved_base, group, left_out or saved_left_out, Question.with_options)
    warn(notes)
    show(table)
