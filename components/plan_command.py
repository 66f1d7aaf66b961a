"""`screenline plan`: its options, and the table that they ask for. It changes no project."""

import datetime as dt
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from typer import Argument, Option

from core.errors import InputError
from core.files import frames, paths
from core.planning import FORM, permanent
from core.planning.frame import Frame
from core.planning.program import SITE_LIST, Program
from core.project import Project
from core.readers.options import ReadOptions
from core.sites import merged
from core.study import Study
from core.survey import Survey
from core.text import listed

from .arguments import Country, Place, one_of, warn, whereabouts

TABLES = ("size", "sites", "schedule", "groups", "candidates")


def _file(path: Path | None, role: str, files: list[Path], project: Project) -> tuple[str, bytes] | None:
    """The one given, or else the project's."""
    if path:
        return path.name, paths.read_bytes(path)
    return (project.attachments[role][0], paths.attachment(files, role)) if role in project.attachments else None


def _with(project: Project, fields: dict[str, Any]) -> Project:
    return replace(project, choices=project.choices | {FORM: project.choices.get(FORM, {}) | fields})


def _sound(program: Program) -> Program:
    if program.faults:
        raise InputError(" ".join(program.faults.values()))
    return program


def _drawn(program: Program, frame: Frame) -> Program:
    outcome, study = program.drawn(frame, dt.date.today()), program.study
    sites = merged(study.sites, outcome.sites)
    after = Program(_with(program.project, outcome.fields), Study(study.checked, sites, study.settings))
    if len(after.plan.sites) < program.total:
        warn([f"Only {len(after.plan.sites):,} of the {program.total:,} sites could be drawn. Add more places."])
    return after


def _write(program: Program, year: int, form: str, out: Path | None, sheets: list[Path]) -> None:
    from .reports import schedule_book, tally_sheets

    one_of("--form", form, tally_sheets.FORMS)
    if out:
        one_of("--out", out.suffix.lower(), [".xlsx"])
        paths.write_whole(out, schedule_book.as_bytes(program, year))
    for path in sheets:
        is_pdf = one_of("--sheets", path.suffix.lower(), [".pdf", ".xlsx"]) == ".pdf"
        paths.write_whole(path, (tally_sheets.as_pdf if is_pdf else tally_sheets.as_workbook)(program, year, form))


def _size(program: Program) -> pd.DataFrame:
    if not program.total:
        raise InputError("There is nothing to go by. Give --miles, --streets or --population.")
    table = pd.DataFrame([program.size], dtype="Int64")
    return table.assign(miles=program.miles, population=program.population)


def plan_table(
    files: Annotated[
        list[Path] | None, Argument(metavar="[FILE...]", help="A project, or counts and tables of existing sites.")
    ] = None,
    miles: Annotated[str | None, Option(metavar="N", help="Centerline miles of roadway.")] = None,
    population: Annotated[str | None, Option(metavar="N", help="For NBPD's rule.")] = None,
    streets: Annotated[Path | None, Option(help="A street layer to measure and to draw from.")] = None,
    places: Annotated[Path | None, Option("--list", help="A table to draw from: site, stratum.")] = None,
    seed: Annotated[int | None, Option(help="The same seed gives the same draw. By default, 1.")] = None,
    stratum: Annotated[list[str] | None, Option(help='Your own: "campus=College Ave;Stadium Way".')] = None,
    first_year: Annotated[int | None, Option(help="The cycle's first year. By default, the coming season's.")] = None,
    year: Annotated[int | None, Option(help="The year to schedule. By default, the first.")] = None,
    machines: Annotated[int | None, Option(help="Count every site for a week, with this many machines.")] = None,
    spread: Annotated[bool, Option("--spread", help="Move a saved plan's dates to cover the whole season.")] = False,
    place: Place = None,
    country: Country = None,
    show: Annotated[str, Option(help=f"The table to print: {listed(TABLES, last='or')}.")] = "size",
    out: Annotated[Path | None, Option(help="Also write the schedule, as .xlsx.")] = None,
    sheets: Annotated[list[Path] | None, Option(help="Also write tally sheets, as .pdf or .xlsx.")] = None,
    form: Annotated[str, Option(help="The sheets' form: screenline or intersection.")] = "screenline",
) -> pd.DataFrame:
    one_of("--show", show, TABLES)
    strata = [dict(zip(("stratum", "streets"), own.split("=", 1), strict=False)) for own in stratum or ()]
    typed = {"miles": miles, "population": population, "seed": seed, "first_year": first_year, "machines": machines}
    fields = {name: value for name, value in (typed | {"strata": strata or None}).items() if value is not None}
    fields |= {"spread": True} if spread else {}
    project, notes = _with(paths.open_paths(files or [], ReadOptions()), fields), list[str]()
    project = replace(project, choices=project.choices | whereabouts(place, country))
    study = Study.of(project, Survey(project.counts(notes)))
    warn([*paths.notes_on(project), *notes])
    blocks = frames.read_blocks(*own) if (own := _file(streets, "streets", files or [], project)) else None
    warn([*blocks.streets.notes, blocks.note] if blocks else [])
    program = _sound(Program(project, study, blocks.miles if blocks else None))

    table = None
    if show in ("sites", "schedule") or out or sheets:
        if not program.plan.sites or streets or places or fields.keys() & {"miles", "population", "seed", "strata"}:
            listing = None if streets and not places else _file(places, SITE_LIST, files or [], project)
            planned = _drawn(program, frames.read_list(*listing) if listing else blocks or Frame())
        else:
            planned = program
        if machines:
            planned = Program(
                _with(planned.project, {"by_machine": [s.site for s in planned.plan.sites]}), planned.study
            )
        if not planned.years:
            raise InputError("The saved plan has no first year. Use --first-year.")
        year = int(one_of("--year", str(year or planned.years[0]), [str(own) for own in planned.years]))
        table = planned.sites_table() if show == "sites" else planned.schedule_table(year)
        planned.slots(year)  # finds the faults of the season
        _write(_sound(planned), year, form, out, sheets or [])
    if show in ("groups", "candidates"):
        return permanent.groups(study) if show == "groups" else permanent.candidates(study)
    return _size(program) if table is None or show == "size" else table
