import datetime as dt
import re

import streamlit as st

from components.format import headlines
from components.format.escaping import plain
from components.state import session
from components.views import links, widgets
from components.views.volunteer import tally_form, tally_sending
from core.analysis import AnalysisInputs, analyse
from core.analysis import tally as tallies
from core.base import listed, of_kind
from core.checks import RawCounts
from core.counts import no_counts

analysis = session.analysis()
with st.container(width=560):
    st.title("Check my count")
    if not session.is_example():
        st.caption(plain(f"For {session.project().name}"))
    st.write("Copy in your tally sheet. Leave a column blank if you did not count it.")
    if session.access().role != "view":
        st.link_button(
            "Or count on this phone, by tapping",
            links.tap_counter(links.for_volunteers()),
            type="tertiary",
            icon=":material/touch_app:",
        )
    tally = tally_form.ask(
        analysis, sorted({*analysis.sites.counted, *analysis.sites.details}, key=analysis.sites.name)
    )
    if tally is None or not tally.modes:
        st.stop()

    # A place that is not in the example must not borrow the example's counters, climate or hemisphere.
    is_apart = session.is_example() and tally.site not in analysis.sites.counted
    if is_apart:
        analysis = analyse(AnalysisInputs(RawCounts(no_counts())))

    st.header("Your count")
    sending = tally_sending.new_or_correction(tally)
    asked = tallies.questions(tally, analysis, dt.datetime.now(), bool(sending.identity))
    for question in asked:
        st.warning(plain(question.text))
    if not asked:
        st.success("Nothing looks wrong.")
    counted = listed(f"{tally.total(mode):,} {tallies.NAMES[mode]}" for mode in tally.modes)
    suggested = tallies.suggests(tally.table(), analysis)
    days = headlines.suggested(suggested)
    meaning = f", which suggests **{days}** on an average day of the year" if days else ""
    st.write(f"You counted {counted}{meaning}.")
    notes = [note for estimate in suggested.values() for note in estimate.working.notes]
    widgets.notes(of_kind(notes, "assumed-setting"))

    place = " ".join(re.findall(r"\w+", analysis.sites.name(tally.site)))
    name = f"{place} {tally.start:%Y-%m-%d %H%M}.csv".strip()
    role = session.access().role
    is_sure = (
        not asked
        or role == "view"
        or st.checkbox("I have looked at these, and the count is right", key=f"sure-{asked}")
    )
    with st.container(horizontal=True):
        if role != "view":
            tally_sending.send_button(sending, name, asked, is_sure, is_apart)
        tally_sending.download_button(sending, name)
