import streamlit as st

from components.charts import change as draw
from components.format import headlines, look
from components.reports import findings
from components.reports.blocks import whole
from components.state import session
from components.views import area_picker, pickers, report_subject, widgets
from components.views.fields import Form
from core.base import collected_notes, listed, plural, wording
from core.change import saved_forms, trend
from core.summaries import districts, trend_table

everywhere = widgets.counted_analysis()
analysis = area_picker.titled(everywhere, "Is it going up?")
mode = pickers.pick("mode", analysis.modes, write=wording)
with st.spinner("Comparing the years..."):
    index = report_subject.of(analysis, pickers.years_of(analysis, None)[1]).trends.get(mode)
names = {site: analysis.sites.name(site) for site in pickers.by_name(analysis, analysis.sites.counted)}
_, left_out = saved_forms.trend_choices(session.project(), analysis)

if index is None or index.years["index"].count() < 2:
    st.info(
        "A trend needs the same sites to be counted in two years or more. Add earlier counts, or count these sites "
        "again next year, at the same hours and time of year."
    )
    if index:
        widgets.notes(index.notes(analysis.sites.name))
    elif left_out:
        widgets.notes(
            [f"Left out of this trend by choice: {listed(map(analysis.sites.name, left_out), len(left_out))}."]
        )
else:
    last = int(index.latest["year"])
    sentence = headlines.trend(index) or f"Each year against {index.base}"
    widgets.sentence(sentence, f"Like for like, at {plural(index.sites['site'].nunique(), 'counting site')}")
    widgets.chart(draw.lines(findings.trend_plot(index)), trend.as_table([index]), "trend")
    has_weather = index.years["ordinary"].notna().any()
    widgets.notes(
        [
            findings.RANGES,
            "The dashed line takes out each year's weather."
            if has_weather
            else "Add each year's daily weather, to see the trend in ordinary weather too.",
            *index.notes(analysis.sites.name),
        ]
    )
    if last != index.base:
        st.header("Which sites drive it")
        drivers = index.drivers(last)
        shown = drivers.assign(
            site=drivers["site"].map(analysis.sites.name), part=drivers["part"].map(look.percent_change)
        )
        shown.columns = ["site", str(index.base), str(last), "part_of_the_change", "years_counted"]
        widgets.table(
            shown.head(12),
            "trend-by-site",
            dict.fromkeys([str(index.base), str(last), "years_counted"], whole),
            drivers,
        )
        st.caption(
            "Each site's trips on an average day, which are empty for a year without a figure. Its part of the change "
            "compares its counts like for like, and goes by the other sites in a year that it lacks."
        )
    if (columns := area_picker.columns(everywhere)) and not analysis.area:
        st.header("District by district")
        column = st.selectbox("Group by", columns, None, key="group", bind="query-params", width=280)
        if column:
            with collected_notes() as notes:
                table = trend_table(analysis, index.base, column, left_out)
            table = table[table["mode"] == mode]
            groups = [name for name, part in districts.each(analysis, column).items() if mode in part.modes]
            wide = table.pivot(index="group", columns="year", values="index").reindex(groups).rename(columns=str)
            shown = wide.rename_axis(index=column, columns=None).reset_index()
            widgets.table(shown, "trend-by-group", dict.fromkeys(wide.columns, whole), table)
            st.caption(f"Each is 100 in {index.base}. An empty cell has no usable count that links it to that year.")
            if notes:
                with st.expander("What was left out", key="group-notes"):
                    widgets.notes(notes)

if len(analysis.years) > 1:
    st.header("Choose what goes in")
    form = Form("trend", {})
    with st.container(width=560):
        form.one("base", "Base year", {"": "The first"} | {str(year): str(year) for year in everywhere.years}, "")
        form.many("left_out", "Sites to leave out", names)
