"""Tally sheets for a season's counts by hand: to print, and to type into."""

import datetime as dt
import io
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import segno
import xlsxwriter

from core.analysis import QUARTER
from core.base import InputError, clock, written_date
from core.counts import LEGS
from core.planning import BY_HAND, Program, Slot

from ..format import look
from . import pdf

FORMS = {"screenline": "Screenline", "intersection": "Twelve movements"}
MODES = ("Bicycles", "Pedestrians")
TURNS = ("left", "through", "right")
WAYS = {
    "north-south": ("northbound", "southbound"),
    "east-west": ("eastbound", "westbound"),
    "": ("direction 1", "direction 2"),
}


def _by_hand(program: Program, year: int, sites: Sequence[str]) -> list[Slot]:
    """The slots that are counted by hand, with each site's together."""
    slots = [slot for slot in program.slots(year) if slot.period in BY_HAND and (not sites or slot.site in sites)]
    if not slots:
        raise InputError(f"No site is counted by hand in {year}, so there are no sheets. Choose another year.")
    order = {site: n for n, site in enumerate(dict.fromkeys(slot.site for slot in slots))}
    return sorted(slots, key=lambda slot: order[slot.site])


def _ways(program: Program, site: str, form: str) -> Sequence[str]:
    if form == "intersection":
        return [f"from {leg} {turn}" for leg in LEGS for turn in TURNS]
    return WAYS[next(planned.runs for planned in program.plan.sites if planned.site == site)]


def _quarters(slot: Slot) -> list[dt.datetime]:
    return [slot.start + dt.timedelta(minutes=minutes) for minutes in range(0, 60 * slot.period.hours, QUARTER)]


def as_pdf(
    program: Program, year: int, form: str, sites: Sequence[str] = (), link: Callable[[Slot], str] | None = None
) -> bytes:
    """A page for each site and period. `link` gives the address for its QR code."""
    sheets = []
    files = {}
    about = program.made_with(year)
    for n, slot in enumerate(_by_hand(program, year, sites)):
        details = program.analysis.sites.details.get(slot.site, {})
        if link:
            code = io.BytesIO()
            segno.make_qr(link(slot), error="l").save(code, "svg")
            files[f"code-{n}.svg"] = code.getvalue()
        sheets.append(
            {
                "name": look.shortened(program.analysis.sites.name(slot.site), 110),
                "position": f"{details['latitude']:.5f}, {details['longitude']:.5f}" if "latitude" in details else "",
                "date": written_date(slot.date),
                "times": slot.period.times,
                "rain": written_date(slot.rain_date),
                "ways": _ways(program, slot.site, form),
                "quarters": [clock(60 * start.hour + start.minute) for start in _quarters(slot)],
                "link": link(slot) if link else "",
            }
        )
    made = " · ".join([about["software"], about["method"], about["settings"], look.shortened(about["files"], 150)])
    data = {
        "form": form,
        "sheets": sheets,
        "made": made,
        "paper": pdf.paper_for(program.analysis.sites.places.calendar),
    }
    return pdf.compiled(Path(__file__).with_name("tally_sheet.typ"), data, files)


def as_workbook(program: Program, year: int, form: str, sites: Sequence[str] = ()) -> bytes:
    """A sheet for each site, in a layout that the reader of counts takes as it is."""
    file = io.BytesIO()
    about = program.made_with(year)
    by_site: dict[str, list[Slot]] = {}
    for slot in _by_hand(program, year, sites):
        by_site.setdefault(slot.site, []).append(slot)
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": f"Tally sheets {year}", "comments": ". ".join(about.values())})
        for n, (site, slots) in enumerate(by_site.items(), 1):
            title = "".join(letter for letter in program.analysis.sites.name(site) if letter.isalnum() or letter == " ")
            sheet = book.add_worksheet(f"{n} {title}"[:31].strip())
            _write(book, sheet, slots, [f"{mode} {way}" for mode in MODES for way in _ways(program, site, form)])
    return file.getvalue()


def _write(book: Any, sheet: Any, slots: list[Slot], counts: list[str]) -> None:
    head = book.add_format({"bold": True, "font_color": "white", "bg_color": "#0b6775", "text_wrap": True})
    date, time = (book.add_format({"num_format": hint, "align": "left"}) for hint in ("yyyy-mm-dd", "hh:mm"))
    sheet.write_row(0, 0, ["Site", "Date", "Start", "Minutes", *counts, "Observer", "Weather"], head)
    starts = [(slot, start) for slot in slots for start in _quarters(slot)]
    for row, (slot, start) in enumerate(starts, 1):
        sheet.write_string(row, 0, slot.site)
        sheet.write_datetime(row, 1, start.date(), date)
        sheet.write_datetime(row, 2, start.time(), time)
        sheet.write_number(row, 3, QUARTER)
        cell = book.add_format({"bg_color": "#eef4f5", "border": 4, "top": 2 if start == slot.start else 4})
        sheet.write_row(row, 4, [None] * len(counts), cell)
    advice = "Type 0 if nobody passed. A blank means not counted. If you counted on another day, change the date."
    rule = {"validate": "integer", "criteria": ">=", "value": 0, "input_message": advice}
    sheet.data_validation(1, 4, len(starts), 3 + len(counts), rule)
    sheet.set_column(0, 0, min(50, len(slots[0].site) + 4))
    sheet.set_column(1, 5 + len(counts), 13)
    sheet.set_row(0, 48)
    sheet.freeze_panes(1, 3)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
