"""Test a counter against a manual count, correct it, or split it into modes."""

import math
from dataclasses import asdict
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from core.analysis import Analysis
from core.base import InputError, kilometres, position_of, relabel, stack, used, wording
from core.checks import Adjustment, by_machine, same_counter, validate
from core.counts import ends
from core.project import Change, Project

from ..format.escaping import plain
from ..state import cache, saving, session
from . import decision_view, widgets

# A manual count under another name may be of the same place, unless it is known to be further off than this.
SAME_PLACE_KM = 0.1


class FileCount(NamedTuple):
    """What one file holds of one site. A manual count has all of its modes together, and no `mode`."""

    site: str
    mode: str
    file: str
    digest: str


def _counts(project: Project) -> dict[FileCount, pd.DataFrame]:
    """Files are taken as they were read, since a manual count and a counter of the same hour would be one row."""
    by_file: dict[FileCount, list[pd.DataFrame]] = {}
    for source in project.sources:
        counts = source.reading.counts
        counts = counts.assign(site=relabel(counts["site"], project.merged_name))
        for (site, mode), rows in counts.groupby(["site", "mode"], observed=True):
            is_machine = by_machine(rows)
            for kind, kind_rows in ((str(mode), rows[is_machine]), ("", rows[~is_machine])):
                if len(kind_rows):
                    by_file.setdefault(FileCount(str(site), kind, source.name, source.digest), []).append(kind_rows)
    return {count: pd.concat(parts) for count, parts in by_file.items()}


def _offer(label: str, analysis: Analysis, adjustment: Adjustment) -> None:
    """It takes the place of any earlier one of its kind, so that none is recorded twice."""
    earlier = [
        number
        for number, earlier_one in session.project().adjustments.items()
        if earlier_one.subject == adjustment.subject
    ]

    def edit(change: Change) -> None:
        change.remove_records(earlier)
        change.record("adjustment", asdict(adjustment))

    if adjustment in analysis.counts.adjustments:
        st.button(f"{label}: done", disabled=True)
    elif session.can_edit() and st.button(label):
        saving.apply(edit, "The figures now follow it.")


def _is_beside(analysis: Analysis, site: str, other: str) -> bool:
    here, there = (position_of(analysis.sites.details.get(place, {})) for place in (site, other))
    return there is None or not kilometres(here, np.array([there]))[0] > SAME_PLACE_KM


def show(analysis: Analysis) -> None:
    project = session.project()
    for number, adjustment in project.adjustments.items():
        is_replaced = adjustment not in analysis.counts.adjustments
        decision_view.with_undo(
            number,
            f"{analysis.sites.name(adjustment.site)}: {adjustment.describe()}"
            f"{' A later one replaces it.' * is_replaced}",
        )
    counts = cache.kept(session.access().project, "file-counts", analysis.counts.raw, lambda: _counts(project))
    machines = [file_count for file_count in counts if file_count.mode]
    if not machines:
        st.info("Add a counter's file, and a manual count of some of the same hours, to see how well it counts.")
        return
    counter = st.selectbox(
        "Counter",
        machines,
        format_func=lambda file_count: (
            f"{analysis.sites.name(file_count.site)}, {wording(file_count.mode).lower()} ({file_count.file})"
        ),
    )
    first, last = counts[counter]["start"].min(), ends(counts[counter]).max()
    tallies = [
        file_count
        for file_count in counts
        if not file_count.mode and _is_beside(analysis, counter.site, file_count.site)
    ]
    tallies = [tally for tally in tallies if counts[tally]["start"].between(first, last).any()]
    manual = st.selectbox(
        "Manual count of the same place",
        sorted(tallies, key=lambda file_count: file_count.site != counter.site),
        None,
        lambda file_count: f"{analysis.sites.name(file_count.site)} ({file_count.file})",
        placeholder="Choose one" if tallies else "None was made here while this counter ran",
    )
    if manual:
        by_machines = stack([counts[machine] for machine in machines if machine[:2] == counter[:2]])
        _compare(analysis, counter, counts[counter], counts[manual], by_machines)
    bicycles = sorted(
        {
            machine.site
            for machine in machines
            if machine.mode == "bicycle" and _is_beside(analysis, counter.site, machine.site)
        }
    )
    if (
        counter.mode == "combined"
        and bicycles
        and (other := st.selectbox("Or a bicycle counter at the same place", bicycles, None, analysis.sites.name))
    ):
        subtraction = Adjustment("subtract", counter.site, counter.mode, other_site=other)
        _offer("Subtract its bicycles, to leave pedestrians", analysis, subtraction)


def _compare(
    analysis: Analysis, counter: FileCount, counted: pd.DataFrame, manual: pd.DataFrame, by_machines: pd.DataFrame
) -> None:
    """`by_machines` are all that any machine counted of this site and mode."""
    try:
        validation = validate(counted, manual, analysis.counts.findings_at(*counter[:2]), analysis.counts.decisions)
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
        others, likely = (
            [file_name for file_name in used(by_machines["file"]) if file_name != counter.file],
            same_counter(by_machines, [counter.file]),
        )
        same = st.multiselect("Other files from this same counter", others, likely[1:]) if others else []
        files, spared = (
            tuple(sorted([counter.file, *same])),
            tuple(file_name for file_name in others if file_name not in same),
        )
        with st.container(horizontal=True):
            correction = Adjustment("correct", *counter[:2], validation.factor, files=files, other_files=spared)
            _offer(f"Multiply its counts by {validation.factor:.3f}", analysis, correction)
            if counter.mode == "combined" and math.isfinite(share := validation.bicycle_share):
                _offer(f"Split it: {share:.0%} bicycles", analysis, Adjustment("split", *counter[:2], share))
    widgets.table(validation.intervals, "validation")
