"""The form for what a file leaves unsaid: its sheets, mode, dates and times."""

from typing import Any

import streamlit as st

from core.base import MODES, wording
from core.readers import DATE_ORDERS, Source

from ...format.escaping import plain
from ...state import uploads

FIELDS = {
    "site": ("Site", "If the file does not name it"),
    "year": ("Year", "Such as 2025"),
    "date": ("Date", "YYYY-MM-DD"),
    "start": ("Start time", "Such as 16:00"),
    "minutes": ("Minutes in each count", "Such as 15"),
    "timezone": ("Time zone, for times in UTC", "Such as America/Chicago"),
    "heading_row": ("Row of the headings", "Such as 3"),
    "encoding": ("Encoding, if names look wrong", "Such as cp1250"),
}
NUMBERS = ("year", "minutes", "heading_row")


def form(source: Source) -> None:
    options = source.options
    question = source.reading.question
    sheets = source.reading.sheets
    needed = {question.needs} if question else set()
    needed |= {"start", "minutes"} if "date" in needed and options.figures else set()
    with st.form(f"options-{source.key[:12]}", border=False):
        given: dict[str, Any] = {}
        if len(sheets) > 1:
            read = [sheet for sheet, is_read in sheets.items() if is_read]
            chosen = st.multiselect("Sheets to read", list(sheets), options.sheets or read)
            given["sheets"] = options.sheets if chosen == (options.sheets or read) else chosen
        with st.container(horizontal=True):
            given |= _periods(source)
        with st.container(horizontal=True):
            for name, label, choices in (
                ("mode", "Mode, if not stated", MODES),
                ("date_order", "Order of dates", DATE_ORDERS),
            ):
                values = ["", *choices]
                at = values.index(getattr(options, name) or "")
                given[name] = (
                    st.selectbox(label, values, at, lambda choice: wording(choice) or "As the file says", width=200)
                    or None
                )
            for name, (label, hint) in FIELDS.items():
                if name in needed:
                    label += " (needed)"
                value = getattr(options, name)
                if name in NUMBERS:
                    given[name] = st.number_input(label, value=value, step=1, placeholder=hint, width=200)
                else:
                    given[name] = st.text_input(label, value or "", placeholder=hint, width=200).strip() or None
        given["period_ending"] = st.checkbox("Times are the ends of intervals", bool(options.period_ending)) or None
        given["skip_bad_rows"] = st.checkbox("Leave out rows that cannot be read", options.skip_bad_rows)
        if st.form_submit_button("Read again", type="primary"):
            uploads.read_again(source, given, in_place=True)


def _periods(source: Source) -> dict[str, dict[str, str]]:
    """A date for each occasion, and hours for each part of the day, that the file only names."""
    occasions, parts = uploads.named_periods(source)
    options = source.options
    hours = {
        part: st.text_input(
            plain(f"Hours of {part}"),
            options.hours.get(part, ""),
            placeholder="16:00-18:00" if part == "PM" else "7:00-9:00",
            width=200,
        )
        for part in parts
    }
    dates = {
        name: st.text_input(plain(f"Date of {name}"), options.dates.get(name, ""), placeholder="YYYY-MM-DD", width=200)
        for name in occasions
    }
    return {
        name: {key: text.strip() for key, text in given.items() if text.strip()}
        for name, given in (("dates", dates), ("hours", hours))
    }
