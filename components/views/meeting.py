"""The screens of the meeting view. Each title states its finding, in plain words."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from core.analysis import Analysis, counted_profiles, ranked_sites, site_year_at, total_of
from core.analysis import year_change as changes
from core.base import clock, duration, plural, written_date
from core.methods import Range
from core.project import Project

from ..charts import profiles as profile_charts
from ..charts.volumes import ranked
from ..format import headlines, look
from ..format.escaping import plain
from ..state import selection
from . import map_view, pickers, widgets

TYPE_SIZE, HEIGHT, BUSIEST = 24, 450, 8
# Draws itself, and returns the table behind its chart or map, if it has one.
Screen = Callable[[], pd.DataFrame | None]


def screens(project: Project, analysis: Analysis, mode: str, year: int) -> dict[str, Screen]:
    """By their names in the URL. A screen with nothing to show is left out."""
    figures = ranked_sites(analysis, mode, year)
    by_name: dict[str, Screen] = {"headline": partial(_headline, project, analysis, year)}
    if len(placed := figures.dropna(subset="latitude")):
        by_name["map"] = partial(_map, project, placed, mode)
    if len(figures) > 1:
        by_name["busiest"] = partial(_busiest, figures, mode)
    shares = counted_profiles.common_day(
        [site_year_at(analysis.counts, analysis.sites, (site, mode, year)) for site in figures["site"]]
    )
    if shares["weekday"].notna().any():
        by_name["when"] = partial(_when, shares, mode)
    if compared := changes.latest(analysis, mode, year):
        by_name["change"] = partial(_change, *compared, mode, year)
    if len(figures):
        by_name["site"] = partial(_site, analysis, list(figures["site"]), mode, year)
    return by_name


def _volumes(rows: pd.DataFrame, heading: str = "site") -> pd.DataFrame:
    volumes = map(look.about, map(Range, rows["aadt"], rows["low"], rows["high"]))
    return pd.DataFrame({heading: list(rows["name"]), "average_day": list(volumes)})


def _hours(shares: pd.DataFrame) -> pd.DataFrame:
    days = shares.drop(columns="hour").dropna(axis=1, how="all").map("{:.1%}".format, na_action="ignore")
    return pd.concat([(60 * shares["hour"]).map(clock), days], axis=1)


def _headline(project: Project, analysis: Analysis, year: int) -> None:
    st.title(plain(f"{project.name}: an average day in {year}"))
    modes = [mode for mode in analysis.modes if len(ranked_sites(analysis, mode, year))]
    with st.container(key="many-figures" if len(modes) > 2 else None):
        for mode in modes:
            keys = [(site, mode, year) for site in ranked_sites(analysis, mode, year)["site"]]
            widgets.headline(total_of(analysis, keys), f"{look.TRIPS[mode]} past {plural(len(keys), 'counting site')}")
    st.write("The true figure is probably within the range shown. A trip past two sites counts twice.")


def _map(project: Project, placed: pd.DataFrame, mode: str) -> pd.DataFrame:
    st.title(plain(headlines.spread(placed)))
    map_view.sites(
        placed,
        project.area,
        selection.picked("site", [None, *placed["site"]]),
        "meeting-map",
        HEIGHT + 20,
        look.MODE_COLOURS[mode],
        20,
    )
    st.write("The larger the circle, the more trips.")
    return _volumes(placed)


def _busiest(figures: pd.DataFrame, mode: str) -> pd.DataFrame:
    st.title(plain(headlines.busiest(figures)))
    top = figures.head(BUSIEST)
    widgets.chart(ranked(top, look.MODE_COLOURS[mode], "Trips on an average day", 44, TYPE_SIZE), None, "busiest")
    return _volumes(top)


def _when(shares: pd.DataFrame, mode: str) -> pd.DataFrame:
    st.title(headlines.peaks(shares, mode))
    widgets.chart(profile_charts.shares_by_hour(shares, look.MODE_COLOURS[mode], HEIGHT + 40, TYPE_SIZE), None, "when")
    return _hours(shares)


def _change(earlier: int, pairs: list[changes.Pair], mode: str, year: int) -> pd.DataFrame:
    st.title(headlines.change(changes.between(pairs), mode, earlier))
    rows = pd.DataFrame(changes.totals(pairs)).rename(columns={"middle": "aadt"})
    rows["name"] = [str(earlier), str(year)]
    rows["method"] = [
        "measured" if all(estimate.errors is None for estimate in side) else "" for side in zip(*pairs, strict=True)
    ]
    widgets.chart(ranked(rows, look.MODE_COLOURS[mode], "Trips on an average day", 150, TYPE_SIZE), None, "change")
    st.write(f"At the {plural(len(pairs), 'site')} counted in both years.")
    return _volumes(rows, "year")


def _site(analysis: Analysis, sites: list[str], mode: str, year: int) -> pd.DataFrame | None:
    title, body = st.container(), st.container()
    key = pickers.site(analysis, sites, width=420), mode, year
    shown = analysis.estimates.shown(key)
    days, shares = shown.site_year.days, counted_profiles.common_day([shown.site_year])
    title.title(plain(analysis.sites.name(key[0])))
    has_day = shares["weekday"].notna().any()
    answer, picture = body.columns(2, gap="large") if has_day else (body, None)
    with answer:
        widgets.headline(shown.range, f"{look.TRIPS[mode]} on an average day")
        when = f"on {written_date(pd.Timestamp(days.dates[0]))}" if len(days.dates) == 1 else f"in {year}"
        counted = f"{duration(60 * days.hours_counted)} of counting {when}, when {days.totals.sum():,.0f} passed"
        lines = [f"{'Measured' if shown.errors is None else 'Estimated'} from {counted}."] * bool(len(days.dates))
        if pair := changes.at_site(analysis, key):
            lines.append(f"{headlines.change(changes.between([pair]), mode, pair[0].site_year.year)}.")
        st.write(
            " ".join(lines + ["Some of these counts look odd, and are still to be checked."] * shown.working.is_doubted)
        )
    if picture:
        with picture:
            st.write(f"**{headlines.peaks(shares, mode)}**")
            widgets.chart(profile_charts.shares_by_hour(shares, look.MODE_COLOURS[mode], 360, 20), None, "site")
    return _hours(shares) if has_day else None
