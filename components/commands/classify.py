"""`screenline classify`."""

import typer

from core.summaries import patterns_table

from .output import show
from .setting_arguments import analysed


def run(context: typer.Context) -> None:
    """Print each site's weekend ratio, morning ratio and travel pattern."""
    _, analysis = analysed(context)
    show(patterns_table(analysis))
