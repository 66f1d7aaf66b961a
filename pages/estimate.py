import streamlit as st

from components.format import explain, headlines, look
from components.format.escaping import plain
from components.reports.blocks import percent
from components.views import pickers, place_view, question_view, settings_form, widgets
from core.analysis import next_count
from core.base import duration, figure, plural, position_of
from core.change import year_change
from core.methods import GIVEN, MEASURED, METHODS, estimates

analysis = widgets.counted_analysis()
st.title("Estimate")
key = site, mode, year = pickers.site_mode_and_year(analysis)
shown = analysis.estimates.shown(key)
chosen = analysis.estimates.by_method(key, analysis.estimates.method)
days, method = shown.site_year.days, METHODS[analysis.estimates.method]

if shown.method == GIVEN:
    if shown.has_figure:
        widgets.headline(shown.range, f"{look.TRIPS[mode]} past this point on an average day of {year}")
    widgets.notes(shown.working.notes)
    st.stop()

# Where the place is known, Screenline's own method goes by its climate and not by a zone.
has_climate = analysis.estimates.method == "best" and shown.site_year.place.town
settings = [name for name in method.settings if not (name == "climate" and has_climate)]
offered = [name for name, other in METHODS.items() if other is method or other.is_for(shown.site_year)]
answer, controls = st.columns([2, 1], gap="large")
with controls, st.container(border=True):
    settings_form.method(analysis, offered)
    if not position_of(analysis.sites.details.get(site, {})):
        place_view.search("town")
    widgets.notes([place_view.describe(shown.site_year.place)])
    settings_form.every_sites_pattern(analysis)
with controls, st.container(border=True):
    scope = st.radio(
        "Settings for", ["The project", "This site"], horizontal=True, key="scope", persist_state="session"
    )
    target = site if scope == "This site" else None
    for name in settings:
        settings_form.setting(analysis, name, target, mode)
    widgets.notes(settings_form.overruled(analysis, settings, site, mode) if target is None else [])

with answer:
    if shown.is_held:
        st.subheader("No figure yet")
        st.write(plain(shown.working.notes[0]))
    elif not chosen.has_figure:
        instead = " Screenline's method is shown instead." if shown.has_figure and shown.method != MEASURED else ""
        st.warning(plain(f"{method.title} gives no figure here. {chosen.working.notes[0]}{instead}"))
    if not shown.has_figure:
        question_view.show(shown.working.questions, "question")
        if shown.working.is_doubted:
            st.page_link("pages/checks.py", label="See these counts on a chart", icon=":material/rule:")
        st.stop()
    widgets.headline(shown.range, f"{look.TRIPS[mode]} past this point on an average day of {year}")
    spread_over = (
        f" on {plural(len(days.dates), 'day')}"
        if days.hours_counted < 20 * len(days.dates) and days.hours_counted < 48
        else ""
    )
    counted = f"{figure(days.totals.sum())} counted in {duration(60 * days.hours_counted)}{spread_over}"
    st.write(f"{look.source_of(shown)}: {look.TERMS[mode]} {figure(round(shown.aadt, 1))}, from {counted}.")
    in_a_year = shown.working.annual / shown.aadt if shown.aadt else 365
    with st.container(horizontal=True):
        for period, length in (("week", 7), ("month", in_a_year / 12), ("year", in_a_year)):
            st.metric(f"A {period}", look.middle(shown.range, length))
    if shown.method == MEASURED and chosen.has_figure:
        st.write(f"For comparison, {method.title} gives {look.about(chosen.range)} from the same counts.")
    both = [
        analysis.estimates.shown((site, each_mode, year))
        for each_mode in ("bicycle", "pedestrian")
        if (site, each_mode, year) in analysis.keys
    ]
    if len(both) == 2 and (total := estimates.total(both)).middle > 0 and all(estimate.has_figure for estimate in both):
        split = f"{both[0].aadt / total.middle:.0%} cycling, {both[1].aadt / total.middle:.0%} walking"
        st.write(f"Walking and cycling together (AADNT): {look.about(total)} a day; {split}.")
    if pair := year_change.at_site(analysis, key):
        st.write(headlines.change_in_full(year_change.between([pair]), pair[0].site_year.year))
    question_view.show(shown.working.questions, "question")
    if shown.working.is_doubted:
        st.page_link("pages/checks.py", label="See these counts on a chart", icon=":material/rule:")
    expects = METHODS[shown.method].expects if shown.method != MEASURED else ""
    widgets.notes(
        ["The range holds the true figure four times in five.", *shown.working.notes, *filter(None, [expects])]
    )

    with st.expander("The working"):
        widgets.table(explain.steps(shown), "working")
        if shown.working.calculation.means:
            weights = explain.weights(shown, analysis.sites.name)
            st.write("The heaviest counters, sites and profiles in each factor. The download has them all.")
            formats = {"weight": percent, "value": "{:.3f}".format}
            widgets.table(weights.groupby("factor", sort=False).head(5), "weights", formats, weights)

    best = None if shown.method == MEASURED else analysis.estimates.by_method(key, "best")
    tried = next_count.advise([best])[0] if best else []
    if advice := [option for option in tried if best and look.span(option.range) != look.span(best.range)]:
        st.subheader("What to count next")
        lines = [
            f"- {option.what} would narrow Screenline's range by {option.narrowing:.0%} "
            f"(to about {look.span(option.range)})."
            for option in advice
        ]
        st.write("\n".join(lines))
        unmeasured = [other_key for other_key in analysis.keys if other_key[1:] == key[1:]]
        widgets.download(
            lambda: next_count.as_table(
                analysis.estimates.by_method(other_key, "best")
                for other_key in unmeasured
                if analysis.estimates.chosen(other_key).method != MEASURED
            ),
            "count-next",
            "Download this for every site",
        )

st.header("Every method, side by side")
figures = [analysis.estimates.by_method(key, name) for name in offered]
if shown.method == MEASURED:
    figures.insert(0, shown)
widgets.table(explain.side_by_side(figures), "methods", full=estimates.as_table(figures))
st.caption(plain(f"The other methods' settings, for {analysis.sites.name(site) if target else 'the whole project'}"))
with st.container(horizontal=True, vertical_alignment="bottom"):
    for name in settings_form.LABELS:
        is_wsdots = name in ("region", "factor_mode")
        if name not in settings and ("wsdot" in offered or not is_wsdots):
            settings_form.setting(analysis, name, target, mode, width=220)
