import pandas as pd
import streamlit as st

from components.charts import profiles as draw
from components.format import look
from components.views import area_picker, counts_over_time, pickers, widgets
from core.analysis import longest_count
from core.summaries import counted_profiles

analysis = area_picker.titled(widgets.counted_analysis(), "When people travel")
key = site, mode, year = pickers.site_mode_and_year(analysis, first=longest_count(analysis.counts, analysis.keys))
if analysis.counts.is_usable(key):
    counts_over_time.show(analysis, key)

st.header("How well the method suits this site")
estimate = analysis.estimates.by_method(key, analysis.estimates.method)
colour = look.MODE_COLOURS[mode]
if estimate.working.profile is None:
    estimate = analysis.estimates.by_method(key, "best")
if key in analysis.estimates.given or not estimate.has_figure:
    st.info(
        "A file gave only its annual volume, and no counts."
        if key in analysis.estimates.given
        else estimate.working.notes[0]
    )
    st.stop()
stands_in = ""
if estimate.method != analysis.estimates.method:
    stands_in = f", since {look.method_title(analysis.estimates.method)} has no profile here"
st.write(
    "Bars are what was counted. The dashed line is what the method assumes "
    f"({look.method_title(estimate.method)}{stands_in}). The further apart they are, the less the method suits "
    "this site."
)

is_timed = any(counted_profiles.by_hour(estimate, is_off, {})["counted"].count() for is_off in (False, True))
titles = ["Through the day", "Week and season", "Every day", "The year that the place implies"]
by_hour, by_period, by_date, by_climate = st.tabs(
    titles, default=titles[not is_timed], key="profile-tab", on_change="rerun"
)

if by_hour.open and not is_timed:
    by_hour.caption("These counts are totals for whole days, so they show no hours.")
elif by_hour.open:
    ways = counted_profiles.directions(analysis.counts, estimate.site_year)
    days = {
        title: counted_profiles.by_hour(estimate, is_weekend, ways)
        for title, is_weekend in (("Weekday", False), ("Weekend day", True))
    }
    top = 1.08 * max(pd.concat(days.values())[["counted", "assumed"]].max().max(), 1)
    for column, (title, rows) in zip(by_hour.columns(2, gap="large"), days.items(), strict=True):
        with column:
            widgets.chart(draw.hours(rows, colour, top), rows, title.lower().replace(" ", "-"), title)
if by_period.open:
    periods = {"Day of the week": False, "Season": True}
    for column, (title, of_year) in zip(by_period.columns(2, gap="large"), periods.items(), strict=True):
        with column:
            rows = counted_profiles.by_period(estimate, of_year)
            widgets.chart(draw.levels(rows, colour), rows, title.lower().replace(" ", "-"), title)
if by_date.open:
    with by_date:
        dates = counted_profiles.by_date(estimate.site_year)
        widgets.chart(draw.calendar(dates, colour), dates.dropna().astype({"date": str}), "calendar")
if by_climate.open:
    with by_climate:
        climate = estimate.site_year.place.climate
        seasons = counted_profiles.years_compared(estimate.site_year, analysis.reference)
        implied = f"{climate.town.name}'s climate" if climate else "The climate assumed"
        widgets.chart(draw.years(seasons, colour, implied), seasons, "seasons")
        widgets.notes(
            [f"{climate.town} has {climate.summary}." if climate else "Give the town on Estimate, to see its own."]
        )
