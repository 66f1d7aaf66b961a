"""The options that several commands share."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, TypeVar, cast

import typer
from typer import Option
from typer.core import TyperCommand

from core.base import InputError, listed, quoted

T = TypeVar("T")


def one_of(flag: str, value: str, allowed: Iterable[str]) -> str:
    if value not in allowed:
        raise InputError(f"{flag} cannot take {quoted(value)}. Use {listed(allowed, 20, last='or')}.")
    return value


PlaceOption = Annotated[
    str | None, Option(help='The town of the sites that have no coordinates, such as "Tucson, AZ".')
]
GroupOption = Annotated[str | None, Option(help="A column of the sites table, or of a layer of polygons, to group by.")]
CountryOption = Annotated[
    str | None, Option(help="Whose holidays, such as NZ or CA-QC. By default, the place's, or US.")
]


def whereabouts(place: str | None, country: str | None) -> dict[str, str]:
    return {name: value for name, value in (("place", place), ("country", country)) if value}


def sharing(*groups: Callable[..., object]) -> type[TyperCommand]:
    """A kind of command that also takes the options of some functions. `shared` gives what each function returned."""

    class SharingCommand(TyperCommand):
        def __init__(self, *arguments: Any, **settings: Any) -> None:
            super().__init__(*arguments, **settings)
            self.groups = {group: _as_command(group) for group in groups}
            self.params += [option for command in self.groups.values() for option in command.params]

        def invoke(self, context: Any) -> Any:
            for group, command in self.groups.items():
                values = {option.name: context.params.pop(option.name) for option in command.params}
                context.meta[group] = context.invoke(command.callback, **values)
            return super().invoke(context)

    return SharingCommand


def _as_command(function: Callable[..., object]) -> Any:
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command()(function)
    return typer.main.get_command(app)


def shared(context: typer.Context, group: Callable[..., T]) -> T:
    return cast(T, cast(dict[object, object], context.meta)[group])
