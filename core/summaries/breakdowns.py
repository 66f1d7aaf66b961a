"""The people actually counted in a year, broken down. Every share comes with the number that it rests on."""

import numpy as np
import pandas as pd

from ..analysis.stages import Analysis
from ..analysis.totals import in_totals
from ..base import MODES, period
from ..checks import left_out
from ..counts import ends


def _of_year(table: pd.DataFrame, year: int) -> pd.DataFrame:
    starts = table["start"].to_numpy()
    return pd.DataFrame(
        table[(starts >= np.datetime64(f"{year}-01-01")) & (starts < np.datetime64(f"{year + 1}-01-01"))]
    )


def sessions(analysis: Analysis, year: int) -> pd.DataFrame:
    """A row for each site, mode and unbroken stretch counted. A count with whole days in it is one row.

    `location` is a leg's intersection, or else the site itself. Rows that are not `in_total` repeat other rows.
    """
    rows = _of_year(analysis.counts.volumes, year)
    keys = [key for key in analysis.keys if key[2] == year]
    counted_once = {key[:2] for key in in_totals(analysis, keys)}
    rows = rows[rows["site"].isin({key[0] for key in keys})] if analysis.area else rows
    # Directions that were never counted together give a figure, but no volumes.
    if apart := [
        key[:2] for key in keys if not analysis.counts.is_usable(key) and analysis.estimates.shown(key).has_figure
    ]:
        one_way = _of_year(analysis.counts.raw.lacking, year)
        rows = pd.concat([rows, one_way[pd.MultiIndex.from_frame(one_way[["site", "mode"]]).isin(apart)]])
    rows = rows.assign(end=ends(rows))
    series = rows.groupby(["site", "mode"], observed=True)
    is_long = (series["minutes"].transform("sum") >= 1380).to_numpy()
    is_first = series.cumcount().to_numpy() == 0
    stretch = np.cumsum(is_first | (~is_long & (rows["start"] != rows["end"].shift()).to_numpy()))
    table = rows.groupby(stretch).agg(
        site=("site", "first"),
        mode=("mode", "first"),
        start=("start", "min"),
        end=("end", "max"),
        minutes=("minutes", "sum"),
        count=("count", "sum"),
    )
    table = table.astype({"site": "str", "mode": "str"}).reset_index(drop=True)
    pairs = list(zip(table["start"], table["end"], strict=True))
    words = {pair: period(*pair) for pair in set(pairs)}
    return table.assign(
        period=[words[pair] for pair in pairs],
        location=[analysis.sites.details.get(site, {}).get("parent", site) for site in table["site"]],
        in_total=np.array([key in counted_once for key in zip(table["site"], table["mode"], strict=True)], bool),
    )


def by_mode(counted: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """A column of people for each mode. A mode that was not counted is NaN, not zero."""
    table = counted.groupby([*by, "start", "period", "mode"])["count"].sum().unstack()
    table = table[[mode for mode in MODES if mode in table]].rename_axis(columns=None).reset_index()
    return pd.DataFrame(table.drop(columns="start"))


def by_period(counted: pd.DataFrame) -> pd.DataFrame:
    """Totals over all sites for each stretch of time."""
    in_total = counted[counted["in_total"]]
    table = by_mode(in_total, [])
    table.insert(1, "locations", table["period"].map(in_total.groupby("period")["location"].nunique()))
    return table


def by_trait(analysis: Analysis, counted: pd.DataFrame, year: int, trait: str) -> pd.DataFrame:
    """The people counted by street, road class or bikeway, with the sites' mean day, as their hours may differ."""
    sites = counted.groupby(["site", "mode"], as_index=False)[["count"]].sum()
    sites[trait] = [analysis.sites.details.get(site, {}).get(trait) for site in sites["site"]]
    sites = sites.dropna(subset=trait)
    keys = [(site, mode, year) for site, mode in zip(sites["site"], sites["mode"], strict=True)]
    sites["aadt"] = np.array([analysis.estimates.shown(key).aadt for key in keys], float)
    once = set(in_totals(analysis, keys))
    table = sites[np.array([key in once for key in keys], bool)].groupby(["mode", trait], as_index=False)
    totals = table.agg(sites=("site", "size"), people=("count", "sum"), mean_day=("aadt", "mean"))
    totals.insert(4, "share", totals["people"] / totals.groupby("mode")["people"].transform("sum"))
    return totals.sort_values(["mode", "people"], ascending=[True, False], ignore_index=True)


def by_attribute(analysis: Analysis, year: int, attribute: str) -> pd.DataFrame:
    """The people counted by gender or helmet, among those for whom it was noted."""
    clean, counts = analysis.counts, analysis.counts.raw.counts
    rows = _of_year(pd.DataFrame(counts[counts[attribute] != ""]), year)
    once = {key[:2] for key in in_totals(analysis, (key for key in analysis.keys if key[2] == year))}
    rows = rows.sort_values(["site", "mode", "start"], kind="stable")
    rows = rows[~left_out(rows, clean.raw.findings, clean.decisions)]
    sums = rows.groupby(["site", "mode", attribute], observed=True, as_index=False)[["count"]].sum()
    sums = sums[np.array([key in once for key in zip(sums["site"], sums["mode"], strict=True)], bool)]
    table = sums.groupby(["mode", attribute], observed=True, as_index=False).agg(people=("count", "sum"))
    table["out_of"] = table.groupby("mode", observed=True)["people"].transform("sum")
    table = table.assign(share=table["people"] / table["out_of"]).astype({"mode": "str", attribute: "str"})
    return pd.DataFrame(table[table["out_of"] > 0])


def mode_split(analysis: Analysis, year: int) -> pd.DataFrame:
    """The share of bicycles at each location, over the days on which both modes were counted for the same hours."""
    rows = _of_year(analysis.counts.volumes, year)
    once = in_totals(analysis, (key for key in analysis.keys if key[2] == year))
    rows = rows.assign(date=rows["start"].dt.normalize(), end=ends(rows))
    days = rows.groupby(["site", "mode", "date"], observed=True, as_index=False).agg(
        start=("start", "min"), end=("end", "max"), minutes=("minutes", "sum"), count=("count", "sum")
    )
    locations = pd.DataFrame(
        [(site, mode, analysis.sites.details.get(site, {}).get("parent", site)) for site, mode, _ in once],
        columns=["site", "mode", "location"],
    )
    days = days.astype({"site": "str", "mode": "str"}).merge(locations.astype("str"))
    people = days.pivot_table("count", ["location", "start", "end", "minutes"], "mode", "sum")
    both = people.reindex(columns=["bicycle", "pedestrian"]).dropna()
    table = both.groupby("location").sum().rename_axis(columns=None).reset_index()
    total = table["bicycle"] + table["pedestrian"]
    return table.assign(people=total, bicycle_share=table["bicycle"] / total)[total > 0]
