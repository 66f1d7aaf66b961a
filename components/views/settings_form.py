"""Controls for the settings, of the project or of one site. Each change is saved at once."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import streamlit as st

from core.analysis import Analysis
from core.base import CHOICES, DEFAULTS, listed, wording
from core.methods import METHODS
from core.project import Change

from ..format import look
from ..format.escaping import plain
from ..state import saving, session

LABELS = {
    "used_by": "Who mostly uses it?",
    "climate": "Climate zone",
    "facility": "Facility",
    "hemisphere": "Hemisphere",
    "region": "WSDOT region",
    "pattern": "Travel pattern",
    "factor_mode": "WSDOT mode",
    "night_allowance": "Add 5% for the night",
}
UNSET = {
    "facility": "From the counts or road class",
    "used_by": "Not known",
    "climate": "From the town, or moderate",
    "pattern": "From the counts",
    "default_pattern": "Unknown",
    "factor_mode": "As counted",
    "region": "From the town",
    "hemisphere": "From the map, or north",
}


def method(analysis: Analysis, offered: list[str]) -> None:
    st.session_state["method"] = analysis.estimates.method
    st.selectbox(
        "Method, for every site",
        offered,
        format_func=look.method_title,
        key="method",
        help=" ".join(
            f"**{method.title}** needs {plain(method.needs)}.\n\n" for method in map(METHODS.__getitem__, offered)
        ),
        on_change=lambda: saving.save(partial(Change.choose, method=st.session_state["method"])),
        disabled=not session.can_edit(),
    )


def pattern_by_mode(analysis: Analysis, site: str) -> dict[str, str | None]:
    """The edits that turn a pattern for a whole site into one for each mode, so that one mode's can change alone."""
    details = analysis.sites.details.get(site, {})
    modes = {f"{mode}_pattern" for place, mode, _ in analysis.keys if place == site} - details.keys()
    return {"pattern": None, **dict.fromkeys(modes, details["pattern"])} if "pattern" in details else {}


def _store(key: str, name: str, site: str | None, mode: str) -> None:
    value = None if st.session_state[key] == "" else st.session_state[key]
    if site is None:
        saving.save(lambda change: change.choose(**{name: value}))
        return
    fields = (
        pattern_by_mode(session.analysis(), site) | {f"{mode}_pattern": value} if name == "pattern" else {name: value}
    )
    saving.save(partial(Change.edit_sites, edits={site: fields}))


def setting(analysis: Analysis, name: str, site: str | None, mode: str, **layout: Any) -> None:
    """Draw one setting, for a site or, if `site` is None, for the project.

    The project's pattern never overrules a site's counts.
    """
    changes = listed(method.title for method in METHODS.values() if name in method.settings)
    settings = session.project().settings
    key = f"setting-{name}-{site is None}"
    name = "default_pattern" if name == "pattern" and site is None else name
    project = getattr(settings, name)
    shared: dict[str, Any] = {
        "key": key,
        "on_change": _store,
        "args": (key, name, site, mode),
        "help": f"Changes {changes}.",
        "disabled": not session.can_edit(),
    } | layout
    details = analysis.sites.details.get(site, {}) if site is not None else {name: project}
    if name == "night_allowance":
        st.session_state[key] = details.get(name, project)
        st.checkbox(LABELS[name], **shared)
        return
    st.session_state[key] = details.get(f"{mode}_{name}", details.get(name)) or ""
    unset = UNSET.get(name) or f"{wording(DEFAULTS[name])} (assumed)"
    if site is not None and project:
        unset = f"As the project: {wording(project)}"
    label = LABELS.get(name, "Travel pattern, where the counts show none")
    st.selectbox(label, ["", *CHOICES[name]], format_func=lambda value: wording(value) if value else unset, **shared)


def every_sites_pattern(analysis: Analysis) -> None:
    """Say so if the project's settings overrule every site's pattern, and offer to let the counts decide."""
    if (pattern := analysis.sites.places.settings.pattern) and session.can_edit():
        st.write(f"This project takes every site as {pattern}, whatever its counts show.")
        release = partial(Change.choose, pattern=None, default_pattern=pattern)
        st.button("Only where the counts show none", on_click=saving.save, args=(release,))


def _in_words(value: object) -> str:
    if isinstance(value, str):
        return wording(value)
    return "yes" if value else "no"


def overruled(analysis: Analysis, names: Iterable[str], site: str, mode: str) -> list[str]:
    """A note where a site's own settings would hide a change to the project's."""
    details = analysis.sites.details.get(site, {})
    overruling = [
        f"{LABELS[name]} ({_in_words(value)})"
        for name in names
        if (value := details.get(f"{mode}_{name}", details.get(name))) is not None
    ]
    return [f"This site's own choice beats the project's for {listed(overruling)}."] if overruling else []
