"""`screenline factors`."""

from typing import Annotated

import typer
from typer import Option

from core.base import InputError, listed
from core.factors import FEWEST_DAYS, KINDS

from .arguments import one_of, shared
from .file_arguments import file_options
from .output import show, warn
from .setting_arguments import analysed


def run(
    context: typer.Context,
    kind: Annotated[list[str] | None, Option(help=f"Only {listed(KINDS, 9, last='or')}.")] = None,
) -> None:
    """Print the factor tables of permanent counters."""
    kinds = [one_of("--kind", name, KINDS) for name in kind or KINDS]
    _, analysis = analysed(context)
    groups = list(analysis.reference.all_groups())
    if not groups:
        raise InputError(
            f"{shared(context, file_options).files[0]}: No site is a sound permanent counter. Give one with "
            f"{FEWEST_DAYS} whole days in twelve months after the checks, whose level does not jump and which does not "
            "close for weeks."
        )
    warn(f"{group.name}, {mode}, {year}: {group.advice}" for mode, year, group in groups if group.advice)
    show(analysis.reference.factor_table(kinds))
