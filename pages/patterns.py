import math

import pandas as pd
import streamlit as st

from components.charts.patterns import plane
from components.state import cache, selection, session
from components.views import pickers, settings_form, widgets
from core.analysis import classification_at, pattern_at
from core.base import plural, wording
from core.summaries import patterns_table

MEANINGS = {
    "commute": "Busiest on weekdays, with a morning peak.",
    "mixed": "Used both for getting to work and for other trips.",
    "non-commute": "Busiest at midday or at weekends.",
    "unknown": "",
}

analysis = widgets.counted_analysis()
st.title("Travel patterns")
site, mode, _ = pickers.site_mode_and_year(analysis, has_year=False)
shown_pattern = classification_at(analysis.counts, analysis.sites, site, mode)
pattern = pattern_at(analysis.counts, analysis.sites, site, mode)


def every_site() -> pd.DataFrame:
    table = patterns_table(analysis)
    table.insert(1, "name", table["site"].map(analysis.sites.name))
    return table


table = cache.kept(session.access().project, "patterns", analysis, every_site)

answer, picture = st.columns([1, 2], gap="large")
with answer:
    st.header(wording(pattern))
    st.write(
        MEANINGS[pattern]
        if pattern == shown_pattern.pattern
        else f"Chosen by you. The counts give: {shown_pattern.pattern}."
    )
    with st.container(horizontal=True):
        for label, value in (
            ("Weekend ratio", shown_pattern.weekend_ratio),
            ("Morning ratio", shown_pattern.morning_ratio),
        ):
            if math.isnan(value):
                st.metric(label, "none")
            else:
                st.metric(label, "infinite" if math.isinf(value) else f"{value:.2f}")
    if shown_pattern.note:
        st.info(shown_pattern.note)
    settings_form.setting(analysis, "pattern", site, mode)
    settings_form.every_sites_pattern(analysis)
    st.caption("The ratios and their limits are the WSDOT guidebook's, from all of a site's counts outside holidays.")


def choose() -> None:
    for point in st.session_state["chart-patterns"]["selection"]["points"]:
        if "customdata" in point:
            row = table.iloc[int(point["customdata"])]
            selection.select("site", row["site"])
            selection.select("mode", row["mode"])


with picture:
    placed = table.dropna(subset=["weekend_ratio", "morning_ratio"])
    if len(placed):
        drawn = plane(placed, (placed["site"] == site) & (placed["mode"] == mode))
        widgets.chart(drawn, None, "patterns", on_select=choose, selection_mode="points")
        if lacking := len(table) - len(placed):
            st.caption(f"Not drawn, for want of a ratio: {plural(lacking, 'count')}. The table says what to count.")
    else:
        st.info("No site has both ratios yet, so there is no chart. The table says what to count.")

st.header("Every site")
formats = dict.fromkeys(["weekend_ratio", "morning_ratio"], "{:.2f}".format)
widgets.table(table.drop(columns="site").rename(columns={"name": "site"}), "patterns", formats, table)
