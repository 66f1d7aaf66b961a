"""`screenline effect`."""

from typing import Annotated

import typer
from typer import Option

from core.base import Question
from core.change import effect

from .output import show
from .setting_arguments import analysed


def run(
    context: typer.Context,
    at: Annotated[list[str], Option(help="A site of the project.")],
    opened: Annotated[str, Option(help="The date on which it opened, such as 2024-06-01.")],
    building: Annotated[str | None, Option(help="The date on which building began. Those days are left out.")] = None,
    control: Annotated[list[str] | None, Option(help="A site to compare with. By default, they are proposed.")] = None,
) -> None:
    """Print what a project changed at its sites and those near it, net of the change at control sites."""
    _, analysis = analysed(context)
    opening = effect.opening_of(analysis, at, opened, building, control or ())
    show(effect.as_table(*effect.effects(analysis, opening, analysis.modes), ask=Question.with_options))
