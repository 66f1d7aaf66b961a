"""Which factor groups lack permanent counters, and which counted sites would suit one (the guidebook's chapter 4)."""

from collections import Counter

import numpy as np
import pandas as pd

from ..counters import twelve_months
from ..factors import FEWEST_COUNTERS
from ..local import group_name
from ..study import Study
from ..weeks import is_whole_week

# Below this a day's factors are unsteady, and above it people pass in bunches that a machine undercounts.
SUITABLE = (100, 1000)
A_YEAR = np.timedelta64(366, "D")


def _group(study: Study, site: str, mode: str) -> str:
    region = study.places.settings_at(site, mode).region
    return str(study.sites.get(site, {}).get("group") or group_name(region, study.pattern(site, mode)))


def counters(study: Study) -> dict[tuple[str, str], str]:
    """The group of each permanent counter that ran within a year of the latest. A faulty one is still a counter."""
    lasts = {}
    for key, days in (study.checked.series | study.checked.survey.series).items():
        years = [dates for year in days.by_year if (dates := twelve_months([days], year)) is not None]
        if years and not study.evidence.is_leg(days):
            lasts[key] = years[-1][-1]
    return {key: _group(study, *key) for key, last in lasts.items() if max(lasts.values()) - last <= A_YEAR}


def _short_counts(study: Study) -> dict[tuple[str, str], str]:
    permanent = counters(study)
    return {
        (site, mode): _group(study, site, mode)
        for site, mode in study.checked.series
        if (site, mode) not in permanent and study.sites.get(site, {}).get("kind") != "intersection"
    }


def groups(study: Study) -> pd.DataFrame:
    """Every group that has a site. Sites whose pattern is not known are listed, but ask for no counters."""
    permanent, short = (
        Counter((mode, group) for (_, mode), group in own.items()) for own in (counters(study), _short_counts(study))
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


def candidates(study: Study) -> pd.DataFrame:
    """Short-count sites in the groups that lack counters, the best first."""
    table = groups(study)
    lacking = set(table.loc[table["counters_lacking"] > 0, ["mode", "group"]].itertuples(index=False, name=None))
    rows = []
    for (site, mode), group in _short_counts(study).items():
        days = study.checked.series[site, mode]
        if (mode, group) in lacking and (found := study.shown((site, mode, max(days.by_year)))).has_figure:
            if found.aadt < SUITABLE[0]:
                rank, why = 3, "Too quiet for steady factors."
            elif found.aadt > SUITABLE[1]:
                rank, why = 2, "So busy that a machine may miss people in bunches."
            else:
                rank, why = (0, "Suits one.") if is_whole_week(days) else (1, "Suits one. Confirm with a week's count.")
            rows.append((rank, site, mode, group, found.aadt, rank < 2, why))
    rows.sort(key=lambda row: row[:3])
    return pd.DataFrame([row[1:] for row in rows], columns=["site", "mode", "group", "aadt", "suits", "note"])
