"""Controls for the settings, of the project or of one site. Each change is saved at once."""

from collections.abc import Iterable
from typing import Any

import streamlit as st

from core.methods import METHODS
from core.settings import CHOICES, DEFAULTS, wording
from core.study import Study
from core.text import listed

from . import look, session

LABELS = {
    "climate": "Climate zone",
    "facility": "Facility",
    "hemisphere": "Hemisphere",
    "region": "WSDOT region",
    "pattern": "Travel pattern",
    "factor_mode": "WSDOT mode",
    "night_allowance": "Add 5% for the night",
}
UNSET = {
    "pattern": "From the counts",
    "factor_mode": "As counted",
    "region": "None",
    "hemisphere": "From the map, or north",
}


def method(study: Study) -> None:
    st.session_state["method"] = study.method
    st.selectbox(
        "Method",
        list(METHODS),
        format_func=look.method_title,
        key="method",
        on_change=lambda: session.save(lambda change: change.choose(method=st.session_state["method"])),
        disabled=not session.can_edit(),
    )


def _store(key: str, name: str, site: str | None, mode: str) -> None:
    value = None if st.session_state[key] == "" else st.session_state[key]
    if site is None or name == "night_allowance":
        session.save(lambda change: change.choose(**{name: value}))
        return
    fields = {name: value}
    if name == "pattern":
        # The choice is for this mode alone, so a pattern given for the whole site passes to its other modes.
        study = session.study()
        details = study.sites.get(site, {})
        others = {f"{own}_pattern" for place, own, _ in study.keys if place == site} - details.keys()
        fields = dict.fromkeys(others if name in details else (), details.get(name)) | {
            name: None,
            f"{mode}_pattern": value,
        }
    session.save(lambda change: change.edit_sites({site: fields}))


def setting(study: Study, name: str, site: str | None, mode: str, **layout: Any) -> None:
    """For one site, or for the project if `site` is None."""
    key, project = f"setting-{name}", getattr(session.project().settings, name)
    changes = listed(own.title for own in METHODS.values() if name in own.settings)
    shared: dict[str, Any] = {
        "key": key,
        "on_change": _store,
        "args": (key, name, site, mode),
        "help": f"Changes {changes}.",
    } | layout
    if name == "night_allowance":
        st.session_state[key] = project
        st.checkbox(LABELS[name], disabled=not session.can_edit(), **shared)
        return
    details = study.sites.get(site, {}) if site is not None else {name: project}
    st.session_state[key] = details.get(f"{mode}_{name}", details.get(name)) or ""
    unset = UNSET.get(name) or f"{wording(DEFAULTS[name])} (assumed)"
    if site is not None and project:
        unset = f"As the project: {wording(project)}"
    st.selectbox(
        LABELS[name],
        ["", *CHOICES[name]],
        format_func=lambda value: wording(value) if value else unset,
        disabled=not session.can_edit(),
        **shared,
    )


def overruled(study: Study, names: Iterable[str], site: str, mode: str) -> list[str]:
    """A note where a site's own settings would hide a change to the project's."""
    details = study.sites.get(site, {})
    own = [
        f"{LABELS[name]} ({wording(value)})"
        for name in names
        if (value := details.get(f"{mode}_{name}", details.get(name)))
    ]
    return [f"This site's own choice beats the project's for {listed(own)}."] if own else []
