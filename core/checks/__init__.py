"""The quality rules. A new rule is a function from a panel to findings, and a line in RULES."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from ..days import Series
from . import clock, directions, gaps, levels, spikes, stuck, zeros
from .finding import EXCLUDED, Finding
from .neighbours import Neighbourhood
from .panel import Panel, panels

# In order: each rule sees the record less what those before it excluded.
RULES: tuple[Callable[[Panel], Iterator[Finding]], ...] = (
    gaps.gaps,
    stuck.stuck_values,
    zeros.outages,
    directions.dead_directions,
    spikes.spikes,
    clock.clock_shifts,
    spikes.night_surges,
    directions.swapped_directions,
    levels.level_shifts,
)


def find_faults(
    counts: pd.DataFrame, series: Series, lacking: pd.DataFrame, overlapping: pd.DataFrame
) -> list[Finding]:
    everyone = [panel for days in series.values() for panel in panels(days)]
    neighbourhood = Neighbourhood(everyone)
    for panel in everyone:
        panel.find_neighbours = neighbourhood.of
    directions.lay_out(everyone, counts)
    findings = list(gaps.lacking_directions(lacking))
    _explain(everyone, findings)
    findings += gaps.overlaps(overlapping)
    findings += gaps.omitted_zeros(counts)
    findings += [finding for days in series.values() for finding in gaps.night_counts(days)]
    for rule in RULES:
        for panel in everyone:
            for finding in list(rule(panel)):
                findings.append(finding)
                if finding.action == EXCLUDED:
                    panel.flat[panel.cell(finding.start) : panel.cell(finding.end)] = np.nan
    return sorted(findings)


def _explain(everyone: list[Panel], findings: list[Finding]) -> None:
    by_series: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        by_series.setdefault((finding.site, finding.mode), []).append(finding)
    for panel in everyone:
        for finding in by_series.get((panel.site, panel.mode), ()):
            panel.explained.append((panel.cell(finding.start), panel.cell(finding.end)))
