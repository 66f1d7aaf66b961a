"""What was understood of one file, its question if it has one, and the ways to correct it."""

import json
from functools import partial

import pandas as pd
import streamlit as st

from core.base import (
    Question,
    duration,
    figure,
    listed,
    of_kind,
    period,
    plural,
    used,
    wording,
)
from core.counts import ends
from core.project import Change
from core.readers import Source, read_as, zone_at

from ...charts.record import as_read
from ...format.escaping import plain
from ...reports.blocks import whole
from ...state import saving, session, uploads
from .. import downloads, widgets
from . import mapping_view, reading_options

MOST_SUMMARISED = 8


def summary(counts: pd.DataFrame) -> pd.DataFrame:
    groups = counts.assign(end=ends(counts)).groupby(["site", "mode"], observed=True, as_index=False)
    table = groups.agg(
        start=("start", "min"), end=("end", "max"), minutes=("minutes", "median"), total=("count", "sum")
    )
    periods = list(map(period, table["start"], table["end"]))
    return table[["site", "mode"]].assign(period=periods, interval=table["minutes"].map(duration), total=table["total"])


def label(source: Source) -> str:
    """A file's label, which says enough to tell without opening it whether it needs a look."""
    reading = source.reading
    if reading.question:
        return f"{plain(source.name)}: **needs an answer**"
    if source not in session.project().sources_in_use:
        return f"{plain(source.name)}: replaced by a later version"
    modes = [wording(mode).lower() for mode in used(reading.counts["mode"])]
    held = [plural(len(used(reading.counts["site"])), "site"), listed(modes)] if modes else []
    if session.project().uncounted_rows(source):
        held.append("**rows that match no counts**")
    if reading.volumes:
        held.append("annual volumes")
    if reading.weather:
        held.append("daily weather")
    if of_kind(reading.notes, "assumed-mode"):
        held.append("**mode not stated**")
    return f"{plain(source.name)}: {', '.join(held)}".removesuffix(": ")


def show(source: Source) -> None:
    reading = source.reading
    if offer := uploads.earlier_corrections(source, session.project().sources):
        st.info(plain(f"{offer[0]} has the same columns, and was corrected."))
        if st.button("Use the same corrections", f"same-{source.key}", type="primary"):
            uploads.read_again(source, offer[1])
    if reading.question:
        _ask(source, reading.question)
    elif difference := uploads.read_differently(source):
        st.info(plain(f"It is kept as an earlier version of Screenline read it. {difference}"))
        if st.button("Read it again", f"again-{source.key}", type="primary"):
            uploads.read_again(source, {})
    if reading.columns:
        mapping_view.show(source)
    _outcome(source)
    if reading.columns:
        is_open = bool(reading.question and _needs_the_form(reading.question))
        with st.expander("Sheets, mode, dates and times", is_open, type="compact"):
            reading_options.form(source)
        with st.expander("A column's site or direction", type="compact"):
            mapping_view.place_a_column(source)
    _actions(source)


def _needs_the_form(question: Question) -> bool:
    """Whether its answer may have to be typed into the form of reading options."""
    if question.needs in ("columns", "classes"):
        return False
    return question.needs in ("timezone", "skip_bad_rows") or not question.ready_choices


def _ask(source: Source, question: Question) -> None:
    answers = question.ready_choices
    project = session.project()
    if (
        question.needs == "timezone"
        and question.about
        and (zone := zone_at(project.sites, question.about, project.settings))
    ):
        answers.insert(0, read_as(f"Use the sites' zone, {zone}", {"timezone": zone}))
    with st.container(border=True):
        st.markdown(f"**Not used yet.** {plain(question.text.removeprefix(source.name).lstrip(':, '))}")
        with st.container(horizontal=True):
            for n, (answer, effect) in enumerate(zip(answers, uploads.effects(source, answers), strict=True)):
                if st.button(
                    plain(answer.label + (effect and f": {effect}")), f"answer-{n}-{source.key[:12]}", wrap=True
                ):
                    uploads.read_again(source, answer.read_options or {})


def _outcome(source: Source) -> None:
    reading, key = source.reading, source.key[:8]
    if len(reading.counts) or reading.volumes:
        books, chart = st.columns(2, gap="large")
        if reading.accounts:
            with books:
                table = reading.accounts.table().rename(columns={"account": "where_its_numbers_went", "of": "from"})
                table = table.assign(
                    where_its_numbers_went=table.iloc[:, 0].str.capitalize(),
                    **{"from": table["from"].map(lambda names: listed(names, 3))},
                )
                widgets.table(table, None, {"numbers": whole, "total": lambda total: figure(round(total, 1))})
        if len(reading.counts):
            with chart:
                widgets.chart(as_read(reading.counts), None, f"counts-read-{key}")
            table = summary(reading.counts)
            is_long = len(table) > MOST_SUMMARISED
            with (
                st.expander(f"Each of its {plural(table['site'].nunique(), 'site')}", type="compact")
                if is_long
                else st.container()
            ):
                widgets.table(table.assign(mode=table["mode"].map(wording)), f"understood-{key}", {"total": whole})
    held = {
        f"details of {plural(len(reading.sites), 'site')}": reading.sites,
        plural(len(reading.volumes), "annual volume"): reading.volumes,
        "the sites and modes of a counter's channels": reading.channels,
        "a study area": source.area,
        f"districts, by {listed(reading.districts)}": reading.districts,
        f"{plural(len(source.factors), 'factor')}, for the method Daily and monthly factors": source.factors,
    }
    gives = [f"It gives {listed(text for text, has in held.items() if has)}."] if any(held.values()) else []
    notes = filter(None, [*reading.notes, session.project().uncounted_rows(source)])
    widgets.notes([*gives, *(note.removeprefix(f"{source.name}: ") for note in notes)])


def _actions(source: Source) -> None:
    with st.container(horizontal=True):
        if told := source.options.for_the_next_file():
            mapping = json.dumps(told, indent=2, ensure_ascii=False)
            hint = "For the command line's --mapping."
            downloads.button(
                "Save this mapping", mapping.encode, "mapping.json", source.key, type="tertiary", help=hint
            )
        is_corrected = source.options.given().keys() - {"place_zone", "place_position", "channels"}
        if is_corrected and st.button(
            "Forget my answers", f"forget-{source.key}", icon=":material/undo:", type="tertiary"
        ):
            uploads.forget_answers(source)
        remove = partial(saving.remove, partial(Change.remove_file, source=source))
        widgets.confirmed("Remove this file", widgets.CAN_BE_UNDONE, f"remove-{source.key}", remove)
