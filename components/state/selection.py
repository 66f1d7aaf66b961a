"""The site, mode and year being looked at. What one page shows, the next opens on. They live in the URL."""

from collections.abc import Sequence
from typing import TypeVar

import streamlit as st

T = TypeVar("T")
PARTS = ("site", "mode", "year")


def select(name: str, value: object) -> None:
    st.session_state[f"picked-{name}"] = str(value)
    if st.query_params.get(name) != str(value):
        st.query_params[name] = str(value)


def choose(name: str, value: object) -> None:
    """Record the visitor's latest choice, to which the others give way."""
    select(name, value)
    st.session_state["picked-last"] = name


def forget(*names: str) -> None:
    for name in names:
        st.session_state.pop(f"picked-{name}", None)
        st.query_params.pop(name, None)


def wanted_value(name: str) -> str | None:
    if (wanted := st.query_params.get(name, st.session_state.get(f"picked-{name}"))) is not None:
        select(name, wanted)
    return wanted


def picked(name: str, options: Sequence[T], default: T | None = None) -> T:
    """The visitor's choice, if it is among the options."""
    wanted = wanted_value(name)
    return next((option for option in options if str(option) == wanted), options[0] if default is None else default)
