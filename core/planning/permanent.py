"""Which factor groups lack permanent counters, and which counted sites would suit one (the guidebook's chapter 4)."""

from collections import Counter

import numpy as np
import pandas as pd

from ..analysis import Analysis, pattern_at
from ..counts import is_whole_week
from ..factors import FEWEST_COUNTERS, group_name, twelve_months

# Below this a day's factors are unsteady, and above it people pass in bunches that a machine undercounts.
SUITABLE = (100, 1000)
A_YEAR = np.timedelta64(366, "D")


def _group(analysis: Analysis, site: str, mode: str) -> str:
    region = analysis.sites.places.settings_at(site, mode).region
    return str(
        analysis.sites.details.get(site, {}).get("group")
        or group_name(region, pattern_at(analysis.counts, analysis.sites, site, mode))
    )


def counters(analysis: Analysis) -> dict[tuple[str, str], str]:
    """The group of each permanent counter that ran within a year of the latest. A faulty one is still a counter."""
    lasts = {}
    for key, days in (analysis.counts.series | analysis.counts.raw.series).items():
        years = [dates for year in days.by_year if (dates := twelve_months([days], year)) is not None]
        if years and not analysis.reference.is_leg(days):
            lasts[key] = years[-1][-1]
    return {key: _group(analysis, *key) for key, last in lasts.items() if max(lasts.values()) - last <= A_YEAR}


def _short_counts(analysis: Analysis) -> dict[tuple[str, str], str]:
    permanent = counters(analysis)
    return {
        (site, mode): _group(analysis, site, mode)
        for site, mode in analysis.counts.series
        if (site, mode) not in permanent and analysis.sites.details.get(site, {}).get("kind") != "intersection"
    }


def groups(analysis: Analysis) -> pd.DataFrame:
    """Every group that has a site. Sites whose pattern is not known are listed, but ask for no counters."""
    permanent, short = (
        Counter((mode, group) for (_, mode), group in site_counts.items())
        for site_counts in (counters(analysis), _short_counts(analysis))
    )
    rows = [
        (
            *key,
            short[key],
            permanent[key],
            None if key[1].endswith("unknown") else max(0, FEWEST_COUNTERS - permanent[key]),
        )
        for key in sorted({*permanent, *short})
    ]
    table = pd.DataFrame(rows, columns=["mode", "group", "short_count_sites", "counters", "counters_lacking"])
    return table.astype({"counters_lacking": float})


def candidates(analysis: Analysis) -> pd.DataFrame:
    """Short-count sites in the groups that lack counters, the best first."""
    table = groups(analysis)
    lacking = set(table.loc[table["counters_lacking"] > 0, ["mode", "group"]].itertuples(index=False, name=None))
    rows = []
    for (site, mode), group in _short_counts(analysis).items():
        days = analysis.counts.series[site, mode]
        if (mode, group) in lacking and (
            estimate := analysis.estimates.shown((site, mode, max(days.by_year)))
        ).has_figure:
            if estimate.aadt < SUITABLE[0]:
                rank, why = 3, "Too quiet for steady factors."
            elif estimate.aadt > SUITABLE[1]:
                rank, why = 2, "So busy that a machine may miss people in bunches."
            else:
                rank, why = (0, "Suits one.") if is_whole_week(days) else (1, "Suits one. Confirm with a week's count.")
            rows.append((rank, site, mode, group, estimate.aadt, rank < 2, why))
    rows.sort(key=lambda row: row[:3])
    return pd.DataFrame([row[1:] for row in rows], columns=["site", "mode", "group", "aadt", "suits", "note"])
