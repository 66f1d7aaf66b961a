"""The parts of the grant page."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from core.atp import EVERYWHERE, FORM, MODES, PROFILES, SIDES, Grant, needs, profile, read_vehicles
from core.base import InputError, clock

from ..format.escaping import plain
from ..reports import grant_report
from ..reports.blocks import Block, Figures, Table, written
from ..state import cache, session
from . import fields, widgets
from .fields import Form, column
from .volunteer import tally_form

VEHICLES = "Vehicle counts"


def draw(blocks: Iterable[Block]) -> None:
    """Draw a grant report's blocks. The workbook holds every table, so none has a download of its own."""
    for block in blocks:
        if isinstance(block, Figures):
            for place, (figure, meaning) in zip(st.columns(2), block.items, strict=False):
                with place:
                    widgets.big(figure, meaning)
        elif isinstance(block, Table):
            rows = block.rows
            if len(rows) > widgets.PLAIN_ROWS:  # a grid takes no formats, and would show a share of 12.09% as 0.12
                widgets.table(pd.DataFrame(written(rows, block.formats), columns=rows.columns), None)
            else:
                widgets.table(rows, None, block.formats)
        else:
            widgets.draw([block])


def _form(grant: Grant) -> Form:
    form = Form(FORM, grant.faults)
    form.saved = dict(grant.form.saved)  # with the names that merged sites have now
    return form


def project(grant: Grant) -> None:
    form = _form(grant)
    kind = grant.form.kind
    asked, answer = st.columns(2, gap="large")
    with asked:
        form.one(
            "kind",
            "Type of project",
            {name: project_kind.title for name, project_kind in needs.KINDS.items()},
            "infrastructure",
        )
        if kind.is_built:
            hint = "The guidance sets no limits. Its small examples cost $1-1.4 million, medium $2m and large $10m."
            form.one("size", "Size", {size: size.capitalize() for size in needs.SIZES}, help=plain(hint))
        if grant.form.size in needs.TABLE_2:
            form.text("corridors", "Corridors and intersections improved")
            form.text("miles", "Centerline miles improved", help="The length of the streets, however many lanes.")
        if kind.has_schools:
            form.text("schools", "Schools served")
        form.text("title", "Title for the documents", grant.project.name, max_chars=150)
    with answer:
        st.subheader("What to count")
        if kind.is_built and not grant.form.needed.fewest:
            st.write("Give the size, and any corridors or miles, to see how many locations you need.")
        draw(grant_report.locations_needed(grant))
        st.write(kind.advice)


def counts(grant: Grant) -> None:
    form = _form(grant)
    analysis = grant.analysis
    known = sorted({*analysis.sites.counted, *analysis.sites.details, *grant.sites}, key=analysis.sites.name)
    names = {site: label for label, site in tally_form.place_labels(analysis, known).items()}
    st.write("Choose where the grant's counts are made. Their counts come from the project's files.")
    chosen, new = st.columns(2, gap="large")
    with chosen:
        hint = "Choose the project's sites, or type the name that a count will have."
        form.many("sites", "Count locations", names, accept_new_options=True, help=hint)
    with new:
        hint = "Such as a trail where there was none. Its before count is zero."
        form.many("new", "Of those, new facilities", {site: names[site] for site in grant.sites}, help=hint)
    if not analysis.keys and session.can_edit():
        st.page_link("pages/add.py", label="This project has no counts yet. Add counts", icon=":material/upload:")
    if not grant.sites:
        return
    averages = grant.volumes.values()
    with st.container():
        if periods := grant_report.periods(grant):
            st.write(plain(f"{periods} Other days can be given under Before and after."))
        # Until there is a profile, the table would only say so on every row and push it out of sight.
        if any(average.method for average in averages) or not any(average.needs_profile for average in averages):
            draw(grant_report.daily_volumes(grant))
        if steps := list(grant_report.day_steps(grant)):
            with st.expander("The working", type="compact"):
                draw(steps)
    is_needed = any(average.needs_profile or any(p.share != 1 for p in average.parts) for average in averages)
    if is_needed or grant.profiles or not any(grant.counted.values()):
        _profile(grant)


def _profile(grant: Grant) -> None:
    st.subheader("A day's traffic, hour by hour")
    st.write("This profile turns part of a day into a whole one. Use vehicles on the street or nearby, or a counter.")
    form = Form(PROFILES, grant.faults)
    analysis = grant.analysis
    can_edit = session.can_edit()
    source, hours = st.columns(2, gap="large")
    with source:
        site = EVERYWHERE
        if len(grant.sites) > 1 or any(site in grant.profiles for site in grant.sites):
            titles = {EVERYWHERE: "Every location without its own"} | {
                site: analysis.sites.name(site) for site in grant.sites
            }
            site = st.selectbox("Profile for", list(titles), format_func=titles.__getitem__, key="profile-for")
        saved = dict(grant.saved_profiles.get(site, {}))
        find = partial(profile.counters, grant.series, grant.country)
        counters = cache.kept(session.access().project, "profile counters", (analysis.counts, grant.country), find)
        borrowed_counters = dict.fromkeys(["", *counters, saved.get("counter") or ""])
        if len(borrowed_counters) > 1:
            key = f"profile-from-{site}-{saved.get('counter')}"
            st.selectbox(
                "Taken from",
                list(borrowed_counters),
                list(borrowed_counters).index(saved.get("counter") or ""),
                format_func=lambda counter: f"Counter: {analysis.sites.name(counter)}" if counter else VEHICLES,
                key=key,
                on_change=lambda: form.save(site, saved | {"counter": st.session_state[key]}),
                disabled=not can_edit,
            )
        if can_edit and not saved.get("counter"):
            _upload(form, site)
        with st.container():
            if saved.get("file") and not saved.get("counter"):
                st.markdown(f"Using **{plain(saved['file'])}**.")
        if can_edit and site and site in grant.profiles:
            st.button("Remove this location's own profile", on_click=form.save, args=(site, None), type="tertiary")
        for field in grant.faults:
            if field.startswith("profile"):
                form.fault(field)
    if not saved.get("counter"):
        with hours:
            _hours(form, site, saved)


