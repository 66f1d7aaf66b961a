"""Test a counter against a manual count, correct it, or split it into modes."""

import datetime as dt
import math
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from core.analysis import Analysis
from core.base import InputError, kilometres, position_of, relabel, wording
from core.checks import Adjustment, Period, validate
from core.checks.adjustments import in_force
from core.counts import as_counts, by_machine, ends
from core.project import Change, Project
from core.readers import combine

from ..format.escaping import plain
from ..state import cache, saving, session
from . import decision_view, widgets

# A manual count under another name may be of the same place, unless it is known to be further off than this.
SAME_PLACE_KM = 0.1
# After a longer break in a site's counts, another machine may be counting.
LONGEST_BREAK = pd.Timedelta(days=31)
FIRST_DAY = dt.date(1900, 1, 1)
LAST_DAY = dt.date(2199, 12, 31)


class Machine(NamedTuple):
    counter: str
    mode: str


class HandCount(NamedTuple):
    counter: str
    file: str
    digest: str


def _counts(project: Project) -> tuple[dict[Machine, pd.DataFrame], dict[HandCount, pd.DataFrame]]:
    """Each counter's counts from all of its files, and each manual count. In the project one hides the other."""
    machines: dict[Machine, list[pd.DataFrame]] = {}
    by_hand: dict[HandCount, list[pd.DataFrame]] = {}
    for source in project.sources_in_use:
        counts = source.reading.counts
        counts = counts.assign(site=relabel(counts["site"], project.counter_name))
        for (counter, mode), rows in counts.groupby(["site", "mode"], observed=True):
            is_machine = by_machine(rows)
            if is_machine.any():
                machines.setdefault(Machine(str(counter), str(mode)), []).append(as_counts(rows[is_machine]))
            if not is_machine.all():
                by_hand.setdefault(HandCount(str(counter), source.name, source.digest), []).append(rows[~is_machine])
    return (
        {machine: combine(tables, lambda *_: "last").counts for machine, tables in machines.items()},
        {hand_count: pd.concat(tables) for hand_count, tables in by_hand.items()},
    )


def _offer(label: str, adjustment: Adjustment) -> None:
    """Draw a button that saves an adjustment in place of any earlier one on the same counts."""
    saved = session.project().adjustments
    earlier = [number for number, other in saved.items() if other.subject == adjustment.subject]

    def edit(change: Change) -> None:
        change.remove_records(earlier)
        change.record("adjustment", adjustment.as_saved())

    if adjustment in in_force(saved.values()):
        st.button(f"{label}: done", disabled=True)
    elif session.can_edit() and st.button(label):
        saving.apply(edit, "The figures now follow it.")


def _is_beside(project: Project, counter: str, other: str) -> bool:
    here, there = (position_of(project.sites.get(project.merged_name(name), {})) for name in (counter, other))
    return there is None or not kilometres(here, np.array([there]))[0] > SAME_PLACE_KM


