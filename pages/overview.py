import pandas as pd
import streamlit as st

from components.charts.volumes import ranked
from components.format import look
from components.format.escaping import plain
from components.maps import site_map
from components.state import cache, selection, session
from components.views import area_picker, calculator, change_view, map_view, pickers, question_view, widgets
from core.analysis import questions_on, ranked_sites, total_of
from core.base import duration, plural
from core.methods import Range
from core.project import examples, frozen_years
from core.summaries import districts, freezing

BUSIEST = 15
MOST_REASONS = 3

if calculator.is_asked_for() or session.access().project == examples.first():
    with st.container(border=True):
        st.header("What does one count mean for the year?")
        calculator.show()

everywhere = widgets.estimated_analysis()
project = session.project()
analysis = area_picker.titled(everywhere, "Annual volumes")
mode, year = pickers.mode_and_year(analysis)
figures = analysis.estimates.table(mode, year)
known = ranked_sites(analysis, mode, year)
total = total_of(analysis, mode, year)
if total.sites:
    where = f"added up over {len(total.sites):,} sites"
    notes = ["Ranges hold the true figure four times in five.", "A trip that passes two sites counts twice."]
    if len(total.sites) == 1:
        where = f"at {analysis.sites.name(total.sites[0])}"
        notes.pop()
    widgets.headline(total.range, f"{look.TRIPS[mode]} on an average day of {year}, {where}")
    if stand_ins := (~known["method"].isin([analysis.estimates.method, "measured", "given"])).sum():
        method = look.method_title(analysis.estimates.method)
        notes.append(f"{method} does not apply at {plural(stand_ins, 'site')}, so Screenline's is used.")
    st.caption(" ".join(notes))
else:
    st.subheader("No figure yet")
    for site in figures["site"][:MOST_REASONS]:
        reason = analysis.estimates.shown((site, mode, year)).working.notes[:1]
        st.write(plain(": ".join([analysis.sites.name(site), *reason])))
if total.sites and total.missing:
    st.write(plain(total.without()))
if asking := questions_on(analysis, [(site, mode, year) for site in figures["site"]]):
    label = f"{plural(len(asking), 'question')} for you"
    with st.expander(label, asking[0].holds, key="questions", on_change="rerun") as panel:
        if panel.open:
            question_view.at_their_sites(analysis, asking, "question")
for published in frozen_years(project, year)[-1:]:
    st.page_link("pages/report.py", label=plain(freezing.notice(published, analysis)), icon=":material/lock:")

placed = figures.dropna(subset="latitude")
bars, where_they_are = st.columns(2, gap="large") if len(placed) and len(known) else (st.container(), st.container())
with bars:
    if len(top := known.head(BUSIEST)):
        title = "Sites" if len(known) <= BUSIEST else f"The {BUSIEST} busiest sites"
        widgets.chart(
            ranked(top, look.MODE_COLOURS[mode], f"Trips on an average day ({look.TERMS[mode]})"),
            None,
            "busiest",
            title,
        )
if len(placed):
    with where_they_are:
        st.subheader("Where they are")
        map_view.sites(placed, project.area, selection.picked("site", [None, *placed["site"]]), "overview-map", 460)
        st.html(site_map.legend(placed))

with st.container(horizontal=True):
    st.page_link("pages/estimate.py", label="See a site's working", icon=":material/calculate:")
    if minutes := sum(analysis.counts.minutes_left_out.values()):
        st.page_link("pages/checks.py", label=f"Left out: {duration(minutes)} of counts", icon=":material/rule:")
    if session.can_edit() and any(
        source.reading.question or (source.is_typed and source.reading.notes) for source in project.sources
    ):
        st.page_link(
            "pages/add.py", label="Not used until you answer a question: see Add counts", icon=":material/help:"
        )

change_view.show(analysis, mode, year)

if (columns := area_picker.columns(everywhere)) and not analysis.area:
    st.header("District by district")
    column = st.selectbox("Add up by", columns, key="group", bind="query-params", width=280)
    totals = cache.kept(
        session.access().project,
        "districts",
        (project.revision, column, mode, year),
        lambda: districts.totals_by(analysis, column, mode, year),
    )
    about = list(map(look.about, map(Range, totals["aadt"], totals["low"], totals["high"])))
    by_district = pd.DataFrame({f"{column} ": totals["name"], "sites": totals["sites"], "average_day": about})
    if totals["note"].any():
        by_district["note"] = totals["note"]
    widgets.table(by_district, "districts", full=totals)

st.header("Every site")
ranges = list(map(Range, figures["aadt"], figures["low"], figures["high"]))
shown = figures[["name", "pattern"]].rename(columns={"name": "site"})
shown = shown.assign(
    average_day=list(map(look.about, ranges)),
    method=[look.source_of(analysis.estimates.shown((site, mode, year))) for site in figures["site"]],
    hours_counted=figures["hours"],
)
widgets.table(shown, "estimates", {"hours_counted": "{:,g}".format}, full=figures)
widgets.notes([str(project.choices.get("credit", ""))])
