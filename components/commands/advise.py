"""`screenline advise`."""

import typer

from core.analysis import next_count
from core.methods import GIVEN, MEASURED

from .output import show
from .setting_arguments import analysed


def run(context: typer.Context) -> None:
    """Print the further counts that would narrow each range most."""
    _, analysis = analysed(context)
    keys = (key for key in analysis.keys if analysis.estimates.chosen(key).method not in (MEASURED, GIVEN))
    show(next_count.as_table(analysis.estimates.by_method(key, "best") for key in keys))
