"""The user's own counts, for any sites, dates and interval."""

import datetime as dt
from functools import partial

import pandas as pd
import streamlit as st

from core.analysis import Analysis
from core.base import clock, listed, written_date
from core.counts import Key
from core.summaries import INTERVALS, DateSpan, SiteSummary, period_totals

from ..charts import change as draw
from ..format import look
from ..format.escaping import plain
from ..reports.blocks import whole
from ..state import cache, session
from . import pickers, widgets

MOST_SITES = 8
SHOWN_AT_FIRST = 3
MOST_POINTS = 40_000
FIRST_DAY = dt.date(1900, 1, 1)
LAST_DAY = dt.date(2200, 12, 31)


def _choices(analysis: Analysis, key: Key) -> tuple[list[str], DateSpan, str, bool]:
    site, mode, year = key
    days = analysis.counts.series[site, mode].by_year[year].dates
    first, last = (pd.Timestamp(date).date() for date in days[[0, -1]])
    length = (last - first).days
    offered = pickers.by_name(analysis, (other[0] for other in analysis.keys if other[1] == mode and other[0] != site))
    counters = [
        other
        for other in offered
        if analysis.counts.is_usable((other, mode, year))
        and len(analysis.counts.everything[other, mode, year].dates) > 180
    ]
    if length > 180:
        first = dt.date(year, 1, 1)
        last = dt.date(year, 12, 31)
    if length < 15 and analysis.counts.everything[key].grain.max() <= 60:
        usual = "hour"
    elif length <= 180:
        usual = "day"
    else:
        usual = "month"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        start = counters[: SHOWN_AT_FIRST - 1] if length > 180 else []
        others = st.multiselect(
            "Compare with", offered, start, analysis.sites.name, f"compare-{key}", max_selections=MOST_SITES - 1
        )
        dates = [
            st.date_input(label, date, FIRST_DAY, LAST_DAY, f"{label}-{key}", width=130)
            for label, date in (("From", first), ("To", last))
        ]
        by = st.selectbox("By the", list(INTERVALS), list(INTERVALS).index(usual), key=f"interval-{key}", width=110)
        has_last_year = st.toggle("A year before", key="year-before", bind="query-params")
    return [site, *others], (pd.Timestamp(min(dates)), pd.Timestamp(max(dates))), by, has_last_year


def _by_name(analysis: Analysis, totals: pd.DataFrame, sites: list[str], by: str) -> dict[str, pd.DataFrame]:
    """The totals under each name, with a row for every period so that a gap breaks the line."""
    tables = {}
    for site in sites:
        if len(rows := totals[totals["site"] == site].set_index("start")):
            every = pd.period_range(rows.index[0], rows.index[-1], freq=INTERVALS[by][0]).start_time
            tables[analysis.sites.name(site)] = rows.reindex(every.rename("start")).reset_index()
    return tables


def _facts(summary: SiteSummary) -> dict[str, str]:
    """The headline facts that the counts can give, by label."""
    day = summary.busiest_day
    hour = summary.busiest_hour
    peak = summary.peak_hour
    filled = (
        f" ({1 - summary.counted / summary.total:.0%} filled in)" if summary.total > 1.005 * summary.counted else ""
    )
    against = summary.year_to_date / summary.year_before_to_date - 1 if summary.year_before_to_date > 0 else None
    facts = {
        "Total": whole(summary.total) + filled
        if summary.total >= summary.counted
        else f"{whole(summary.counted)} counted",
        "Days with a total": summary.days and f"{summary.days:,}",
        "Average day": summary.days and whole(summary.average_day),
        "Busiest day": day and f"{whole(summary.on_busiest_day)} on {written_date(day)}",
        "Peak hour": peak is not None and f"{whole(summary.in_peak_hour)} from {clock(60 * peak)}, on average",
        "Busiest hour": hour
        and f"{whole(summary.in_busiest_hour)} from {clock(60 * hour.hour)} on {written_date(hour)}",
        "Directions": listed(f"{share:.0%} {way}" for way, share in summary.directions.items()),
        "Year to date": summary.year_to_date >= 0
        and whole(summary.year_to_date)
        + (f" ({look.percent_change(against)} on the year before)" if against is not None else ""),
    }
    return {name: str(text) for name, text in facts.items() if text}


def _worked_out(
    analysis: Analysis, sites: list[str], mode: str, dates: DateSpan, by: str, has_last_year: bool
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    keys = [key for key in analysis.keys if key[0] in sites and key[1] == mode]
    totals = period_totals.totals_in(analysis, by, keys, dates)
    (before, back) = period_totals.year_before(dates, by)
    earlier = period_totals.totals_in(analysis, by, keys if has_last_year else [], before)
    counted = [site for site in sites if site in set(totals["site"])]
    facts = pd.DataFrame(
        [
            {"site": analysis.sites.name(site)} | _facts(period_totals.summary(analysis, site, mode, dates))
            for site in counted
        ]
    )
    return totals, earlier.assign(start=earlier["start"] + back), facts.fillna("")


def show(analysis: Analysis, key: Key) -> None:
    sites, dates, by, has_last_year = _choices(analysis, key)
    asked = session.project().revision, sites, key[1], dates, by, has_last_year
    totals, earlier, facts = cache.kept(
        session.access().project, "totals", asked, partial(_worked_out, analysis, *asked[1:])
    )
    for site in (site for site in sites if site not in set(totals["site"])):
        why = period_totals.why_no_totals(analysis, site, key[1], by)
        st.write(plain(f"{analysis.sites.name(site)} is not shown, as {why}."))
    if asked_at := list(totals.loc[totals["note"] != "", "site"].unique()):
        st.write(
            plain(f"A question is open about some of these counts at {listed(map(analysis.sites.name, asked_at))}.")
        )
    if totals.empty:
        st.info(f"Nothing was counted by the {by} on these dates. Choose other dates, or a longer interval.")
        return
    if len(totals) > MOST_POINTS:
        st.info("That is too many points to draw. Choose fewer dates or a longer interval, or download them.")
    else:
        widgets.chart(
            draw.totals(_by_name(analysis, totals, sites, by), _by_name(analysis, earlier, sites, by), by),
            None,
            "counts",
        )
    widgets.table(facts, None)
    with st.expander("Table", type="compact", key="table-totals", on_change="rerun") as behind:
        if behind.open:
            shown = totals.assign(
                site=totals["site"].map(analysis.sites.name),
                start=totals["start"].dt.strftime("%Y-%m-%d %H:%M" if by == "hour" else "%Y-%m-%d"),
            )
            widgets.table(shown.drop(columns="mode"), None, dict.fromkeys(["counted", "total", "filled"], whole))
    widgets.download(totals.round({"total": 1, "filled": 1}), f"totals-by-{by}")
