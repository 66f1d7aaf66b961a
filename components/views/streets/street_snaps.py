"""Showing what each count is taken to be of, and correcting it."""

import math
from typing import Any

import streamlit as st
from streamlit_folium import st_folium

from core.network import NONE, Snap, Volumes
from core.project import SNAP, Change

from ...format.escaping import plain
from ...maps import flow_map
from ...reports.blocks import whole
from ...state import saving, session
from .. import pickers, widgets

BEARINGS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def _title(snap: Snap, position: Any) -> str:
    east, north = snap.point - position
    bearing = BEARINGS[round(math.degrees(math.atan2(east, north)) / 45) % 8]
    what = "Junction of" if snap.kind == "intersection" else "Across"
    return f"{what} {snap.label}, {math.hypot(east, north):.0f} m {bearing}"


def _correct(site: str, mode: str, correction: dict[str, Any] | None) -> None:
    """Save a correction to a site's place on the streets. None goes back to the automatic snap."""
    project = session.project()
    earlier = [
        number
        for number, record in project.recorded(SNAP).items()
        if (project.merged_name(record["site"]), record["mode"]) == (site, mode)
    ]

    def edit(change: Change) -> None:
        change.remove_records(earlier)
        if correction:
            change.record(SNAP, {"site": site, "mode": mode} | correction)

    saving.apply(edit, "Recalibrated.")


def _controls(volumes: Volumes, site: dict[Any, Any], current: Snap) -> Snap:
    """Draw the controls that correct a snap, and give the snap to show."""
    network = volumes.network
    position = network.streets.flat([site["longitude"], site["latitude"]])[0]
    choices = volumes.routed.snapper.choices(position)
    picked = st.selectbox(
        "It is really a count of",
        range(len(choices)),
        None,
        lambda number: f"{number + 1}. {_title(choices[number], position)}",
        key=f"snap-{site['site']}-{session.project().revision}",
        placeholder="Choose to see it on the map" if choices else "Nothing is near: move the site on the Map page",
    )
    with st.container(horizontal=True):
        if picked is not None and st.button("Use this", type="primary"):
            longitude, latitude = network.streets.degrees(choices[picked].point)[0].tolist()
            place = {"kind": choices[picked].kind, "latitude": latitude, "longitude": longitude}
            place["site_was_at"] = [site["longitude"], site["latitude"]]
            _correct(site["site"], network.mode, place)
        if current and sum(map(bool, volumes.snaps)) > 1 and st.button("Leave this site out"):
            _correct(site["site"], network.mode, {"kind": NONE})
        if site["is_corrected"] and st.button("Undo my correction"):
            _correct(site["site"], network.mode, None)
    return current if picked is None else choices[picked]


def panel(volumes: Volumes) -> None:
    sites = volumes.sites
    st.write("Each site is snapped to a street or a junction. A wrong snap puts its count on the wrong street.")
    side, picture = st.columns(2, gap="large")
    with side:
        names = dict(zip(sites["site"], sites["name"], strict=True))
        chosen = pickers.pick("site", sorted(names, key=names.__getitem__), write=names.__getitem__, width="stretch")
        row = list(names).index(chosen)
        site = sites.to_dict("records")[row]
        shown = volumes.snaps[row]
        what = "everyone entering the junction of" if shown.kind == "intersection" else "everyone passing along"
        taken = f"Taken as {what} {shown.label}." if shown else "Not used."
        corrected = " You corrected this." if site["is_corrected"] and shown else ""
        st.write(plain(f"{taken} {site['note']}{corrected}"))
        if session.can_edit():
            shown = _controls(volumes, site, shown)
    if not math.isnan(site["latitude"]):
        with picture:
            drawn = flow_map.snap(volumes.network, site, shown)
            st_folium(drawn, "snap-map", 320, use_container_width=True, returned_objects=[])
    columns = ["name", "kind", "snapped_to", "metres_away", "note"]
    widgets.table(sites[columns].round(), "snaps", {"metres_away": whole}, sites)
