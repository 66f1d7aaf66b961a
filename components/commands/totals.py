"""`screenline totals`."""

from typing import Annotated

import typer
from typer import Option

from core.analysis import totals_table
from core.base import listed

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
    table = totals_table(analysis, by, group)
    if asked := [analysis.sites.name(key[0]) for key in analysis.keys if analysis.counts.open_findings(*key)]:
        warn([f"Counts at {listed(dict.fromkeys(asked), 8)} wait on a question, which `screenline check` shows."])
    if table.empty:
        warn([f"No count is short enough to give totals by the {by}. Choose a longer interval."])
    show(table.round({"total": 1, "filled": 1}))
