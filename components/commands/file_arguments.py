"""The files that a command is given, and the options that say how to read them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from core.base import InputError, naming, quoted
from core.project import Project, notes_on, open_paths, read_bytes
from core.readers import NOT_WEATHER, ReadOptions, as_told, saved_mapping, weather_sheet

from .answers import with_merges
from .output import warn


def pairs(flag: str, items: list[str] | None) -> dict[str, str]:
    for item in items or []:
        if "=" not in item:
            raise InputError(f"{flag} {quoted(item)} has no equals sign. Write it as NAME=VALUE.")
    return {name.strip(): value.strip() for name, _, value in (item.rpartition("=") for item in items or [])}


@dataclass(frozen=True)
class GivenFiles:
    """The files on the command line, and how to read them."""

    files: list[Path]
    options: ReadOptions
    merges: dict[str, str] = field(default_factory=dict)

    def open(self, choices: dict[str, Any] | None = None) -> Project:
        project = with_merges(open_paths(self.files, self.options, choices), self.merges)
        project.refuse_loose_disagreements()
        warn(notes_on(project))
        if project.combined.counts.empty and not (project.given_volumes or project.combined.disagreements):
            names = ", ".join(map(str, self.files))
            raise InputError(f"{names}: There are no counts. Give a table with dates, times and counts.")
        return project


def file_options(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Count files, folders of them, or a project.")],
    sites: Annotated[Path | None, Option(help="A sites table, or a map layer of points.")] = None,
    weather: Annotated[
        list[Path] | None, Option(help="Daily weather: date, tmax_c and precip_mm, or a download.")
    ] = None,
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
    classes: Annotated[list[str] | None, Option("--class", help='Say what a class counts: "Cls 1=bicycle".')] = None,
    unknown: Annotated[
        str | None, Option(help="What all unknown columns and classes count: a mode, vehicle or ignore.")
    ] = None,
    conflicts: Annotated[str | None, Option(help="Where two counts disagree: add, first or last.")] = None,
    gaps: Annotated[str | None, Option(help="What a blank or an absent row means: zero or missing.")] = None,
    early_times: Annotated[str | None, Option(help="What times such as 4:00 are: pm or am.")] = None,
    clock: Annotated[str | None, Option(help="Whose clock was right at a download: dock or counter.")] = None,
    figures: Annotated[
        str | None, Option(help="What a figure for a year is: average-day, year-total or counts.")
    ] = None,
    weather_units: Annotated[str | None, Option(help="Of a weather file that does not say: metric or us.")] = None,
    sheet: Annotated[list[str] | None, Option(help="Read only this sheet of a workbook.")] = None,
    heading_row: Annotated[int | None, Option(help="The row that has the headings.")] = None,
    encoding: Annotated[str | None, Option(help="The code page of a text file, such as cp1250.")] = None,
    mapping: Annotated[Path | None, Option(help="A mapping that was saved from Add counts.")] = None,
    merge: Annotated[list[str] | None, Option(help='Count one site as another: "Elm Street=Elm St".')] = None,
) -> GivenFiles:
    if day_first and month_first:
        raise InputError("--day-first and --month-first contradict each other. Give one.")
    date_order = None
    if day_first or month_first:
        date_order = "day-first" if day_first else "month-first"
    options = ReadOptions(
        mode=mode,
        site=site,
        year=year,
        date=date,
        start=start,
        minutes=minutes,
        date_order=date_order,
        period_ending=period_ending or None,
        timezone=timezone,
        skip_bad_rows=skip_bad_rows,
        dates=pairs("--dates", dates),
        hours=pairs("--hours", hours),
        columns={heading: as_told(meaning) for heading, meaning in pairs("--column", column).items()},
        classes=pairs("--class", classes),
        unknown=unknown,
        conflicts=conflicts,
        gaps=gaps,
        early_times=early_times,
        clock=clock,
        figures=figures,
        weather_units=weather_units,
        sheets=sheet or [],
        heading_row=heading_row,
        encoding=encoding,
    )
    if mapping:
        content = read_bytes(mapping)
        with naming(str(mapping)):
            options = saved_mapping(content).with_answer(options.given())
    for path in weather or ():
        content = read_bytes(path)
        with naming(str(path)):
            if weather_sheet(content, options) is None:
                raise InputError(NOT_WEATHER)
    return GivenFiles([*files, *([sites] if sites else []), *(weather or ())], options, pairs("--merge", merge))
