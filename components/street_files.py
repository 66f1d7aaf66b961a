"""The streets, origins and destinations that a project keeps, and what is worked out from them."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import streamlit as st

from core.errors import InputError
from core.files import limits, overpass
from core.files.point_tables import read_places
from core.files.project_file import Change
from core.files.reader import naming
from core.files.streets import read_streets
from core.files.ways import Ways
from core.network import counted
from core.network.routed import Routed, route_streets
from core.network.streets import Streets, build
from core.network.volumes import Volumes
from core.tables import Floats

from . import cache, session
from .text import plain

ROLES = {
    "streets": "Streets: an OpenStreetMap extract (.osm.pbf, .osm), or lines (GeoJSON, GeoPackage, zipped shapefile)",
    "origins": "Origins, if you have them: points or polygons with a population",
    "destinations": "Destinations, if you have them: points or polygons with jobs",
}


def _built(name: str, content: bytes) -> tuple[Ways, Streets]:
    ways = read_streets(name, content)
    with naming(name):
        return ways, build(ways)


def built() -> tuple[Ways, Streets]:
    project, held = session.access().project, session.project().attachments["streets"]
    return cache.kept(
        project, "streets", held, lambda: _built(held[0], session.attachment("streets")), "Reading the streets"
    )


def _route(mode: str) -> Routed:
    held, (ways, streets) = session.project().attachments, built()
    notes: list[str] = []
    ends: dict[str, Floats] = {
        role: read_places(held[role][0], session.attachment(role), role, notes)
        for role in ("origins", "destinations")
        if role in held
    }
    bar = st.progress(0.0, "Routing trips")
    try:
        routed = route_streets(ways, streets, mode, ends, lambda done: bar.progress(done, "Routing trips"))
    finally:
        bar.empty()
    routed.notes.extend(notes)
    return routed


def volumes(mode: str, year: int) -> tuple[Volumes, list[str]]:
    """With what was assumed. The routes depend on the three files alone, so a changed count keeps them."""
    name, project = session.access().project, session.project()
    notes: list[str] = []
    sites = counted.of_study(session.study(), mode, year, notes)
    if sites["latitude"].isna().all():
        raise InputError("No site has coordinates. Place the sites on the Map page, or add a sites table.")
    key = [project.attachments.get(role) for role in ROLES]
    routed = cache.kept(name, f"routed-{mode}", key, lambda: _route(mode), "Modelling trips")

    def calibrate() -> tuple[Volumes, list[str]]:
        found = Volumes(routed, sites, counted.corrections(project, mode), project.area)
        _ = found.segments, found.next_sites, found.errors
        return found, [*notes, *routed.notes, *found.notes]

    return cache.kept(name, f"volumes-{mode}", (project.revision, year), calibrate, "Calibrating")


def _keep(role: str, name: str, content: bytes) -> None:
    """A file that cannot be read is not kept."""
    with st.spinner("Reading...", show_time=True):
        read = _built(name, content) if role == "streets" else read_places(name, content, role, [])
    is_saved = session.is_saved(lambda change: change.attach(role, name, content), f"Added {name}.", size=len(content))
    if is_saved and role == "streets":
        cache.kept(session.access().project, "streets", session.project().attachments[role], lambda: read)


def _fetch() -> None:
    sites = [own for own in map(session.study().sites.get, session.study().site_ids) if own and "latitude" in own]
    with st.spinner("Fetching from OpenStreetMap...", show_time=True):
        content = overpass.fetch(np.array([(own["longitude"], own["latitude"]) for own in sites]).reshape(-1, 2))
    _keep("streets", overpass.FILE_NAME, content)


def _offer(role: str) -> None:
    turn = st.session_state.get("street-uploads", 0)
    file = st.file_uploader(ROLES[role], key=f"upload-{role}-{turn}", max_upload_size=limits.STREET_BYTES // 2**20)
    is_fetching = role == "streets" and st.button(
        "Fetch streets for the sites' area",
        icon=":material/public:",
        help="Needs the internet. It sends the corners of the area, and nothing else, to OpenStreetMap's Overpass API.",
    )
    if file or is_fetching:
        st.session_state["street-uploads"] = turn + 1
        try:
            _keep(role, file.name, file.getvalue()) if file else _fetch()
        except InputError as error:
            session.tell(str(error), is_error=True)
        st.rerun()


def panel(roles: Iterable[str] = ROLES) -> None:
    """What is held, and for an editor the means to change it."""
    held = session.project().attachments
    for role in roles:
        if role in held:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"{role.capitalize()}: **{plain(held[role][0])}**", width="content")
                if session.can_edit() and st.button(f"Remove the {role}", type="tertiary", icon=":material/delete:"):
                    session.apply(partial(Change.detach, role=role), "Removed.")
        elif session.can_edit() and (role == "streets" or "streets" in held):
            _offer(role)
