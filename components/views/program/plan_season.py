"""The count program's later parts: the schedule, the sheets, progress, and permanent counters."""

from collections.abc import Callable
from functools import partial
from urllib.parse import urlencode

import streamlit as st

from core.base import listed, plural, rounded, written_date
from core.planning import BY_HAND, BY_MACHINE, Program, Slot, permanent, tracking
from core.project import PROGRAM_FORM

from ...format.escaping import plain
from ...reports import schedule_book, tally_sheets
from ...state import session
from ...state.sharing import is_shared
from ...tap_counter import program as tap_program
from .. import downloads, links, pickers, widgets
from ..fields import Form
from ..volunteer import tally_form

MARKS = {tracking.COUNTED: "●", tracking.WAITING: "○", tracking.PARTLY: "◐"}


def chosen_year(program: Program) -> int | None:
    """The year of the plan to show. It has its own URL parameter, since other pages' year must have counts."""
    if not (program.plan.sites and program.years):
        st.write("Give the first year, under Where." if program.plan.sites else "Draw the sites first, under Where.")
        return None
    return pickers.pick("season", program.years)


def _download(label: str, make: Callable[[], bytes], name: str, is_first: bool = True) -> None:
    downloads.button(label, make, name, name, type="primary" if is_first else "secondary")


def when(program: Program) -> None:
    if not (year := chosen_year(program)):
        return
    rows = program.schedule_table(year)
    form = Form(PROGRAM_FORM, program.faults)
    with st.container():
        if len(rows):
            st.write(
                f"{plural(rows['site'].nunique(), 'site')} in {year}, from {written_date(rows['date'].min())} to "
                f"{written_date(rows['date'].max())}. Weeks with a holiday are skipped."
            )
            _download(
                "Schedule for volunteers",
                partial(schedule_book.as_bytes, program, year, session.can_edit()),
                f"schedule-{year}.xlsx",
            )
            days = rows.groupby(["date", "site", "rain_date"], as_index=False, sort=False).agg({"times": ", ".join})
            shown = days[["date", "site", "times", "rain_date"]].assign(
                site=days["site"].map(program.analysis.sites.name)
            )
            widgets.table(
                shown.assign(**{column: shown[column].map(written_date) for column in ("date", "rain_date")}), None
            )
        elif not program.faults:
            st.write(f"No site falls in {year}.")
    st.subheader("Change the schedule")
    st.caption("A change here can move the dates, so make it before you print the sheets.")
    if not program.saved.get("spread"):
        form.switch(f"spread {year}", f"Spread the counts of {year} over the whole season", False)
    season, means = st.columns(2, gap="large")
    with season:
        for end, usual in zip(("first", "last"), program.usual_season(year), strict=True):
            form.text(f"{end}_day {year}", f"The season's {end} day", usual.isoformat())
        form.text("avoid", "Days to avoid, such as festivals", f"None. Write them as {year}-06-12, {year}-08-03")
    with means:
        form.text("each_week", "Most sites counted by hand in a week", "As few as the season allows")
        names = {site.site: program.analysis.sites.name(site.site) for site in program.plan.sites}
        form.saved = form.saved | {"by_machine": program.by_machine}  # with the names that merged sites have now
        form.many("by_machine", "Sites counted by machine, for a week", names)
        form.text("machines", "Machines", "As few as the season allows")


def _link(program: Program) -> Callable[[Slot], str] | None:
    """A function that gives the address for a tally sheet's QR code.

    Only an editor's sheets carry a link, or a view link would be a way to get one.
    """
    analysis, token = program.analysis, ""
    page = str(program.saved.get("tap_address") or "").strip()
    if not page.startswith("https://"):
        if not (is_shared() and session.can_edit()):
            st.caption("For a QR code on each sheet, put the tap counter on a website. See Tap counter.")
            return None
        if not (token := links.for_volunteers()):
            st.write("Each sheet can have a QR code that lets its volunteer count on a phone, and send the count in.")
            st.button("Make a volunteer link for the QR codes", on_click=links.make, args=("volunteer",))
            return None
        page = links.tap_counter(token)
    st.write("Each sheet has a QR code that opens the tap counter at its site and shift.")
    labels = tally_form.place_labels(analysis, [*{*analysis.sites.counted, *analysis.sites.details}])
    places = {site: label for label, site in labels.items()}
    ways = {site.site: site.runs for site in program.plan.sites}

    def link(slot: Slot) -> str:
        name = analysis.sites.name(slot.site)
        shift = {"name": name, "from": f"{slot.start:%Y-%m-%dT%H:%M}", "ways": ways[slot.site]}
        shift |= {"site": slot.site} if slot.site != name else {}
        shift |= {"place": places[slot.site]} if token and places.get(slot.site, name) != name else {}
        return f"{page}{'&' if '?' in page else '?'}{urlencode(shift)}"

    return link


