"""`screenline backtest`."""

import typer

from core.analysis import backtest
from core.base import InputError

from .arguments import shared
from .file_arguments import file_options
from .output import show
from .setting_arguments import analysed


def run(context: typer.Context) -> None:
    """Print each method's error on permanent counters, by length of count."""
    _, analysis = analysed(context)
    tried = backtest.trials(analysis.reference)
    if tried.empty:
        first = shared(context, file_options).files[0]
        raise InputError(f"{first}: No counter has a measured year to test against. Give a whole calendar year.")
    show(backtest.summary(tried))