def show(analysis: Analysis) -> None:
    project = session.project()

    def name(counter: str) -> str:
        is_site = project.merged_name(counter) == counter and not project.lineups
        return analysis.sites.name(counter) if is_site else project.name_before_merging(counter)

    standing = in_force(project.adjustments.values())
    for number, adjustment in project.adjustments.items():
        replaced = "" if adjustment in standing else " A later one replaces it."
        decision_view.with_undo(number, f"{name(adjustment.site)}: {adjustment.describe()}{replaced}")
    machines, by_hand = cache.kept(
        session.access().project, "file-counts", analysis.counts.raw, lambda: _counts(project)
    )
    if not machines:
        st.info("Add a counter's file, and a manual count of some of the same hours, to see how well it counts.")
        return
    machine = st.selectbox(
        "Counter", list(machines), format_func=lambda one: f"{name(one.counter)}, {wording(one.mode).lower()}"
    )
    first = machines[machine]["start"].min()
    last = ends(machines[machine]).max()
    tallies = [
        tally
        for tally, rows in by_hand.items()
        if _is_beside(project, machine.counter, tally.counter) and rows["start"].between(first, last).any()
    ]
    manual = st.selectbox(
        "Manual count of the same place",
        sorted(tallies, key=lambda tally: tally.counter != machine.counter),
        None,
        lambda tally: f"{name(tally.counter)} ({tally.file})",
        placeholder="Choose one" if tallies else "None was made here while this counter ran",
    )
    if manual:
        _compare(analysis, machine, machines[machine], by_hand[manual])

    bicycles = [one.counter for one in machines if one.mode == "bicycle"]
    bicycles = sorted(counter for counter in bicycles if _is_beside(project, machine.counter, counter))
    if machine.mode == "combined" and bicycles:
        other = st.selectbox("Or a bicycle counter at the same place", bicycles, None, name)
        if other:
            _offer("Subtract its bicycles, to leave pedestrians", Adjustment("subtract", *machine, other_site=other))


def _compare(analysis: Analysis, machine: Machine, counted: pd.DataFrame, manual: pd.DataFrame) -> None:
    site = session.project().merged_name(machine.counter)
    at_site = counted.assign(site=relabel(counted["site"], lambda _: site))
    manual = manual.assign(site=relabel(manual["site"].astype("category"), session.project().merged_name))
    try:
        findings = analysis.counts.findings_at(site, machine.mode)
        validation = validate(at_site, manual, findings, analysis.counts.decisions)
    except InputError as error:
        st.error(plain(error))
        return
    st.subheader(f"The counter counts {abs(validation.error):.0%} {'too many' if validation.error > 0 else 'too few'}")
    st.write(
        f"It counted {validation.intervals['counter'].sum():,.0f} where the manual count has "
        f"{validation.intervals['manual'].sum():,.0f}. Interval by interval it is out by "
        f"{validation.interval_error:.0%}. "
        f"{validation.why_no_factor}"
    )
    if not validation.why_no_factor:
        period = _chosen_period(_spell(counted, validation.intervals["start"].min()))
        with st.container(horizontal=True):
            if period:
                correction = Adjustment("correct", *machine, validation.factor, periods=(period,))
                _offer(f"Multiply its counts by {validation.factor:.3f}", correction)
            if machine.mode == "combined" and math.isfinite(share := validation.bicycle_share):
                _offer(f"Split it: {share:.0%} bicycles", Adjustment("split", *machine, share))
    widgets.table(validation.intervals, "validation")


def _spell(counted: pd.DataFrame, tested: pd.Timestamp) -> Period:
    """The unbroken counting around a test. It is open at an end that no earlier or later spell closes."""
    intervals = counted.assign(end=ends(counted)).sort_values("start")
    starts = intervals["start"]
    ends_before = intervals["end"].cummax().shift()
    is_after_a_break = starts - ends_before > LONGEST_BREAK
    start = starts[is_after_a_break & (starts <= tested)].max()
    end = ends_before[is_after_a_break & (starts > tested)].min()
    return None if pd.isna(start) else start.floor("D"), None if pd.isna(end) else end.ceil("D")


def _chosen_period(proposed: Period) -> Period | None:
    """The dates that the user gives for a correction. None while they are in the wrong order."""
    start, end = proposed
    day = pd.Timedelta(days=1)
    with st.container(horizontal=True):
        first = st.date_input("Correct from", start and start.date(), FIRST_DAY, LAST_DAY, width=160)
        last = st.date_input("Correct until", end and (end - day).date(), FIRST_DAY, LAST_DAY, width=160)
    st.caption("With no dates, it corrects all of this counter's counts, and those that you add later.")
    if first and last and last < first:
        st.error("The period ends before it starts. Give a later end.")
        return None
    return pd.Timestamp(first) if first else None, pd.Timestamp(last) + day if last else None
