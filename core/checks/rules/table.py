"""Every check, in the order in which they run. A new check is a function that yields findings, and a line here."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from ...counts import Series
from ..finding import EXCLUDED, Finding
from . import clock, dates, directions, fades, gaps, intervals, levels, spells, spikes, stuck, totals, zeros
from .long_totals import long_totals
from .neighbours import Neighbourhood
from .panel import Panel, panels
from .stakes import stake_of, with_minor_doubts_unasked

Need = Literal[
    "counts", "volumes", "one-way intervals", "overlapping intervals", "each series", "long totals", "each panel"
]


class Check(NamedTuple):
    """`find` is given what it `needs`. What it `hides` is missing from the panels that later checks see.

    A period that it `explains` is not reported again as a gap.
    """

    find: Callable[[Any], Iterable[Finding]]
    needs: Need = "each panel"
    hides: Literal["nothing", "excluded", "all"] = "excluded"
    explains: bool = False


CHECKS = (
    Check(dates.future_counts, "volumes", explains=True),
    Check(dates.stray_counts, "volumes", hides="nothing"),
    Check(gaps.lacking_directions, "one-way intervals", hides="nothing", explains=True),
    Check(intervals.odd_intervals, "volumes", hides="all", explains=True),
    Check(gaps.overlaps, "overlapping intervals", hides="nothing"),
    Check(gaps.omitted_zeros, "counts", hides="nothing"),
    Check(gaps.night_counts, "each series", hides="nothing"),
    Check(totals.faults, "long totals", hides="nothing"),
    Check(gaps.gaps),
    Check(stuck.stuck_values),
    Check(stuck.capped_days),
    Check(zeros.outages),
    Check(directions.dead_directions),
    Check(spikes.wild_days),
    Check(spikes.spikes),
    Check(clock.wrong_clock),
    Check(clock.clock_shifts),
    Check(spikes.night_surges),
    Check(directions.swapped_directions),
    Check(levels.level_shifts, hides="nothing"),
    Check(spells.in_a_short_count),
    Check(spells.in_a_long_record),
    Check(fades.fades),
)


def find_faults(
    counts: pd.DataFrame, volumes: pd.DataFrame, series: Series, one_way: pd.DataFrame, overlapping: pd.DataFrame
) -> list[Finding]:
    """What every check finds, by site, mode and start."""
    by_series = {key: panels(days) for key, days in series.items()}
    every_panel = [panel for of_series in by_series.values() for panel in of_series]
    neighbourhood = Neighbourhood(every_panel)
    for panel in every_panel:
        panel.find_neighbours = neighbourhood.of
    directions.lay_out(every_panel, counts)
    findings: list[Finding] = []
    stakes = {}
    subjects: dict[Need, Callable[[], Iterable[object]]] = {
        "counts": lambda: [counts],
        "volumes": lambda: [volumes],
        "one-way intervals": lambda: [one_way],
        "overlapping intervals": lambda: [overlapping],
        "each series": series.values,
        "long totals": lambda: long_totals(volumes, findings),
        "each panel": lambda: every_panel,
    }
    for check in CHECKS:
        for subject in subjects[check.needs]():
            for finding in list(check.find(subject)):
                findings.append(finding)
                if finding.question and isinstance(subject, Panel):
                    stakes[finding] = stake_of(subject, finding)
                panels_touched = [subject] if isinstance(subject, Panel) else by_series.get(finding[:2], [])
                for panel in panels_touched:
                    _mark(panel, finding, check)
    return sorted(with_minor_doubts_unasked(findings, stakes), key=lambda finding: finding[:5])


def _mark(panel: Panel, finding: Finding, check: Check) -> None:
    """Show later checks what this one explains or hides."""
    last_moment = finding.end - pd.Timedelta(seconds=1)
    first = max(panel.cell(finding.start), 0)
    stop = max(panel.cell(last_moment) + 1, 0)
    if check.explains:
        panel.explained.append((first, stop))
    if check.hides == "all" or (check.hides == "excluded" and finding.action == EXCLUDED):
        panel.flat[first:stop] = np.nan
