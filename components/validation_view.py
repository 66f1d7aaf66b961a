"""Test a counter against a manual count, correct it, or split it into modes."""

import math
from dataclasses import asdict

import pandas as pd
import streamlit as st

from core.decisions import Adjustment
from core.errors import InputError
from core.settings import wording
from core.study import Study
from core.validation import FEW_PEOPLE, validate

from . import rulings, session, widgets
from .text import plain


def _offer(
    label: str, kind: str, site: str, mode: str, value: float = 1.0, other_site: str = "", since: str = ""
) -> None:
    if session.can_edit() and st.button(label):
        adjustment = Adjustment(kind, site, mode, value, other_site, since)
        session.apply(lambda change: change.record("adjustment", asdict(adjustment)), "The figures now follow it.")


def show(study: Study) -> None:
    project = session.project()
    for number, own in project.adjustments.items():
        rulings.with_undo(number, f"{study.name(own.site)}: {own.describe()}")
    # Files are taken as they were read, since a manual count and a counter of the same hour would be one row.
    tables = {
        (project.merged_name(str(site)), source.name, source.digest): rows
        for source in project.sources
        for site, rows in source.reading.counts.groupby("site", observed=True)
    }
    machines = [
        (*key, str(mode))
        for key, rows in tables.items()
        for mode, minutes in rows.groupby("mode", observed=True)["minutes"].sum().items()
        if minutes >= 1440
    ]
    if not machines:
        st.info("Add a counter's file, and a manual count of some of the same hours, to see how well it counts.")
        return
    machine = st.selectbox(
        "Counter", machines, format_func=lambda own: f"{study.name(own[0])}, {wording(own[3]).lower()} ({own[1]})"
    )
    site, mode = machine[0], machine[3]
    others = sorted((key for key in tables if key != machine[:3]), key=lambda key: key[0] != site)
    manual = st.selectbox(
        "Manual count of the same place", others, None, lambda own: f"{study.name(own[0])} ({own[1]})"
    )
    if manual:
        since = min(tables[own[:3]]["start"].min() for own in machines if (own[0], own[3]) == (site, mode))
        _compare(site, mode, tables[machine[:3]], tables[manual], f"{since:%Y-%m-%d}")
    bicycles = sorted({own for own, its_mode in study.checked.survey.series if its_mode == "bicycle"})
    if (
        mode == "combined"
        and bicycles
        and (other := st.selectbox("Or a bicycle counter at the same place", bicycles, None, study.name))
    ):
        _offer("Subtract its bicycles, to leave pedestrians", "subtract", site, mode, other_site=other)


def _compare(site: str, mode: str, counter: pd.DataFrame, manual: pd.DataFrame, since: str) -> None:
    try:
        found = validate(counter[counter["mode"] == mode], manual)
    except InputError as error:
        st.error(plain(error))
        return
    people = found.intervals["manual"].sum()
    st.subheader(f"The counter counts {abs(found.error):.0%} {'too many' if found.error > 0 else 'too few'}")
    few = f" With under {FEW_PEOPLE} people, chance alone could explain much of this." * bool(people < FEW_PEOPLE)
    st.write(
        f"It counted {found.intervals['counter'].sum():,.0f} where the manual count has {people:,.0f}. Interval "
        f"by interval it is out by {found.interval_error:.0%}.{few}"
    )
    with st.container(horizontal=True):
        if math.isfinite(found.factor):
            _offer(f"Multiply its counts by {found.factor:.3f}", "correct", site, mode, found.factor, since=since)
        if mode == "combined" and math.isfinite(found.bicycle_share):
            _offer(f"Split it: {found.bicycle_share:.0%} bicycles", "split", site, mode, found.bicycle_share)
    widgets.table(found.intervals, "validation")
