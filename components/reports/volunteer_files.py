"""A file for each volunteer: their shifts for a calendar, and afterwards a sheet of thanks."""

import datetime as dt
import hashlib
import io
import re
import zipfile
from collections.abc import Callable, Iterator

import icalendar

from core.base import listed, version, written_date
from core.planning import Program, Slot, roster

from ..format import look
from . import pdf
from .blocks import Block, Cover, Figures, Heading, Text


def _zipped(program: Program, year: int, extension: str, make: Callable[[Program, str, list[Slot]], bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for n, (name, slots) in enumerate(roster.by_volunteer(roster.shifts(program, year)).items(), 1):
            if content := make(program, name, slots):
                letters = " ".join(re.findall(r"\w+", name))[:60]
                archive.writestr(f"{n:02} {letters}.{extension}", content)
    return file.getvalue()


def _calendar(program: Program, _name: str, slots: list[Slot]) -> bytes:
    """A volunteer's shifts as a calendar file. Times have no zone, so they follow the volunteer's own clock."""
    calendar = icalendar.Calendar(prodid=f"-//Screenline//{version()}//EN", version="2.0")
    sites = program.analysis.sites
    for slot in slots:
        event = icalendar.Event()
        identity = hashlib.sha256(repr((slot.site, slot.period.name, slot.date.year)).encode()).hexdigest()[:32]
        fields = {
            "uid": identity,  # so that a moved shift replaces its earlier entry
            "dtstamp": dt.datetime.now(dt.UTC),
            "dtstart": slot.start,
            "dtend": slot.start + dt.timedelta(hours=slot.period.hours),
            "summary": f"Count at {sites.name(slot.site)}",
            "location": sites.name(slot.site),
            "description": f"Come ten minutes early. If it rains, count on {written_date(slot.rain_date)} instead.",
            "geo": sites.places.of(slot.site).position,
        }
        for field, value in fields.items():
            if value:
                event.add(field, value)
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _showed(program: Program, slots: list[Slot]) -> Iterator[Block]:
    analysis = program.analysis
    for site in dict.fromkeys(slot.site for slot in slots):
        done = [(slot, *found) for slot in slots if slot.site == site and (found := roster.counted(program, slot))]
        if not done:
            continue
        yield Heading(analysis.sites.name(site), 2)
        for slot, date, people in done:
            trips = listed(f"{count:,.0f} {look.TRIPS[mode]}" for mode, count in people.items())
            yield Text(f"On {written_date(date)}, {slot.period.times}, you counted {trips}.")
        figures = {mode: analysis.estimates.shown((site, mode, date.year)) for mode in people}
        known = []
        for mode, figure in figures.items():
            if figure.has_figure:
                meaning = f"{look.TRIPS[mode]} on an average day of {date.year}"
                if span := look.span(figure.range):
                    meaning += f" ({span})"
                known.append((f"about {look.middle(figure.range)}", meaning))
        if known:
            yield Text("Together with any other counts there, that shows:")
            yield Figures(known)


def _thanks(program: Program, name: str, slots: list[Slot]) -> bytes:
    """A thank-you page for a volunteer. It is empty until one of their counts is in."""
    if not (blocks := list(_showed(program, slots))):
        return b""
    blocks.append(
        Text(
            "Your count is how we know who walks and cycles here. Each range holds the true figure four times in five."
        )
    )
    agency = program.project.choices.get("report", {}).get("agency", "")
    paper = pdf.paper_for(program.analysis.sites.places.calendar)
    return pdf.as_bytes(Cover(f"Thank you, {name}", program.project.name, agency), blocks, {}, paper)


def calendars(program: Program, year: int) -> bytes:
    return _zipped(program, year, "ics", _calendar)


def thanks(program: Program, year: int) -> bytes:
    return _zipped(program, year, "pdf", _thanks)
