from functools import partial

import pandas as pd
import streamlit as st

from components.charts import change as draw
from components.format import headlines, look
from components.format.escaping import plain
from components.reports import findings
from components.reports.blocks import percent
from components.state import cache, session
from components.views import pickers, report_subject, widgets
from components.views.fields import Form
from core.base import InputError
from core.change import NEAR_KM, effect, saved_forms

analysis = widgets.counted_analysis()
st.title("Did the project work?")
names = {site: analysis.sites.name(site) for site in pickers.by_name(analysis, analysis.sites.counted)}
answer, controls = st.columns([5, 2], gap="large")
with controls, st.container(border=True):
    form = Form("effect", {})
    form.many("sites", "The project's sites", names)
    form.text("opened", "Opening date", "Such as 2024-06-01", max_chars=30)
    form.text("building", "Building began, if it matters", "Those days are left out", max_chars=30)
    form.many("controls", "Control sites", names, placeholder="Proposed by Screenline")
    form.text("name", "What to call it", "the project", max_chars=80)

with answer:
    try:
        opening = saved_forms.opening(session.project(), analysis)
    except InputError as error:
        st.error(plain(error))
        st.stop()
    if opening is None:
        st.info(
            "Choose the sites on the project and its opening date. Screenline then compares their change with that at "
            "other sites, so that the town's own growth is not taken for the project's."
        )
        st.stop()
    # Not the report's, which leaves out a project that opened after the report's year.
    at_project, nearby = cache.kept(
        session.access().project,
        "effects",
        session.project().revision,
        partial(effect.effects, analysis, opening, analysis.modes),
        "Comparing with the controls",
    )
    subject = report_subject.of(analysis, pickers.years_of(analysis, None)[1])
    for n, result in enumerate(at_project):
        sentence = headlines.effect(result, names[result.site], findings.project_name(subject))
        widgets.sentence(sentence, f"{result.verdict.capitalize()}. {result.note}")
        if trips := headlines.trips_moved(result):
            st.write(plain(trips))
        for question in result.questions:
            st.warning(plain(question.text))
            if question.is_about_counts:
                st.page_link("pages/checks.py", label="Answer it on Checks", icon=":material/help:")
        if len(result.history):
            plot = findings.effect_plot(result, pd.Timestamp(opening.opened))
            widgets.chart(draw.lines(plot), plot.rows, f"before-and-after-{n + 1}")
            own = (
                f"Before any control is allowed for, the site's own change is {look.percent_change(result.as_counted)}."
            )
            widgets.notes([own, findings.RANGES])
        if len(result.controls):
            with st.expander("The controls", key=f"controls-{n}"):
                st.write("Those that moved most like the site beforehand weigh most. How they differ sets the range.")
                shown = result.controls.assign(site=result.controls["site"].map(names)).rename(
                    columns={"change": "change_against_the_others"}
                )
                widgets.table(
                    shown, f"controls-{n + 1}", {"weight": percent, "change_against_the_others": look.percent_change}
                )

st.header("Nearby streets")
table = effect.as_table(at_project, nearby)
if nearby:
    st.write(
        "These are too near to be controls. A fall here may be people who moved to the project, and not new trips."
    )
    shown = table[table["role"] == "nearby"][["site", "mode", "change", "low", "high", "gained", "verdict"]]
    shown = shown.assign(site=shown["site"].map(names)).rename(columns={"gained": "trips_a_day"})
    formats = dict.fromkeys(["change", "low", "high"], look.percent_change) | {"trips_a_day": look.trips_change}
    widgets.table(shown, None, formats)
else:
    st.write(f"No site within {NEAR_KM * 1000:.0f} m, by its coordinates, was counted both before and after.")
widgets.download(table, "before-and-after")
