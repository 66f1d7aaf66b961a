import pandas as pd
import streamlit as st

from components.charts.profiles import factors as draw
from components.format import look
from components.format.escaping import plain
from components.reports.blocks import percent, whole
from components.state import saving, session
from components.views import backtest_view, pickers, widgets
from core.base import MONTHS, listed, wording, written_date
from core.factors import FEWEST_DAYS
from core.methods import Range
from core.summaries import counters_table

KINDS = {
    "month": ("Month", "Multiply a month's average day by this to get the year's."),
    "weekday": ("Day of the week", "Multiply a day's total by this to get the month's average day."),
    "hour-weekday": ("Weekday hours", "Each hour's share of a weekday."),
    "hour-weekend": ("Weekend hours", "Each hour's share of a weekend day or holiday."),
    "hour-of-year": (
        "Hour of the year",
        "Each hour's volume over the annual average day. The chart adds up each day's hours.",
    ),
}

analysis = widgets.counted_analysis()
st.title("Permanent counters")
with_counters = [
    (mode, year)
    for mode in analysis.modes
    for year in analysis.reference.years(mode)
    if analysis.reference.towns(mode, year)
]
if not with_counters:
    st.info(
        f"No site has the {FEWEST_DAYS} whole days in twelve months that make a permanent counter, after the "
        "checks. Add one, and every estimate will learn from it."
    )
    st.stop()
with st.container(horizontal=True):
    mode = pickers.pick("mode", list(dict.fromkeys(counter_mode for counter_mode, _ in with_counters)), write=wording)
    years = [year for counter_mode, year in with_counters if counter_mode == mode]
    year = pickers.pick(
        "year", years, min(years, key=lambda counter_year: abs(counter_year - pickers.years_of(analysis, mode)[1]))
    )
table = counters_table(analysis, mode, year)
groups = analysis.reference.groups(mode, year)
shown = table[["name", "days_counted", "factor_group"]].rename(columns={"name": "counter"})
shown.insert(1, "average_day", list(map(look.about, map(Range, table["aadt"], table["low"], table["high"]))))
shown.insert(2, "method", [look.source_of(analysis.estimates.shown((site, mode, year))) for site in table["site"]])
widgets.table(shown, "annual", {"days_counted": percent}, table)
for town in analysis.reference.towns(mode, year):
    if not town.counters.is_calendar_year:
        last = written_date(pd.Timestamp(town.counters.dates[-1]))
        st.caption(f"Provisional: these are the latest twelve months, to {last}.")
with st.expander("Monthly averages"):
    months = table[["name", *map(str.lower, MONTHS)]].rename(
        columns=lambda column: "site" if column == "name" else column[:3]
    )
    widgets.table(months, "monthly-averages", dict.fromkeys(months.columns[1:], whole))

with st.expander("Test the methods on these counters", key="test-the-methods", on_change="rerun") as panel:
    if panel.open:
        backtest_view.show(analysis, mode)

st.header("Factors")
if not groups:
    st.info("No counter is sound enough to give factors this year. The table says why.")
    st.stop()
with st.container(horizontal=True):
    name = st.selectbox("Factor group", [group.name for group in groups], width=280)
    kind = st.selectbox("Kind", list(KINDS), format_func=lambda kind_name: KINDS[kind_name][0], width=220)
group = next(group for group in groups if group.name == name)
st.write(plain(f"{KINDS[kind][1]} From {listed(map(analysis.sites.name, group.sites), 8)}."))
widgets.notes([group.advice])
factors = group.table(kind)
if factors.empty:
    st.info("These counters give only daily totals, so they have no factors by the hour.")
else:
    drawn = group.by_day() if kind == "hour-of-year" else factors
    widgets.chart(draw(drawn, look.MODE_COLOURS[mode]), factors.drop(columns="kind"), "factor")
widgets.download(analysis.reference.factor_table, "factors", "Download every group's factors")

if session.can_edit():
    with st.expander("Change the groups"), st.form("group", border=False):
        st.caption(
            "Groups go by region, pattern and mode unless you name them. Put short-count sites in a group to "
            "give them its factors."
        )
        members = st.multiselect("Sites", analysis.sites.counted, format_func=analysis.sites.name)
        new = st.text_input("Group (empty for automatic)", max_chars=80).strip()
        if st.form_submit_button("Save the group"):
            saving.apply(lambda change: change.edit_sites({site: {"group": new or None} for site in members}))
    st.page_link("pages/add.py", label="Load your agency's own factor table", icon=":material/upload:")
