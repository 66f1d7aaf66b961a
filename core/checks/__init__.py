"""The quality rules. A new rule is a function from a panel to findings, and a line in RULES."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from ..days import Series, spread
from ..tables import group_ids, run_starts
from ..volumes import start_minutes
from . import directions, gaps, shifts, spikes, stuck, zeros
from .finding import EXCLUDED, Finding
from .panel import Panel, introduce_neighbours, on_calendar, panels

# In order: each rule sees the record less what those before it excluded.
RULES: tuple[Callable[[Panel], Iterator[Finding]], ...] = (
    gaps.gaps,
    stuck.stuck_values,
    zeros.outages,
    directions.dead_directions,
    spikes.spikes,
    spikes.night_surges,
    directions.swapped_directions,
    shifts.level_shifts,
    shifts.clock_shifts,
)
MOST_DIRECTIONS = 4


def find_faults(
    counts: pd.DataFrame, series: Series, lacking: pd.DataFrame, overlapping: pd.DataFrame
) -> list[Finding]:
    everyone = [panel for days in series.values() for panel in panels(days)]
    introduce_neighbours(everyone)
    _add_directions(everyone, counts)
    findings = [*gaps.lacking_directions(lacking), *gaps.overlaps(overlapping)]
    findings += [finding for days in series.values() for finding in gaps.night_counts(days)]
    for rule in RULES:
        for panel in everyone:
            for finding in list(rule(panel)):
                findings.append(finding)
                if finding.action == EXCLUDED:
                    cell = panel.moment(1) - panel.moment(0)
                    first, stop = ((when - panel.moment(0)) // cell for when in (finding.start, finding.end))
                    panel.flat[first:stop] = np.nan
    return sorted(findings)


def _add_directions(everyone: list[Panel], counts: pd.DataFrame) -> None:
    if len(counts["direction"].cat.categories) < 2 or not everyone:
        return
    ids = group_ids(counts, ["site", "mode", "direction"])
    order = np.argsort(ids, kind="stable")
    firsts = run_starts(ids[order])
    del ids
    heads = counts.iloc[order[firsts]]
    ways: dict[tuple[str, str], dict[str, np.ndarray]] = {}
    for site, mode, way, rows in zip(
        heads["site"], heads["mode"], heads["direction"], np.split(order, firsts[1:]), strict=True
    ):
        ways.setdefault((site, mode), {})[way] = rows
    starts, minutes, values = start_minutes(counts), counts["minutes"].to_numpy(), counts["count"].to_numpy()
    for panel in everyone:
        own = {way: rows for way, rows in ways.get((panel.site, panel.mode), {}).items() if way}
        for way, rows in own.items() if 2 <= len(own) <= MOST_DIRECTIONS else ():
            days = spread(panel.site, panel.mode, starts[rows], minutes[rows].astype(np.int64), values[rows])
            cells = days.hourly(60) if panel.is_hourly else np.where(days.is_whole, days.totals, np.nan)[:, None]
            panel.directions[way] = np.where(np.isnan(panel.values), np.nan, on_calendar(days, panel.dates, cells))
