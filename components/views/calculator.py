"""One figure from one count, with no project. Every input lives in the URL, so the address can be sent on."""

import datetime as dt
import re
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import streamlit as st

from core.analysis import QuickCount, quick_count
from core.base import CHOICES, MONTHS, WEEKDAYS, InputError, Settings, calendar, clock, towns, wording, written_date
from core.methods import METHODS, Estimate
from core.project import Change, store
from core.readers import read_source

from ..charts import profiles as draw
from ..format import explain, look
from ..format.escaping import as_csv, plain
from ..state import saving, session
from . import widgets

KEPT: dict[str, Any] = {"bind": "query-params"}
MODES = {"People": "combined", "Bicycles": "bicycle", "People walking": "pedestrian"}
FACILITIES = {"Path or trail": "path", "Street": "street"}
STARTS = {clock(minutes): minutes for minutes in (*range(300, 1440, 30), *range(0, 300, 30))}
LENGTHS = {
    "30 minutes": 30,
    "1 hour": 60,
    **{f"{hours} hours": 60 * hours for hours in (2, 3, 4, 6, 8, 12)},
    "A whole day": 1440,
    "A week": 7 * 1440,
}


def is_asked_for() -> bool:
    return "people" in st.query_params


def _when(suffix: str, weekday: str, month: int, start: str) -> tuple[int, int, int, int]:
    def menu(label: str, key: str, options: list[str], default: str, **more: Any) -> str:
        return str(st.selectbox(label, options, options.index(default), key=key + suffix, width=132, **KEPT, **more))

    with st.container(horizontal=True, gap="xsmall"):
        day = menu("On a", "day", list(WEEKDAYS), weekday)
        named = menu("In", "month", list(MONTHS), MONTHS[month])
        minutes = LENGTHS[menu("For", "length", list(LENGTHS), "2 hours")]
        begins = STARTS[menu("From", "from", list(STARTS), start)] if minutes < 1440 else 0
    return WEEKDAYS.index(day), MONTHS.index(named), begins, minutes


def _people(label: str, key: str) -> int | None:
    typed = st.text_input(label, max_chars=12, key=key, placeholder="Such as 84", live=True, width=132, **KEPT).strip()
    if re.fullmatch(r"[0-9]{1,6}|[0-9]{1,3}[, ][0-9]{3}", typed):
        return int(re.sub("[, ]", "", typed))
    if typed:
        st.error("Give a whole number from 0 to 999,999.")
    return None


def _town(text: str) -> towns.Town | None:
    matches = towns.search(text)[: towns.MOST_OFFERED]
    if len(matches) > 1:
        names = [str(town) for town in matches]
        labelled = {town.in_full if names.count(str(town)) > 1 else str(town): town for town in matches}
        return labelled.get(st.radio("Which one?", list(labelled), None, plain, "which-town", **KEPT) or "")
    if text.strip() and not matches:
        st.info(plain(f"No such town is known.{towns.did_you_mean(text) or ' Try the nearest larger one.'}"))
    return next(iter(matches), None)


def _ask() -> tuple[list[QuickCount], str, Settings | None]:
    """Draw the form, and give what it holds. There are no settings until the town is known."""
    with st.container(horizontal=True, gap="xsmall"):
        people = _people("How many?", "people")
        mode = MODES[st.selectbox("Of what?", list(MODES), key="of", width=132, **KEPT)]
        text = st.text_input(
            "Which town?", key="in-town", max_chars=120, placeholder="Such as Tucson", live="600ms", width=132, **KEPT
        )
        facility = FACILITIES[st.selectbox("Where?", list(FACILITIES), key="on", width=132, **KEPT)]
    with st.container():
        town = _town(text)
    when = _when("", "Tuesday", 4, "4 pm")
    counts = [] if people is None else [QuickCount(people, *when)]
    if st.toggle("Add a second count at the same place", key="second", **KEPT):
        more = _people("How many then?", "people-2")
        then = _when("-2", "Saturday", 4, "12 pm")
        counts += [QuickCount(more, *then)] if counts and more is not None else []
    return counts, mode, town and Settings(place=town.in_full, facility=facility)


def _pictures(figure: Estimate, colour: str) -> None:
    profile, days = figure.working.profile, figure.site_year.days
    if profile is None:
        return
    is_off = figure.site_year.day_types.is_off
    day, year = st.columns(2)
    with day:
        st.caption(f"Your hours in a usual {'day off' if is_off[0] else 'weekday'}")
        hours = [clock(60 * hour) for hour in range(24)]
        is_counted = days.cover[is_off == is_off[0]].any(axis=0)
        widgets.chart(
            draw.where_it_sits(hours, profile.hours[int(is_off[0])], is_counted, colour, slice(6, 24, 6)),
            None,
            "hours-in-the-day",
        )
    with year:
        st.caption("Your month in the year there")
        is_counted = np.isin(np.arange(12), calendar.month(days.dates))
        widgets.chart(
            draw.where_it_sits([name[:3] for name in MONTHS], profile.months, is_counted, colour, slice(0, 12, 3)),
            None,
            "month-in-the-year",
        )