def tap_counter(program: Program) -> None:
    st.write("Volunteers tap a button on their phone for each person who passes. Once opened, it needs no signal.")
    form = Form(PROGRAM_FORM, {})
    form.switch("tap_gender", "Let them note gender", False)
    form.switch("tap_helmets", "Let them note helmets", False)
    if token := links.for_volunteers():
        st.write("Give volunteers this link. It can only send in a count.")
        st.code(links.tap_counter(token), None, wrap_lines=True)
    elif session.can_edit() and not session.is_example():
        st.button("Make a link that sends counts here", on_click=links.make, args=("volunteer",))
    with st.container(horizontal=True):
        st.link_button("Open the tap counter", links.tap_counter(token), type="primary")
        make = partial(tap_program.as_zip, program.project, program.analysis)
        _download("Download it for a website", make, "tap-counter.zip", is_first=False)
    st.write(
        "With no server, unpack the zip onto any HTTPS website. Volunteers then share each count with you as a file, "
        "for Add counts. The zip holds your sites' names, so download it again when they change."
    )
    form.text("tap_address", "Its address there, for the sheets' QR codes", "https://", max_chars=200, width=560)
    if (address := str(form.saved.get("tap_address") or "").strip()) and not address.startswith("https://"):
        st.error("The address must begin with https://, or the page cannot work without signal.")


def sheets(program: Program) -> None:
    if not (year := chosen_year(program)):
        return
    sites = list(dict.fromkeys(slot.site for slot in program.slots(year) if slot.period in BY_HAND))
    if not sites:
        st.write(f"No count by hand is scheduled in {year}. See When.")
        return
    hints = ["Mid-block, and the easier one.", "At a four-way intersection, with turns."]
    form = st.radio("Form", list(tally_sheets.FORMS), format_func=tally_sheets.FORMS.__getitem__, captions=hints)
    only = st.multiselect(
        "Sites", sites, format_func=program.analysis.sites.name, placeholder="All of this year's", width=560
    )
    link = _link(program)
    pages = len(BY_HAND) * len(only or sites)
    with st.container(horizontal=True):
        make = partial(tally_sheets.as_pdf, program, year, form, only, link)
        _download(f"PDF of {pages} sheets to print", make, f"tally-sheets-{year}.pdf")
        make = partial(tally_sheets.as_workbook, program, year, form, only)
        _download("Excel sheets to type into", make, f"tally-sheets-{year}.xlsx", is_first=False)
    st.caption("Add the filled Excel file under Add counts, as it is.")


def progress(program: Program) -> None:
    if not (year := chosen_year(program)):
        return
    if (rows := program.schedule_table(year)).empty:
        st.write(f"Nothing is scheduled in {year}. See When.")
        return
    totals = rows["state"].value_counts()
    states = listed(f"{totals[state]:,} {state}" for state in tracking.STATES if state in totals)
    st.write(f"Of {plural(len(rows), 'period')}: **{states}**.")
    cells = [
        f"missing, due {date.day} {date:%b}" if state == tracking.MISSING else f"{MARKS[state]} {state}"
        for state, date in zip(rows["state"], rows["date"], strict=True)
    ]
    grid = rows.assign(state=cells).groupby(["site", "period"])["state"].first().unstack()
    periods = [period.name for period in (*BY_HAND, BY_MACHINE) if period.name in grid]
    grid = grid.reindex(index=rows["site"].unique(), columns=periods).rename(index=program.analysis.sites.name)
    widgets.table(grid.rename_axis("site").reset_index(), f"progress-{year}")
    if tracking.WAITING in totals and session.can_edit():
        st.page_link("pages/add.py", label="Accept the waiting counts", icon=":material/inbox:")


def counters(program: Program) -> None:
    st.write(
        "Permanent counters turn short counts into annual figures. Each factor group, the sites that share a mode, "
        "a region and a travel pattern, should have three to five."
    )
    with st.spinner("Grouping the sites...", show_time=True):
        groups = permanent.groups(program.analysis)
        sites = permanent.candidates(program.analysis)
    if groups.empty:
        st.write("There are no counts yet. Eight hours at a site show its pattern, and so which groups you need.")
        return
    widgets.table(groups, "factor-groups")
    if groups["counters_lacking"].isna().any():
        st.caption("A site's pattern is unknown until its weekday and weekend periods are counted.")
    if len(sites):
        st.subheader("Sites for a new counter")
        low, high = permanent.SUITABLE
        st.write(plain(f"Best are {low} to {high:,} people a day, at a narrow point where they pass one by one."))
        shown = sites.drop(columns="suits").assign(site=sites["site"].map(program.analysis.sites.name))
        widgets.table(shown.rename(columns={"aadt": "a day"}), "counter-sites", {"a day": rounded}, sites)
