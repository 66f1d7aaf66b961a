"""`screenline totals`."""

from typing import Annotated

import typer
from typer import Option

from core.base import Question, collected_notes
from core.summaries import totals_table

from .arguments import GroupOption
from .output import show, warn
from .setting_arguments import analysed


def run(
    context: typer.Context,
    by: Annotated[str, Option(help="hour, day, week, month or year.")] = "month",
    group: GroupOption = None,
) -> None:
    """Print what was counted in each period, and the total with its gaps filled."""
    _, analysis = analysed(context)
    with collected_notes() as notes:
        table = totals_table(analysis, by, group, Question.with_options)
    warn(notes)
    show(table.round({"total": 1, "filled": 1}))
