"""The options that several commands share."""

import functools
import inspect
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from typer import Argument, Option

from core.counters import FEWEST_DAYS
from core.errors import InputError, naming
from core.files.paths import notes_on, open_paths, read_bytes
from core.methods import METHODS
from core.project import Project
from core.readers.options import ReadOptions, as_told, saved_mapping
from core.readers.values.zones import zone_at
from core.settings import CHOICES
from core.study import Study
from core.survey import Survey
from core.text import listed, quoted

from .answers import Answers, Exclude, Keep, answers, with_merges


def warn(notes: list[str]) -> None:
    for note in dict.fromkeys(notes):
        print(f"Warning: {note}", file=sys.stderr)


def one_of(flag: str, value: str, allowed: Iterable[str]) -> str:
    if value not in allowed:
        raise InputError(f"{flag} cannot take {quoted(value)}. Use {listed(allowed, 20, last='or')}.")
    return value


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
    merges: dict[str, str] = field(default_factory=dict)

    def open(self, choices: dict[str, Any] | None = None) -> tuple[Project, pd.DataFrame]:
        project = with_merges(open_paths(self.files, self.options, choices), self.merges)
        notes = notes_on(project)
        counts = project.counts(notes)
        warn(notes)
        if counts.empty and not project.given_volumes:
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
    sheet: Annotated[list[str] | None, Option(help="Read only this sheet of a workbook.")] = None,
    heading_row: Annotated[int | None, Option(help="The row that has the headings.")] = None,
    encoding: Annotated[str | None, Option(help="The code page of a text file, such as cp1250.")] = None,
    mapping: Annotated[Path | None, Option(help="A mapping that was saved from Add counts.")] = None,
    merge: Annotated[list[str] | None, Option(help='Count one site as another: "Elm Street=Elm St".')] = None,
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
        columns={heading: as_told(meaning) for heading, meaning in _pairs("--column", column).items()},
        classes=_pairs("--class", classes),
        unknown=unknown,
        conflicts=conflicts,
        gaps=gaps,
        early_times=early_times,
        clock=clock,
        figures=figures,
        sheets=sheet or [],
        heading_row=heading_row,
        encoding=encoding,
    )
    if mapping:
        content = read_bytes(mapping)
        with naming(str(mapping)):
            options = saved_mapping(content).with_answer(options.given())
    return Given([*files, *([sites] if sites else [])], options, _pairs("--merge", merge))


Place = Annotated[str | None, Option(help='The town of the sites that have no coordinates, such as "Tucson, AZ".')]
Country = Annotated[str | None, Option(help="Whose holidays, such as NZ or CA-QC. By default, the place's, or US.")]


def whereabouts(place: str | None, country: str | None) -> dict[str, str]:
    return {name: value for name, value in (("place", place), ("country", country)) if value}


@dataclass(frozen=True)
class Chosen:
    """Settings given on the command line, which beat a project's own."""

    choices: dict[str, Any]
    counters: list[Path]
    factors: list[Path]
    answers: Answers

    def open(self, inputs: Given) -> tuple[Project, Study]:
        project, counts = replace(inputs, files=[*inputs.files, *self.factors]).open(self.choices)
        survey = Survey(counts)
        if self.factors and not project.factors:
            raise InputError(
                f"{self.factors[0]}: It is not a factor table. Give it the columns kind, period and factor."
            )
        if not self.counters:
            (project,) = self.answers.added_to((project, survey))
            return project, Study.of(project, survey)
        # A name, date or length given for the short counts is not the counters'.
        options = replace(inputs.options, site=None, date=None, start=None, minutes=None)
        options = replace(options, place_zone=zone_at(project.sites, settings=project.settings))
        others, their_counts = Given(self.counters, options).open(self.choices)
        theirs = Survey(their_counts)
        project, others = self.answers.added_to((replace(project, lenders=others.sources), survey), (others, theirs))
        lender = Study.of(others, theirs)
        study = Study.of(project, survey, lender=lender)
        if not any(study.evidence.towns(mode, year) for _, mode, year in lender.keys):
            lack = f"No site has the {FEWEST_DAYS} whole days in twelve months that a counter needs, after the checks."
            warn([f"{self.counters[0]}: {lack}"])
        return project, study


def _setting(name: str) -> Any:
    return Option(help=f"{listed(CHOICES[name], last='or')}.")


def chosen(
    method: Annotated[str | None, Option(help=f"{listed(METHODS, 9, last='or')}. By default, best.")] = None,
    counters: Annotated[list[Path] | None, Option(help="Permanent counters to learn from.")] = None,
    factors: Annotated[Path | None, Option(help="An agency's factor table. It sets the method to tmg.")] = None,
    facility: Annotated[str | None, _setting("facility")] = None,
    climate: Annotated[str | None, _setting("climate")] = None,
    hemisphere: Annotated[str | None, _setting("hemisphere")] = None,
    region: Annotated[str | None, _setting("region")] = None,
    pattern: Annotated[str | None, _setting("pattern")] = None,
    factor_mode: Annotated[str | None, Option(help="Use WSDOT's bicycle or pedestrian factors.")] = None,
    place: Place = None,
    country: Country = None,
    no_night: Annotated[bool, Option("--no-night-allowance", help="Leave out NBPD's 5% for the night.")] = False,
    keep: Keep = None,
    exclude: Exclude = None,
) -> Chosen:
    if factors and method not in (None, "tmg"):
        raise InputError(f"The method {method} does not use --factors. Leave out --method, or give --method tmg.")
    choices = {
        "method": "tmg" if factors else method,
        "facility": facility,
        "climate": climate,
        "hemisphere": hemisphere,
        "region": region,
        "pattern": pattern,
        "factor_mode": factor_mode,
        "night_allowance": False if no_night else None,
    }
    set_here = {name: value for name, value in choices.items() if value is not None}
    return Chosen(
        set_here | whereabouts(place, country), counters or [], [factors] if factors else [], answers(keep, exclude)
    )


def taking(**groups: Callable[..., object]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Each named argument of a command is made by a function, whose own arguments the command takes instead."""

    def declare(run: Callable[..., None]) -> Callable[..., None]:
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
        return with_groups

    return declare
