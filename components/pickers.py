"""The site, mode and year being looked at. They follow the visitor from page to page, and live in the URL."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from core.settings import wording
from core.study import Key, Study

from . import session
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


def pick(
    name: str, options: Sequence[T], default: T | None = None, write: Callable[[Any], str] = str, width: Any = 150
) -> T:
    """A choice of one is no choice, and is not drawn."""
    key = f"pick-{name}"
    st.session_state[key] = chosen = picked(name, options, default)
    if len(options) > 1 or name == "site":
        st.selectbox(
            name.capitalize(),
            options,
            format_func=write,
            key=key,
            on_change=lambda: select(name, st.session_state[key]),
            width=width,
        )
    wanted = st.query_params.get(name)
    if (
        name == "site"
        and wanted not in (None, chosen)
        and wanted in session.study().sites.keys() | session.study().site_ids
    ):
        st.caption(plain(f"{write(wanted)} has nothing to show here, so this is {write(chosen)}."))
    return chosen


def _site_and_mode(study: Study, keys: Sequence[Key], first: Key | None = None) -> tuple[str, str]:
    sites = sorted({key[0] for key in keys}, key=lambda site: study.name(site).casefold())
    site = pick("site", sites, first[0] if first and first[0] in sites else None, study.name, width=380)
    return site, pick("mode", list(dict.fromkeys(key[1] for key in keys if key[0] == site)), write=wording)


def site_and_mode(study: Study) -> tuple[str, str]:
    with st.container(horizontal=True):
        return _site_and_mode(study, study.keys)


def site_mode_and_year(study: Study, keys: Sequence[Key] | None = None, first: Key | None = None) -> Key:
    """`first` is shown until the visitor has chosen."""
    keys = keys or study.keys
    with st.container(horizontal=True):
        site, mode = _site_and_mode(study, keys, first)
        own = [key for key in keys if key[:2] == (site, mode)]
        return (
            site,
            mode,
            pick("year", [key[2] for key in own], first[2] if first and first in own else study.main_year(own)),
        )


def mode_and_year(study: Study) -> tuple[str, int]:
    with st.container(horizontal=True):
        mode = pick("mode", study.modes, write=wording)
        return mode, year(study, mode)


def years_of(study: Study, mode: str | None) -> tuple[list[int], int]:
    """Those counted, and the one to show first."""
    keys = [key for key in study.keys if mode in (None, key[1])]
    return sorted({key[2] for key in keys}), study.main_year(keys)


def year(study: Study, mode: str | None = None) -> int:
    return pick("year", *years_of(study, mode))
