"""The site, mode and year being looked at. They follow the visitor from page to page, and live in the URL."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import streamlit as st

from core.settings import wording
from core.study import Key, Study

from .text import plain

T = TypeVar("T")


def select(name: str, value: object) -> None:
    st.session_state[f"picked-{name}"] = st.query_params[name] = str(value)


def picked(name: str, options: Sequence[T], default: T | None = None) -> T:
    """The visitor's choice, if it is among the options."""
    wanted = st.query_params.get(name, st.session_state.get(f"picked-{name}"))
    if wanted is not None and (name not in st.query_params or f"picked-{name}" not in st.session_state):
        select(name, wanted)
    return next((own for own in options if str(own) == wanted), options[0] if default is None else default)


def _menu(label: str, name: str, options: Sequence[T], chosen: T, write: Callable[[Any], str], width: Any) -> None:
    key = f"pick-{label}"
    st.session_state[key] = chosen
    st.selectbox(
        label, options, format_func=write, key=key, on_change=lambda: select(name, st.session_state[key]), width=width
    )


def pick(
    name: str, options: Sequence[T], default: T | None = None, write: Callable[[Any], str] = str, width: Any = 150
) -> T:
    """A choice of one is no choice, and is not drawn."""
    chosen = picked(name, options, default)
    if len(options) > 1:
        _menu(name.capitalize(), name, options, chosen, write, width)
    return chosen


def site(study: Study, sites: Sequence[str], default: str | None = None, width: Any = 380) -> str:
    """An intersection's legs have a menu of their own, so that they do not crowd the sites'."""
    offered = set(sites)
    parents = {own: parent for own in sites if (parent := study.sites.get(own, {}).get("parent")) in offered}
    legs = {own: parent for own, parent in parents.items() if parent not in parents}
    places = [own for own in sites if own not in legs]
    chosen = picked("site", sites, default if default in offered else places[0])
    place = legs.get(chosen, chosen)
    _menu("Site", "site", places, place, study.name, width)
    if its_legs := [own for own, parent in legs.items() if parent == place]:

        def write(own: str) -> str:
            name = study.name(own).removeprefix(place).strip(" ()") or own
            return "The whole intersection" if own == place else name

        _menu("Leg", "site", [place, *its_legs], chosen, write, 220 if isinstance(width, int) else width)
    wanted = st.query_params.get("site", chosen)
    if wanted != chosen and wanted in study.sites.keys() | study.site_ids:
        st.caption(plain(f"{study.name(wanted)} has nothing to show here, so this is {study.name(chosen)}."))
    return chosen


def by_name(study: Study, sites: Iterable[str]) -> list[str]:
    return sorted(set(sites), key=lambda own: (study.name(own).casefold(), own))


def _site_and_mode(study: Study, keys: Sequence[Key], first: Key | None = None) -> tuple[str, str]:
    chosen = site(study, by_name(study, (key[0] for key in keys)), first[0] if first else None)
    return chosen, pick("mode", list(dict.fromkeys(key[1] for key in keys if key[0] == chosen)), write=wording)


def site_and_mode(study: Study) -> tuple[str, str]:
    with st.container(horizontal=True):
        return _site_and_mode(study, study.keys)


def site_mode_and_year(study: Study, keys: Sequence[Key] | None = None, first: Key | None = None) -> Key:
    """`first` is shown until the visitor has chosen."""
    keys = keys or study.keys
    with st.container(horizontal=True):
        series = _site_and_mode(study, keys, first)
        own = [key for key in keys if key[:2] == series]
        default = first[2] if first and first in own else study.main_year(own)
        return *series, pick("year", [key[2] for key in own], default)


def mode_and_year(study: Study, of_site: str | None = None) -> tuple[str, int]:
    """Until the visitor has chosen, they are ones in which `of_site` was counted."""
    own = [key for key in study.keys if key[0] == of_site]
    if own and picked("mode", [None, *study.modes]) is None:
        select("mode", min((key[1] for key in own), key=study.modes.index))
    with st.container(horizontal=True):
        mode = pick("mode", study.modes, write=wording)
        (years, first), counted = years_of(study, mode), [key[2] for key in own if key[1] == mode]
        if counted and first not in counted and picked("year", [None, *years]) is None:
            select("year", max(counted))
        return mode, pick("year", years, first)


def years_of(study: Study, mode: str | None) -> tuple[list[int], int]:
    """Those counted, and the one to show first."""
    keys = [key for key in study.keys if mode in (None, key[1])]
    return sorted({key[2] for key in keys}), study.main_year(keys)


def year(study: Study, mode: str | None = None) -> int:
    return pick("year", *years_of(study, mode))
