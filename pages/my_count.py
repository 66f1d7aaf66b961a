import datetime as dt
import re

import streamlit as st

from components import look, session, tally_form, tally_sending, widgets
from components.text import plain
from core import tally as tallies
from core.checked import Checked
from core.settings import Settings
from core.study import Study
from core.survey import Survey
from core.tables import no_counts
from core.text import listed

study = session.study()
with st.container(width=560):
    st.title("Check my count")
    if not session.is_example():
        st.caption(plain(f"For {session.project().name}"))
    st.write("Copy in your tally sheet. Leave a column blank if you did not count it.")
    tally = tally_form.ask(study, sorted({*study.site_ids, *study.sites}, key=study.name))
    if tally is None or not tally.modes:
        st.stop()

    # A place that is not in the example must not borrow the example's counters, climate or hemisphere.
    is_apart = session.is_example() and tally.site not in study.site_ids
    if is_apart:
        study = Study(Checked(Survey(no_counts())), {}, Settings())

    st.header("Your count")
    sending = tally_sending.new_or_correction(tally)
    asked = tallies.questions(tally, study, dt.datetime.now(), bool(sending.identity))
    for question in asked:
        st.warning(plain(question))
    if not asked:
        st.success("Nothing looks wrong.")
    counted = listed(f"{tally.total(mode):,} {tallies.NAMES[mode]}" for mode in tally.modes)
    suggested = tallies.suggests(tally, study)
    days = [
        f"about {look.middle(own.range)} {look.TRIPS[mode]} (probably {look.span(own.range)})"
        for mode, own in suggested.items()
        if own.has_figure
    ]
    meaning = f", which suggests **{listed(days)}** on an average day of the year" * bool(days)
    st.write(f"You counted {counted}{meaning}.")
    widgets.notes(note for own in suggested.values() for note in own.working.notes if note.startswith("Assumed"))

    place = " ".join(re.findall(r"\w+", study.name(tally.site)))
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
