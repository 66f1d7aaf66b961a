"""The site, mode and year being looked at. What one page shows, the next opens on. They live in the URL."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import streamlit as st

from core.settings import wording
from core.study import Key, Study

from .text import plain

T = TypeVar("T")
PARTS = ("site", "mode", "year")


def select(name: str, value: object) -> None:
    st.session_state[f"picked-{name}"] = str(value)
    if st.query_params.get(name) != str(value):
        st.query_params[name] = str(value)


def choose(name: str, value: object) -> None:
    """As the visitor's latest choice, to which the others give way."""
    select(name, value)
    st.session_state["picked-last"] = name


def forget(*names: str) -> None:
    for name in names:
        st.session_state.pop(f"picked-{name}", None)
        st.query_params.pop(name, None)


def _wanted(name: str) -> str | None:
    if (wanted := st.query_params.get(name, st.session_state.get(f"picked-{name}"))) is not None:
        select(name, wanted)
    return wanted


def picked(name: str, options: Sequence[T], default: T | None = None) -> T:
    """The visitor's choice, if it is among the options."""
    wanted = _wanted(name)
    return next((own for own in options if str(own) == wanted), options[0] if default is None else default)


def _menu(label: str, name: str, options: Sequence[T], chosen: T, write: Callable[[Any], str], width: Any) -> None:
    key = f"pick-{label}"
    st.session_state[key] = chosen
    st.selectbox(
        label, options, format_func=write, key=key, on_change=lambda: choose(name, st.session_state[key]), width=width
    )


def pick(
    name: str, options: Sequence[T], default: T | None = None, write: Callable[[Any], str] = str, width: Any = 150
) -> T:
    """A choice of one is no choice, and is not drawn."""
    chosen = picked(name, options, default)
    if len(options) > 1:
        _menu(name.capitalize(), name, options, chosen, write, width)
    return chosen


def _settled(study: Study, keys: Sequence[Key], first: Key | None = None) -> Key:
    """The count nearest to what is wanted. The part chosen last gives way least, and then the site, mode and year."""
    last = st.session_state.pop("picked-last", None)
    for name in sorted(PARTS, key=lambda name: name != last):
        wanted = _wanted(name)
        keys = [key for key in keys if str(key[PARTS.index(name)]) == wanted] or keys
    if first and first in keys:
        return first
    mode = min({key[1] for key in keys}, key=study.modes.index)
    year = study.main_year(key for key in keys if key[1] == mode)
    sites = [key[0] for key in keys if key[1:] == (mode, year)]
    return min(sites, key=lambda own: ("parent" in study.sites.get(own, {}), study.name(own).casefold())), mode, year


def _follow(study: Study, key: Key) -> None:
    """Make what is shown the choice, and say so if it is not the site that was asked for."""
    wanted = _wanted("site")
    if wanted != key[0] and wanted in study.sites.keys() | study.site_ids:
        st.caption(plain(f"{study.name(str(wanted))} has nothing to show here, so this is {study.name(key[0])}."))
    for name, value in zip(PARTS, key, strict=True):
        select(name, value)


def site(study: Study, sites: Sequence[str], width: Any = 380) -> str:
    """An intersection's legs have a menu of their own, so that they do not crowd the sites'."""
    offered = set(sites)
    parents = {own: parent for own in sites if (parent := study.sites.get(own, {}).get("parent")) in offered}
    legs = {own: parent for own, parent in parents.items() if parent not in parents}
    places = [own for own in sites if own not in legs]
    select("site", chosen := picked("site", sites, places[0]))
    place = legs.get(chosen, chosen)
    _menu("Site", "site", places, place, study.name, width)
    if its_legs := [own for own, parent in legs.items() if parent == place]:

        def write(own: str) -> str:
            name = study.name(own).removeprefix(place).strip(" ()") or own
            return "The whole intersection" if own == place else name

        _menu("Leg", "site", [place, *its_legs], chosen, write, 220 if isinstance(width, int) else width)
    return chosen


def by_name(study: Study, sites: Iterable[str]) -> list[str]:
    return sorted(set(sites), key=lambda own: (study.name(own).casefold(), own))


def site_mode_and_year(
    study: Study, keys: Sequence[Key] | None = None, first: Key | None = None, has_year: bool = True
) -> Key:
    """`first` is shown where it suits what the visitor has chosen so far."""
    keys = keys or study.keys
    key = _settled(study, keys, first)
    menus = st.container(horizontal=True)
    with st.container():
        _follow(study, key)
    with menus:
        site(study, by_name(study, (own[0] for own in keys)))
        pick("mode", list(dict.fromkeys(own[1] for own in keys if own[0] == key[0])), write=wording)
        pick("year", [own[2] for own in keys if own[:2] == key[:2]] if has_year else [key[2]])
    return key


def for_every_site(study: Study) -> tuple[str, int]:
    """The mode and year for a page that shows all sites. A chosen site that they leave out is chosen no longer."""
    is_site_first = _wanted("site") in study.site_ids and st.session_state.get("picked-last") not in ("mode", "year")
    if is_site_first:
        _, mode, year = _settled(study, study.keys)
    else:
        st.session_state.pop("picked-last", None)
        mode = picked("mode", study.modes)
        year = picked("year", *years_of(study, mode))
        if (_wanted("site"), mode, year) not in study.keys:
            forget("site")
    select("mode", mode)
    select("year", year)
    return mode, year


def mode_and_year(study: Study) -> tuple[str, int]:
    mode, _ = for_every_site(study)
    with st.container(horizontal=True):
        return pick("mode", study.modes, write=wording), pick("year", *years_of(study, mode))


def years_of(study: Study, mode: str | None) -> tuple[list[int], int]:
    """Those counted, and the one to show first."""
    keys = [key for key in study.keys if mode in (None, key[1])]
    return sorted({key[2] for key in keys}), study.main_year(keys)


def year(study: Study) -> int:
    select("year", chosen := pick("year", *years_of(study, None)))
    return chosen
