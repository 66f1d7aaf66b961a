import streamlit as st

from components.state import session
from components.views import widgets
from components.views.program import plan_roster, plan_season, plan_sites
from core.base import plural
from core.planning import Program

PARTS = {
    "How many": plan_sites.how_many,
    "Where": plan_sites.where,
    "When": plan_season.when,
    "Tally sheets": plan_season.sheets,
    "Tap counter": plan_season.tap_counter,
    **({"Volunteers": plan_roster.show} if session.can_edit() else {}),
    "Progress": plan_season.progress,
    "Permanent counters": plan_season.counters,
}

blocks = plan_sites.blocks()
program = Program(session.project(), session.analysis(), blocks.miles if blocks else None)
each_year, each_cycle, by_people = program.size

st.title("Count program")
with st.container():
    if each_year and each_cycle:
        meaning = (
            f"{each_cycle:,} over three years. WSDOT's guidebook asks for one a year for every 10 miles of street."
        )
        widgets.big(f"{plural(each_year, 'site')} a year", meaning)
    if by_people:
        rule = "The National Bicycle and Pedestrian Documentation Project asks for one for every 15,000 people"
        if each_year:
            st.write(f"{rule}, which is {by_people:,}.")
        else:
            widgets.big(f"{plural(by_people, 'site')} a year", f"{rule}.")
    if not program.total:
        st.write("Find how many places to count, draw them at random, schedule them and print the tally sheets.")
    if program.plan.sites and program.total not in (0, planned := len(program.plan.sites)):
        st.caption(f"The plan has {plural(planned, 'site')} over the cycle, against the {program.total:,} advised.")

for tab, draw in zip(
    st.tabs(list(PARTS), key="program-part", on_change="rerun", bind="query-params"), PARTS.values(), strict=True
):
    if tab.open:
        with tab:
            draw(program)
