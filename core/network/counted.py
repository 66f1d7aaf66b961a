"""The counts that a network is calibrated to: one daily volume for each site, of one mode."""

import numpy as np
import pandas as pd

from ..analysis import Analysis
from ..base import InputError, note, plural, quoted, returning_notes
from ..project import SNAP, Project, SnapRecord

# The guidebook has every site counted once in three years.
CYCLE_YEARS = 3
Corrections = dict[str, SnapRecord]


@returning_notes
def of_analysis(analysis: Analysis, mode: str, year: int | None) -> pd.DataFrame:
    """The project's own estimates, as `read_points` would give them.

    `shared` is the part of each one's variance that it has in common with the others.
    """
    rows, stood_in = [], set()
    for key in (key for key in analysis.keys if key[1] == mode):
        site, details = key[0], analysis.sites.details.get(key[0], {})
        texts = [details.get(field, "") for field in ("kind", "street", "parent")]
        position = [float(details.get(field, np.nan)) for field in ("latitude", "longitude")]
        shown = analysis.estimates.shown(key)
        if shown.has_figure and not analysis.estimates.chosen(key).has_figure:
            stood_in.add(site)
        rows.append((site, analysis.sites.name(site), *position, *texts, mode, str(key[2]), *shown.range, shown.shared))
    if stood_in:
        note(f"The chosen method does not apply at {plural(len(stood_in), 'site')}, so Screenline's own is used.")
    columns = ["site", "name", "latitude", "longitude", "kind", "street", "parent", "mode", "year"]
    return _latest(pd.DataFrame(rows, columns=[*columns, "aadt", "low", "high", "shared"]), mode, year)


@returning_notes
def chosen(volumes: pd.DataFrame, mode: str, year: int | None) -> pd.DataFrame:
    """Each site's latest volume of a mode, from a table of volumes."""
    return _latest(volumes, mode, year)


def _latest(volumes: pd.DataFrame, mode: str, year: int | None) -> pd.DataFrame:
    """Each site's latest figure in the cycle that ends with `year`. A row that states no year is taken."""
    is_unstated = (volumes["mode"] == "") & volumes["aadt"].notna()
    if is_unstated.any() and not volumes["mode"].isin(["", mode]).all():
        site = quoted(volumes["site"][is_unstated].iloc[0])
        raise InputError(f"The site {site} has no mode, and the others are not all {mode}. Give each row its mode.")
    volumes = volumes[volumes["mode"].isin(["", mode])]
    if not volumes["aadt"].notna().any():
        raise InputError(f"No site has a {mode} volume. Add {mode} counts, or choose the other mode.")
    years = pd.to_numeric(volumes["year"], errors="coerce")
    last = year or years[volumes["aadt"].notna()].max()
    is_outside = (years > last) | (years <= last - CYCLE_YEARS)
    if volumes["aadt"][~is_outside].isna().all():
        raise InputError(f"No site has a {mode} volume in the {CYCLE_YEARS} years to {last:.0f}. Choose another year.")
    if dropped := set(volumes["site"]) - set(volumes["site"][~is_outside]):
        note(f"Left out: {plural(len(dropped), 'site')} not counted in the {CYCLE_YEARS} years to {last:.0f}.")
    volumes = volumes.assign(year=years)[~is_outside].drop_duplicates()
    if len(twice := volumes["site"][volumes.duplicated(["site", "year"])]):
        raise InputError(f"The site {quoted(twice.iloc[0])} has two volumes. Keep one, or give each its mode and year.")
    ranked = volumes.assign(is_known=volumes["aadt"].notna()).sort_values(["is_known", "year"], kind="stable")
    volumes = volumes.loc[ranked.drop_duplicates("site", keep="last").index].sort_index()
    if earlier := sorted(set(volumes["year"][volumes["year"] < last].astype(int))):
        sites = plural(int((volumes["year"] < last).sum()), "site")
        note(f"The volumes are for {earlier[0]} to {last:.0f} together, with {sites} last counted before {last:.0f}.")
    return volumes.reset_index(drop=True)


def corrections(project: Project, mode: str) -> Corrections:
    """The user's latest word on each site: a kind, latitude and longitude, or the kind "none" to leave it out."""
    records = project.recorded(SNAP).values()
    return {project.merged_name(record["site"]): record for record in records if record["mode"] == mode}
