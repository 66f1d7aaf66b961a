"""The quality rules. A new rule is a function from a panel to findings, and a line in RULES."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from ..days import Series
from . import clock, directions, fades, gaps, intervals, levels, spells, spikes, stuck, zeros
from .finding import EXCLUDED, Finding
from .neighbours import Neighbourhood
from .panel import Panel, panels

# In order: each rule sees the record less what those before it excluded.
RULES: tuple[Callable[[Panel], Iterator[Finding]], ...] = (
    gaps.gaps,
    stuck.stuck_values,
    stuck.capped_days,
    zeros.outages,
    directions.dead_directions,
    spikes.wild_days,
    spikes.spikes,
    clock.wrong_clock,
    clock.clock_shifts,
    spikes.night_surges,
    directions.swapped_directions,
    levels.level_shifts,
    spells.in_a_short_count,
    spells.in_a_long_record,
    fades.fades,
)


def find_faults(
    counts: pd.DataFrame, volumes: pd.DataFrame, series: Series, lacking: pd.DataFrame, overlapping: pd.DataFrame
) -> list[Finding]:
    everyone = [panel for days in series.values() for panel in panels(days)]
    neighbourhood = Neighbourhood(everyone)
    for panel in everyone:
        panel.find_neighbours = neighbourhood.of
    directions.lay_out(everyone, counts)
    findings = list(gaps.lacking_directions(lacking))
    odd = list(intervals.odd_intervals(volumes))
    for panel, first, stop in _cells(everyone, [*findings, *odd]):
        panel.explained.append((first, stop))
    for panel, first, stop in _cells(everyone, odd):
        panel.flat[first:stop] = np.nan
    findings += [*odd, *gaps.overlaps(overlapping)]
    findings += gaps.omitted_zeros(counts)
    findings += [finding for days in series.values() for finding in gaps.night_counts(days)]
    for rule in RULES:
        for panel in everyone:
            for finding in list(rule(panel)):
                findings.append(finding)
                if finding.action == EXCLUDED:
                    panel.flat[panel.cell(finding.start) : panel.cell(finding.end)] = np.nan
    return sorted(findings, key=lambda finding: finding[:5])


def _cells(everyone: list[Panel], findings: list[Finding]) -> Iterator[tuple[Panel, int, int]]:
    """Where some findings lie in the panels of their sites."""
    by_series: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        by_series.setdefault((finding.site, finding.mode), []).append(finding)
    for panel in everyone:
        for finding in by_series.get((panel.site, panel.mode), ()):
            last = finding.end - pd.Timedelta(seconds=1)
            yield panel, max(panel.cell(finding.start), 0), max(panel.cell(last) + 1, 0)
