"""The count program's first parts: how many sites, and which."""

import datetime as dt
from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from core.base import InputError, listed, plural
from core.planning import DRAW_OPTIONS, SITE_LIST, Blocks, Frame, Outcome, Program, frame_files
from core.project import PROGRAM_FORM, Change

from ...format.escaping import plain
from ...state import cache, saving, session
from .. import fields, map_view, widgets
from ..fields import Form
from ..streets import street_files


def blocks() -> Blocks | None:
    """The street blocks, from the same layer as the Streets page. None if there are none."""
    if not (held := session.project().attachments.get("streets")):
        return None
    try:
        name = session.access().project
        return cache.kept(name, "blocks", held, lambda: Blocks(frame_files.described(*held), street_files.built()[1]))
    except InputError:  # the page still has to offer a way to remove it
        return None


def _frame() -> Frame:
    if held := session.project().attachments.get(SITE_LIST):
        return frame_files.read_list(held[0], session.attachment(SITE_LIST))
    return blocks() or Frame()


def how_many(program: Program) -> None:
    form = Form(PROGRAM_FORM, program.faults)
    measured = blocks()
    typed, layer = st.columns(2, gap="large")
    with typed:
        hint = "The length of all your streets, however many lanes they have."
        form.text("miles", "Centerline miles", f"{measured.miles:,.1f}, as measured" if measured else "", help=hint)
        form.text("population", "Population")
    with layer:
        if not measured and "streets" in program.project.attachments:
            st.error("This layer has no streets or shared paths. Remove it, and add one that has.")
        elif not measured:
            st.write("Or add a street layer. It gives the miles, and the blocks to draw sites from.")
        street_files.panel(["streets"])
        if measured:
            widgets.notes([measured.note, *measured.streets.notes])


def _apply(work: Callable[[], Outcome], done: str) -> None:
    try:
        with st.spinner("Drawing...", show_time=True):
            outcome = work()
    except InputError as error:
        st.error(plain(error))
        return

    def save(change: Change) -> None:
        change.forget_sites(outcome.dropped)
        change.edit_sites(outcome.sites)
        for field, value in outcome.fields.items():
            change.choose_within(PROGRAM_FORM, field, value)

    saving.apply(save, done, size=len(str(outcome)))


def _list() -> None:
    project = session.project()
    if held := project.attachments.get(SITE_LIST):
        st.markdown(f"Drawing from the list **{plain(held[0])}**.")
        remove = partial(Change.detach, role=SITE_LIST)
        st.button("Remove the list", type="tertiary", on_click=saving.remove, args=(remove,))
    elif file := st.file_uploader(
        "Or a list of places: site, stratum (the kind of place), and latitude and longitude if known",
        key=f"site-list-{project.revision}",
        max_upload_size=20,
    ):
        name = file.name
        content = file.getvalue()
        try:
            frame_files.read_list(name, content)
        except InputError as error:
            st.error(plain(error))
        else:
            saving.apply(lambda change: change.attach(SITE_LIST, name, content), size=len(content))


def _what_is_drawn(program: Program) -> str:
    has_list = SITE_LIST in program.project.attachments
    streets = blocks()
    if not program.total:
        return "First give the miles, the population or a street layer, under How many."
    if not has_list and not streets:
        return "To draw sites at random, add a street layer under How many, or a list of places here."
    source = f"the {plural(len(streets.places), 'block')} of the streets" if streets and not has_list else "your list"
    return f"Draw {plural(program.total, 'site')} at random, for three years, from {source}."


def _options(form: Form) -> None:
    year, seed = st.columns(2, gap="large")
    with year:
        form.text("first_year", "First year", "The coming season")
    with seed:
        form.text("seed", "Seed", "1", help="The same seed gives the same draw. Another gives another.")
    st.write(
        "Sites are shared equally between strata, the kinds of place: arterial, local or collector, and path. "
        "To set a stratum's number, or to make your own from named streets, add a row."
    )
    columns = {
        "stratum": fields.column("Stratum"),
        "sites": fields.column("Sites in three years"),
        "streets": st.column_config.TextColumn("Streets, set apart by ;", width="large"),
    }
    form.grid("strata", "Strata", columns)


def _draw(program: Program) -> None:
    form = Form(PROGRAM_FORM, program.faults)
    is_drawn = bool(program.plan.sites)
    st.write(_what_is_drawn(program))
    with st.container(), st.spinner("Looking for permanent counters...", show_time=True):
        if program.existing:
            form.switch("keep", f"Keep the project's {plural(len(program.existing), 'existing site')}", True)
    with st.container():
        _list()
    is_set = any(form.saved.get(field) for field in DRAW_OPTIONS)
    with st.container() if is_drawn else st.expander("Options: first year, seed and strata", is_set):
        _options(form)
    if is_drawn:
        st.caption(
            "Drawing again replaces the plan, its swaps and its dates. For other sites, change the seed first. "
            "Sites with counts stay in the project."
        )
    if st.button("Draw again" if is_drawn else "Draw the sites", type="primary"):
        _apply(lambda: program.drawn(_frame(), dt.date.today()), "Drawn. Their dates are under When.")


def _swap(program: Program, sites: pd.DataFrame) -> None:
    names = dict(zip(sites["site"], sites["name"], strict=True))
    site = st.selectbox("Swap a site", list(names), None, names.__getitem__, "swap", placeholder="Choose, or click it")
    reason = st.text_input(
        "Why?", max_chars=200, placeholder="Such as no safe place to stand", key=f"why-{len(program.plan.swaps)}"
    )
    if st.button("Swap", disabled=site is None):
        _apply(lambda: program.swapped(_frame(), str(site), reason), "Swapped.")
    st.caption("Another is drawn from the same stratum, and takes its dates.")


def _planned(program: Program) -> None:
    plan = program.plan
    sites = program.sites_table()
    placed = sites.dropna(subset="latitude")
    picture, side = st.columns([3, 1], gap="large")
    with picture:
        if len(placed):
            map_view.planned_sites(
                placed, program.years, street_blocks.outline if (street_blocks := blocks()) else None, "swap"
            )
        strata = listed((f"{number} {name}" for name, number in sites["stratum"].value_counts().items()), 9)
        lacking = len(sites) - len(placed)
        unplaced = [f"Not on the map, for lack of coordinates: {lacking}."] if lacking else []
        swaps = [f"{swap.old} was swapped for {swap.new}." for swap in plan.swaps[-3:]]
        widgets.notes([f"By stratum: {strata}. Seed {plan.seed}.", *unplaced, *swaps])
    with side:
        if session.can_edit():
            _swap(program, sites)
    with st.expander("The sites", placed.empty):
        widgets.table(sites[["name", "stratum", "year", "source"]].astype({"year": str}), "planned-sites", full=sites)


def where(program: Program) -> None:
    plan = program.plan
    with st.container():
        if plan.sites and program.years:
            _planned(program)
        elif plan.sites:
            st.write("The sites are drawn, but the plan needs its first year.")
    if not session.can_edit():
        st.write("" if plan.sites else "No sites have been drawn yet.")
        return
    is_open = bool(program.faults.keys() & DRAW_OPTIONS) or not program.years
    with st.expander("Change the draw", is_open) if plan.sites else st.container():
        _draw(program)
