"""The command line: arguments in, CSV out."""

import functools
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer
from typer import Argument, Option

# Streamlit does the same for app.py, so `core` has one name in every process.
FOLDER = Path(__file__).resolve().parent
sys.path.insert(0, str(FOLDER))

from core.checks.finding import findings_table  # noqa: E402
from core.errors import InputError, NeedsAnswerError  # noqa: E402
from core.files.options import ReadOptions  # noqa: E402
from core.files.paths import notes_on, open_paths  # noqa: E402
from core.project import Project  # noqa: E402
from core.survey import Survey  # noqa: E402
from core.tables import MODES  # noqa: E402
from core.text import quoted  # noqa: E402

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

FLAGS = {
    "year": "--year YYYY",
    "date": "--date YYYY-MM-DD",
    "start": "--start HH:MM",
    "minutes": "--minutes N",
    "date_order": "--day-first or --month-first",
    "dates": '--dates "PERIOD=YYYY-MM-DD" and --hours "AM=7:00-9:00", once for each',
    "hours": '--hours "AM=7:00-9:00", once for each',
    "columns": '--column "HEADING=ROLE", such as "When=date"',
    "skip_bad_rows": "--skip-bad-rows to leave them out, or mend the file",
}


def warn(notes: list[str]) -> None:
    for note in dict.fromkeys(notes):
        print(f"Warning: {note}", file=sys.stderr)


def show(table: pd.DataFrame) -> None:
    table.to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.12g", date_format="%Y-%m-%d %H:%M:%S")


def _pairs(flag: str, items: list[str] | None) -> dict[str, str]:
    for item in items or []:
        if "=" not in item:
            raise InputError(f"{flag} {quoted(item)} has no equals sign. Write it as NAME=VALUE.")
    return {name.strip(): value.strip() for name, _, value in (item.rpartition("=") for item in items or [])}


@dataclass(frozen=True)
class Given:
    """The files on the command line, and how to read them."""

    files: list[Path]
    options: ReadOptions

    def open(self) -> tuple[Project, pd.DataFrame]:
        project = open_paths(self.files, self.options)
        notes = notes_on(project)
        counts = project.counts(notes)
        warn(notes)
        if counts.empty:
            names = ", ".join(map(str, self.files))
            raise InputError(f"{names}: There are no counts. Give a table with dates, times and counts.")
        return project, counts


def given(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Count files, folders of them, or a project.")],
    sites: Annotated[Path | None, Option(help="A sites table, or a map layer of points.")] = None,
    mode: Annotated[str | None, Option(help="bicycle, pedestrian, other or combined, if a file does not say.")] = None,
    site: Annotated[str | None, Option(help="The site, if a file does not say.")] = None,
    year: Annotated[int | None, Option(help="The year, for dates that have none.")] = None,
    date: Annotated[str | None, Option(help="The date, for a file that has only times.")] = None,
    start: Annotated[str | None, Option(help="The start time, for a form that counts from zero.")] = None,
    minutes: Annotated[int | None, Option(help="The length of each count, if a file does not show it.")] = None,
    day_first: Annotated[bool, Option("--day-first", help="05/06 is 5 June.")] = False,
    month_first: Annotated[bool, Option("--month-first", help="05/06 is 6 May.")] = False,
    period_ending: Annotated[bool, Option("--period-ending", help="Times are the ends of intervals.")] = False,
    timezone: Annotated[str | None, Option(help="Convert UTC times to this zone, such as Europe/Berlin.")] = None,
    dates: Annotated[list[str] | None, Option(help='The date of a named period: "May07=2007-05-09".')] = None,
    hours: Annotated[list[str] | None, Option(help='The hours of a part of the day: "AM=7:00-9:00".')] = None,
    column: Annotated[list[str] | None, Option(help='Correct a column: "HEADING=ROLE" or "HEADING=bicycle".')] = None,
    skip_bad_rows: Annotated[bool, Option("--skip-bad-rows", help="Leave out rows that cannot be read.")] = False,
) -> Given:
    if day_first and month_first:
        raise InputError("--day-first and --month-first contradict each other. Give one.")
    options = ReadOptions(
        mode=mode,
        site=site,
        year=year,
        date=date,
        start=start,
        minutes=minutes,
        date_order="day-first" if day_first else "month-first" if month_first else None,
        period_ending=period_ending or None,
        timezone=timezone,
        skip_bad_rows=skip_bad_rows,
        dates=_pairs("--dates", dates),
        hours=_pairs("--hours", hours),
        columns={
            heading: {"role": "count", "mode": role} if role in MODES else {"role": role}
            for heading, role in _pairs("--column", column).items()
        },
    )
    return Given([*files, *([sites] if sites else [])], options)


def command(**groups: Callable[..., object]) -> Callable[[Callable[..., None]], None]:
    """Declare a command. Each named argument is made by a function, whose own arguments the command takes instead."""

    def declare(run: Callable[..., None]) -> None:
        taken = {name: inspect.signature(group).parameters for name, group in groups.items()}

        @functools.wraps(run)
        def with_groups(**arguments: Any) -> None:
            made = {name: groups[name](**{own: arguments.pop(own) for own in taken[name]}) for name in groups}
            run(**made, **arguments)

        parameters = [
            parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
            for name, own in inspect.signature(run).parameters.items()
            for parameter in taken.get(name, {name: own}).values()
        ]
        vars(with_groups)["__signature__"] = inspect.Signature(parameters)
        with_groups.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        app.command()(with_groups)

    return declare


@app.callback(invoke_without_command=True)
def serve(
    context: typer.Context,
    port: Annotated[int | None, Option(min=1, max=65535, help="The dashboard's port.")] = None,
    host: Annotated[str | None, Option(help="The address to listen on. By default, this computer only.")] = None,
) -> None:
    """Annual walking and cycling volumes from short counts. With no command, opens the dashboard."""
    if context.invoked_subcommand is None:
        from components.server import run

        run(FOLDER / "app.py", port, host)


@command(inputs=given)
def read(inputs: Given) -> None:
    """Print the counts table."""
    show(inputs.open()[1])


@command(inputs=given)
def check(inputs: Given) -> None:
    """Print what is wrong or odd in the counts."""
    show(findings_table(Survey(inputs.open()[1]).findings))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):  # Windows would write its own code page
            reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app()
    except InputError as error:
        cure = f" Use {FLAGS[error.option]}." if isinstance(error, NeedsAnswerError) else ""
        print(f"Error: {error}{cure}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
