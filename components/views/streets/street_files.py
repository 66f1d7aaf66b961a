"""The streets, origins and destinations that a project keeps, and what is worked out from them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial

import numpy as np
import shapely
import streamlit as st

from core.base import Floats, InputError, naming
from core.network import (
    Routed,
    Streets,
    Volumes,
    Ways,
    build,
    counted,
    overpass,
    read_places,
    read_streets,
    route_streets,
)
from core.project import Change
from core.readers import limits

from ...format.escaping import plain
from ...state import cache, saving, session
from .. import widgets

ROLES = {
    "streets": "Streets: an OpenStreetMap extract (.osm.pbf, .osm), or lines (GeoJSON, GeoPackage, zipped shapefile)",
    "origins": "Origins, if you have them: census blocks, or a table of latitude, longitude and population",
    "destinations": "Destinations, if you have them: points or polygons with jobs, or such a table",
}


def _built(name: str, content: bytes) -> tuple[Ways, Streets]:
    ways = read_streets(name, content)
    with naming(name):
        return ways, build(ways)


def built() -> tuple[Ways, Streets]:
    project = session.access().project
    held = session.project().attachments["streets"]
    return cache.kept(
        project, "streets", held, lambda: _built(held[0], session.attachment("streets")), "Reading the streets"
    )


def _route(mode: str) -> Routed:
    held = session.project().attachments
    (ways, streets) = built()
    roles: list[str] = [role for role in ("origins", "destinations") if role in held]
    read = {role: read_places(held[role][0], session.attachment(role), role) for role in roles}
    ends = {role: places for role, (places, _) in read.items()}
    bar = st.progress(0.0, "Routing trips")
    try:
        routes = route_streets(ways, streets, mode, ends, lambda done: bar.progress(done, "Routing trips"))
    finally:
        bar.empty()
    routes.notes.extend(text for _, notes in read.values() for text in notes)
    return routes


def routed(mode: str) -> Routed:
    """The trips routed over the streets. The routes depend on the three files alone, so a changed count keeps them."""
    key = [session.project().attachments.get(role) for role in ROLES]
    return cache.kept(session.access().project, f"routed-{mode}", key, lambda: _route(mode), "Modelling trips")


def volumes(mode: str, year: int) -> tuple[Volumes, list[str]]:
    """The street volumes, and notes on what was assumed."""
    name = session.access().project
    project = session.project()

    estimate = partial(counted.of_analysis, session.analysis(), mode, year)
    sites, notes = cache.kept(name, f"counted-{mode}", (project.revision, year), estimate, "Estimating the counts")
    if sites["latitude"].isna().all():
        raise InputError("No site has coordinates. Place the sites on the Map page, or add a sites table.")
    routes = routed(mode)

    def calibrate() -> tuple[Volumes, list[str]]:
        street_volumes = Volumes(routes, sites, counted.corrections(project, mode), project.area)
        _ = street_volumes.segments, street_volumes.next_sites, street_volumes.errors
        return street_volumes, [*notes, *routes.notes, *street_volumes.notes]

    return cache.kept(name, f"volumes-{mode}", (project.revision, year), calibrate, "Calibrating")


def _keep(role: str, name: str, content: bytes) -> None:
    """Save a file with the project, provided that it can be read."""
    with st.spinner("Reading...", show_time=True):
        read, notes = (_built(name, content), []) if role == "streets" else read_places(name, content, role)
    done = " ".join([f"Added {name}.", *notes])
    if (
        saving.is_saved(lambda change: change.attach(role, name, content), done, size=len(content))
        and role == "streets"
    ):
        cache.kept(session.access().project, "streets", session.project().attachments[role], lambda: read)


def _to_fetch() -> Floats:
    """Rows of longitude and latitude: of the counted sites, or else of any sites, or else of the study area."""
    analysis = session.analysis()
    area = session.project().area
    placed = {
        site: (details["longitude"], details["latitude"])
        for site, details in analysis.sites.details.items()
        if "latitude" in details
    }
    if positions := [placed[site] for site in analysis.sites.counted if site in placed] or list(placed.values()):
        return np.array(positions, float)
    return np.reshape(shapely.geometry.shape(area).bounds if area else [], (-1, 2))


def _fetch() -> None:
    with st.spinner("Fetching from OpenStreetMap...", show_time=True):
        content = overpass.fetch(_to_fetch())
    _keep("streets", overpass.FILE_NAME, content)


def _offer(role: str) -> bool:
    """Whether something was tried. A refusal is shown here, since the top of the page may be out of sight."""
    turn = st.session_state.get("street-uploads", 0)
    file = st.file_uploader(ROLES[role], key=f"upload-{role}-{turn}", max_upload_size=limits.STREET_BYTES // 2**20)
    is_fetching = False
    if role == "streets" and len(_to_fetch()):
        hint = (
            "Needs the internet. It sends the corners of the area, and nothing else, to OpenStreetMap's Overpass API."
        )
        is_fetching = st.button("Fetch streets for the sites' area", icon=":material/public:", help=hint)
    elif role == "streets":
        st.caption("With a placed site or a study area in the project, streets can be fetched from OpenStreetMap.")
    refused_at, why = st.session_state.get(f"refused-{role}", (None, ""))
    if refused_at == turn and not (file or is_fetching):
        st.error(plain(why))
    if not (file or is_fetching):
        return False
    st.session_state["street-uploads"] = turn + 1
    try:
        _keep(role, file.name, file.getvalue()) if file else _fetch()
    except InputError as error:
        st.session_state[f"refused-{role}"] = turn + 1, str(error)
    return True


def _show(role: str, name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"{role.capitalize()}: **{plain(name)}**", width="content")
        if session.can_edit():
            widgets.confirmed(f"Remove the {role}", widgets.CAN_BE_UNDONE, f"remove-{role}", partial(_remove, role))


def _remove(role: str) -> None:
    saving.remove(partial(Change.detach, role=role))
    st.session_state["streets-changed"] = True


def panel(roles: Iterable[str] = ROLES, then: Callable[[], object] | None = None) -> None:
    """Draw the files that are held and, for an editor, the means to change them.

    `then` is the slow work that follows a change. It is done here so that its progress shows where the user is.
    """
    held = session.project().attachments
    for role in roles:
        is_offered = session.can_edit() and (role == "streets" or "streets" in held)
        if role in held:
            _show(role, held[role][0])
        if st.session_state.pop("streets-changed", False) or (role not in held and is_offered and _offer(role)):
            if then and "streets" in session.project().attachments:
                with suppress(InputError):  # the page will say so
                    then()
            st.rerun()
