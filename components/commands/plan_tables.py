"""The tables and files of `screenline plan`."""

import datetime as dt
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from core.analysis import analyse, inputs_of
from core.base import InputError, merged
from core.planning import SITE_LIST, Frame, Program, frame_files, permanent
from core.project import PROGRAM_FORM, Project, paths
from core.readers import ReadOptions

from .arguments import one_of
from .output import warn


def _file(path: Path | None, role: str, files: list[Path], project: Project) -> tuple[str, bytes] | None:
    """The name and bytes of the file that was given, or else of the project's."""
    if path:
        return path.name, paths.read_bytes(path)
    return (project.attachments[role][0], paths.attachment(files, role)) if role in project.attachments else None


def _with(project: Project, fields: dict[str, Any]) -> Project:
    return project.with_choices({PROGRAM_FORM: project.choices.get(PROGRAM_FORM, {}) | fields})


def _sound(program: Program) -> Program:
    if program.faults:
        raise InputError(" ".join(program.faults.values()))
    return program


def _drawn(program: Program, frame: Frame) -> Program:
    outcome = program.drawn(frame, dt.date.today())
    analysis = program.analysis
    sites = merged(analysis.sites.details, outcome.sites)
    after = Program(
        _with(program.project, outcome.fields),
        analyse(replace(inputs_of(program.project), sites=sites)),
    )
    if len(after.plan.sites) < program.total:
        warn([f"Only {len(after.plan.sites):,} of the {program.total:,} sites could be drawn. Add more places."])
    return after


def _write(program: Program, year: int, form: str, out: Path | None, sheets: list[Path]) -> None:
    from ..reports import schedule_book, tally_sheets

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


@dataclass(frozen=True)
class PlanRequest:
    """`fields` are those of the program's form, and `place` the project's choices of place."""

    files: list[Path]
    fields: dict[str, Any]
    place: dict[str, str]
    streets: Path | None
    places: Path | None
    year: int | None
    out: Path | None
    sheets: list[Path]
    form: str


def table_for(request: PlanRequest, table: str) -> pd.DataFrame:
    project = _with(paths.open_paths(request.files, ReadOptions()), request.fields).with_choices(request.place)
    analysis = analyse(inputs_of(project))
    warn(paths.notes_on(project))
    streets = _file(request.streets, "streets", request.files, project)
    blocks = frame_files.read_blocks(*streets) if streets else None
    warn([*blocks.streets.notes, blocks.note] if blocks else [])
    program = _sound(Program(project, analysis, blocks.miles if blocks else None))
    if table in ("sites", "schedule") or request.out or request.sheets:
        planned = _planned(program, request, blocks or Frame())
        year = int(one_of("--year", str(request.year or planned.years[0]), list(map(str, planned.years))))
        planned.slots(year)  # finds the faults of the season
        _write(_sound(planned), year, request.form, request.out, request.sheets)
        if table in ("sites", "schedule"):
            return planned.sites_table() if table == "sites" else planned.schedule_table(year)
    if table == "size":
        return _size(program)
    return permanent.groups(analysis) if table == "groups" else permanent.candidates(analysis)


def _planned(program: Program, request: PlanRequest, blocks: Frame) -> Program:
    """The saved plan, unless the request changes what it was drawn from."""
    is_changed = request.fields.keys() & {"miles", "population", "seed", "strata"}
    if not program.plan.sites or request.streets or request.places or is_changed:
        is_from_streets = request.streets and not request.places
        listing = None if is_from_streets else _file(request.places, SITE_LIST, request.files, program.project)
        program = _drawn(program, frame_files.read_list(*listing) if listing else blocks)
    if request.fields.get("machines"):
        by_machine = {"by_machine": [planned.site for planned in program.plan.sites]}
        program = Program(_with(program.project, by_machine), program.analysis)
    if not program.years:
        raise InputError("The saved plan has no first year. Use --first-year.")
    return program
