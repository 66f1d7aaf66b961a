"""`screenline totals`."""

from typing import Annotated

import typer
from typer import Option

from core.analysis import totals_table

from .arguments import GroupOption
from .output import show, warn
from .setting_arguments import analysed


def run(
    context: typer.Context,
    by: Annotated[str, Option(help="hour, day, week, month or year.")] = "month",
    group: GroupOption = None,
) -> None:
    """Print what was counted in each period, and the total with its gaps filled."""
    table = totals_table(analysed(context)[1], by, group)
    if table.empty:
        warn([f"No count is short enough to give totals by the {by}. Choose a longer interval."])
    show(table.round({"total": 1, "filled": 1}))
