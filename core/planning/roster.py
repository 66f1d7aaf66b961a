"""Who counts each shift. Their names are for the organiser alone, and are in nothing that is published."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import Final, NamedTuple

import numpy as np

from ..base import MODES, InputError, naming, quoted
from ..readers import read_rows
from .program import Program
from .schedule import Slot

ROSTER: Final = "roster"
COLUMNS = {"site": ("site",), "period": ("period",), "volunteer": ("volunteer", "volunteers"), "date": ("date",)}


class Shift(NamedTuple):
    """`field` is where the project keeps its volunteers, who stay when its date moves.

    `merged_fields` are those of the sites that were merged into its site, whose volunteers it has too.
    """

    slot: Slot
    field: str
    volunteer: str
    merged_fields: tuple[str, ...] = ()

    def given_to(self, volunteer: str) -> dict[str, str]:
        """The roster's fields that give the shift to these people alone."""
        return dict.fromkeys(self.merged_fields, "") | {self.field: volunteer}


def shifts(program: Program, year: int) -> list[Shift]:
    saved = program.project.choices.get(ROSTER, {})
    under_todays_name: dict[str, list[str]] = {}
    for field in saved:
        when, _, site = field.partition(" at ")
        under_todays_name.setdefault(f"{when} at {program.project.merged_name(site)}", []).append(field)

    every = []
    for slot in program.slots(year):
        field = f"{year} {slot.period.name.lower()} at {slot.site}"
        merged_fields = tuple(other for other in under_todays_name.get(field, []) if other != field)
        volunteer = saved.get(field, "")
        if merged_fields:
            volunteer = as_cell(volunteer, *(saved[other] for other in merged_fields))
        every.append(Shift(slot, field, volunteer, merged_fields))
    return every


def by_volunteer(every: Iterable[Shift]) -> dict[str, list[Slot]]:
    """Each volunteer's slots. Names that differ only in capitals or spaces are one person's."""
    people = dict[str, list[Slot]]()
    spellings = dict[str, str]()
    for shift in every:
        for name in people_in(shift.volunteer):
            people.setdefault(spellings.setdefault(name.casefold(), name), []).append(shift.slot)
    return people


def people_in(cell: str) -> list[str]:
    """The names in a cell. Only a semicolon or a new line parts them, since a name may hold a comma or an "and".

    >>> people_in("Lee, Ann; Parks and Recreation"), people_in(" - ")
    (['Lee, Ann', 'Parks and Recreation'], [])
    """
    return list(dict.fromkeys(tidy(name) for name in re.split(r"[;\n]", cell) if re.search(r"\w", name)))


def as_cell(*cells: str) -> str:
    return "; ".join(people_in(";".join(cells)))


def tidy(name: str) -> str:
    return " ".join(name.split())


def read_schedule(name: str, content: bytes, program: Program, year: int) -> dict[str, str]:
    """The names written into the schedule's workbook, by field. An empty cell takes nobody off a shift."""
    sites = program.analysis.sites
    fields = {
        (tidy(sites.name(shift.slot.site)), shift.slot.period.name): shift.field for shift in shifts(program, year)
    }
    names = dict[str, str]()
    with naming(name):
        for number, row in read_rows(content, dict(COLUMNS), ["site", "period", "volunteer"]).items():
            if not people_in(row["volunteer"]):
                continue
            if (field := fields.get((tidy(row["site"]), row["period"]))) is None:
                shift = f"{quoted(row['period'])} at {quoted(row['site'])}"
                raise InputError(
                    f"Row {number}: {year} has no shift {shift}. Choose its year, or download the schedule again."
                )
            names[field] = as_cell(names.get(field, ""), row["volunteer"])
        if not names:
            raise InputError("Nobody has signed up in it. Write names under Volunteer.")
    return names


def counted(program: Program, slot: Slot) -> tuple[dt.date, dict[str, float]] | None:
    """The people of each mode in a shift's hours, on its date or else on its rain date."""
    hours = slice(slot.period.hour, slot.period.hour + slot.period.hours)
    series = program.analysis.counts.series
    for date in (slot.date, slot.rain_date):
        dates = np.datetime64(date) + np.arange(-(-slot.period.hours // 24)).astype("timedelta64[D]")
        days = {mode: series[slot.site, mode].between(dates) for mode in MODES if (slot.site, mode) in series}
        if people := {
            mode: float(its.count[:, hours].sum()) for mode, its in days.items() if its.cover[:, hours].any()
        }:
            return date, people
    return None