def _upload(form: Form, site: str) -> None:
    key = f"vehicles-{site}-{session.project().revision}"
    if file := st.file_uploader(
        "Upload vehicle counts (hour, weekday, weekend), or type them in", key=key, max_upload_size=5
    ):
        try:
            rows = read_vehicles(file.name, file.getvalue())
        except InputError as error:
            st.error(plain(error))
        else:
            form.save(site, {"file": file.name, "rows": rows})
            st.rerun()


def _hours(form: Form, site: str, saved: dict[str, Any]) -> None:
    rows = [row | {"hour": clock(60 * hour)} for hour, row in enumerate(saved.get("rows") or [{}] * 24)]
    file = saved.get("file") and f"{saved['file'].removesuffix(', edited')}, edited"
    columns = {"hour": column("Hour from", disabled=True), "weekday": column("Weekday"), "weekend": column("Weekend")}

    def save(seen: fields.Rows, edited: fields.Rows) -> None:
        saved_now = Form(PROFILES, {}).saved.get(site) or saved
        hours = zip(seen, edited, saved_now.get("rows") or rows, strict=True)
        form.save(site, {"file": file, "rows": [ours if ours != before else theirs for before, ours, theirs in hours]})

    fields.grid(f"profile-{site}", VEHICLES, rows, columns, save, True)


def whole_project(grant: Grant) -> None:
    if not grant.sites:
        st.write("Choose the count locations first, under Counts.")
        return
    form = _form(grant)

    def site(label: str) -> Any:
        return st.column_config.SelectboxColumn(
            label, options=grant.sites, format_func=lambda option: grant.analysis.sites.name(str(option))
        )

    shared = {
        "twice": column("Counted twice (%)", help="The part of its users who are counted at another place too."),
        "mode": st.column_config.SelectboxColumn("Mode", options=["both", *MODES], help="Both, if left blank."),
        "reason": column("Reason", width="large"),
    }
    steps = grant_report.total_steps(grant)
    # The figures first, so that a phone shows them. The reasons are in the grids below.
    draw([replace(steps, rows=steps.rows[["mode", "place", *SIDES, "based on", "share", "counted_twice"]])])
    st.subheader("Places that were not counted")
    st.write(
        "Add a row for each other corridor or intersection in the project. One with about 70% of a count location's "
        "users, of whom 15% pass both, gets 70 and 15. The same factors apply before and after."
    )
    place_columns = {"place": column("Place"), "site": site("Based on"), "share": column("Share of its users (%)")}
    form.grid("places", "Places that were not counted", place_columns | shared)
    if len(grant.sites) > 1 or form.saved.get("overlaps"):
        st.subheader("Trips that pass two count locations")
        st.write("If 10% of one location's users are also counted at another, give 10 for one of the two.")
        form.grid("overlaps", "Trips that pass two count locations", {"site": site("Count location")} | shared)


def schools(grant: Grant) -> None:
    form = _form(grant)
    if grant.form.tallies:
        draw(grant_report.tallies(grant))
    school = {
        "school": column("School"),
        "side": st.column_config.SelectboxColumn("Before or after", options=list(SIDES)),
        "enrolled": column("Enrolled"),
    }
    days = {f"day_{n}": column(f"Day {n}", help="As in 2025-09-17.") for n in (1, 2)}
    trips = {
        "walk_am": "Walk to school",
        "walk_pm": "Walk home",
        "cycle_am": "Cycle to school",
        "cycle_pm": "Cycle home",
    }
    st.subheader("From a tally report")
    st.write("A row for each school, before and after, with the percentages of pupils. Write days as 2025-09-17.")
    form.grid("tallies", "Percentages", school | {name: column(f"{title} (%)") for name, title in trips.items()} | days)
    st.subheader("Or from the tally sheets")
    st.write("The hands raised, added up over all classes and both days. Answers are all pupils, however they travel.")
    answers = {"asked_am": column("Answers to school"), "asked_pm": column("Answers home")}
    form.grid("hands", "Hands raised", school | answers | {name: column(title) for name, title in trips.items()} | days)


def before_and_after(grant: Grant) -> None:
    form = _form(grant)
    work = "Construction" if grant.form.kind.is_built else "The program"
    labels = {"start": f"{work} starts", "end": f"{work} ends"}
    for place, (field, label) in zip(st.columns(4), labels.items(), strict=False):
        with place:
            form.text(field, label, "YYYY-MM-DD")
    if grant.sites:
        st.write(plain(f"{grant_report.periods(grant)} To use other days, give them here."))
        labels = {
            f"{side}_{end}": f"{side.capitalize()} count, {end} day" for side in SIDES for end in ("first", "last")
        }
        for place, (field, label) in zip(st.columns(4), labels.items(), strict=True):
            with place:
                form.text(field, label, "YYYY-MM-DD")
    if rules := list(grant_report.checklist(grant)):
        st.subheader("The guidance's rules")
        draw(rules)
    st.subheader("When to count again")
    dates = list(grant_report.after_dates(grant))
    if not dates:
        st.write("Dates are proposed once there is a before count, or a new facility, and the day that the work ends.")
    draw(dates)
    hint = "Each moves the after count to the same weekdays a week later."
    form.text("rainy_weeks", "Weeks lost to rain", "0", help=hint, width=220)
