"""A year's permanent counters: each one's figure, and whether other sites lean on it."""

import pandas as pd

from ..analysis.stages import Analysis
from ..base import MONTHS
from ..factors import annual
from ..methods import estimates


def counters_table(analysis: Analysis, mode: str, year: int) -> pd.DataFrame:
    """A row for each permanent counter: the figure that every page shows, its factor group and its monthly averages."""
    used = {site: group.name for group in analysis.reference.groups(mode, year) for site in group.sites}
    rows = []
    for town in analysis.reference.towns(mode, year):
        counters = town.counters
        for n, site in enumerate(counters.sites):
            if not analysis.counts.is_usable((site, mode, year)):
                continue
            if counters.is_closed[n]:
                why = "it closes for weeks"
            elif counters.is_steady[n]:
                why = "other counters have a whole year"
            else:
                why = "its level jumps between months"
            shown = analysis.estimates.shown((site, mode, year))
            annual_row = annual.row(shown.site_year.days, year)
            figures = estimates.as_table([shown]).iloc[0][["site", "mode", "year", "method", "aadt", "low", "high"]]
            about = {"name": analysis.sites.name(site), "days_counted": annual_row["completeness"]}
            about["factor_group"] = used.get(site, f"{town.groups[n]}, but it gives no factors because {why}")
            rows.append(figures.to_dict() | about | {month.lower(): annual_row[month.lower()] for month in MONTHS})
    columns = ["site", "name", "mode", "year", "method", "aadt", "low", "high", "days_counted", "factor_group"]
    return pd.DataFrame(rows, columns=[*columns, *map(str.lower, MONTHS)])
