import streamlit as st

from components import change_view, look, pickers, question_view, session, site_map, widgets
from components.charts.volumes import ranked
from components.text import plain
from core import frozen
from core.ranges import Range
from core.text import duration, listed, plural

BUSIEST, MOST_ASKED = 15, 5

study, project = widgets.estimated_study(), session.project()
st.title("Annual volumes")
mode, year = pickers.mode_and_year(study)
figures = study.figures(mode, year)
known = study.ranked_sites(mode, year)
keys = [(site, mode, year) for site in known["site"]]
if keys:
    where = f"at {study.name(keys[0][0])}" if len(keys) == 1 else f"added up over {len(keys):,} sites"
    widgets.headline(study.total(keys), f"{look.TRIPS[mode]} on an average day of {year}, {where}")
    twice = " A trip that passes two sites counts twice." if len(keys) > 1 else ""
    stand_ins = (~known["method"].isin([study.method, "measured", "given"])).sum()
    instead = (
        f" {look.method_title(study.method)} does not apply at {plural(stand_ins, 'site')}; Screenline's method "
        "stands in." * bool(stand_ins)
    )
    others = len({key[0] for key in study.in_totals(study.keys)} - set(figures["site"]))
    elsewhere = f" Under other years or modes: {plural(others, 'more site')}." * bool(others)
    st.caption(f"Ranges hold the true figure four times in five.{twice}{instead}{elsewhere}")

if held := list(figures.loc[figures["aadt"].isna(), "name"]):
    st.write(plain(f"No figure, and so not in the total: {listed(held)}. Estimate gives the reason."))
if asking := [site for site in figures["site"] if study.shown((site, mode, year)).working.questions]:
    with st.expander(
        f"{plural(len(asking), 'site')} with a question for you", key="questions", on_change="rerun"
    ) as panel:
        for site in asking[:MOST_ASKED] if panel.open else ():
            st.markdown(f"**{plain(study.name(site))}**")
            question_view.show(study.shown((site, mode, year)).working.questions, f"question-{site}")
        if len(asking) > MOST_ASKED:
            st.caption("The rest will follow as you answer these.")

for published in frozen.of(project, year)[-1:]:
    st.page_link("pages/report.py", label=plain(frozen.notice(published, study)), icon=":material/lock:")

placed = figures.dropna(subset="latitude")
bars, where_they_are = st.columns(2, gap="large") if len(placed) else (st.container(), None)
with bars:
    if len(top := known.head(BUSIEST)):
        title = "Sites" if len(keys) <= BUSIEST else f"The {BUSIEST} busiest sites"
        widgets.chart(
            ranked(top, look.MODE_COLOURS[mode], f"Trips on an average day ({look.TERMS[mode]})"),
            None,
            "busiest",
            title,
        )
if where_they_are:
    with where_they_are:
        st.subheader("Where they are")
        site_map.show(placed, project.area, pickers.picked("site", [None, *placed["site"]]), "overview-map", 460)
        site_map.legend(placed)

with st.container(horizontal=True):
    st.page_link("pages/estimate.py", label="See a site's working", icon=":material/calculate:")
    if minutes := sum(study.checked.minutes_left_out.values()):
        st.page_link("pages/checks.py", label=f"Left out: {duration(minutes)} of counts", icon=":material/rule:")
    if session.can_edit() and any(
        own.reading.question or (own.is_typed and own.reading.notes) for own in project.sources
    ):
        st.page_link(
            "pages/add.py", label="Not used until you answer a question: see Add counts", icon=":material/help:"
        )

change_view.show(study, mode, year)

st.header("Every site")
ranges = list(map(Range, figures["aadt"], figures["low"], figures["high"]))
shown = figures[["name", "pattern"]].rename(columns={"name": "site"})
shown = shown.assign(
    average_day=list(map(look.about, ranges)),
    method=[look.source_of(study.shown((site, mode, year))) for site in figures["site"]],
    hours_counted=figures["hours"],
)
widgets.table(shown, "estimates", {"hours_counted": "{:,g}".format}, full=figures)
widgets.notes([str(project.choices.get("credit", ""))])
