"""What was understood of one file, and the ways to correct it."""

from dataclasses import asdict
from typing import Any

import pandas as pd
import streamlit as st

from core.readers.options import DATE_ORDERS
from core.readers.roles import ROLES
from core.readers.source import Source
from core.settings import wording
from core.tables import MODES, ends, used
from core.text import duration, listed, period, plural

from . import session, uploads, widgets
from .reports.blocks import whole
from .text import plain

ROLE_WORDS = {
    "ignore": "not used",
    "minutes": "length in minutes",
    "hours": "length in hours",
    "days": "length in days",
    "seconds": "length in seconds",
    "end": "end time",
}
TEXT_OPTIONS = {
    "site": ("Site", "If the file does not name it"),
    "year": ("Year", "Such as 2025"),
    "date": ("Date", "YYYY-MM-DD"),
    "start": ("Start time", "Such as 16:00"),
    "minutes": ("Minutes in each count", "Such as 15"),
    "timezone": ("Time zone, for times in UTC", "Such as America/Chicago"),
}


def summary(counts: pd.DataFrame) -> pd.DataFrame:
    groups = counts.assign(end=ends(counts)).groupby(["site", "mode"], observed=True, as_index=False)
    table = groups.agg(
        start=("start", "min"), end=("end", "max"), minutes=("minutes", "median"), total=("count", "sum")
    )
    periods = list(map(period, table["start"], table["end"]))
    return table[["site", "mode"]].assign(period=periods, interval=table["minutes"].map(duration), total=table["total"])


def label(source: Source) -> str:
    """Enough to tell, without opening it, which file needs a look."""
    reading = source.reading
    if reading.question:
        return f"{plain(source.name)}: **needs an answer**"
    modes = [wording(mode).lower() for mode in used(reading.counts["mode"])]
    held = [plural(len(used(reading.counts["site"])), "site"), listed(modes)] if modes else []
    alerts = [
        f"**{alert}**"
        for words, alert in (("mode is not stated", "mode not stated"), ("Left out", "some left out"))
        if any(words in note for note in reading.notes)
    ]
    return f"{plain(source.name)}: {', '.join([*held, *alerts])}".removesuffix(": ")


def show(source: Source) -> None:
    reading = source.reading
    if reading.question:
        st.warning(plain(f"Not used yet. {reading.question}"))
    if offer := uploads.earlier_corrections(source, session.project().sources):
        st.info(plain(f"{offer[0]} has the same columns, and was corrected."))
        if st.button("Use the same corrections", f"same-{source.digest}", type="primary"):
            uploads.read_again(source, **offer[1])
    if len(reading.counts):
        table = summary(reading.counts)
        widgets.table(
            table.assign(mode=table["mode"].map(wording)), f"understood-{source.digest[:8]}", {"total": whole}
        )
    held = [
        *([f"details of {plural(len(reading.sites), 'site')}"] if reading.sites else []),
        *(["a study area"] if source.area else []),
        *(
            [f"{plural(len(source.factors), 'factor')}, for the method Daily and monthly factors"]
            if source.factors
            else []
        ),
    ]
    widgets.notes(
        [
            *([f"It gives {listed(held)}."] if held else []),
            *(note.removeprefix(f"{source.name}: ") for note in reading.notes),
        ]
    )
    if reading.columns:
        wants_columns = not reading.question or reading.question.option == "columns"
        titles = ["Columns", "Mode, dates and times"]
        columns, options = st.tabs(titles, default=titles[not wants_columns])
        with columns:
            _columns(source)
        with options:
            _options(source)
    if st.button("Remove this file", f"remove-{source.digest}", icon=":material/delete:", type="tertiary"):
        session.apply(lambda change: change.remove_file(source.digest), "Removed.")


def _columns(source: Source) -> None:
    columns, key = {column.heading: column for column in source.reading.columns}, source.key[:12]
    rows = [
        (
            heading,
            ", ".join(
                filter(None, [ROLE_WORDS.get(own.role.role, own.role.role), *list(asdict(own.role).values())[1:]])
            ),
            " | ".join(own.first_values),
        )
        for heading, own in columns.items()
    ]
    widgets.table(pd.DataFrame(rows, columns=["column", "understood_as", "first_rows"]), None)
    heading = st.selectbox("Correct a column", list(columns), index=None, key=f"column-{key}", width=380)
    if heading is None:
        return
    role, key = columns[heading].role, f"{key}-{list(columns).index(heading)}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        at = ROLES.index(role.role) if role.role in ROLES else 0
        fix = {
            "role": st.selectbox("It holds", ROLES, at, lambda own: ROLE_WORDS.get(own, own), f"role-{key}", width=180)
        }
        if fix["role"] in ("count", "total"):
            modes = ["", *MODES, "vehicle"]
            fix["mode"] = st.selectbox(
                "Of mode",
                modes,
                modes.index(role.mode),
                lambda own: wording(own) or "As the file says",
                f"mode-{key}",
                width=180,
            )
            fix["direction"] = st.text_input("Direction", role.direction, key=f"way-{key}", width=150).strip()
            fix["site"] = st.text_input("At site", role.site, key=f"site-{key}", width=220).strip()
        if st.button("Correct it", f"correct-{key}", type="primary"):
            uploads.read_again(source, columns=source.options.columns | {heading: fix})


def _options(source: Source) -> None:
    options, question = source.options, source.reading.question
    with st.form(f"options-{source.key[:12]}", border=False):
        given: dict[str, Any] = {}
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
                    st.selectbox(label, values, at, lambda own: wording(own) or "As the file says", width=200) or None
                )
            for name, (label, hint) in TEXT_OPTIONS.items():
                label += " (needed)" * bool(question and question.option == name)
                if name in ("year", "minutes"):
                    given[name] = st.number_input(
                        label, value=getattr(options, name), step=1, placeholder=hint, width=200
                    )
                else:
                    given[name] = (
                        st.text_input(label, getattr(options, name) or "", placeholder=hint, width=200).strip() or None
                    )
        given["period_ending"] = st.checkbox("Times are the ends of intervals", bool(options.period_ending)) or None
        given["skip_bad_rows"] = st.checkbox("Leave out rows that cannot be read", options.skip_bad_rows)
        if st.form_submit_button("Read again", type="primary"):
            uploads.read_again(source, **given)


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
        name: {key: text.strip() for key, text in own.items() if text.strip()}
        for name, own in (("dates", dates), ("hours", hours))
    }
