"""The roster. Only an editor sees it, since it has people's names."""

from functools import partial

import streamlit as st

from core.base import InputError, listed, plural, written_date
from core.planning import Program, roster
from core.project import Change

from ...format.escaping import plain
from ...reports import schedule_book, volunteer_files
from ...state import saving, session
from .. import downloads, fields
from .plan_season import chosen_year

ANSWERS = "roster-answers"  # each one empties the box for the workbook


def _save(names: dict[roster.Shift, str], change: Change) -> None:
    for shift, volunteer in names.items():
        for field, name in shift.given_to(volunteer).items():
            change.choose_within(roster.ROSTER, field, name)


def _loses_someone(before: str, after: str) -> bool:
    return not set(roster.people_in(before.casefold())) <= set(roster.people_in(after.casefold()))


def _take(names: dict[str, str], shifts: list[roster.Shift]) -> None:
    """Put a workbook's names on the roster.

    A workbook may be older than the roster, so it takes nobody off a shift unasked.
    """
    changed = [shift for shift in shifts if names.get(shift.field, shift.volunteer) != shift.volunteer]
    if replaced := [shift for shift in changed if _loses_someone(shift.volunteer, names[shift.field])]:
        swaps = listed(f"{shift.volunteer} with {names[shift.field]}" for shift in replaced)
        st.write(plain(f"The workbook would replace {swaps}."))
        with st.container(horizontal=True):
            keeps = st.button("Keep the roster's names there")
            replaces = st.button("Use the workbook's names")
        if not (keeps or replaces):
            return
        changed = [shift for shift in changed if replaces or shift not in replaced]
        st.session_state[ANSWERS] = st.session_state.get(ANSWERS, 0) + 1
        if not changed:
            st.rerun()
    if changed:
        read = {shift: names[shift.field] for shift in changed}
        saving.apply(partial(_save, read), f"Read the volunteers of {plural(len(read), 'shift')}.")
    st.write("The roster has all of its names already.")


def show(program: Program) -> None:
    if not (year := chosen_year(program)) or not (shifts := roster.shifts(program, year)):
        return
    people = roster.by_volunteer(shifts)
    open_shifts = sum(not shift.volunteer for shift in shifts)
    st.write(f"**{open_shifts} of {plural(len(shifts), 'shift')} open.** {plural(len(people), 'volunteer')} signed up.")
    rows = [
        {
            "date": written_date(slot.date),
            "times": slot.period.times,
            "site": program.analysis.sites.name(slot.site),
            "state": "Taken" if name else "Open",
        }
        | ({"volunteer": name} if name else {})
        for slot, _, name, _ in shifts
    ]

    def save(seen: fields.Rows, edited: fields.Rows) -> None:
        cells = zip(shifts, *([row.get("volunteer", "") for row in table] for table in (seen, edited)), strict=True)
        saving.save(partial(_save, {shift: roster.as_cell(after) for shift, before, after in cells if before != after}))

    columns = {
        name: fields.column(name.capitalize(), disabled=name != "volunteer")
        for name in ("date", "times", "site", "volunteer", "state")
    }
    fields.grid(f"roster-{year}", "Roster", rows, columns, save, is_fixed=True)
    st.caption("Put a semicolon between people who share a shift.")
    is_counted = any(roster.counted(program, slot) for slots in people.values() for slot in slots)
    with st.container(horizontal=True):
        downloads.button(
            "Workbook to sign up in", partial(schedule_book.as_bytes, program, year, True), f"schedule-{year}.xlsx"
        )
        downloads.button(
            "Calendar files",
            partial(volunteer_files.calendars, program, year),
            f"calendars-{year}.zip",
            disabled=not people,
        )
        downloads.button(
            "Thank-you sheets",
            partial(volunteer_files.thanks, program, year),
            f"thanks-{year}.zip",
            disabled=not is_counted,
        )
    st.caption("Each zip has a file for each volunteer. A thank-you sheet is made once one of their counts is in.")
    key = f"roster-file-{session.project().revision}-{st.session_state.get(ANSWERS)}"
    if file := st.file_uploader("Or read the names back from the workbook", key=key, max_upload_size=20):
        try:
            names = roster.read_schedule(file.name, file.getvalue(), program, year)
        except InputError as error:
            st.error(plain(error))
        else:
            _take(names, shifts)