def _published(counts: list[QuickCount], mode: str, settings: Settings, figure: Estimate) -> None:
    def chosen(name: str, label: str, unset: str) -> str | None:
        options = {wording(choice): choice for choice in CHOICES[name]}
        return options.get(
            st.selectbox(label, list(options), None, key=name, placeholder=unset, width=190, **KEPT) or ""
        )

    asked = {
        "nbpd": {"climate": ("Climate zone", "From the town")},
        "wsdot": {
            "region": ("WSDOT region", "From the town"),
            "pattern": ("Travel pattern", "Choose"),
            "factor_mode": ("WSDOT mode", "As counted"),
        },
    }
    for method, controls in asked.items():
        if METHODS[method].is_for(figure.site_year):
            answer = st.container()
            with st.container(horizontal=True):
                choices: dict[str, Any] = {name: chosen(name, *words) for name, words in controls.items()}
            theirs = quick_count.estimate(counts, mode, replace(settings, **choices), method)
            answer.write(f"**{METHODS[method].title}: {look.about(theirs.range)}**")
            widgets.notes(theirs.working.notes[:2])


def _keep(counts: list[QuickCount], mode: str, settings: Settings) -> None:
    site = st.text_input("Name of the place", key="keep-name", max_chars=120).strip()
    labels = ["The date of the count", "The date of the second count"][: len(counts)]
    dates = [st.date_input(label, None, dt.date(1990, 1, 1), "today", key=f"keep-{label}") for label in labels]
    known = []
    for count, date in zip(counts, dates, strict=True):
        if not isinstance(date, dt.date):
            continue
        if (date.weekday(), date.month - 1) == (count.weekday, count.month):
            known.append(date)
        else:
            st.error(
                f"{written_date(date)} is not a {WEEKDAYS[count.weekday]} in {MONTHS[count.month]}. "
                "Correct this date, or the count's day and month."
            )
    if st.button("Keep it in a new project", type="primary", disabled=not site or len(known) < len(dates)):
        table = quick_count.as_table(counts, known, mode, site)
        content = as_csv(table)

        def fill(change: Change) -> None:
            change.choose(name=site, place=settings.place, facility=settings.facility)
            change.put_file(read_source("Quick count.csv", content), content)
            for decision in quick_count.confirmed(quick_count.checked(table)):
                change.record("decision", asdict(decision))

        try:
            saving.make_room(len(content))
            session.open_project(saving.address_of(store.create(fill)))
        except InputError as error:
            st.error(plain(error))
        else:
            st.switch_page("pages/estimate.py")


@st.fragment
def show() -> None:
    inputs, answer = st.columns([6, 5], gap="medium")
    with inputs:
        counts, mode, settings = _ask()
    with answer:
        if not (counts and settings):
            if not (counts or settings):
                wanted = "how many you counted, and in which town"
            elif counts:
                wanted = "the town, since its climate sets the seasons"
            else:
                wanted = "how many you counted"
            widgets.big("An average day", f"Say {wanted}. The figure and its range appear here, and nothing is saved.")
            return
        if doubts := quick_count.doubts(counts, mode, settings):
            st.warning(plain(" ".join([*doubts, "Check what you typed."])))
            if not st.checkbox("It is right as it is", key=f"confirmed-{counts}"):
                return
        figure = quick_count.estimate(counts, mode, settings)
        if not figure.has_figure:
            st.warning(
                plain(" ".join([*figure.working.notes[:1], *(question.text for question in figure.working.questions)]))
            )
            return
        widgets.headline(
            figure.range, f"{look.TRIPS[mode]} on an average day of the year, in {figure.site_year.place.town}"
        )
        if len(counts) > 1 and (first := quick_count.estimate(counts[:1], mode, settings)).has_figure:
            widgets.ranges_compared(
                {"The first count alone": first.range, "Both counts": figure.range}, look.MODE_COLOURS[mode]
            )
        _pictures(figure, look.MODE_COLOURS[mode])
        with st.container(horizontal=True):
            with st.popover("NBPD and WSDOT" if METHODS["wsdot"].is_for(figure.site_year) else "NBPD's figure"):
                _published(counts, mode, settings, figure)
            with st.popover("The working"):
                widgets.table(explain.steps(figure).drop(columns="source"), None)
                widgets.notes(["The range holds the true figure four times in five.", *figure.working.notes[1:]])
            with st.popover("Keep this count"):
                _keep(counts, mode, settings)
